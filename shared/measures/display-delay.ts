// A stimulus appears some time after its marker. A measured delay is stored in the settings, and in later recordings.
import * as z from "zod";
import type { Marker } from "../core/stream.ts";

/** The section of settings.json, and the label of the marker whose `data` has the same shape. */
export const DELAYS_NAME = "delays";

/** From a marker to the light, on the clock of the EEG. */
export const delaysSchema = z.object({ displayDelaySec: z.number().min(-1).max(1).optional() });

export type DelayChoice = {
  /** The user's own figure, which overrules the others. */
  readonly givenSec?: number;
  /** From this computer's settings. It applies only to recordings that Circumplex made. */
  readonly storedSec?: number;
};

export function displayDelay(
  markers: readonly Marker[],
  isOwnRecording: boolean,
  { givenSec, storedSec }: DelayChoice,
): { delaySec: number; step: string } {
  const recordedSec = delaysSchema.safeParse(markers.findLast(({ label }) => label === DELAYS_NAME)?.data).data
    ?.displayDelaySec;
  const sources = [
    [givenSec, "given"],
    [recordedSec, "stored in the recording"],
    [isOwnRecording ? storedSec : undefined, "stored in the settings"],
  ] as const;
  const [delaySec, source] = sources.find(([each]) => each !== undefined) ?? [];
  if (delaySec === undefined)
    return { delaySec: 0, step: "No display delay was known, so times count from the marker." };
  return {
    delaySec,
    step: `Events were moved by the display delay of ${Number((1000 * delaySec).toFixed(1))} ms that was ${source}.`,
  };
}
