// Filtering, referencing and spectra of single-precision signals, two channels at a time. The results are those of
// `zeroPhase`, `peakToPeak` and `welch`, several times faster, which is what a whole study needs.
import { kernel } from "../core/kernel.ts";
import { settledDelays, zeroPhasePadCount } from "./filter.ts";
import type { Section } from "./filter-design.ts";
import { fourierOf } from "./fourier.ts";
import { wasmBytes } from "./kernels/pairs.wasm.ts";
import { emptySignals } from "./signals.ts";
import { type Spectrum, WINDOWS } from "./spectrum.ts";

type PairKernel = {
  join(first: number, second: number, pair: number, length: number): void;
  part(pair: number, first: number, second: number, length: number): void;
  filter(sections: number, sectionCount: number, start: number, stepBytes: number, length: number): void;
  addToCommon(pair: number, lanes: number, weight: number, common: number, length: number): void;
  range(pair: number, common: number, length: number, out: number): void;
  taper(pair: number, lanes: number, common: number, weights: number, length: number, out: number): void;
  addPower(bins: number, lanes: number, length: number, sums: number): void;
};

const workspace = kernel<PairKernel>(wasmBytes);

const PAIR_BYTES = 16;

/** Filters two signals of one length in place. Returns false, and changes nothing, if a sample is not finite. */
export function zeroPhasePair(sections: readonly Section[], first: Float32Array, second: Float32Array): boolean {
  const { length } = first;
  const padCount = zeroPhasePadCount(sections, length);
  const paddedCount = length + 2 * padCount;
  const delays = settledDelays(sections, 1);
  const numbers = sections.flatMap(({ b0, b1, b2, a1, a2 }, at) => [
    b0,
    b1,
    b2,
    a1,
    a2,
    delays[2 * at],
    delays[2 * at + 1],
    0,
    0,
  ]);
  const { functions, buffer, addresses } = workspace([
    PAIR_BYTES * numbers.length,
    4 * length,
    4 * length,
    PAIR_BYTES * paddedCount,
  ]);
  const [sectionsAt, firstAt, secondAt, paddedAt] = addresses;
  const rows = [firstAt, secondAt].map((address) => new Float32Array(buffer, address, length));
  const padded = new Float64Array(buffer, paddedAt, 2 * paddedCount);
  new Float64Array(buffer, sectionsAt).set(numbers.flatMap((number) => [number, number]));
  rows[0].set(first);
  rows[1].set(second);
  functions.join(firstAt, secondAt, paddedAt + PAIR_BYTES * padCount, length);
  for (const [end, outward] of [
    [padCount, -2],
    [padCount + length - 1, 2],
  ]) {
    for (let step = 1; step <= padCount; step++) {
      for (let at = 2 * end; at < 2 * end + 2; at++)
        padded[at + outward * step] = 2 * padded[at] - padded[at - outward * step];
    }
  }
  functions.filter(sectionsAt, sections.length, paddedAt, PAIR_BYTES, paddedCount);
  functions.filter(sectionsAt, sections.length, paddedAt + PAIR_BYTES * (paddedCount - 1), -PAIR_BYTES, paddedCount);
  if (!Number.isFinite(padded[0] + padded[1])) return false;
  functions.part(paddedAt + PAIR_BYTES * padCount, firstAt, secondAt, length);
  first.set(rows[0]);
  second.set(rows[1]);
  return true;
}

/**
 * Room for a segment of every channel, less a reference, and for the sum of such segments' spectra.
 * All share the thread's one workspace, so a segment is valid only until another is made or a pair is filtered.
 */
export class Segment {
  private readonly functions: PairKernel;
  private readonly singles: Float32Array;
  private readonly doubles: Float64Array;
  private readonly at: Readonly<
    Record<"rows" | "pairs" | "common" | "weights" | "scratch" | "sums" | "ranges", number>
  >;
  private readonly pairCount: number;
  private readonly binCount: number;
  /** How many spectra each channel's sum holds. */
  readonly spectrumCounts: number[];

  constructor(
    readonly channelCount: number,
    readonly length: number,
  ) {
    this.pairCount = Math.ceil(channelCount / 2);
    this.binCount = (length >> 1) + 1;
    this.spectrumCounts = new Array(channelCount).fill(0);
    const vectorCounts = [
      length,
      this.pairCount * length,
      length,
      length,
      length,
      this.pairCount * this.binCount,
      this.pairCount,
    ];
    const { functions, buffer, addresses } = workspace(vectorCounts.map((count) => PAIR_BYTES * count));
    const [rows, pairs, common, weights, scratch, sums, ranges] = addresses;
    this.functions = functions;
    this.singles = new Float32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.at = { rows, pairs, common, weights, scratch, sums, ranges };
    this.doubles.set(WINDOWS.hann(length).weights, weights / 8);
    this.doubles.fill(0, sums / 8, ranges / 8);
  }

