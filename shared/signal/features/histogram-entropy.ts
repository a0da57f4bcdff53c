import { cached } from "../cached.ts";

/** Bins about the first sample's. A window that strays further (4 mV) is counted the slow way. */
const counts = new Int32Array(4096);

const binOf = (valueUv: number): number => Math.floor((valueUv + 1) * 0.5);

/** `−p·log₂p` for each count that a bin can hold. */
const termsFor = cached((total: number) =>
  Float64Array.from({ length: total + 1 }, (_, count) =>
    count === 0 ? 0 : (count / total) * Math.log2(total / count),
  ),
);

const slotsFor = cached((count: number) => new Int32Array(count));

/** Shannon entropy in bits over bins 2 µV wide with edges on odd numbers, plus 1 for the bin width. */
export function histogramEntropy(signalUv: Float64Array): number {
  const terms = termsFor(signalUv.length);
  const lowestBin = binOf(signalUv[0]) - counts.length / 2;
  const slots = slotsFor(signalUv.length);
  for (let index = 0; index < slots.length; index++) {
    const slot = binOf(signalUv[index]) - lowestBin;
    if (!(slot >= 0 && slot < counts.length)) {
      counts.fill(0);
      return wideEntropy(signalUv, terms);
    }
    slots[index] = slot;
    counts[slot | 0]++;
  }
  // Emptying each bin as it is read counts it once, and leaves the bins ready for the next window.
  let entropy = 1;
  for (let index = 0; index < slots.length; index++) {
    entropy += terms[counts[slots[index]]];
    counts[slots[index]] = 0;
  }
  return entropy;
}

function wideEntropy(signalUv: Float64Array, terms: Float64Array): number {
  const filled = new Map<number, number>();
  for (const bin of signalUv.map(binOf)) filled.set(bin, (filled.get(bin) ?? 0) + 1);
  return [...filled.values()].reduce((entropy, count) => entropy + terms[count], 1);
}
