import { kernel } from "../core/kernel.ts";
import { mean, variance } from "../core/numbers.ts";
import { cached } from "./cached.ts";
import { wasmBytes } from "./kernels/fourier.wasm.ts";

/** Complex numbers side by side: re₀, im₀, re₁, im₁, … */
type Complexes = Float64Array;

type FourierKernel = {
  transform(values: number, spare: number, twiddles: number, length: number): number;
  multiply(a: number, b: number, out: number, length: number): void;
  reverse(values: number, out: number, length: number): void;
  taper(values: number, weights: number, length: number): number;
  square(values: number, count: number, scale: number): void;
  unpackReal(packed: number, out: number, twiddles: number, length: number): void;
};

type Power = { readonly power: Float64Array; readonly variance: number };

/** The discrete Fourier transform for one length. A result is valid until the next transform, and may be passed to it. */
export interface Fourier {
  /** All bins of a real signal, which is padded with zeros if short. */
  forward(signal: Float64Array): Complexes;
  /** The bins up to half the rate of a real signal of full length, after its mean is subtracted and it is weighted. */
  tapered(signal: Float64Array, weights: Float64Array): Complexes;
  /** The squared sizes of the bins of `tapered`, times `scale`, and the signal's variance. */
  taperedPower(signal: Float64Array, weights: Float64Array, scale: number): Power;
  forwardComplex(signal: Complexes): Complexes;
  /** The signal that has these bins. */
  inverse(bins: Complexes): Complexes;
}

export const nextPowerOfTwo = (count: number): number => 2 ** Math.ceil(Math.log2(count));

/** Whether 2, 3 and 5 are the only prime factors, as they are for whole seconds at the usual sample rates. */
function hasSmallFactors(length: number): boolean {
  let rest = length;
  for (const factor of [2, 3, 5]) while (rest > 1 && rest % factor === 0) rest /= factor;
  return rest === 1;
}

/** Shared, so that few WebAssembly memories are ever made. */
export const fastFourierOf = cached((length: number) => new FastFourier(length));

export const fourierOf = cached(
  (length: number): Fourier => (hasSmallFactors(length) ? fastFourierOf(length) : new ChirpFourier(length)),
);

function taperedCopy(signal: Float64Array, weights: Float64Array): Float64Array {
  const level = mean(signal);
  return signal.map((value, at) => (value - level) * weights[at]);
}

function plainPower(fourier: Fourier, signal: Float64Array, weights: Float64Array, scale: number): Power {
  const bins = fourier.tapered(signal, weights);
  const power = bins.subarray(0, (signal.length >> 1) + 1);
  for (let bin = 0; bin < power.length; bin++) power[bin] = scale * (bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2);
  return { power, variance: variance(signal) };
}

/** The transform for a length with small prime factors. Its own WebAssembly memory holds its twiddles and results. */
class FastFourier implements Fourier {
  private readonly functions: FourierKernel;
  private readonly input: Complexes;
  private readonly spare: Complexes;
  private readonly twiddles: Complexes;
  /** Those of half the length. */
  private readonly halfTwiddles: Complexes;

  constructor(private readonly length: number) {
    const { functions, buffer, addresses } = kernel<FourierKernel>(wasmBytes)(new Array(4).fill(16 * length));
    this.functions = functions;
    [this.input, this.spare, this.twiddles, this.halfTwiddles] = addresses.map(
      (address) => new Float64Array(buffer, address, 2 * length),
    );
    for (let index = 0; index < length; index++) {
      const angle = (2 * Math.PI * index) / length;
      const twiddle = [Math.cos(angle), -Math.sin(angle)];
      this.twiddles.set(twiddle, 2 * index);
      if (index % 2 === 0) this.halfTwiddles.set(twiddle, index);
    }
  }

  tapered(signal: Float64Array, weights: Float64Array): Complexes {
    if (this.length % 2 === 1) return this.forward(taperedCopy(signal, weights));
    this.taperInput(signal, weights);
    return this.transformRealInput();
  }

  taperedPower(signal: Float64Array, weights: Float64Array, scale: number): Power {
    if (this.length % 2 === 1) return plainPower(this, signal, weights, scale);
    const variance = this.taperInput(signal, weights);
    const [bins, count] = [this.transformRealInput(), this.length / 2 + 1];
    this.functions.square(bins.byteOffset, count, scale);
    return { power: bins.subarray(0, count), variance };
  }

