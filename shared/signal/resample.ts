import { UserError } from "../core/errors.ts";
import { cached } from "./cached.ts";
import { lowPassTaps } from "./fir.ts";

const ZERO_CROSSING_COUNT = 10;
const KAISER_BETA = 5;
const MAX_FACTOR = 20_000;

/**
 * Changes the rate of one channel as it arrives, with the filter of SciPy's `resample_poly`. Output m belongs to time
 * `m / toHz`, and comes once the input has run ten samples (of the slower rate) past it.
 * The signal is taken to be 0 before its start, so remove any offset first.
 */
export class Resampler {
  private readonly up: number;
  private readonly down: number;
  private readonly taps: Float64Array;
  /** The input that later outputs still need. */
  private held: Float64Array = new Float64Array(0);
  private inputCount = 0;
  private outputCount = 0;

  constructor(fromHz: number, toHz: number) {
    [this.up, this.down] = simplestRatio(fromHz, toHz);
    this.taps = this.up === this.down ? Float64Array.of(1) : antiAliasTaps(Math.max(this.up, this.down));
  }

  push(samples: ArrayLike<number>): Float64Array {
    const held = new Float64Array(this.held.length + samples.length);
    held.set(this.held);
    held.set(samples, this.held.length);
    this.held = held;
    this.inputCount += samples.length;
    return this.emitUpTo(Math.ceil((this.inputCount * this.up - (this.taps.length - 1) / 2) / this.down));
  }

  /** The outputs still owed when the signal ends here. */
  finish(): Float64Array {
    return this.emitUpTo(Math.ceil((this.inputCount * this.up) / this.down));
  }

  private emitUpTo(end: number): Float64Array {
    const { up, down, taps, held } = this;
    const half = (taps.length - 1) / 2;
    const heldStart = this.inputCount - held.length;
    const firstNeeded = (output: number): number => Math.max(0, Math.ceil((output * down - half) / up) - heldStart);
    const outputs = new Float64Array(Math.max(0, end - this.outputCount));
    for (let index = 0; index < outputs.length; index++, this.outputCount++) {
      let input = firstNeeded(this.outputCount) | 0;
      let tap = (half + this.outputCount * down - (heldStart + input) * up) | 0;
      let total = 0;
      for (; tap >= 0 && input < held.length; tap -= up) total += held[input++] * taps[tap];
      outputs[index] = up * total;
    }
    this.held = held.slice(firstNeeded(this.outputCount));
    return outputs;
  }
}

/** A whole signal at another rate. Remove any offset first. */
export function resample(signal: ArrayLike<number>, fromHz: number, toHz: number): Float64Array {
  const resampler = new Resampler(fromHz, toHz);
  const [body, tail] = [resampler.push(signal), resampler.finish()];
  const result = new Float64Array(body.length + tail.length);
  result.set(body);
  result.set(tail, body.length);
  return result;
}

/** `toHz / fromHz` by continued fractions: exact for whole rates, and otherwise the nearest with modest terms. */
function simplestRatio(fromHz: number, toHz: number): [up: number, down: number] {
  let [up, down, previousUp, previousDown] = [1, 0, 0, 1];
  for (let [dividend, divisor] = [toHz, fromHz]; divisor > 1e-9; [dividend, divisor] = [divisor, dividend % divisor]) {
    const whole = Math.round((dividend - (dividend % divisor)) / divisor);
    const [nextUp, nextDown] = [whole * up + previousUp, whole * down + previousDown];
    if (!(Math.max(nextUp, nextDown) <= MAX_FACTOR)) break;
    [up, down, previousUp, previousDown] = [nextUp, nextDown, up, down];
  }
  if (up > 0 && down > 0) return [up, down];
  throw new UserError("resample-rate", {
    problem: `A signal cannot be resampled from ${fromHz} Hz to ${toHz} Hz.`,
    remedy: "Check the recording's sample rate.",
  });
}

const antiAliasTaps = cached(
  (factor: number): Float64Array =>
    lowPassTaps(2 * ZERO_CROSSING_COUNT * factor + 1, 1 / factor, (position) =>
      besselI0(KAISER_BETA * Math.sqrt(1 - position * position)),
    ),
);

function besselI0(x: number): number {
  let total = 1;
  for (let order = 1, term = 1; term > 1e-17 * total; order++) {
    term *= (x * x) / (4 * order * order);
    total += term;
  }
  return total;
}
