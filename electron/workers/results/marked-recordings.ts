// Plain recordings whose markers name the conditions, as a study without a list of trials.
import { open, readdir, stat } from "node:fs/promises";
import { basename, dirname, extname, join, resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { RECORDING_ENDING } from "../../../shared/formats/index.ts";
import { naturalOrder } from "../../../shared/measures/group/columns.ts";
import { buildStudy } from "../../../shared/study/layout.ts";
import type { Study } from "../../../shared/study/study.ts";
import { stemOf } from "../../platform/files.ts";
import { ownerOf } from "../../storage/library/consent.ts";

const PARTICIPANT_HEADING = /(^|[,;\t])\W*(subject|participant)(_id)?\W*([,;\t]|$)/i;

async function isStudyTable(path: string): Promise<boolean> {
  if (![".csv", ".tsv", ".txt"].includes(extname(path).toLowerCase())) return false;
  const file = await open(path);
  const { buffer, bytesRead } = await file.read().finally(() => file.close());
  const [header] = buffer.toString("latin1", 0, bytesRead).replaceAll("\0", "").split("\n");
  return PARTICIPANT_HEADING.test(header) && /\b(file|trial)\b/i.test(header);
}

/** Undefined for a folder that holds a study, or anything else but recordings side by side. */
async function filesOf(path: string): Promise<string[] | undefined> {
  if (!(await stat(path)).isDirectory()) return [path];
  const entries = await readdir(path, { withFileTypes: true });
  if (entries.some((entry) => entry.isDirectory() && !entry.name.startsWith("."))) return undefined;
  const names = entries.map(({ name }) => name).filter((name) => RECORDING_ENDING.test(name) && !name.startsWith("."));
  return names.length > 0 ? names.sort(naturalOrder).map((name) => join(path, name)) : undefined;
}

/** Undefined if the paths are a study, or belong to a library, since those say whose recordings they are. */
export async function markedRecordings(
  given: readonly string[],
  isEachAParticipant: boolean,
  subjects?: readonly string[],
): Promise<Study | undefined> {
  const found = await Promise.all(given.map((path) => filesOf(resolve(path))));
  const paths = [...new Set(found.flatMap((files) => files ?? []))];
  if (paths.length === 0 || found.includes(undefined)) return undefined;
  for (const path of paths) if ((await isStudyTable(path)) || (await ownerOf(path))) return undefined;
  if (subjects) {
    throw new UserError("no-such-subject", {
      problem: "Plain recordings name no subjects to choose among.",
      remedy: "Give only the files that you want.",
    });
  }
  const stems = paths.map(stemOf);
  const hasNamesakes = new Set(stems).size < stems.length;
  return buildStudy({
    name: paths.length === 1 ? stems[0] : basename(dirname(paths[0])),
    format: "Recordings with markers",
    recordings: paths.map((path, place) => ({
      path,
      participant: !isEachAParticipant ? "1" : hasNamesakes ? path : stems[place],
      trials: [],
    })),
    scales: {},
    warnings: [],
  });
}
