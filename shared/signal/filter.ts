import type { Section } from "./filter-design.ts";

export const PASS_THROUGH: Section = { b0: 1, b1: 0, b2: 0, a1: 0, a2: 0 };

/**
 * A causal filter for one channel. Its output does not depend on how the signal is cut into blocks.
 * It starts as if the first sample had always been present, so a headset's offset of 4200 µV causes no swing.
 */
export class Filter {
  /** The count is even, because sections are run in pairs. */
  private readonly sections: readonly Section[];
  /** Two delays for each section. */
  private readonly state: Float64Array;
  private started = false;

  constructor(sections: readonly Section[]) {
    this.sections = sections.length % 2 === 0 ? sections : [...sections, PASS_THROUGH];
    this.state = new Float64Array(2 * this.sections.length);
  }

  /** Filters the next samples into `output`, which may be `samples` itself. */
  push(samples: ArrayLike<number>, output: Float64Array = new Float64Array(samples.length)): Float64Array {
    if (samples.length === 0) return output;
    if (!this.started) this.state.set(settledDelays(this.sections, samples[0]));
    this.started = true;
    if (output !== samples) output.set(samples);
    for (let first = 0; first < this.sections.length; first += 2) this.runPair(first, output);
    return output;
  }

  /** Transposed direct form II. The processor overlaps the two sections, so a pair takes no longer than one. */
  private runPair(first: number, signal: Float64Array): void {
    const { b0, b1, b2, a1, a2 } = this.sections[first];
    const { b0: d0, b1: d1, b2: d2, a1: c1, a2: c2 } = this.sections[first + 1];
    const state = this.state;
    let s1 = state[2 * first];
    let s2 = state[2 * first + 1];
    let t1 = state[2 * first + 2];
    let t2 = state[2 * first + 3];
    for (let index = 0; index < signal.length; index++) {
      const x = signal[index];
      const y = b0 * x + s1;
      s1 = b1 * x + s2 - a1 * y;
      s2 = b2 * x - a2 * y;
      const z = d0 * y + t1;
      t1 = d1 * y + t2 - c1 * z;
      t2 = d2 * y - c2 * z;
      signal[index] = z;
    }
    state[2 * first] = s1;
    state[2 * first + 1] = s2;
    state[2 * first + 2] = t1;
    state[2 * first + 3] = t2;
  }
}

/** Both delays of each section, after an endless input at this level. */
export function settledDelays(sections: readonly Section[], level: number): number[] {
  let input = level;
  const delays: number[] = [];
  for (const { b0, b1, b2, a1, a2 } of sections) {
    const output = (input * (b0 + b1 + b2)) / (1 + a1 + a2);
    delays.push(output - b0 * input, b2 * input - a2 * output);
    input = output;
  }
  return delays;
}

/**
 * Filters forward and then backward, so nothing is delayed, as SciPy's `sosfiltfilt` does.
 * The padding is far shorter than the memory of a 0.1 Hz edge: filter whole recordings, not single trials.
 */
export function zeroPhase(sections: readonly Section[], signal: ArrayLike<number>): Float64Array {
  const count = signal.length;
  if (count === 0) return new Float64Array(0);
  const padCount = zeroPhasePadCount(sections, count);
  const padded = pointReflected(signal, padCount);
  new Filter(sections).push(padded, padded).reverse();
  new Filter(sections).push(padded, padded).reverse();
  return padded.subarray(padCount, padCount + count);
}

/** The samples that SciPy adds at each end of a signal of this length. */
export function zeroPhasePadCount(sections: readonly Section[], sampleCount: number): number {
  const poleCount = sections.reduce((total, { a2, b2 }) => total + (a2 === 0 && b2 === 0 ? 1 : 2), 0);
  return Math.min(3 * (poleCount + 1), sampleCount - 1);
}

/** The signal, continued for `padCount` samples on each side by turning it about its end points. */
export function pointReflected(signal: ArrayLike<number>, padCount: number): Float64Array {
  const last = signal.length - 1;
  const padded = new Float64Array(signal.length + 2 * padCount);
  padded.set(signal, padCount);
  for (let step = 1; step <= padCount; step++) {
    padded[padCount - step] = 2 * signal[0] - signal[step];
    padded[padCount + last + step] = 2 * signal[last] - signal[last - step];
  }
  return padded;
}
