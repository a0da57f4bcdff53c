// A rating as a change to the pipeline. Its trial is placed in samples, so that a replay learns from the same windows.
import * as z from "zod";
import type { Reconfigure, SampleBlock } from "../../core/stream.ts";
import type { TrialMarker } from "../../core/trial.ts";
import type { Rating } from "../predictor.ts";

export const RATING_CHANGE = "rating";

/** The offsets count from `effectiveIndex`, because that is the only index which a file renumbers. */
const dataSchema = z.object({
  trial: z.number(),
  startOffset: z.number(),
  endOffset: z.number(),
  labels: z.record(z.string(), z.union([z.number(), z.string()])),
  scales: z.record(z.string(), z.tuple([z.number(), z.number()])),
});

/** The change that takes effect with `block`. */
export function ratingChange({ timeSec, durationSec, data }: TrialMarker, block: SampleBlock): Reconfigure {
  const offsetOf = (atSec: number): number => Math.round((atSec - block.timeSec) / block.periodSec);
  const { trial, labels, scales = {} } = data;
  return {
    kind: "reconfigure",
    change: RATING_CHANGE,
    timeSec: block.timeSec,
    effectiveIndex: block.firstIndex,
    data: { trial, startOffset: offsetOf(timeSec), endOffset: offsetOf(timeSec + durationSec), labels, scales },
  };
}

/** The rating that a change holds, or null if the change was damaged in its file. */
export function ratingOf({ data, effectiveIndex }: Reconfigure, secAt: (index: number) => number): Rating | null {
  const parsed = dataSchema.safeParse(data);
  if (!parsed.success) return null;
  const { startOffset, endOffset, ...rest } = parsed.data;
  return { ...rest, startSec: secAt(effectiveIndex + startOffset), endSec: secAt(effectiveIndex + endOffset) };
}