  /** Returns the signal's variance. */
  private taperInput(signal: Float64Array, weights: Float64Array): number {
    this.input.set(signal);
    this.spare.set(weights);
    return this.functions.taper(this.input.byteOffset, this.spare.byteOffset, this.length);
  }

  /** A real signal of even length is transformed as half as many complex numbers. */
  private transformRealInput(): Complexes {
    const { functions, input, spare, length } = this;
    const packedAt = functions.transform(input.byteOffset, spare.byteOffset, this.halfTwiddles.byteOffset, length / 2);
    const result = packedAt === input.byteOffset ? spare : input;
    functions.unpackReal(packedAt, result.byteOffset, this.twiddles.byteOffset, length);
    return result;
  }

  forward(signal: Float64Array): Complexes {
    const { input } = this;
    input.fill(0);
    for (let index = 0; index < signal.length; index++) input[2 * index] = signal[index];
    return this.transformInput();
  }

  forwardComplex(signal: Complexes): Complexes {
    this.input.set(signal);
    return this.transformInput();
  }

  /** With `gains`, the bins are first multiplied by them, which convolves. */
  inverse(bins: Complexes, gains?: Complexes): Complexes {
    const { functions, input, spare, length } = this;
    spare.set(bins);
    if (gains) {
      input.set(gains);
      functions.multiply(spare.byteOffset, input.byteOffset, spare.byteOffset, length);
    }
    functions.reverse(spare.byteOffset, input.byteOffset, length);
    return this.transformInput();
  }

  private transformInput(): Complexes {
    const { functions, input, spare, twiddles, length } = this;
    const resultAt = functions.transform(input.byteOffset, spare.byteOffset, twiddles.byteOffset, length);
    return resultAt === input.byteOffset ? input : spare;
  }
}

/** The transform for any length, computed as a convolution with a chirp (Bluestein 1970). */
class ChirpFourier implements Fourier {
  private readonly fast: FastFourier;
  private readonly chirp: Complexes;
  private readonly chirpBins: Complexes;
  private readonly padded: Complexes;
  private readonly values: Complexes;

  constructor(private readonly length: number) {
    const size = nextPowerOfTwo(2 * length - 1);
    this.fast = fastFourierOf(size);
    this.chirp = new Float64Array(2 * length);
    this.values = new Float64Array(2 * length);
    this.padded = new Float64Array(2 * size);
    for (let index = 0; index < length; index++) {
      const angle = (Math.PI * ((index * index) % (2 * length))) / length;
      this.chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * index);
      for (const at of [index, (size - index) % size]) this.padded.set([Math.cos(angle), Math.sin(angle)], 2 * at);
    }
    this.chirpBins = this.fast.forwardComplex(this.padded).slice();
    this.padded.fill(0);
  }

  forward(signal: Float64Array): Complexes {
    this.values.fill(0);
    for (let index = 0; index < signal.length; index++) this.values[2 * index] = signal[index];
    return this.forwardComplex(this.values);
  }

  tapered(signal: Float64Array, weights: Float64Array): Complexes {
    return this.forward(taperedCopy(signal, weights));
  }

  taperedPower(signal: Float64Array, weights: Float64Array, scale: number): Power {
    return plainPower(this, signal, weights, scale);
  }

  inverse(bins: Complexes): Complexes {
    // The inverse is the conjugate of the transform of the conjugate, scaled.
    const conjugate = (from: Complexes, scale: number): Complexes => {
      for (let at = 0; at < from.length; at++) this.values[at] = (at % 2 === 0 ? scale : -scale) * from[at];
      return this.values;
    };
    return conjugate(this.forwardComplex(conjugate(bins, 1)), 1 / this.length);
  }

  forwardComplex(signal: Complexes): Complexes {
    this.timesChirp(signal, this.padded);
    return this.timesChirp(this.fast.inverse(this.fast.forwardComplex(this.padded), this.chirpBins), this.values);
  }

  private timesChirp(signal: Complexes, result: Complexes): Complexes {
    const { chirp } = this;
    for (let at = 0; at < chirp.length; at += 2) {
      result[at] = signal[at] * chirp[at] - signal[at + 1] * chirp[at + 1];
      result[at + 1] = signal[at] * chirp[at + 1] + signal[at + 1] * chirp[at];
    }
    return result;
  }
}
