// How much muscle, blinking and head movement a span holds, for the confound checks.
import { indices, mean, sum, variance } from "../core/numbers.ts";
import type { TimeRange } from "../core/recording.ts";
import { channelNames, MOTION_CHANNELS } from "../core/stream.ts";
import { ConfoundMeter, MUSCLE_HZ } from "../pipelines/windows/confounds.ts";
import { nextPowerOfTwo } from "../signal/fourier.ts";
import { Segment } from "../signal/pairs.ts";
import { bandPower } from "../signal/spectrum.ts";
import { type LoadedRecording, type LoadedStream, piecesWithin } from "./loaded-stream.ts";

/** The kind of each level. Muscle is taken over the whole head, at the forehead and at the temples. */
export const LEVEL_KINDS = ["muscle", "muscle", "muscle", "blinks", "movement"] as const;

/** A long span is sampled by this many windows, evenly spread. */
const MOST_WINDOWS = 32;

const windowLengthOf = ({ info }: LoadedStream): number => nextPowerOfTwo(Math.max(2, 0.9 * info.rateHz));

/** Windows of about 1 s, of which even a shorter span gets one. */
function windowsOf(
  stream: LoadedStream,
  { startSec, endSec }: TimeRange,
): { signals: readonly Float32Array[]; start: number }[] {
  const length = windowLengthOf(stream);
  return piecesWithin(stream, {
    startSec,
    endSec: Math.max(endSec, startSec + (length + 1) / stream.info.rateHz),
  }).flatMap(({ signals }) => {
    const step = Math.max(length, Math.ceil(signals[0].length / MOST_WINDOWS));
    return indices(Math.floor((signals[0].length - length) / step) + 1).map((window) => ({
      signals,
      start: window * step,
    }));
  });
}

const meanOfKnown = (values: readonly number[]): number => mean(values.filter(Number.isFinite));

function eegLevels(eeg: LoadedStream, meter: ConfoundMeter, span: TimeRange): number[] {
  const segment = new Segment(eeg.info.channels.length, windowLengthOf(eeg));
  const channels = indices(segment.channelCount);
  const forehead: Float64Array[] = [];
  for (const channel of meter.frontal) forehead[channel] = new Float64Array(segment.length);
  const blinks = windowsOf(eeg, span).map(({ signals, start }) => {
    segment.load(signals, start);
    const ranges = segment.ranges();
    segment.addSpectra(channels.filter((channel) => ranges[channel] > 0));
    for (const channel of meter.frontal)
      forehead[channel].set(signals[channel].subarray(start, start + segment.length));
    return meter.frontal.length > 0 && meter.frontal.every((channel) => ranges[channel] >= 0)
      ? Math.log1p(meter.blinkUv({ eeg: forehead }))
      : Number.NaN;
  });
  const muscle = segment.spectra(eeg.info.rateHz).map((spectrum) => Math.log(bandPower(spectrum, ...MUSCLE_HZ)));
  return [
    ...[channels, meter.frontal, meter.temporal].map((some) => meanOfKnown(some.map((channel) => muscle[channel]))),
    meanOfKnown(blinks),
  ];
}

function movementLevel(motion: LoadedStream, span: TimeRange): number {
  const [names, length] = [channelNames(motion.info), windowLengthOf(motion)];
  const sensors = [MOTION_CHANNELS.acceleration, MOTION_CHANNELS.turning]
    .map((axes) => axes.map((axis) => names.indexOf(axis)).filter((channel) => channel >= 0))
    .filter((axes) => axes.length > 0);
  return meanOfKnown(
    windowsOf(motion, span).map(({ signals, start }) => {
      const spreads = sensors.map((axes) =>
        Math.sqrt(sum(axes.map((channel) => variance(signals[channel].subarray(start, start + length))))),
      );
      return mean(spreads.map((spread) => Math.log1p(100 * spread)));
    }),
  );
}

/** For each span, a logarithm for each of `LEVEL_KINDS`; NaN if unknown. Call this before the EEG is filtered. */
export function artefactLevels({ streams }: LoadedRecording, spans: readonly TimeRange[]): number[][] {
  const [eeg, motion] = ["eeg", "motion"].map((kind) =>
    streams.find(({ info }) => info.kind === kind && info.rateHz > 0),
  );
  const meter = eeg && new ConfoundMeter(channelNames(eeg.info), eeg.info.rateHz);
  return spans.map((span) => [
    ...(meter ? eegLevels(eeg, meter, span) : LEVEL_KINDS.slice(1).map(() => Number.NaN)),
    motion ? movementLevel(motion, span) : Number.NaN,
  ]);
}
