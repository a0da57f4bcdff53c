import type { Estimate } from "../../core/estimate.ts";
import type { Recording } from "../../core/recording.ts";
import { blockEndSec, type Marker, type Reconfigure, type SampleBlock, sliceBlock } from "../../core/stream.ts";
import { BodySignals } from "../../signal/body/body-signals.ts";
import { type Fitter, fitInPlace } from "../cleaning/trailing-ica.ts";
import type { Predictor } from "../predictor.ts";
import { FILE_PATIENCE_SEC, WINDOW_STREAMS } from "../windows/window-cutter.ts";
import type { Rest } from "./activation.ts";
import { LivePipeline } from "./pipeline.ts";
import { CHANGE, type LiveSettings } from "./processor.ts";
import { RATING_CHANGE } from "./ratings.ts";

type Changes = {
  /** Ascending. */
  readonly resetIndices: readonly number[];
  readonly missedIndices: ReadonlySet<number>;
  /** Ratings and rests, in order. */
  readonly others: readonly Reconfigure[];
};

/**
 * Runs the live pipeline over a recording. Where the recording holds the resets, ratings and late refits of a live
 * run, they are repeated at the same samples, so the model that ran then gives the estimates that were shown then.
 * A `rest` takes the place of whatever rest the recording holds.
 */
export async function* replayEstimates(
  recording: Recording,
  predictor: Predictor | null,
  rest?: Rest,
): AsyncGenerator<Estimate> {
  const { resetIndices, missedIndices, others } = await changesOf(recording);
  const fitter: Fitter = (job) => (due) => (missedIndices.has(due.raw.firstIndex) ? null : fitInPlace(job)(due));
  const settings: LiveSettings = { streams: recording.streams, fitter, display: false };
  const estimates: Estimate[] = [];
  const pipeline = new LivePipeline(settings, predictor, (output) => {
    if (output.kind === "estimate") estimates.push(output);
  });
  const resets = [...resetIndices];
  const waiting = others.filter(({ change }) => !rest || change !== CHANGE.rest);
  if (rest) pipeline.changeRest({ origin: "file", rest });
  const holdsBaseline = others.some(({ data }) => data?.origin === "baseline" && !data.rest);
  const push = (block: SampleBlock): void => {
    const endIndex = block.streamId === "eeg" ? block.firstIndex + block.sampleCount : 0;
    pipeline.push(block, waiting.splice(0, waiting.filter(({ effectiveIndex }) => effectiveIndex < endIndex).length));
  };
  for await (const block of withEegLast(recording)) {
    if (block.kind === "marker") {
      if (!holdsBaseline) pipeline.noteMarker(block);
      continue;
    }
    let left = block;
    while (block.streamId === "eeg" && resets[0] < block.firstIndex + block.sampleCount) {
      const count = resets.splice(0, 1)[0] - left.firstIndex;
      if (count > 0) {
        push(sliceBlock(left, 0, count));
        left = sliceBlock(left, count, left.sampleCount);
      }
      pipeline.end();
    }
    push(left);
    yield* estimates.splice(0);
  }
  pipeline.end();
  yield* estimates;
}

/** A change is stored after the samples that it concerns, so the changes are read in a pass of their own. */
async function changesOf(recording: Recording): Promise<Changes> {
  const resetIndices: number[] = [];
  const missedIndices = new Set<number>();
  const others: Reconfigure[] = [];
  if (!recording.format.includes("XDF")) return { resetIndices, missedIndices, others };
  for await (const event of recording.read()) {
    if (event.kind !== "reconfigure") continue;
    if (event.change === CHANGE.reset || event.change === CHANGE.model) resetIndices.push(event.effectiveIndex);
    if (event.change === CHANGE.refitMissed) missedIndices.add(event.effectiveIndex);
    if (event.change === RATING_CHANGE || event.change === CHANGE.rest) others.push(event);
  }
  return { resetIndices: resetIndices.sort((a, b) => a - b), missedIndices, others };
}

/** Holds each EEG block back until its motion, contact and body signals have been read, so that a reset cannot separate them. */
async function* withEegLast(recording: Recording): AsyncGenerator<SampleBlock | Marker> {
  const body = new BodySignals(recording.streams);
  const used = recording.streams.filter(({ id }) => WINDOW_STREAMS.includes(id) || body.uses(id));
  const reachedSec = new Map(used.map(({ id }) => [id, Number.NEGATIVE_INFINITY]));
  const held: SampleBlock[] = [];
  for await (const event of recording.read()) {
    if (event.kind === "marker") yield event;
    if (event.kind !== "samples" || !reachedSec.has(event.streamId)) continue;
    reachedSec.set(event.streamId, blockEndSec(event));
    if (event.streamId === "eeg") held.push(event);
    else yield event;
    const releaseSec = Math.max(Math.min(...reachedSec.values()), blockEndSec(event) - FILE_PATIENCE_SEC);
    while (held.length > 0 && blockEndSec(held[0]) <= releaseSec) yield* held.splice(0, 1);
  }
  yield* held;
}
