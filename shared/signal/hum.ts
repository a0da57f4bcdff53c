import { indices } from "../core/numbers.ts";
import { addScaled, dot } from "../core/vectors.ts";
import { cached } from "./cached.ts";

const MAINS_HZ = [50, 60];
/** Hum is fitted afresh this often, which allows for an error of a few tenths of a hertz in the mains or the rate. */
const BLOCK_SEC = 0.25;

/** One frequency over one block. A probe's product with the signal is the amount of its wave that the signal holds. */
type WavePair = Readonly<Record<"sine" | "cosine" | "sineProbe" | "cosineProbe", Float64Array>>;

/** For each mains frequency and length of block, the waves of that frequency and of its second harmonic. */
const wavesAt = cached((rateHz: number) =>
  MAINS_HZ.map((mainsHz) =>
    cached((length: number): WavePair[] => {
      const frequenciesHz = [mainsHz, 2 * mainsHz].filter((frequencyHz) => frequencyHz < rateHz / 2);
      const waves = frequenciesHz.flatMap((frequencyHz) =>
        [Math.sin, Math.cos].map((wave) =>
          Float64Array.from({ length }, (_, at) => wave((2 * Math.PI * frequencyHz * at) / rateHz)),
        ),
      );
      // The fit is linear, so what it makes of each single sample gives its probes.
      const amounts = indices(length).map((sample) =>
        amountsIn(
          Float64Array.from({ length }, (_, at) => Number(at === sample) - 1 / length),
          waves,
        ),
      );
      const probes = waves.map((_, wave) => Float64Array.from(amounts, (own) => own[wave]));
      return frequenciesHz.map((_, pair) => ({
        sine: waves[2 * pair],
        cosine: waves[2 * pair + 1],
        sineProbe: probes[2 * pair],
        cosineProbe: probes[2 * pair + 1],
      }));
    }),
  ),
);

/** Takes each wave out of `left` in turn. The waves are not quite orthogonal over a block, so a second round mends the first. */
function amountsIn(left: Float64Array, waves: readonly Float64Array[]): number[] {
  const amounts = waves.map(() => 0);
  for (const [place, wave] of [...waves.entries(), ...waves.entries()]) {
    const amount = dot(left, wave) / dot(wave, wave);
    addScaled(left, wave, -amount);
    amounts[place] += amount;
  }
  return amounts;
}

/** Room to work in, by length. */
const scratchOf = cached((length: number) => [new Float64Array(length), new Float64Array(length)]);

/**
 * The mains hum in about a second of signal, at 50 or 60 Hz, whichever is stronger. Subtracting it is a notch filter
 * that needs no earlier signal to settle. The next call overwrites the result.
 */
export function humIn(signal: Float64Array, rateHz: number): Float64Array {
  const blockCount = Math.floor(signal.length / (BLOCK_SEC * rateHz));
  const [first, second] = scratchOf(signal.length);
  const [firstWaves, secondWaves] = wavesAt(rateHz);
  first.fill(0);
  second.fill(0);
  for (let block = 0, start = 0; block < blockCount; block++) {
    const end = Math.round(((block + 1) * signal.length) / blockCount);
    fitBlock(signal, start, firstWaves(end - start), first);
    fitBlock(signal, start, secondWaves(end - start), second);
    start = end;
  }
  return dot(first, first) >= dot(second, second) ? first : second;
}

function fitBlock(signal: Float64Array, start: number, pairs: readonly WavePair[], hum: Float64Array): void {
  for (const { sine, cosine, sineProbe, cosineProbe } of pairs) {
    let sineAmount = 0;
    let cosineAmount = 0;
    for (let at = 0; at < sine.length; at++) {
      sineAmount += sineProbe[at] * signal[start + at];
      cosineAmount += cosineProbe[at] * signal[start + at];
    }
    for (let at = 0; at < sine.length; at++) hum[start + at] += sineAmount * sine[at] + cosineAmount * cosine[at];
  }
}
