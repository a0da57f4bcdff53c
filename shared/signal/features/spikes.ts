import { mean } from "../../core/numbers.ts";

const MIN_HEIGHT_SD = 3;
const WIDE_SEC = 0.07;
const DELTA_SAMPLE_COUNT = 7;

export type Spikes = {
  readonly wideCount: number;
  readonly sharpCount: number;
  /** Summed over the wide spikes: mean |delta| just after, minus just before. */
  readonly deltaBurstUv: number;
};

/** Peaks of |signal| that reach three standard deviations, with the widths of SciPy's `find_peaks`. */
export function findSpikes(centred: Float64Array, delta: Float64Array, sdUv: number, rateHz: number): Spikes {
  const spikes = { wideCount: 0, sharpCount: 0, deltaBurstUv: 0 };
  const last = centred.length - 1;
  for (let start = 1; start < last; start++) {
    const height = Math.abs(centred[start]);
    if (height < MIN_HEIGHT_SD * sdUv || !(Math.abs(centred[start - 1]) < height)) continue;
    let end = start;
    while (end + 1 < last && Math.abs(centred[end + 1]) === height) end++;
    if (!(Math.abs(centred[end + 1]) < height)) continue;
    const peak = (start + end) >> 1;
    if (peakWidth(centred, peak) < WIDE_SEC * rateHz) {
      spikes.sharpCount++;
    } else {
      spikes.wideCount++;
      spikes.deltaBurstUv += meanSize(delta, peak + 1, peak + 1 + DELTA_SAMPLE_COUNT);
      spikes.deltaBurstUv -= meanSize(delta, Math.max(0, peak - DELTA_SAMPLE_COUNT), peak);
    }
  }
  return spikes;
}

const meanSize = (signal: Float64Array, start: number, end: number): number =>
  mean(signal.subarray(start, end).map(Math.abs));

/** The width of a peak at half its prominence, in samples. */
function peakWidth(signal: Float64Array, peak: number): number {
  const level = (Math.abs(signal[peak]) + Math.max(valley(signal, peak, -1), valley(signal, peak, 1))) / 2;
  return crossing(signal, peak, 1, level) - crossing(signal, peak, -1, level);
}

/** The lowest size on one side, before a higher peak or the edge. */
function valley(signal: Float64Array, peak: number, step: number): number {
  const height = Math.abs(signal[peak]);
  let lowest = height;
  for (let at = peak; at >= 0 && at < signal.length && Math.abs(signal[at]) <= height; at += step) {
    lowest = Math.min(lowest, Math.abs(signal[at]));
  }
  return lowest;
}

function crossing(signal: Float64Array, peak: number, step: number, level: number): number {
  let at = peak + step;
  while (Math.abs(signal[at]) > level) at += step;
  const [below, above] = [Math.abs(signal[at]), Math.abs(signal[at - step])];
  return at - (step * (level - below)) / (above - below);
}
