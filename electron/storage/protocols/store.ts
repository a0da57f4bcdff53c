import { constants, existsSync } from "node:fs";
import { copyFile, mkdir, mkdtemp, readdir, readFile, rm, stat } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import { decodeText } from "../../../shared/formats/text/encoding.ts";
import { METHOD_NAMES, type MethodName } from "../../../shared/methods/index.ts";
import { PROTOCOL_LIMITS } from "../../../shared/protocols/fields.ts";
import { mediaKindOf, staysInFolder } from "../../../shared/protocols/media.ts";
import { checkProtocol, parseProtocol } from "../../../shared/protocols/parse.ts";
import { mediaFilesOf } from "../../../shared/protocols/plan.ts";
import { PROTOCOL_VERSION, type Protocol } from "../../../shared/protocols/schema.ts";
import { PARTIAL_SUFFIX, renameWithRetries, stemOf, writeAtomically } from "../../platform/files.ts";
import { resourcePath } from "../../platform/paths.ts";
import { requireStimuli } from "./stimuli.ts";

export const BUILT_IN_PROTOCOLS: readonly string[] = ["pictures", "videos", "oddball"];
const FILE_NAME = "protocol.json";

/** A protocol, and the folder to which its paths are relative. */
export type PlacedProtocol = { readonly protocol: Protocol; readonly folder: string };

/** The method that a protocol names for its personal model, if it names one. */
export function trainingMethodOf({ name, training }: Pick<Protocol, "name" | "training">): MethodName | undefined {
  const method = METHOD_NAMES.find((known) => known === training?.method);
  if (method || !training?.method) return method;
  throw new UserError("bad-protocol", {
    problem: `The protocol "${name}" cannot run: there is no training method "${training.method}".`,
    remedy: `Give one of ${METHOD_NAMES.join(", ")}, or leave the method out.`,
  });
}

function parseAndCheck(text: string, name: string): Protocol {
  const protocol = parseProtocol(text, name);
  trainingMethodOf(protocol);
  return protocol;
}

/** The editor's protocol is checked as text, so that it meets the same limits as when it is opened again. */
const parseEdited = (candidate: unknown, name: string): Protocol => ({
  ...parseAndCheck(JSON.stringify(candidate ?? null), name),
  version: PROTOCOL_VERSION,
});

export async function readProtocolFile(path: string): Promise<PlacedProtocol> {
  const stats = await stat(path);
  if (stats.isDirectory()) return readProtocolFile(join(path, FILE_NAME));
  if (!stats.isFile() || stats.size > PROTOCOL_LIMITS.byteCount) {
    throw new UserError("bad-protocol", {
      problem: `"${basename(path)}" is not a protocol file of at most ${PROTOCOL_LIMITS.byteCount / 1e6} MB.`,
      remedy: "Choose the protocol's JSON file.",
    });
  }
  return { protocol: parseAndCheck(decodeText(await readFile(path)), basename(path)), folder: dirname(path) };
}

export const readBuiltIn = (id: string): Promise<PlacedProtocol> =>
  readProtocolFile(resourcePath("protocols", `${id}.json`));

const asText = (protocol: Protocol): string => `${JSON.stringify(protocol, null, 2)}\n`;

/** The first of `name`, `name-2`, … that is free. */
function freeName(name: string, ending: string, isTaken: (candidate: string) => boolean): string {
  for (let count = 1; ; count++) {
    const candidate = `${name}${count === 1 ? "" : `-${count}`}${ending}`;
    if (!isTaken(candidate)) return candidate;
  }
}

/** The built-in protocols and the lab's own. Each of the lab's is a folder that also holds its stimuli. */
export class ProtocolStore {
  private readonly root: string;

  constructor(homeFolder: string) {
    this.root = join(homeFolder, "protocols");
  }

