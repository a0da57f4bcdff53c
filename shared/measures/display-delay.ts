// A stimulus appears some time after its marker. A measured delay is stored in the settings, and in later recordings.
import * as z from "zod";
import type { Marker } from "../core/stream.ts";
import { isTrialMarker } from "../core/trial.ts";
import { VISIT_MARKER } from "../protocols/markers.ts";
import { mediaKindOf } from "../protocols/media.ts";

/** The section of settings.json, and the label of the marker whose `data` has the same shape. */
export const DELAYS_NAME = "delays";

const delaySec = z.number().min(-1).max(1).optional();
/** From the window's stamp to the light or the sound, on the clock of the EEG. */
export const delaysSchema = z.object({ displayDelaySec: delaySec, soundDelaySec: delaySec });
export type Delays = z.infer<typeof delaysSchema>;

export type DelayChoice = {
  /** The user's own figure, which overrules the others and moves every event. */
  readonly givenSec?: number;
  /** From this computer's settings. These apply only to recordings that Circumplex made. */
  readonly storedSec?: number;
  readonly storedSoundSec?: number;
};

/** A trial's marker and its stimulus's may differ by rounding. */
const SAME_TIME_SEC = 0.001;

const inMs = (sec: number): string => `${Number((1000 * sec).toFixed(1))} ms`;

/** `delaySec` is the display's. `delaySecAt` gives the sound's in its place, for an event in a trial of a sound. */
export function displayDelay(
  markers: readonly Marker[],
  isOwnRecording: boolean,
  { givenSec, storedSec, storedSoundSec }: DelayChoice,
): { delaySec: number; delaySecAt(timeSec: number): number; step: string } {
  const moved = (sec: number, source: string): string =>
    `Events were moved by the display delay of ${inMs(sec)} that was ${source}.`;
  if (givenSec !== undefined) return { delaySec: givenSec, delaySecAt: () => givenSec, step: moved(givenSec, "given") };
  const dataOf = (wanted: string): Marker["data"] => markers.findLast(({ label }) => label === wanted)?.data;
  const recorded = delaysSchema.safeParse(dataOf(DELAYS_NAME)).data;
  const displaySec = recorded?.displayDelaySec ?? (isOwnRecording ? storedSec : undefined);
  const soundSec = recorded?.soundDelaySec ?? (isOwnRecording ? storedSoundSec : undefined);
  // A visit has already added its display offset to its markers.
  const offsetSec = (Number(dataOf(VISIT_MARKER)?.displayOffsetMs) || 0) / 1000;
  const delaySec = displaySec === undefined ? 0 : displaySec - offsetSec;
  const sounds = markers.filter(isTrialMarker).filter(({ data }) => mediaKindOf(data.stimulus ?? "") === "sound");
  const isSound = (timeSec: number): boolean =>
    sounds.some((sound) => timeSec > sound.timeSec - SAME_TIME_SEC && timeSec <= sound.timeSec + sound.durationSec);
  const steps = [
    displaySec === undefined
      ? "No display delay was known, so times count from the marker."
      : moved(displaySec, `stored in the ${recorded?.displayDelaySec === undefined ? "settings" : "recording"}`),
    displaySec !== undefined && offsetSec !== 0 && `Of that, ${inMs(offsetSec)} were already in the markers.`,
    sounds.length > 0 &&
      (soundSec === undefined
        ? "Sounds were not moved, as their delay was not known."
        : `Sounds were moved by the sound delay of ${inMs(soundSec)} instead.`),
  ];
  return {
    delaySec,
    delaySecAt: (timeSec) => (isSound(timeSec) ? (soundSec ?? 0) : delaySec),
    step: steps.filter(Boolean).join(" "),
  };
}
