// Simulated head movement and its artefacts, to add to real EEG. No 14-electrode recording at hand has real movement.

import { openRecording } from "../../electron/storage/open-recording.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { variance } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { channelNames, channelOf, streamOf } from "../../shared/core/stream.ts";
import { joinSignals } from "../../shared/pipelines/cleaning/clean-window.ts";
import { CausalLaggedMotion, laggedMotionOffline } from "../../shared/pipelines/cleaning/lagged-motion.ts";
import { findMotionComponents, type MotionRule } from "../../shared/signal/artefacts.ts";
import { removeComponents } from "../../shared/signal/component-removal.ts";
import { Filter, zeroPhase } from "../../shared/signal/filter.ts";
import { butterworth } from "../../shared/signal/filter-design.ts";
import { MotionCleaner } from "../../shared/signal/motion/cleaner.ts";
import type { HeadMotion } from "../../shared/signal/motion/terms.ts";
import { mix, type Signals, sampleCountOf, sliceSignals } from "../../shared/signal/signals.ts";
import { averageReferenced, inBlocks, rmsOf } from "./signals.ts";

const RATE_HZ = 128;
const SENSOR_STEP = 4;

/** The EPOC's channels of a 128 Hz recording, as stored. */
export async function readEeg(path: string, startSec: number, durationSec: number) {
  const recording = await openRecording(path, {});
  const names = channelNames(streamOf(recording.streams, "eeg"));
  const samples = EPOC_CHANNELS.map((): number[] => []);
  for await (const event of recording.read()) {
    if (event.kind !== "samples" || event.streamId !== "eeg") continue;
    for (const [channel, name] of EPOC_CHANNELS.entries())
      samples[channel].push(...channelOf(event, names.indexOf(name)));
    if (samples[0].length >= (startSec + durationSec) * RATE_HZ) break;
  }
  await recording.close();
  return samples.map((all) => Float64Array.from(all.slice(startSec * RATE_HZ, (startSec + durationSec) * RATE_HZ)));
}

const withSd = (signal: Float64Array, sd: number) => {
  const scale = sd / Math.sqrt(variance(signal));
  return signal.map((value) => value * scale);
};

/** Irregular movement on six axes, in bouts of 6 s with 4 s of stillness between them. */
function movement(sampleCount: number, random: Random) {
  const bout = (at: number) => Math.min(1, Math.max(0, 3 - Math.abs(((at / RATE_HZ) % 10) - 6)) / 0.7);
  return [0.1, 0.1, 0.1, 0.5, 0.5, 0.5].map((sd) => {
    const lowHz = 0.5 + 1.5 * random.uniform();
    const noise = Float64Array.from({ length: sampleCount }, (_, at) => (at === 0 ? 0 : random.normal()));
    const sway = new Filter(butterworth({ order: 3, rateHz: RATE_HZ, lowHz, highHz: 2 * lowHz })).push(noise);
    return withSd(sway, sd * (0.5 + random.uniform())).map((value, at) => value * bout(at));
  });
}

/** What a headset reports: 32 noisy readings a second, joined by straight lines, with gravity on the last axis. */
function sensed(axes: Signals, random: Random): HeadMotion {
  const reported = axes.map((axis, index) => {
    const readings = axis.map((value) => value + (index < 3 ? 0.004 : 0.015) * random.normal() + (index === 2 ? 1 : 0));
    return axis.map((_, at) => {
      const [start, share] = [at - (at % SENSOR_STEP), (at % SENSOR_STEP) / SENSOR_STEP];
      return (1 - share) * readings[start] + share * (readings[start + SENSOR_STEP] ?? readings[start]);
    });
  });
  return { acceleration: reported.slice(0, 3), turning: reported.slice(3) };
}

/** Of an axis scaled to a standard deviation of 1. */
const SHAPES = [(x) => Math.tanh(x), (x) => x + 0.5 * x * x, (x) => Math.max(0, x), (x) => x + 0.2 * x ** 3];

