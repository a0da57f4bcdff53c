import { indices, mean } from "../../core/numbers.ts";
import { positionOf } from "../../core/positions.ts";
import { bandPower, periodogram } from "../../signal/spectrum.ts";
import type { GradedWindow } from "./raw-window.ts";

/** Eye movements are slower than this; averaging over it removes most of alpha and all of muscle. */
const SMOOTHING_SEC = 0.1;
/** Above the rhythms of the brain that are strong, and below the mains. */
export const MUSCLE_HZ = [25, 45] as const;
/** Sites this far to the side lie over the jaw muscles, and those also this far forward lie beside the eyes. */
const SIDE_MIN_X = 0.75;
const BESIDE_EYE_MIN_Y = 0.5;

/** Measures movement, muscle and eye activity in the raw signal. */
export class ConfoundMeter {
  readonly frontal: readonly number[];
  readonly temporal: readonly number[];
  private readonly besideEyes: readonly [left: number, right: number];

  constructor(
    channelNames: readonly string[],
    private readonly rateHz: number,
  ) {
    const sites = channelNames.map((name) => positionOf(name) ?? [0, 0, 0]);
    const besideEye = (side: number): number =>
      sites.findIndex(([x, y]) => x * side > SIDE_MIN_X && y > BESIDE_EYE_MIN_Y);
    this.temporal = indices(sites.length).filter((at) => Math.abs(sites[at][0]) > SIDE_MIN_X && sites[at][1] > -0.3);
    this.frontal = indices(sites.length)
      .filter((at) => sites[at][1] > BESIDE_EYE_MIN_Y)
      .sort((a, b) => sites[b][1] - sites[a][1])
      .slice(0, 2);
    this.besideEyes = [besideEye(-1), besideEye(1)];
  }

  /** In the order of `CONFOUND_COLUMNS`. Amplitudes are logarithms, so that one jolt does not outweigh the rest. */
  measure(window: GradedWindow): number[] {
    const { accelerationSpread, turningSpread } = window.quality;
    const muscle = window.eeg.map((signal) => Math.log1p(this.muscleUv(signal)));
    const [left, right] = this.besideEyes.map((channel) => window.eeg[channel]);
    return [
      Math.log1p(100 * accelerationSpread),
      Math.log1p(100 * turningSpread),
      ...indices(3).map((axis) => mean(window.motion.acceleration[axis] ?? [0])),
      mean(muscle),
      Math.max(...muscle),
      mean(this.temporal.length > 0 ? this.temporal.map((channel) => muscle[channel]) : muscle),
      Math.log1p(this.blinkUv(window)),
      Math.log1p(left && right ? this.slowSwingUv(left, right, -1) : 0),
    ];
  }

  /** The slow swing at the forehead; 0 without a frontal electrode. */
  blinkUv({ eeg }: Pick<GradedWindow, "eeg">): number {
    const [first, second = first] = this.frontal;
    return this.frontal.length > 0 ? this.slowSwingUv(eeg[first], eeg[second], 1) / 2 : 0;
  }

  private muscleUv(signal: Float64Array): number {
    if (signal.length < 2) return 0;
    return Math.sqrt(bandPower(periodogram(signal, this.rateHz, "hann"), ...MUSCLE_HZ));
  }

  /** The range of the running mean of `a + sign · b`. */
  private slowSwingUv(a: Float64Array, b: Float64Array, sign: number): number {
    const width = Math.min(a.length, Math.round(SMOOTHING_SEC * this.rateHz));
    let [total, low, high] = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let index = 0; index < a.length; index++) {
      total += a[index] + sign * b[index];
      if (index >= width) total -= a[index - width] + sign * b[index - width];
      if (index < width - 1) continue;
      low = Math.min(low, total);
      high = Math.max(high, total);
    }
    return (high - low) / width;
  }
}
