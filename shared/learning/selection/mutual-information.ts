import { indices, mean, variance } from "../../core/numbers.ts";
import { deriveSeed, Random } from "../../core/random.ts";
import { rowsByGroup } from "../folds.ts";
import type { Table } from "../table.ts";

const NEIGHBOUR_COUNT = 3;
const EULER_GAMMA = 0.5772156649015329;

/**
 * Each column's mutual information with the class, in nats. Classes of one row are left out; a constant column has 0.
 * @see Ross (2014), PLoS ONE 9, e87357.
 */
export function mutualInformation(table: Table, classes: ArrayLike<number>, seed: number): Float64Array {
  const members = [...rowsByGroup(classes).values()].filter((rows) => rows.length > 1);
  const rows = members.flat();
  const information = new Float64Array(table.columnCount);
  if (members.length < 2) return information;
  const digamma = new Float64Array(rows.length + 1).fill(-EULER_GAMMA);
  for (let count = 2; count <= rows.length; count++) digamma[count] = digamma[count - 1] + 1 / (count - 1);
  const random = new Random(deriveSeed(seed, "ties"));
  const tieBreakers = rows.map(() => 1e-10 * random.normal());
  const [values, all] = [new Float64Array(rows.length), new Float64Array(rows.length)];

  for (const column of indices(table.columnCount)) {
    const first = table.values[rows[0] * table.columnCount + column];
    for (let place = 0; place < rows.length; place++)
      values[place] = table.values[rows[place] * table.columnCount + column] - first;
    const [centre, spread] = [mean(values), Math.sqrt(variance(values))];
    if (spread === 0) continue;
    for (let place = 0; place < rows.length; place++)
      values[place] = (values[place] - centre) / spread + tieBreakers[place];
    all.set(values);
    all.sort();
    let total = 0;
    let start = 0;
    for (const { length } of members) {
      const own = values.subarray(start, start + length).sort();
      const k = Math.min(NEIGHBOUR_COUNT, length - 1);
      for (let place = 0, among = 0; place < length; place++) {
        while (all[among] < own[place]) among++;
        total += digamma[k] - digamma[length] - digamma[countWithin(all, among, kthDistance(own, place, k))];
      }
      start += length;
    }
    information[column] = Math.max(0, digamma[rows.length] + total / rows.length);
  }
  return information;
}

function kthDistance(sorted: Float64Array, place: number, k: number): number {
  let distance = 0;
  for (let found = 0, below = place - 1, above = place + 1; found < k; found++) {
    const down = below >= 0 ? sorted[place] - sorted[below] : Infinity;
    const up = above < sorted.length ? sorted[above] - sorted[place] : Infinity;
    distance = Math.min(down, up);
    if (down <= up) below--;
    else above++;
  }
  return distance;
}

/** How many values lie strictly closer than `distance` to the one at `place`, itself included. */
function countWithin(sorted: Float64Array, place: number, distance: number): number {
  let below = place;
  let above = place;
  while (below > 0 && sorted[place] - sorted[below - 1] < distance) below--;
  while (above + 1 < sorted.length && sorted[above + 1] - sorted[place] < distance) above++;
  return above - below + 1;
}