  async list(): Promise<({ id: string } & ({ protocol: Protocol } | { problem: Problem }))[]> {
    const names = existsSync(this.root) ? await readdir(this.root) : [];
    const own = names.filter((name) => this.isOwn(name)).sort();
    return Promise.all(
      [...BUILT_IN_PROTOCOLS, ...own].map((id) =>
        this.open(id).then(
          ({ protocol }) => ({ id, protocol }),
          (error) => ({ id, problem: toProblem(error) }),
        ),
      ),
    );
  }

  async open(id: string): Promise<PlacedProtocol> {
    return BUILT_IN_PROTOCOLS.includes(id) ? readBuiltIn(id) : readProtocolFile(this.folderOf(id));
  }

  /** Stores a protocol with copies of its files, whole or not at all, and returns its id. */
  async create(protocol: Protocol, pathOf: (file: string) => string): Promise<string> {
    await mkdir(this.root, { recursive: true });
    const partial = await mkdtemp(join(this.root, `${PARTIAL_SUFFIX}-`));
    try {
      for (const file of mediaFilesOf(protocol)) {
        await mkdir(dirname(join(partial, file)), { recursive: true });
        await copyFile(pathOf(file), join(partial, file), constants.COPYFILE_FICLONE);
      }
      await writeAtomically(join(partial, FILE_NAME), asText(protocol));
      const slug =
        protocol.name
          .toLowerCase()
          .match(/[a-z0-9]+/g)
          ?.join("-")
          .slice(0, 40) ?? "protocol";
      const isTaken = (id: string): boolean =>
        BUILT_IN_PROTOCOLS.includes(id) || !staysInFolder(id) || existsSync(join(this.root, id));
      const id = freeName(slug, "", isTaken);
      await renameWithRetries(partial, join(this.root, id));
      return id;
    } finally {
      await rm(partial, { recursive: true, force: true });
    }
  }

  async copy({ protocol, folder }: PlacedProtocol, name = protocol.name): Promise<string> {
    const found = await requireStimuli(folder, mediaFilesOf(protocol));
    return this.create(checkProtocol({ ...protocol, name }, name), (file) => found.get(file)?.path ?? "");
  }

  /** Copies a protocol as the editor has it, with any unsaved changes. */
  async copyEdited(id: string, candidate: unknown): Promise<string> {
    const { protocol: stored, folder } = await this.open(id);
    const protocol = candidate === undefined ? stored : parseEdited(candidate, id);
    return this.copy({ protocol, folder }, `${protocol.name.slice(0, 110)} (copy)`);
  }

  async save(id: string, candidate: unknown): Promise<void> {
    await writeAtomically(join(this.folderOf(id), FILE_NAME), asText(parseEdited(candidate, id)));
  }

  /** Copies a file into a protocol's folder, never over another, and returns the path to name it by. */
  async addFile(id: string, path: string): Promise<string> {
    if (!mediaKindOf(basename(path))) {
      throw new UserError("bad-stimulus", {
        problem: `"${basename(path)}" is not a picture, video or sound that Circumplex can play.`,
        remedy: "Convert it to JPEG, PNG, MP4, WebM, WAV or MP3.",
      });
    }
    const folder = this.folderOf(id);
    const stem = stemOf(path)
      .replace(/[\\:\p{Cc}]/gu, "_")
      .slice(0, 200);
    const name = freeName(staysInFolder(`${stem}.x`) ? stem : `_${stem}`, extname(path), (name) =>
      existsSync(join(folder, name)),
    );
    await copyFile(path, join(folder, name), constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
    return name;
  }

  async remove(id: string): Promise<void> {
    await rm(this.folderOf(id), { recursive: true });
  }

  private isOwn(id: string): boolean {
    const isPlain = staysInFolder(id) && !id.includes("/") && !id.startsWith(".") && !BUILT_IN_PROTOCOLS.includes(id);
    return isPlain && existsSync(join(this.root, id, FILE_NAME));
  }

  private folderOf(id: string): string {
    if (this.isOwn(id)) return join(this.root, id);
    throw new UserError("no-such-protocol", {
      problem: `"${id}" is not one of the lab's own protocols.`,
      remedy: "Choose one from the list. To change a built-in protocol, copy it first.",
    });
  }
}
