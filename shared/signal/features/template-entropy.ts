const TOLERANCE_SD = 0.2;

/**
 * Approximate entropy (Pincus 1991) and sample entropy (Richman & Moorman 2000): how rarely stretches that match for
 * two samples still match at the third. Samples match within 0.2 standard deviations.
 */
export function templateEntropies(signal: Float64Array, sd: number): { approximate: number; sample: number } {
  const { twos, threes } = countMatches(signal, TOLERANCE_SD * sd);
  // Sample entropy leaves out self-matches, and the last template of two, which has no third sample.
  const twoPairCount = pairCount(twos) - (twos[twos.length - 1] - 1);
  const threePairCount = pairCount(threes);
  // With no match of three the entropy is infinite; the largest finite value stands in.
  const ratio = threePairCount > 0 ? twoPairCount / threePairCount : (threes.length * (threes.length - 1)) / 2;
  return { approximate: meanLogShare(twos) - meanLogShare(threes), sample: Math.log(ratio) };
}

const pairCount = (matchCounts: Int32Array): number => matchCounts.reduce((total, count) => total + count - 1, 0) / 2;

function meanLogShare(matchCounts: Int32Array): number {
  let total = 0;
  for (let index = 0; index < matchCounts.length; index++) total += Math.log(matchCounts[index]);
  return total / matchCounts.length - Math.log(matchCounts.length);
}

/** For each template of two samples and of three, how many match it, itself included. */
function countMatches(signal: Float64Array, tolerance: number): { twos: Int32Array; threes: Int32Array } {
  const templateCount = signal.length - 1;
  const twos = new Int32Array(templateCount).fill(1);
  const threes = new Int32Array(templateCount).fill(1);
  const { order, cells } = sortIntoCells(signal.subarray(0, templateCount), tolerance);
  for (let rank = 0, end = 0; rank < templateCount; rank++) {
    const a = order[rank];
    // Templates that start more than one cell apart cannot match.
    while (end < templateCount && cells[order[end]] <= cells[a] + 1) end++;
    for (let other = rank + 1; other < end; other++) {
      const b = order[other];
      if (Math.abs(signal[a + 1] - signal[b + 1]) > tolerance || Math.abs(signal[a] - signal[b]) > tolerance) continue;
      twos[a]++;
      twos[b]++;
      if (a + 2 < signal.length && b + 2 < signal.length && Math.abs(signal[a + 2] - signal[b + 2]) <= tolerance) {
        threes[a]++;
        threes[b]++;
      }
    }
  }
  return { twos, threes: threes.subarray(0, templateCount - 1) };
}

/** A counting sort by cells a little more than `width` wide. There are never more cells than values. */
function sortIntoCells(values: Float64Array, width: number): { order: Int32Array; cells: Int32Array } {
  const { length } = values;
  let lowest = Infinity;
  for (let index = 0; index < length; index++) if (values[index] < lowest) lowest = values[index];
  const scale = width > 0 ? 0.999 / width : 0;
  const cells = new Int32Array(length);
  const starts = new Int32Array(length + 1);
  for (let index = 0; index < length; index++) {
    cells[index] = Math.min(length - 1, (values[index] - lowest) * scale);
    starts[cells[index] + 1]++;
  }
  for (let cell = 1; cell <= length; cell++) starts[cell] += starts[cell - 1];
  const order = new Int32Array(length);
  for (let index = 0; index < length; index++) order[starts[cells[index]]++] = index;
  return { order, cells };
}
