import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { isAbsolute, join, relative, sep } from "node:path";
import { codeOf, UserError } from "../../../shared/core/errors.ts";
import { isCutShort } from "./truncation.ts";

export type StimulusFault = { readonly file: string; readonly problem: string };

export type StimulusCheck = {
  /** The files that have no fault. */
  readonly found: ReadonlyMap<string, { readonly path: string; readonly sha256: string }>;
  readonly faults: readonly StimulusFault[];
};

const HEAD_BYTE_COUNT = 1024;
const NAMED_FAULT_COUNT = 10;

/** The first bytes of each kind of file that Chromium opens. Chromium goes by these bytes and ignores the extension. */
const SIGNATURES =
  /^(\xFF[\xD8\xE0-\xFF]|\x89PNG|GIF8|BM|RIFF|RF64|OggS|fLaC|ID3|.E\xDF\xA3|.{4}(ftyp|moov|mdat|wide|free|skip))|<svg[\s>]/s;

async function inspect(folder: string, file: string): Promise<{ path: string; sha256: string } | string> {
  const path = await realpath(join(folder, file));
  const below = relative(await realpath(folder), path);
  if (below.split(sep)[0] === ".." || isAbsolute(below)) return "is a link to something outside the protocol's folder";
  if (!(await stat(path)).isFile()) return "is not a file";
  const hash = createHash("sha256");
  let head = "";
  for await (const chunk of createReadStream(path)) {
    head ||= chunk.toString("latin1", 0, HEAD_BYTE_COUNT);
    hash.update(chunk);
  }
  if (head === "") return "is empty";
  if (!SIGNATURES.test(head)) return "is not a picture, video or sound";
  return (await isCutShort(path))
    ? "is cut short; copy it again from its source"
    : { path, sha256: hash.digest("hex") };
}

/** Reads every file to its end. Only a window can tell whether a file also decodes. */
export async function checkStimuli(folder: string, files: readonly string[]): Promise<StimulusCheck> {
  const found = new Map<string, { path: string; sha256: string }>();
  const faults: StimulusFault[] = [];
  for (const file of files) {
    const result = await inspect(folder, file).catch((error) =>
      codeOf(error) === "ENOENT" ? "is missing" : `cannot be read (${codeOf(error)})`,
    );
    if (typeof result === "string") faults.push({ file, problem: result });
    else found.set(file, result);
  }
  return { found, faults };
}

export async function requireStimuli(folder: string, files: readonly string[]): Promise<StimulusCheck["found"]> {
  const { found, faults } = await checkStimuli(folder, files);
  if (faults.length === 0) return found;
  const named = faults.slice(0, NAMED_FAULT_COUNT).map(({ file, problem }) => `"${file}" ${problem}`);
  const more = faults.length > named.length ? `; and ${faults.length - named.length} more` : "";
  throw new UserError("bad-stimulus", {
    problem: `The protocol cannot start: ${named.join("; ")}${more}.`,
    remedy: `Repair or replace the files in "${folder}", or take them out of the protocol.`,
  });
}
