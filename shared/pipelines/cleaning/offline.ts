import type { StreamInfo } from "../../core/stream.ts";
import { resample } from "../../signal/resample.ts";
import { sampleCountOf, shifted, sliceSignals } from "../../signal/signals.ts";
import type { GradedWindow } from "../windows/raw-window.ts";
import {
  type CleanWindow,
  joinSamples,
  needsResampling,
  noteCorrection,
  selectChannels,
  sourceChannelsOf,
  withResampled,
} from "./clean-window.ts";
import { isFilter } from "./filters.ts";
import { type OfflineContext, offlineStep, stretchesOf } from "./offline-steps.ts";

/** A recording up to 16 minutes long is cleaned in one piece. A longer one is cleaned in chunks, to bound memory. */
const CHUNK_WINDOW_COUNT = 900;
/** Each chunk is filtered with this margin on both sides, within which a 0.1 Hz edge rings down to a millionth. */
const MARGIN_WINDOW_COUNT = 60;

/** Runs a recipe's steps offline: zero-phase filters, ICA on whole trials, and thresholds from the whole chunk. */
export async function* cleanOffline(
  windows: AsyncIterable<GradedWindow>,
  source: StreamInfo,
  context: OfflineContext,
): AsyncGenerator<CleanWindow> {
  const sourceChannels = sourceChannelsOf(context.recipe, source);
  let held: CleanWindow[] = [];
  let doneCount = 0;
  for await (const raw of windows) {
    held.push(selectChannels(raw, sourceChannels));
    const end = doneCount + CHUNK_WINDOW_COUNT;
    if (held.length <= end + MARGIN_WINDOW_COUNT) continue;
    yield* cleanChunk(held, [doneCount, end], source, context);
    if (held[end].raw.startSec >= (context.range?.endSec ?? Infinity)) return;
    held = held.slice(end - MARGIN_WINDOW_COUNT);
    doneCount = MARGIN_WINDOW_COUNT;
  }
  if (held.length > doneCount) yield* cleanChunk(held, [doneCount, held.length], source, context);
}

function cleanChunk(
  withMargins: readonly CleanWindow[],
  [start, end]: readonly [start: number, end: number],
  source: StreamInfo,
  context: OfflineContext,
): readonly CleanWindow[] {
  const { recipe, range } = context;
  if (range && withMargins[end - 1].raw.endSec <= range.startSec) return [];
  const apply = (steps: typeof recipe.steps, windows: readonly CleanWindow[]): readonly CleanWindow[] =>
    steps.reduce(
      (before, step) => offlineStep(step, before, context).map((after, at) => noteCorrection(step, before[at], after)),
      windows,
    );
  const resampled = needsResampling(recipe, source)
    ? stretchesOf(withMargins).flatMap((stretch) => resampleStretch(stretch, Math.round(source.rateHz), recipe.rateHz))
    : withMargins;
  const filterCount = recipe.steps.findLastIndex(isFilter) + 1;
  const filtered = apply(recipe.steps.slice(0, filterCount), resampled);
  return apply(recipe.steps.slice(filterCount), filtered.slice(start, end));
}

function resampleStretch(stretch: readonly CleanWindow[], fromHz: number, toHz: number): CleanWindow[] {
  const signals = stretch[0].eeg.map(([offset], channel) => {
    const samples = joinSamples(stretch.map(({ eeg }) => eeg[channel]));
    return shifted(resample(shifted(samples, offset), fromHz, toHz), -offset);
  });
  let inputCount = 0;
  const position = (): number => Math.round((inputCount * toHz) / fromHz);
  return stretch.map((window) => {
    const start = position();
    inputCount += sampleCountOf(window.eeg);
    return withResampled(window, sliceSignals(signals, start, position()));
  });
}
