// What each correction of movement leaves of the real head movements in `muse-motion`.
import { openRecording } from "../../electron/storage/open-recording.ts";
import { eegOf } from "../../shared/core/stream.ts";
import { cleaningRecipe } from "../../shared/pipelines/clean-recording.ts";
import { CausalCleaner } from "../../shared/pipelines/cleaning/causal.ts";
import type { CleanWindow } from "../../shared/pipelines/cleaning/clean-window.ts";
import { cleanOffline } from "../../shared/pipelines/cleaning/offline.ts";
import { fitInPlace } from "../../shared/pipelines/cleaning/trailing-ica.ts";
import { type MotionRule, makeRecipe } from "../../shared/pipelines/recipe.ts";
import { WHOLE_RECORDING } from "../../shared/pipelines/spans.ts";
import { readRawWindows } from "../../shared/pipelines/windows/read-raw-windows.ts";

/** From the set's `trials.csv`. */
export const SPANS = {
  nods: [
    [7.5, 12.5],
    [19, 20.7],
    [32.3, 35.4],
    [42.1, 47.1],
  ],
  still: [
    [2, 7],
    [13, 18.5],
    [36.4, 41.9],
  ],
  all: [[0, Number.POSITIVE_INFINITY]],
};

export const isWithin = (spans: number[][], timeSec: number): boolean =>
  spans.some(([start, end]) => timeSec >= start && timeSec < end);

/** The windows after `clean --steps filter,motion`, or after the same steps with Live's causal 0.5–40 Hz filter. */
export async function cleanedMuse(
  path: string,
  motion: MotionRule | undefined,
  mode: "offline" | "causal",
): Promise<CleanWindow[]> {
  const recording = await openRecording(path);
  const source = eegOf(recording.streams);
  const recipe = cleaningRecipe(source, {
    steps: motion ? ["filter", "motion"] : ["filter"],
    motion: motion ?? "lagged",
    reject: "local",
    seed: 1,
  });
  const windows: CleanWindow[] = [];
  if (mode === "offline") {
    for await (const window of cleanOffline(readRawWindows(recording, {}), source, {
      recipe,
      spans: [WHOLE_RECORDING],
    }))
      windows.push(window);
  } else {
    const steps = recipe.steps.map((step) => (step.kind === "bandpass" ? { ...step, lowHz: 0.5 } : step));
    const cleaner = new CausalCleaner(makeRecipe({ ...recipe, mode, steps }), source, fitInPlace);
    for await (const window of readRawWindows(recording, {})) windows.push(cleaner.push(window));
  }
  await recording.close();
  return windows;
}

/** For each electrode, its RMS within the spans as a share of that in `before`. */
export function sharesOfRms(after: CleanWindow[], before: CleanWindow[], spans: number[][]): number[] {
  const energy = (windows: CleanWindow[], channel: number): number =>
    windows.reduce(
      (total, { eeg, raw }) =>
        eeg[channel].reduce(
          (sum, value, at) => sum + (isWithin(spans, raw.startSec + at / 256) ? value ** 2 : 0),
          total,
        ),
      0,
    );
  return before[0].eeg.map((_, channel) => Math.sqrt(energy(after, channel) / energy(before, channel)));
}
