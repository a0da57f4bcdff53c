// Signal quality is judged from the EEG itself, so every source has it.
import type { SignalQuality } from "../core/estimate.ts";
import { median, variance } from "../core/numbers.ts";
import { EPOC, type NoiseLimits } from "../devices/profiles.ts";
import { humIn } from "../signal/hum.ts";
import type { Signals } from "../signal/signals.ts";

/** One electrode over about a second. */
type ChannelMeasures = {
  /** Standard deviation about the best straight line, so that offset and drift do not count. */
  readonly spreadUv: number;
  /** RMS change over 1/128 s, which muscle dominates once hum is removed. */
  readonly roughnessUv: number;
  /** The share of samples that sit at the largest or smallest value. */
  readonly railShare: number;
  /** The amplitude that the mains notch removed before the other measures were taken. */
  readonly humUv: number;
};

/** An electrode at the noise floor is dead only if the others are this many times larger. */
const FLAT_RATIO = 4;
const LEAST_HUM_ROUGHNESS_UV = 8;
const MOST_ROUGHNESS_LEFT = 0.75;
const SATURATED = { railShare: 0.08, spreadUv: 50 };

const lagAt = (rateHz: number): number => Math.max(1, Math.round(rateHz / 128));

function measureChannel(samples: Float64Array, rateHz: number): ChannelMeasures {
  const count = samples.length;
  const lag = lagAt(rateHz);
  const middle = (count - 1) / 2;
  let total = 0;
  let squares = 0;
  let moment = 0;
  let changes = 0;
  let low = samples[0];
  let high = low;
  for (let index = 0; index < count; index++) {
    const sample = samples[index];
    const value = sample - samples[0];
    total += value;
    squares += value * value;
    moment += value * (index - middle);
    if (index >= lag) changes += (sample - samples[index - lag]) ** 2;
    if (sample < low) low = sample;
    if (sample > high) high = sample;
  }
  let railCount = 0;
  for (let index = 0; index < count; index++) if (samples[index] === low || samples[index] === high) railCount++;
  const trend = count > 1 ? (12 * moment * moment) / (count * (count * count - 1)) : 0;
  return {
    spreadUv: Math.sqrt(Math.max(0, squares - (total * total) / count - trend) / count),
    roughnessUv: Math.sqrt(changes / Math.max(1, count - lag)),
    // Any signal has one sample at each extreme.
    railShare: Math.max(0, railCount - 2) / count,
    humUv: 0,
  };
}

type SignalGrades = {
  readonly measures: readonly ChannelMeasures[];
  readonly quality: readonly SignalQuality[];
  /** Most electrodes show only the amplifier's own noise, as when the headset is not worn. */
  readonly silent: boolean;
};

export const isUsable = (quality: SignalQuality): boolean => quality === "good" || quality === "fair";

function roughnessWithout(hum: Float64Array, samples: Float64Array, rateHz: number): number {
  const lag = lagAt(rateHz);
  let changes = 0;
  for (let at = lag; at < samples.length; at++) {
    const change = samples[at] - hum[at] - (samples[at - lag] - hum[at - lag]);
    changes += change * change;
  }
  return Math.sqrt(changes / Math.max(1, samples.length - lag));
}

/** Broadband noise also has some power at the mains frequency, so hum counts only where it makes up much of the roughness. */
function measureWithoutHum(samples: Float64Array, rateHz: number): ChannelMeasures {
  const plain = measureChannel(samples, rateHz);
  if (plain.roughnessUv < LEAST_HUM_ROUGHNESS_UV) return plain;
  const hum = humIn(samples, rateHz);
  if (roughnessWithout(hum, samples, rateHz) > MOST_ROUGHNESS_LEFT * plain.roughnessUv || isSaturated(plain))
    return plain;
  const notched = measureChannel(
    samples.map((value, at) => value - hum[at]),
    rateHz,
  );
  return { ...notched, humUv: Math.sqrt(2 * variance(hum)) };
}

const isSaturated = ({ railShare, spreadUv }: ChannelMeasures): boolean =>
  railShare >= SATURATED.railShare && spreadUv > SATURATED.spreadUv;

export function gradeSignals(signals: Signals, rateHz: number, limits: NoiseLimits = EPOC.noise): SignalGrades {
  const measures = signals.map((samples) => measureWithoutHum(samples, rateHz));
  const usualUv = median(measures.map(({ spreadUv }) => spreadUv));
  const silent = usualUv < limits.floorUv;
  const flatUv = silent ? limits.floorUv : Math.min(limits.floorUv, usualUv / FLAT_RATIO);
  return { measures, quality: measures.map((channel) => grade(channel, flatUv, limits)), silent };
}

function grade(measures: ChannelMeasures, flatUv: number, { fair, noisy }: NoiseLimits): SignalQuality {
  const { spreadUv, roughnessUv } = measures;
  if (spreadUv < flatUv) return "flat";
  if (isSaturated(measures)) return "saturated";
  if (spreadUv > noisy.spreadUv || roughnessUv > noisy.roughnessUv) return "noisy";
  return spreadUv > fair.spreadUv || roughnessUv > fair.roughnessUv ? "fair" : "good";
}
