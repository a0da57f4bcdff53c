import { readdir, stat } from "node:fs/promises";
import { join, resolve, sep } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReadOptions, Recording } from "../../../shared/core/recording.ts";
import { oneFileForEachSession } from "../../../shared/formats/empatica.ts";
import { stripped } from "../../../shared/formats/export/strip.ts";
import { FORMAT_LABELS, RECORDING_ENDING } from "../../../shared/formats/index.ts";
import { PARTIAL_SUFFIX } from "../../platform/files.ts";
import { isCompanionFile } from "../companion-files.ts";
import { requireConsent } from "../library/owners.ts";
import { openAnyRecording } from "../open-recording.ts";
import { withVisitFacts } from "./visit-markers.ts";

export type InputOptions = {
  readonly read?: ReadOptions;
  /** Leaves out dates, serial numbers and notes. */
  readonly strip?: boolean;
  /** What the participants must have consented to. The default is use in the lab, but sharing for BIDS. */
  readonly purpose?: "lab" | "share";
};

/** The files named, with each folder replaced by the recordings anywhere within it. */
export async function listInputs(paths: readonly string[]): Promise<string[]> {
  const files: string[] = [];
  for (const path of paths) {
    if (!(await stat(path)).isDirectory()) {
      files.push(path);
      continue;
    }
    const isHidden = (name: string): boolean =>
      name.split(sep).some((part) => part.startsWith(".") || part.endsWith(PARTIAL_SUFFIX));
    const names = (await readdir(path, { recursive: true })).filter(
      (name) => RECORDING_ENDING.test(name) && !isCompanionFile(name) && !isHidden(name),
    );
    if (names.length === 0) {
      throw new UserError("no-recordings", {
        problem: `"${path}" holds no recordings.`,
        remedy: `Name ${FORMAT_LABELS} files, or a folder of them.`,
      });
    }
    files.push(...names.sort().map((name) => join(path, name)));
  }
  return oneFileForEachSession([...new Map(files.map((file) => [resolve(file), file])).values()]);
}

/**
 * Checks consent, then keeps the recording open while `work` runs. The reader's warnings are added to the
 * result.
 */
export async function withExportable<Result extends { readonly warnings: readonly string[] }>(
  path: string,
  { read, strip, purpose = "lab" }: InputOptions,
  work: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  await requireConsent(path, purpose);
  const recording = await openAnyRecording(path, read);
  try {
    const completed = await withVisitFacts(recording, path, purpose === "share");
    const result = await work(strip ? stripped(completed) : completed);
    return { ...result, warnings: [...new Set([...recording.warnings, ...result.warnings])] };
  } finally {
    await recording.close();
  }
}
