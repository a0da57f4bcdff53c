import { sum } from "../../core/numbers.ts";
import { channelNames, type SampleBlock, type StreamInfo, sliceBlock } from "../../core/stream.ts";
import type { HeadMotion } from "../../signal/motion/terms.ts";
import { emptySignals, type Signals, sampleCountOf } from "../../signal/signals.ts";
import { type GradedWindow, periodSecOf, type RawWindow } from "../windows/raw-window.ts";

/** A window on its way through a recipe's steps. Channels and rate are those of the recipe. */
export type CleanWindow = {
  readonly raw: GradedWindow;
  readonly eeg: Signals;
  readonly motion: HeadMotion;
  /** Channels that carry no EEG and have not been repaired. */
  readonly dead: readonly number[];
  readonly repaired: readonly number[];
  /** The window is too disturbed to repair, and its signal is left as it was. */
  readonly rejected: boolean;
  /** The steps that corrected or rejected this window. */
  readonly correctedBy: readonly Correction[];
};

/** The steps that act only where the signal needs it and the recording has the sensors for it. */
export const CORRECTIONS = ["repair", "motion", "blinks", "reject"] as const;
export type Correction = (typeof CORRECTIONS)[number];

const differ = (a: Signals, b: Signals): boolean =>
  a !== b && a.some((signal, channel) => signal !== b[channel] && signal.some((value, at) => value !== b[channel][at]));

/** A step's output, with the step noted in `correctedBy` if it changed the window. */
export function noteCorrection(step: { readonly kind: string }, before: CleanWindow, after: CleanWindow): CleanWindow {
  const kind = CORRECTIONS.find((each) => each === step.kind);
  const isChanged = kind && (after.rejected !== before.rejected || differ(before.eeg, after.eeg));
  return isChanged ? { ...after, correctedBy: [...after.correctedBy, kind] } : after;
}

/** The position in the source of each of the recipe's channels. */
export const sourceChannelsOf = (recipe: { readonly channels: readonly string[] }, eeg: StreamInfo): number[] =>
  recipe.channels.map((name) => channelNames(eeg).indexOf(name));

export const needsResampling = (recipe: { readonly rateHz: number }, eeg: StreamInfo): boolean =>
  Math.round(eeg.rateHz) !== recipe.rateHz;

export function selectChannels(raw: GradedWindow, sourceChannels: readonly number[]): CleanWindow {
  return {
    raw,
    eeg: sourceChannels.map((channel) => raw.eeg[channel]),
    motion: raw.motion,
    dead: sourceChannels.flatMap((source, channel) => (raw.quality.dead.includes(source) ? [channel] : [])),
    repaired: [],
    rejected: false,
    correctedBy: [],
  };
}

/** The window with its EEG at another rate. Motion is slow, so it is thinned without a filter. */
export function withResampled(window: CleanWindow, eeg: Signals): CleanWindow {
  const count = sampleCountOf(eeg);
  const thin = (axes: Signals): Signals =>
    axes.map((axis) => new Float64Array(count).map((_, index) => axis[Math.floor((index * axis.length) / count)]));
  return {
    ...window,
    eeg,
    motion: { ...window.motion, acceleration: thin(window.motion.acceleration), turning: thin(window.motion.turning) },
  };
}

export function joinSamples(parts: readonly Float64Array[]): Float64Array {
  if (parts.length === 1) return parts[0];
  const joined = new Float64Array(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Joins the parts one after the other in time. Pass a `reusedSignals()` as `allocate` to avoid new arrays. */
export function joinSignals(parts: readonly Signals[], allocate = emptySignals): Signals {
  if (parts.length === 1) return parts[0];
  const joined = allocate(parts[0].length, sum(parts.map(sampleCountOf)));
  let offset = 0;
  for (const part of parts) {
    for (let channel = 0; channel < joined.length; channel++) joined[channel].set(part[channel], offset);
    offset += sampleCountOf(part);
  }
  return joined;
}

export function packSignals(signals: Signals): Float32Array {
  const sampleCount = sampleCountOf(signals);
  const values = new Float32Array(signals.length * sampleCount);
  for (const [channel, signal] of signals.entries()) values.set(signal, channel * sampleCount);
  return values;
}

/** A window's cleaned signals, at the source's rate, as blocks. Samples that were lost are left out again. */
export function blocksOf(raw: RawWindow, signals: Signals): SampleBlock[] {
  const whole: SampleBlock = {
    kind: "samples",
    streamId: "eeg",
    segment: raw.segment,
    firstIndex: raw.firstIndex,
    sampleCount: sampleCountOf(signals),
    timeSec: raw.startSec,
    periodSec: periodSecOf(raw),
    values: packSignals(signals),
  };
  if (raw.filled.length === 0) return [whole];
  const edges = [-1, ...raw.filled, whole.sampleCount];
  return edges
    .slice(1)
    .flatMap((end, index) => (end > edges[index] + 1 ? sliceBlock(whole, edges[index] + 1, end) : []));
}
