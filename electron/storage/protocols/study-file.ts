// A study's plan with its protocols and their stimuli, as one file for another laptop. It holds no participant and no
// allocation list. The file is a tar archive of `study.json` and `protocols/<id>/…`.
import { mkdir, mkdtemp, readdir, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { create, extract } from "tar";
import * as z from "zod";
import { codeOf, UserError } from "../../../shared/core/errors.ts";
import { mediaFilesOf } from "../../../shared/protocols/plan.ts";
import type { Protocol } from "../../../shared/protocols/schema.ts";
import { planMistakes, refuseMistakes, type StudyPlan, studyPlanSchema } from "../../../shared/protocols/study-plan.ts";
import { checkOutput, PARTIAL_SUFFIX, writeAtomically } from "../../platform/files.ts";
import { readDocument, writeDocument } from "../library/documents.ts";
import type { Library } from "../library/library.ts";
import { checkStudyName } from "../library/names.ts";
import { checkStimuli } from "./stimuli.ts";
import { BUILT_IN_PROTOCOLS, type PlacedProtocol, ProtocolStore } from "./store.ts";
import { readStudyPlan, saveStudyPlan } from "./study-plans.ts";

const CONTENTS_FILE = "study.json";
const FORMAT = "circumplex-study";
const STUDY_FILE_VERSION = 1;

const contentsSchema = z.object({ format: z.literal(FORMAT), name: z.string(), plan: studyPlanSchema });

export type OpenedStudyFile = { readonly study: string; readonly addedProtocols: readonly string[] };

async function inScratchFolder<Result>(homeFolder: string, work: (folder: string) => Promise<Result>): Promise<Result> {
  await mkdir(homeFolder, { recursive: true });
  const folder = await mkdtemp(join(homeFolder, `${PARTIAL_SUFFIX}-`));
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }));
}

const protocolIdsOf = ({ sessions }: StudyPlan): string[] => [...new Set(sessions.map(({ protocolId }) => protocolId))];

/** Stores each of the plan's protocols by `place`, which gives its new id. Every laptop has the built-in ones. */
async function withPlacedProtocols(plan: StudyPlan, place: (id: string) => Promise<string>): Promise<StudyPlan> {
  const ids = new Map<string, string>();
  for (const id of protocolIdsOf(plan)) ids.set(id, BUILT_IN_PROTOCOLS.includes(id) ? id : await place(id));
  return { ...plan, sessions: plan.sessions.map((row) => ({ ...row, protocolId: ids.get(row.protocolId) ?? "" })) };
}

export async function saveStudyFile(
  library: Library,
  study: string,
  homeFolder: string,
  path: string,
  options: { readonly force?: boolean } = {},
): Promise<void> {
  checkOutput(path, options);
  const stored = await readStudyPlan(library, study);
  if (!stored) {
    throw new UserError("no-plan", {
      problem: `The study "${study}" has no plan, which is what names its protocols.`,
      remedy: "Make one under Study plan, on the Visit screen.",
    });
  }
  const protocols = new ProtocolStore(homeFolder);
  await inScratchFolder(homeFolder, async (folder) => {
    const plan = await withPlacedProtocols(stored, async (id) =>
      new ProtocolStore(folder).copy(await protocols.open(id)),
    );
    await writeDocument(join(folder, CONTENTS_FILE), {
      version: STUDY_FILE_VERSION,
      format: FORMAT,
      name: study,
      plan,
    });
    // The plan goes last, so that a file that was cut short is refused as a whole.
    const names = [
      ...(await readdir(folder, { recursive: true })).filter((name) => name !== CONTENTS_FILE),
      CONTENTS_FILE,
    ];
    await writeAtomically(path, create({ cwd: folder, portable: true, noDirRecurse: true }, names));
  });
}

async function isSameProtocol(a: PlacedProtocol, b: PlacedProtocol): Promise<boolean> {
  const hashesOf = async ({ protocol, folder }: PlacedProtocol): Promise<string[]> =>
    [...(await checkStimuli(folder, mediaFilesOf(protocol))).found.values()].map(({ sha256 }) => sha256);
  return isDeepStrictEqual(a.protocol, b.protocol) && isDeepStrictEqual(await hashesOf(a), await hashesOf(b));
}

/** Creates the study or replaces its plan. A protocol that this laptop already has is not stored twice. */
export function openStudyFile(library: Library, homeFolder: string, path: string): Promise<OpenedStudyFile> {
  const notAStudyFile = (): UserError =>
    new UserError("bad-study-file", {
      problem: `"${basename(path)}" is not a study file, or is incomplete.`,
      remedy: "Save it again from the study's page in the Library of the other laptop.",
    });
  return inScratchFolder(homeFolder, async (folder) => {
    // Links are left out, so that nothing in the archive can lead outside the folder.
    const filter = (_: string, entry: object): boolean => "type" in entry && entry.type === "File";
    await extract({ file: path, cwd: folder, strict: true, preserveOwner: false, filter }).catch((error) => {
      throw /^(TAR_|Z_)/.test(codeOf(error) ?? "") ? notAStudyFile() : error;
    });
    const contents = await readDocument(join(folder, CONTENTS_FILE), contentsSchema, STUDY_FILE_VERSION).catch(
      (error) => {
        throw error instanceof UserError && error.code === "damaged-file" ? notAStudyFile() : error;
      },
    );
    if (!contents) throw notAStudyFile();
    const [study, packed, protocols] = [
      checkStudyName(contents.name),
      new ProtocolStore(folder),
      new ProtocolStore(homeFolder),
    ];
    const readable = (await packed.list()).flatMap((each): [string, Protocol][] =>
      "protocol" in each ? [[each.id, each.protocol]] : [],
    );
    refuseMistakes(planMistakes(contents.plan, new Map(readable)));
    const added = new Map<string, string>();
    try {
      const plan = await withPlacedProtocols(contents.plan, async (packedId) => {
        const wanted = await packed.open(packedId);
        for (const own of await protocols.list())
          if ("protocol" in own && (await isSameProtocol(await protocols.open(own.id), wanted))) return own.id;
        const id = await protocols.copy(wanted);
        added.set(id, wanted.protocol.name);
        return id;
      });
      await saveStudyPlan(library, study, plan);
    } catch (error) {
      for (const id of added.keys()) await protocols.remove(id);
      throw error;
    }
    return { study, addedProtocols: [...added.values()] };
  });
}
