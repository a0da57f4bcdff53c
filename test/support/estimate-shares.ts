// How often the live pipeline gives an estimate on real recordings. Withholding does not depend on the model's weights.
import { readdirSync } from "node:fs";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { recipeFor } from "../../shared/methods/index.ts";
import type { Method } from "../../shared/methods/method.ts";
import { replayEstimates } from "../../shared/pipelines/live/replay.ts";
import { sharedPath } from "./outside.ts";

export const filesOf = (set: string, pattern: RegExp) =>
  readdirSync(sharedPath("data", set))
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => sharedPath("data", set, name));

export const ON_A_DESK = /(16\.52\.35|14\.26\.38|14\.51\.28).*\.csv$/;

/** For each second of a file, `estimate` or the code of why there is none. */
export async function outcomesOf(path: string, method: Method) {
  const recipe = recipeFor(method, { channels: EPOC_CHANNELS, rateHz: 128, mode: "causal" });
  const predictor = {
    id: method,
    name: method,
    recipe,
    predict: () => ({ targets: {}, unfamiliar: false }),
    reset() {},
  };
  const recording = await openRecording(path);
  const outcomes: string[] = [];
  for await (const { withheld } of replayEstimates(recording, predictor)) outcomes.push(withheld?.code ?? "estimate");
  await recording.close();
  return outcomes;
}

export const shareOf = (outcomes: string[], outcome: string) =>
  outcomes.filter((one) => one === outcome).length / outcomes.length;
