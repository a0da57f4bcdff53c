import { cached } from "../cached.ts";

/** A ring of bins. A window that spans more than these (8 mV) is counted the slow way. */
const counts = new Int32Array(4096);
const RING_MASK = counts.length - 1;

const binOf = (valueUv: number): number => Math.floor((valueUv + 1) * 0.5);

/** `−p·log₂p` for each count that a bin can hold. */
const termsFor = cached((total: number) =>
  Float64Array.from({ length: total + 1 }, (_, count) =>
    count === 0 ? 0 : (count / total) * Math.log2(total / count),
  ),
);

/** Shannon entropy in bits over bins 2 µV wide with edges on odd numbers, plus 1 for the bin width. */
export function histogramEntropy(signalUv: Float64Array): number {
  const terms = termsFor(signalUv.length);
  let lowest = Infinity;
  let highest = -Infinity;
  for (let index = 0; index < signalUv.length; index++) {
    const bin = binOf(signalUv[index]);
    if (bin < lowest) lowest = bin;
    if (bin > highest) highest = bin;
    counts[bin & RING_MASK]++;
  }
  const span = highest - lowest;
  if (!(span >= 0 && span < counts.length)) {
    counts.fill(0);
    return wideEntropy(signalUv, terms);
  }
  let entropy = 1;
  for (let step = 0; step <= span; step++) {
    const slot = ((lowest & RING_MASK) + step) & RING_MASK;
    entropy += terms[counts[slot]];
    counts[slot] = 0;
  }
  // NaN is counted in slot 0, and must not spill into the next window.
  counts[0] = 0;
  return entropy;
}

function wideEntropy(signalUv: Float64Array, terms: Float64Array): number {
  const filled = new Map<number, number>();
  for (const bin of signalUv.map(binOf)) filled.set(bin, (filled.get(bin) ?? 0) + 1);
  return [...filled.values()].reduce((entropy, count) => entropy + terms[count], 1);
}
