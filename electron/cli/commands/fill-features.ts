import type { MethodName } from "../../../shared/evaluation/names.ts";
import { unusedMethodOptions } from "../../../shared/pipelines/methods.ts";
import { printResult, warn } from "../output.ts";
import { analyseWithBar, type StudyFlags, studyRequest } from "./study-flags.ts";

/** Fills the cache with the offline and the causal features, so that `evaluate` and `train` find theirs. */
export async function fillFeatures(path: string, flags: StudyFlags & { readonly set: MethodName }): Promise<void> {
  const request = studyRequest([path], { ...flags, method: flags.set });
  unusedMethodOptions(flags.set, request.settings).forEach(warn);
  const result = await analyseWithBar("cache", request);
  const { recordings, computed } = result;
  printResult(flags, result, () => `Recordings in the cache: ${recordings} (${computed} computed now).`);
}
