import { sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import type { Recording, TimeRange } from "../core/recording.ts";
import { blockEndSec, channelOf, eegOf, MOTION_CHANNELS, type SampleBlock, streamOf } from "../core/stream.ts";
import type { ArtefactComponents } from "../signal/artefacts.ts";
import { cleaningRecipe, cleanRange, icaSpansOf } from "./clean-recording.ts";
import { blocksOf, sourceChannelsOf } from "./cleaning/clean-window.ts";
import type { IcaTarget } from "./cleaning/ica-fit.ts";
import type { CleaningOptions } from "./cleaning-options.ts";

export type Component = {
  /** The component's weight at each electrode. Sign and size are arbitrary. */
  readonly pattern: readonly number[];
  /** Pearson's r with each axis of the accelerometer, or with the blink reference. */
  readonly correlations: readonly number[];
  readonly varianceShare: number;
  readonly removed: boolean;
};

export type IcaBlock = TimeRange & { readonly target: IcaTarget | "lagged"; readonly components: readonly Component[] };

export type CleanedSecond = TimeRange & { readonly repaired: readonly number[]; readonly rejected: boolean };

/** What cleaning did to one part of a recording. */
export type CleaningView = TimeRange & {
  readonly channels: readonly string[];
  readonly rateHz: number;
  readonly simulated: boolean;
  readonly hasAccelerometer: boolean;
  /** The recording goes on after this part. */
  readonly continues: boolean;
  /** The time of each sample. Lost samples have none. */
  readonly timesSec: Float64Array;
  /** A signal for each channel. */
  readonly before: readonly Float32Array[];
  readonly after: readonly Float32Array[];
  readonly seconds: readonly CleanedSecond[];
  readonly blocks: readonly IcaBlock[];
  readonly warnings: readonly string[];
};

/** A part is a quarter of an hour, or less if that would be too many values to send to the screen. */
const LONGEST_PART_SEC = 900;
const MOST_VALUE_COUNT = 3_300_000;

export async function viewCleaning(
  recording: Recording,
  options: CleaningOptions,
  partIndex: number,
  report: ReportProgress,
): Promise<CleaningView> {
  const source = eegOf(recording.streams);
  const recipe = cleaningRecipe(source, options);
  const sourceChannels = sourceChannelsOf(recipe, source);
  const partSec = Math.min(LONGEST_PART_SEC, Math.ceil(MOST_VALUE_COUNT / recipe.channels.length / recipe.rateHz));
  const range = { startSec: partIndex * partSec, endSec: (partIndex + 1) * partSec };
  const blocks: IcaBlock[] = [];
  const onComponents = (block: TimeRange, target: IcaBlock["target"], found: ArtefactComponents): void => {
    if (block.endSec <= range.startSec || block.startSec >= range.endSec) return;
    blocks.push({ ...block, target, components: componentsOf(found) });
    report({ label: `Fitting ICA, ${Math.round(block.endSec - range.startSec)} s done`, doneShare: 0 });
  };
  report({ label: "Reading and filtering", doneShare: 0 });
  const [before, after]: SampleBlock[][] = [[], []];
  const seconds: CleanedSecond[] = [];
  const context = { recipe, spans: await icaSpansOf(recording), onComponents };
  for await (const { raw, eeg, repaired, rejected } of cleanRange(recording, range, context)) {
    const unchanged = sourceChannels.map((channel) => raw.eeg[channel]);
    before.push(...blocksOf(raw, unchanged));
    after.push(...blocksOf(raw, eeg));
    seconds.push({ startSec: raw.startSec, endSec: raw.endSec, repaired, rejected });
  }
  const endSec = after.length > 0 ? blockEndSec(after[after.length - 1]) : range.startSec;
  return {
    startSec: range.startSec,
    endSec,
    channels: recipe.channels,
    rateHz: recipe.rateHz,
    simulated: recording.origin.simulated,
    hasAccelerometer:
      streamOf(recording.streams, "motion")?.channels.some(({ name }) => name === MOTION_CHANNELS.acceleration[0]) ??
      false,
    continues: await hasEegAfter(recording, Math.max(endSec, range.endSec)),
    timesSec: Float64Array.from(
      after.flatMap(({ timeSec, periodSec, sampleCount }) =>
        Array.from({ length: sampleCount }, (_, at) => timeSec + at * periodSec),
      ),
    ),
    before: recipe.channels.map((_, channel) => joinChannel(before, channel)),
    after: recipe.channels.map((_, channel) => joinChannel(after, channel)),
    seconds,
    blocks,
    warnings: recording.warnings,
  };
}

async function hasEegAfter(recording: Recording, startSec: number): Promise<boolean> {
  for await (const event of recording.read({ startSec, endSec: Number.POSITIVE_INFINITY })) {
    if (event.kind === "samples" && event.streamId === "eeg" && blockEndSec(event) > startSec + 1) return true;
  }
  return false;
}

function joinChannel(blocks: readonly SampleBlock[], channel: number): Float32Array {
  const joined = new Float32Array(sum(blocks.map(({ sampleCount }) => sampleCount)));
  let offset = 0;
  for (const block of blocks) {
    joined.set(channelOf(block, channel), offset);
    offset += block.sampleCount;
  }
  return joined;
}

/** Sorted by variance. A component has unit variance, so its pattern's squared length is the variance it explains. */
function componentsOf({ ica, correlations, flagged }: ArtefactComponents): Component[] {
  const patterns = correlations.map((_, index) => ica.mixing.map((row) => row[index]));
  const variances = patterns.map((pattern) => sum(pattern.map((weight) => weight ** 2)));
  return patterns
    .map((pattern, index) => ({
      pattern,
      correlations: correlations[index],
      varianceShare: variances[index] / sum(variances),
      removed: flagged.includes(index),
    }))
    .sort((a, b) => b.varianceShare - a.varianceShare);
}
