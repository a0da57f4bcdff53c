// Made-up signals for the pipelines' tests, whose every artefact is known.
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { positionOf } from "../../../shared/core/positions.ts";
import { Random } from "../../../shared/core/random.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { type SampleBlock, type StreamEvent, type StreamInfo, sliceBlock } from "../../../shared/core/stream.ts";
import { packSignals } from "../../../shared/pipelines/cleaning/clean-window.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import type { LiveOutput } from "../../../shared/pipelines/live/outputs.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import type { Predictor } from "../../../shared/pipelines/predictor.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";

const MOTION_RATE_HZ = 32;

export type Scene = {
  seconds: number;
  rateHz?: number;
  channels?: readonly string[];
  /** Replaces a sample. */
  edit?: (value: number, timeSec: number, channel: string) => number;
  /** The head's tilt in g, which also enters the EEG at 400 µV per g. */
  tilt?: (timeSec: number) => number;
  contact?: (timeSec: number, channel: string) => number;
  /** Lost stretches of EEG. */
  gaps?: [startSec: number, endSec: number][];
};

export const within = (timeSec: number, startSec: number, endSec: number) => timeSec >= startSec && timeSec < endSec;

/** Rhythms that vary smoothly over the scalp, and are the same function of time at any rate. */
function brain(channels: readonly string[], seconds: number, rateHz: number) {
  const random = new Random(7);
  const signals = channels.map(() => new Float64Array(Math.round(seconds * rateHz)).fill(4200));
  for (let wave = 0; wave < 40; wave++) {
    const [hz, phase, ...direction] = [
      1.5 + 0.85 * wave + random.uniform() / 2,
      ...[0, 0, 0, 0].map(() => random.normal()),
    ];
    const rhythm = signals[0].map((_, index) => Math.sin((2 * Math.PI * hz * index) / rateHz + phase));
    for (const [channel, name] of channels.entries()) {
      const site = positionOf(name) ?? [channel, 1, 0];
      const gain =
        (10 / Math.sqrt(hz)) * Math.cos(site.reduce((total, at, axis) => total + at * direction[axis], wave));
      for (let index = 0; index < rhythm.length; index++) signals[channel][index] += gain * rhythm[index];
    }
  }
  return signals;
}

export const blockOf = (
  streamId: SampleBlock["streamId"],
  rateHz: number,
  signals: ArrayLike<number>[],
): SampleBlock => ({
  kind: "samples",
  streamId,
  segment: 0,
  firstIndex: 0,
  sampleCount: signals[0].length,
  timeSec: 0,
  periodSec: 1 / rateHz,
  values: packSignals(signals.map((signal) => Float64Array.from(signal))),
});

export const streamInfo = (
  id: StreamInfo["id"],
  rateHz: number,
  names: readonly string[],
  unit: string,
): StreamInfo => ({
  id,
  kind: id,
  rateHz,
  channels: names.map((name) => ({ name, unit })),
});

export function scene({ seconds, rateHz = 128, channels = EPOC_CHANNELS, edit, tilt, contact, gaps = [] }: Scene) {
  const sampled = (hz: number, at: (timeSec: number) => number) =>
    Array.from({ length: Math.round(seconds * hz) }, (_, index) => at(index / hz));
  const signals = brain(channels, seconds, rateHz).map((signal, channel) =>
    signal.map((clean, index) => {
      const value = clean + (tilt ? 400 * Math.sin(1.3 * channel) * tilt(index / rateHz) : 0);
      return edit ? edit(value, index / rateHz, channels[channel]) : value;
    }),
  );
  const whole = blockOf("eeg", rateHz, signals);
  const edges = [0, ...gaps.flat(), seconds].map((timeSec) => Math.round(timeSec * rateHz));
  const blocks = edges.flatMap((start, at) => (at % 2 === 0 ? sliceBlock(whole, start, edges[at + 1]) : []));
  const streams = [streamInfo("eeg", rateHz, channels, "uV")];
  if (tilt) {
    const random = new Random(3);
    const axes = [tilt, () => 0, () => 1].map((axis) =>
      sampled(MOTION_RATE_HZ, (time) => axis(time) + 0.002 * random.normal()),
    );
    streams.push(streamInfo("motion", MOTION_RATE_HZ, ["accX", "accY", "accZ"], "g"));
    blocks.push(blockOf("motion", MOTION_RATE_HZ, axes));
  }
  if (contact) {
    streams.push(streamInfo("contact", 2, channels, "grade"));
    blocks.push(
      blockOf(
        "contact",
        2,
        channels.map((name) => sampled(2, (time) => contact(time, name))),
      ),
    );
  }
  return recordingOf(streams, blocks);
}

export function recordingOf(streams: StreamInfo[], events: StreamEvent[]) {
  const recording: Recording = {
    format: "Test",
    origin: { name: "Test", simulated: true },
    streams,
    warnings: [],
    async *read() {
      yield* events;
    },
    close: async () => {},
  };
  return { ...recording, blocks: events.filter((event) => event.kind === "samples") };
}

/** Cuts blocks to random sizes and merges the streams, each delayed at random by up to `skewSec`. */
export function shuffled(blocks: readonly SampleBlock[], seed: number, longestSec: number, skewSec: number) {
  const random = new Random(seed);
  const latestSec = new Map<string, number>();
  const timed = blocks.flatMap((block) => {
    const pieces = [];
    for (let start = 0, end = 0; start < block.sampleCount; start = end) {
      end = Math.min(block.sampleCount, start + 1 + random.integer(Math.ceil(longestSec / block.periodSec)));
      const dueSec = block.timeSec + (end - 1) * block.periodSec + random.uniform() * skewSec;
      latestSec.set(block.streamId, Math.max(dueSec, latestSec.get(block.streamId) ?? 0));
      pieces.push({ piece: sliceBlock(block, start, end), arrivalSec: latestSec.get(block.streamId) ?? 0 });
    }
    return pieces;
  });
  return timed.sort((a, b) => a.arrivalSec - b.arrivalSec).map(({ piece }) => piece);
}

/** Keeps the features that it is given. Its estimate depends on all of them, and on the earlier windows. */
export function spyOn(recipe: Recipe) {
  const seen: { elapsedSec: number; features: Float64Array }[] = [];
  let value = 0;
  const predictor: Predictor = {
    id: "spy",
    name: "Spy",
    recipe,
    predict(features, elapsedSec) {
      seen.push({ elapsedSec, features });
      value = value / 2 + features.reduce((total, feature) => total + feature, elapsedSec);
      return { targets: { valence: { task: "regression", value } }, unfamiliar: false };
    },
    reset() {
      value = 0;
    },
  };
  return { ...predictor, seen };
}

export const ofKind = <Kind extends LiveOutput["kind"]>(outputs: readonly LiveOutput[], kind: Kind) =>
  outputs.filter((output): output is Extract<LiveOutput, { kind: Kind }> => output.kind === kind);

export function runLive(
  { streams, blocks }: { streams: readonly StreamInfo[]; blocks: readonly SampleBlock[] },
  predictor: Predictor | null,
  settings: Partial<ConstructorParameters<typeof LivePipeline>[0]> = {},
) {
  const outputs: LiveOutput[] = [];
  const pipeline = new LivePipeline({ streams, fitter: fitInPlace, display: false, ...settings }, predictor, (output) =>
    outputs.push(output),
  );
  for (const block of blocks) pipeline.push(block);
  pipeline.end();
  return outputs;
}
