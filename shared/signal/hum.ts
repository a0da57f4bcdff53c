import { mean } from "../core/numbers.ts";
import { addScaled, dot } from "../core/vectors.ts";
import { cached } from "./cached.ts";

const MAINS_HZ = [50, 60];
/** Hum is fitted afresh this often, which allows for an error of a few tenths of a hertz in the mains or the rate. */
const BLOCK_SEC = 0.25;

/** For each mains frequency, the sines and cosines of it and its second harmonic over one block. */
const wavesAt = cached((rateHz: number) =>
  MAINS_HZ.map((mainsHz) =>
    [mainsHz, 2 * mainsHz]
      .filter((frequencyHz) => frequencyHz < rateHz / 2)
      .flatMap((frequencyHz) =>
        [Math.sin, Math.cos].map((wave) =>
          Float64Array.from({ length: Math.ceil(2 * BLOCK_SEC * rateHz) }, (_, at) =>
            wave((2 * Math.PI * frequencyHz * at) / rateHz),
          ),
        ),
      ),
  ),
);

/**
 * The mains hum in about a second of signal, at 50 or 60 Hz, whichever is stronger. Subtracting it is a notch filter
 * that needs no earlier signal to settle.
 */
export function humIn(signal: Float64Array, rateHz: number): Float64Array {
  const blockCount = Math.floor(signal.length / (BLOCK_SEC * rateHz));
  const [first, second] = wavesAt(rateHz).map((waves) => {
    const hum = new Float64Array(signal.length);
    for (let block = 0; block < blockCount; block++) {
      const [start, end] = [block, block + 1].map((edge) => Math.round((edge * signal.length) / blockCount));
      const level = mean(signal.subarray(start, end));
      const left = signal.subarray(start, end).map((value) => value - level);
      // The waves are not quite orthogonal over a block, so a second round mends the first.
      for (const whole of [...waves, ...waves]) {
        const wave = whole.subarray(0, left.length);
        const amount = dot(left, wave) / dot(wave, wave);
        addScaled(left, wave, -amount);
        addScaled(hum.subarray(start, end), wave, amount);
      }
    }
    return hum;
  });
  return dot(first, first) >= dot(second, second) ? first : second;
}
