/** Daubechies' wavelet with four vanishing moments (db4). */
const LOW_PASS = Float64Array.of(
  -0.010597401785069032,
  0.0328830116668852,
  0.030841381835560764,
  -0.18703481171909309,
  -0.027983769416859854,
  0.6308807679298589,
  0.7148465705529157,
  0.2303778133088965,
);
const TAP_COUNT = LOW_PASS.length;
const HIGH_PASS = LOW_PASS.map((_, tap) => (tap % 2 === 0 ? -1 : 1) * LOW_PASS[TAP_COUNT - 1 - tap]);

/**
 * The discrete db4 transform with mirrored edges, as PyWavelets' `wavedec`: the last approximation, then the details
 * from the slowest to the fastest.
 */
export function waveletTransform(signal: Float64Array, levelCount: number): Float64Array[] {
  const details: Float64Array[] = [];
  let approximation = signal;
  for (let level = 0; level < levelCount; level++) {
    const [slow, fast] = split(approximation);
    details.unshift(fast);
    approximation = slow;
  }
  return [approximation, ...details];
}

function split(signal: Float64Array): [approximation: Float64Array, detail: Float64Array] {
  const { length } = signal;
  const count = (length + TAP_COUNT - 1) >> 1;
  const both = new Float64Array(2 * count);
  // Taps are taken in pairs. Only those that reach past an edge pay for mirroring.
  for (let index = 0; index < count; index++) {
    const inside = 2 * index >= TAP_COUNT - 2 && 2 * index + 1 < length;
    let slow = 0;
    let fast = 0;
    for (let tap = 0, at = 2 * index + 1; tap < TAP_COUNT; tap += 2, at -= 2) {
      const later = signal[inside ? at : mirrored(at, length)];
      const earlier = signal[inside ? at - 1 : mirrored(at - 1, length)];
      slow += LOW_PASS[tap] * later + LOW_PASS[tap + 1] * earlier;
      fast += HIGH_PASS[tap] * later + HIGH_PASS[tap + 1] * earlier;
    }
    both[index] = slow;
    both[count + index] = fast;
  }
  return [both.subarray(0, count), both.subarray(count)];
}

/** Mirrors an index into the signal, repeating the edge sample, as often as a short signal needs. */
function mirrored(index: number, length: number): number {
  const phase = (index < 0 ? -1 - index : index) % (2 * length);
  return phase < length ? phase : 2 * length - 1 - phase;
}
