import { indexOfElectrode } from "../../core/electrodes.ts";
import { UserError } from "../../core/errors.ts";
import { indices, median } from "../../core/numbers.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import { emptySignals, type Signals, sampleCountOf } from "../../signal/signals.ts";
import type { CleanWindow } from "./clean-window.ts";

/** A filtered channel is left out of the average when its RMS exceeds both limits: it is popping or has come loose. */
const EXTREME = { rmsUv: 100, timesMedian: 5 };

/** The channels of a filtered window that must stay out of the average. */
export function badForReference({ eeg, dead }: CleanWindow): number[] {
  const rmsUv = eeg.map((signal) => Math.sqrt(dot(signal, signal) / signal.length));
  const limitUv = Math.max(EXTREME.rmsUv, EXTREME.timesMedian * median(rmsUv));
  return indices(eeg.length).filter((channel) => dead.includes(channel) || rmsUv[channel] > limitUv);
}

/** Subtracts the mean of the channels that are not left out (of all, if every one is). */
export function averageReference(eeg: Signals, leftOut: readonly number[]): Signals {
  const used = leftOut.length < eeg.length ? eeg.filter((_, channel) => !leftOut.includes(channel)) : eeg;
  const [average, ...referenced] = emptySignals(eeg.length + 1, sampleCountOf(eeg));
  for (const signal of used) addScaled(average, signal, 1 / used.length);
  for (let channel = 0; channel < eeg.length; channel++) {
    subtractInto(referenced[channel], eeg[channel], average);
  }
  return referenced;
}

function subtractInto(result: Float64Array, signal: Float64Array, average: Float64Array): void {
  for (let at = 0; at < result.length; at++) result[at] = signal[at] - average[at];
}

export const referenceWindow = (window: CleanWindow): CleanWindow => ({
  ...window,
  eeg: averageReference(window.eeg, badForReference(window)),
});

/** A user's choice of "none", "average" or electrodes, as "average" or the indices of the electrodes to subtract. */
export function referenceOf(electrodes: readonly string[], names: readonly string[]): "average" | number[] {
  const word = names.join().toLowerCase();
  if (word === "none") return [];
  if (word === "average" && electrodes.length > 1) return word;
  return names.map((name) => {
    if (indexOfElectrode(electrodes, name) >= 0) return indexOfElectrode(electrodes, name);
    throw new UserError("bad-reference", {
      problem: `The recording cannot be referenced to "${name}". Its electrodes are ${electrodes.join(", ")}.`,
      remedy: "Choose none, the average of several electrodes, or electrodes that every recording has.",
    });
  });
}
