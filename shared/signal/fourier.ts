import FFT from "fft.js";
import { cached } from "./cached.ts";

/** Complex numbers side by side: re₀, im₀, re₁, im₁, … */
export type Complexes = Float64Array;

type Transform = (output: Complexes, input: Complexes) => void;

/** The discrete Fourier transform for one length. Results are its own buffers, valid until its next use. */
class Fourier {
  private readonly transform: Transform;
  private readonly input: Complexes;
  private readonly output: Complexes;

  constructor(private readonly length: number) {
    this.transform = length >= 2 && Number.isInteger(Math.log2(length)) ? powerOfTwo(length) : bluestein(length);
    this.input = new Float64Array(2 * length);
    this.output = new Float64Array(2 * length);
  }

  /** All bins of a real signal, which is padded with zeros if short. */
  forward(signal: Float64Array): Complexes {
    this.input.fill(0);
    for (let index = 0; index < signal.length; index++) this.input[2 * index] = signal[index];
    this.transform(this.output, this.input);
    return this.output;
  }

  /** The signal that has these bins. */
  inverse(bins: Complexes): Complexes {
    // Reversing the bins turns the forward transform into the inverse.
    const { input, length } = this;
    const scale = 1 / length;
    for (let bin = 0; bin < length; bin++) {
      const mirror = bin === 0 ? 0 : length - bin;
      input[2 * mirror] = scale * bins[2 * bin];
      input[2 * mirror + 1] = scale * bins[2 * bin + 1];
    }
    this.transform(this.output, input);
    return this.output;
  }
}

export const fourierOf = cached((length: number): Fourier => new Fourier(length));

/** `result = a·b`, element by element; `result` may be either of them. */
export function multiplyComplexes(result: Complexes, a: Complexes, b: Complexes): void {
  for (let index = 0; index < b.length; index += 2) {
    const re = a[index] * b[index] - a[index + 1] * b[index + 1];
    result[index + 1] = a[index] * b[index + 1] + a[index + 1] * b[index];
    result[index] = re;
  }
}

export const nextPowerOfTwo = (count: number): number => 2 ** Math.max(1, Math.ceil(Math.log2(count)));

function powerOfTwo(length: number): Transform {
  const fft = new FFT(length);
  return (output, input) => fft.transform(output, input);
}

/** Any length, as a convolution with a chirp (Bluestein 1970). */
function bluestein(length: number): Transform {
  const size = nextPowerOfTwo(2 * length - 1);
  const fft = new FFT(size);
  const chirp = new Float64Array(2 * length);
  const [padded, bins, kernel] = [0, 1, 2].map(() => new Float64Array(2 * size));
  for (let index = 0; index < length; index++) {
    const angle = (Math.PI * ((index * index) % (2 * length))) / length;
    chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * index);
    for (const at of [index, (size - index) % size]) padded.set([Math.cos(angle), Math.sin(angle)], 2 * at);
  }
  fft.transform(kernel, padded);
  return (output, input) => {
    multiplyComplexes(padded.fill(0), input, chirp);
    fft.transform(bins, padded);
    multiplyComplexes(bins, bins, kernel);
    fft.inverseTransform(padded, bins);
    multiplyComplexes(output, padded, chirp);
  };
}
