import { extended } from "../core/extended.ts";
import type { Recording, TimeRange } from "../core/recording.ts";
import { eegOf } from "../core/stream.ts";
import { CausalCleaner } from "./cleaning/causal.ts";
import { type CleanWindow, sourceChannelsOf } from "./cleaning/clean-window.ts";
import { cleanOffline } from "./cleaning/offline.ts";
import { fitInPlace } from "./cleaning/trailing-ica.ts";
import { type CutWindow, SpanCutter } from "./features/span-cutter.ts";
import { streamMismatch } from "./predictor.ts";
import type { Recipe } from "./recipe.ts";
import { startsOf } from "./spans.ts";
import { type ReadHooks, readRawWindows } from "./windows/read-raw-windows.ts";
import { LIVE_IGNORE_FIRST_SEC } from "./windows/window-cutter.ts";

export type Window = CutWindow & {
  /** The recipe's channels that never change or hold no numbers in part of the window, and were not repaired. */
  readonly emptyChannels: readonly string[];
  /** The empty channels that were repaired by interpolation. */
  readonly rebuiltChannels: readonly string[];
};

/** Every window of the spans, usable or not, as the recording is read. */
export async function* readWindows(
  recording: Recording,
  recipe: Recipe,
  spans: readonly TimeRange[],
  hooks: ReadHooks,
): AsyncGenerator<Window> {
  const source = eegOf(recording.streams);
  const mismatch = streamMismatch("The method", recipe, source);
  if (mismatch) throw mismatch;
  const sourceChannels = sourceChannelsOf(recipe, source);
  const emptyIn = ({ parts }: CutWindow, rebuilt: boolean): string[] =>
    parts.every(({ second }) => second.raw.quality.empty.length === 0)
      ? []
      : recipe.channels.filter((_, channel) =>
          parts.some(
            ({ second }) =>
              second.raw.quality.empty.includes(sourceChannels[channel]) &&
              second.repaired.includes(channel) === rebuilt,
          ),
        );
  const withEmpty = (window: CutWindow): Window =>
    extended(window, { emptyChannels: emptyIn(window, false), rebuiltChannels: emptyIn(window, true) });
  const cutter = new SpanCutter(recipe, spans);
  for await (const second of cleanWindows(recording, recipe, spans, hooks)) yield* cutter.push(second).map(withEmpty);
  yield* cutter.endStretch().map(withEmpty);
}

async function* cleanWindows(
  recording: Recording,
  recipe: Recipe,
  spans: readonly TimeRange[],
  hooks: ReadHooks,
): AsyncGenerator<CleanWindow> {
  const source = eegOf(recording.streams);
  const onsetsSec = startsOf(spans);
  if (recipe.mode === "offline" && recipe.steps.length > 0) {
    yield* cleanOffline(readRawWindows(recording, { onsetsSec, ...hooks }), source, { recipe, spans });
    return;
  }
  const cleaner = new CausalCleaner(recipe, source, fitInPlace);
  for await (const second of readRawWindows(recording, { onsetsSec, ignoreFirstSec: LIVE_IGNORE_FIRST_SEC, ...hooks }))
    yield cleaner.push(second);
}