  /** Takes the signals' samples from `start` on, with no reference. */
  load(signals: readonly Float32Array[], start: number): void {
    const { length, at } = this;
    for (let pair = 0; pair < this.pairCount; pair++) {
      this.singles.set(signals[2 * pair].subarray(start, start + length), at.rows / 4);
      this.singles.set((signals[2 * pair + 1] ?? signals[0]).subarray(start, start + length), at.rows / 4 + length);
      this.functions.join(at.rows, at.rows + 4 * length, this.pairAt(pair), length);
    }
    this.setReference([]);
  }

  /** From here on, the mean of these channels is subtracted from every channel. */
  setReference(channels: readonly number[]): void {
    const { length, at } = this;
    this.doubles.fill(0, at.common / 8, at.common / 8 + 2 * length);
    this.forPairs(channels, (pair, lanes) =>
      this.functions.addToCommon(this.pairAt(pair), lanes, 1 / channels.length, at.common, length),
    );
  }

  /** Each channel's amplitude from peak to peak, without `marginCount` samples at each end; NaN if a sample is lost. */
  ranges(marginCount = 0): number[] {
    const [{ length, at }, skipped] = [this, PAIR_BYTES * marginCount];
    const ranges: number[] = [];
    for (let pair = 0; pair < this.pairCount; pair++) {
      this.functions.range(
        this.pairAt(pair) + skipped,
        at.common + skipped,
        length - 2 * marginCount,
        at.ranges + PAIR_BYTES * pair,
      );
    }
    for (let channel = 0; channel < this.channelCount; channel++) ranges.push(this.doubles[at.ranges / 8 + channel]);
    return ranges;
  }

  /** Copies of the referenced signals. */
  signals(): Float64Array[] {
    const { doubles, length } = this;
    const signals = emptySignals(this.channelCount, length);
    for (const [channel, signal] of signals.entries()) {
      const [own, common] = [this.pairAt(channel >> 1) / 8 + (channel & 1), this.at.common / 8];
      for (let index = 0; index < length; index++)
        signal[index] = doubles[own + 2 * index] - doubles[common + 2 * index];
    }
    return signals;
  }

  /** Adds the Hann periodograms of these channels to their sums. */
  addSpectra(channels: readonly number[]): void {
    const { functions, length, at } = this;
    const [fourier, scratch] = [fourierOf(length), this.doubles.subarray(at.scratch / 8, at.scratch / 8 + 2 * length)];
    this.forPairs(channels, (pair, lanes) => {
      functions.taper(this.pairAt(pair), lanes, at.common, at.weights, length, at.scratch);
      scratch.set(fourier.forwardComplex(scratch));
      functions.addPower(at.scratch, lanes, length, at.sums + PAIR_BYTES * pair * this.binCount);
    });
    for (const channel of channels) this.spectrumCounts[channel]++;
  }

  /** The mean of each channel's periodograms; NaN for a channel without any. */
  spectra(rateHz: number): Spectrum[] {
    const { length, binCount } = this;
    return emptySignals(this.channelCount, binCount).map((power, channel) => {
      const first = this.at.sums / 8 + 2 * (channel >> 1) * binCount + (channel & 1);
      const scale = 1 / (4 * rateHz * WINDOWS.hann(length).energy * this.spectrumCounts[channel]);
      for (let bin = 0; bin < binCount; bin++) {
        power[bin] = this.doubles[first + 2 * bin] * (bin === 0 || 2 * bin === length ? scale : 2 * scale);
      }
      return { binHz: rateHz / length, power };
    });
  }

  private pairAt(pair: number): number {
    return this.at.pairs + PAIR_BYTES * pair * this.length;
  }

  /** `lanes` has a bit for each of the pair's two channels that is among `channels`. */
  private forPairs(channels: readonly number[], use: (pair: number, lanes: number) => void): void {
    const lanes: number[] = new Array(this.pairCount).fill(0);
    for (const channel of channels) lanes[channel >> 1] |= 1 << (channel & 1);
    for (let pair = 0; pair < lanes.length; pair++) if (lanes[pair] > 0) use(pair, lanes[pair]);
  }
}
