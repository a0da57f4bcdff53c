import { mean } from "../../core/numbers.ts";
import { pointReflected } from "../filter.ts";
import { FilterBank } from "../filter-bank.ts";
import { butterworth, type Section } from "../filter-design.ts";
import { emptySignals, type Signals, sampleCountOf } from "../signals.ts";

/** The motion sensors' axes, resampled to the times of the EEG. A headset that lacks a sensor gives no axes. */
export type HeadMotion = {
  /** In g. */
  readonly acceleration: Signals;
  /** In rad/s, unless `turningInCounts`. */
  readonly turning: Signals;
  /** A gyroscope of unknown scale can predict an artefact, but cannot say whether the head is still. */
  readonly turningInCounts?: boolean;
};

/** Every term at every lag. They are only built when asked for, as a still head needs none. */
type Regressors = { readonly plain: () => Signals; readonly inFittingBand: () => Signals };

/** Gravity and a gyroscope's bias are whatever changes more slowly than this. */
const BASELINE_HZ = 0.03;
/**
 * A term enters as its mean over each span between these lags, which also smooths the sensor's noise.
 * The first span is centred on the present; past the window's end it is filled by reflection.
 */
const LAG_EDGES_SEC = [-0.03, 0.04, 0.1, 0.16, 0.23, 0.31, 0.42];

/** Turns the motion sensors' axes into candidate regressors, window after window. */
export class MotionTerms {
  private readonly baseline: FilterBank;
  private readonly plainLags: Lags;
  private readonly fittingLags: Lags;
  private fitting: FilterBank | undefined;

  constructor(
    rateHz: number,
    axisCount: number,
    private readonly fittingBand: readonly Section[],
  ) {
    this.baseline = new FilterBank(butterworth({ order: 1, rateHz, lowHz: BASELINE_HZ }), axisCount);
    this.plainLags = new Lags(rateHz);
    this.fittingLags = new Lags(rateHz);
  }

  push({ acceleration, turning }: HeadMotion): Regressors {
    const readings = [...acceleration, ...turning];
    // The first sample may fall in the middle of a nod, so the baseline starts from the first window's mean.
    if (!this.fitting) this.baseline.push(readings.map((axis) => Float64Array.of(mean(axis))));
    const axes = this.baseline.push(readings);
    const terms = [...termsOf(axes.slice(0, acceleration.length)), ...termsOf(axes.slice(acceleration.length))];
    this.fitting ??= new FilterBank(this.fittingBand, terms.length);
    return { plain: this.plainLags.push(terms), inFittingBand: this.fittingLags.push(this.fitting.push(terms)) };
  }
}

/** The shapes that an artefact may take: x, |x| and x·|x| for each axis of a sensor, and every product x·y. */
function termsOf(axes: Signals): Float64Array[] {
  return axes.flatMap((axis, index) => {
    const size = axis.map(Math.abs);
    return [axis, size, product(axis, size), ...axes.slice(index).map((other) => product(axis, other))];
  });
}

function product(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let index = 0; index < a.length; index++) result[index] = a[index] * b[index];
  return result;
}

/** Remembers enough of some signals to give their lagged means. */
class Lags {
  private readonly edges: readonly number[];
  private past: Signals = [];

  constructor(rateHz: number) {
    this.edges = LAG_EDGES_SEC.map((edgeSec) => Math.round(edgeSec * rateHz));
  }

  push(signals: Signals): () => Signals {
    const { edges } = this;
    const [reach, count] = [edges[edges.length - 1], sampleCountOf(signals)];
    const joined = emptySignals(signals.length, reach + count);
    for (const [index, signal] of signals.entries()) {
      joined[index].set(this.past[index] ?? []);
      joined[index].set(signal, reach);
    }
    this.past = joined.map((signal) => signal.subarray(count));
    return () => joined.flatMap((signal) => laggedMeans(signal, edges, count));
  }
}

/** For each span, its mean at each of the last `count` samples. */
function laggedMeans(signal: Float64Array, edges: readonly number[], count: number): Signals {
  const leadCount = -edges[0];
  const sums = pointReflected(signal, leadCount);
  for (let index = 1; index < sums.length; index++) sums[index] += sums[index - 1];
  const means = emptySignals(edges.length - 1, count);
  for (let span = 0; span < means.length; span++) {
    const [near, far, lagged] = [edges[span], edges[span + 1], means[span]];
    for (let index = 0, now = sums.length - leadCount - count; index < count; index++, now++) {
      lagged[index] = (sums[now - near] - sums[now - far]) / (far - near);
    }
  }
  return means;
}