function response(axis: Float64Array, random: Random) {
  const lagCount = Math.round((0.03 + 0.22 * random.uniform()) * RATE_HZ);
  const shaped = withSd(axis, 1).map(SHAPES[random.integer(SHAPES.length)]);
  return withSd(
    shaped.map((_, at) => shaped[at - lagCount] ?? 0),
    1,
  );
}

const spread = (sources: Signals, random: Random) =>
  mix(
    EPOC_CHANNELS.map(() => sources.map(() => random.normal())),
    sources,
  );

/** Each makes an artefact for the 14 channels from three axes of acceleration and three of turning. */
export const ARTEFACTS = {
  "linear, no lag": (axes: Signals, random: Random) => spread([axes[random.integer(3)]], random),
  "one lagged, non-linear source": (axes, random) => spread([response(axes[random.integer(3)], random)], random),
  "three such sources, one from turning": (axes, random) =>
    spread(
      [0, 1, 4].map((axis) => response(axes[axis], random)),
      random,
    ),
  "its own axis, lag and shape at every electrode": (axes, random) =>
    EPOC_CHANNELS.map(() => response(axes[random.integer(6)], random)),
};

export function motionTrial(eeg: Signals, kind: keyof typeof ARTEFACTS, artefactUv: number, seed: number) {
  const random = new Random(seed);
  const axes = movement(sampleCountOf(eeg), random);
  const artefact: Signals = ARTEFACTS[kind](axes, random);
  const scale = artefactUv / rmsOf(artefact);
  const contaminated = eeg.map((signal, channel) => signal.map((value, at) => value + scale * artefact[channel][at]));
  return { contaminated, motion: sensed(axes, random) };
}

/** Filtered and referenced as for analysis. */
export const prepared = (eeg: Signals) =>
  averageReferenced(
    eeg.map((signal) => zeroPhase(butterworth({ order: 4, rateHz: RATE_HZ, lowHz: 0.5, highHz: 40 }), signal)),
  );

/** From a cold start, a second at a time. */
export function cleanedByRegression(eeg: Signals, { acceleration, turning }: HeadMotion) {
  const cleaner = new MotionCleaner(RATE_HZ, eeg.length);
  const [eegEnd, accelerationEnd] = [eeg.length, eeg.length + acceleration.length];
  return inBlocks([...eeg, ...acceleration, ...turning], [RATE_HZ], (block) =>
    cleaner.push(block.slice(0, eegEnd), {
      acceleration: block.slice(eegEnd, accelerationEnd),
      turning: block.slice(accelerationEnd),
    }),
  );
}

/** Offline, each block on its own. */
export const cleanedByIca = (eeg: Signals, acceleration: Signals, rule: MotionRule, blockSec: number, seed: number) =>
  inBlocks([...eeg, ...acceleration], [blockSec * RATE_HZ], (block) => {
    const own = block.slice(0, eeg.length);
    return removeComponents(own, findMotionComponents(own, block.slice(eeg.length), { rule, seed }).removal, RATE_HZ);
  });

/** The default rule, on EEG that is filtered already. */
export function cleanedByLagged(eeg: Signals, { acceleration, turning }: HeadMotion, mode: "offline" | "causal") {
  const recipe = { channels: EPOC_CHANNELS, rateHz: RATE_HZ, steps: [], seed: 1 };
  const windows = Array.from({ length: sampleCountOf(eeg) / RATE_HZ }, (_, second) => {
    const cut = (signals: Signals) => sliceSignals(signals, second * RATE_HZ, (second + 1) * RATE_HZ);
    return {
      raw: { startsStretch: second === 0 },
      eeg: cut(eeg),
      motion: { acceleration: cut(acceleration), turning: cut(turning) },
    };
  });
  const causal = new CausalLaggedMotion(recipe);
  const cleaned =
    mode === "offline" ? laggedMotionOffline(windows, recipe) : windows.map((window) => causal.push(window));
  return joinSignals(cleaned.map((window) => window.eeg));
}
