import type { MethodName } from "../../../shared/analysis/names.ts";
import { printResult } from "../output.ts";
import { analyseWithBar, type StudyFlags, studyRequest } from "./study-flags.ts";

/** Fills the cache with the offline and the causal features, so that `evaluate` and `train` find theirs. */
export async function fillFeatures(path: string, flags: StudyFlags & { readonly set: MethodName }): Promise<void> {
  const result = await analyseWithBar("cache", studyRequest([path], { ...flags, method: flags.set }));
  const { recordings, computed } = result;
  printResult(flags, result, () => `Recordings in the cache: ${recordings} (${computed} computed now).`);
}
