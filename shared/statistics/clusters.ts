// Cluster-based permutation tests (Maris & Oostenveld 2007, Journal of Neuroscience Methods 164, 177–190).
import { indices, sum } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { times } from "../signal/matrix.ts";
import { criticalT } from "./distributions.ts";
import { ALPHA } from "./test-result.ts";

/** Points lie electrode by electrode, then frequency by frequency, with time changing fastest. */
export type Grid = {
  /** For each electrode, the indices of its neighbours. */
  readonly neighbours: readonly (readonly number[])[];
  readonly frequencyCount: number;
  readonly timeCount: number;
};

export type ClusterSettings = {
  /** Counts the observed arrangement too. Where there are fewer arrangements than this, all are used. */
  readonly permutationCount: number;
  readonly seed: number;
};

export type Cluster = {
  readonly points: readonly number[];
  /** The sum of t over the points. */
  readonly mass: number;
  /** The share of arrangements whose largest cluster, of either sign, has at least this mass. */
  readonly p: number;
};

export type ClusterTest = {
  /** At each point; 0 where the values do not vary. */
  readonly t: Float64Array;
  /** The largest first. */
  readonly clusters: readonly Cluster[];
  readonly permutationCount: number;
};

/** One value for each point of the grid; NaN where the unit lacks the electrode. */
type Unit = ArrayLike<number>;

/** Pieces of the product that fit the processor's cache. */
const BLOCK = { pointCount: 72, arrangementCount: 50 };

/** Tests whether the units' differences are 0, by flipping the sign of whole units. */
export function pairedClusterTest(differences: readonly Unit[], grid: Grid, settings: ClusterSettings): ClusterTest {
  const count = differences.length;
  const random = new Random(settings.seed);
  // Flipping every sign gives the same largest cluster, so the last unit is never flipped.
  const isExact = 2 ** (count - 1) <= settings.permutationCount;
  const arrangements = indices(isExact ? 2 ** (count - 1) : settings.permutationCount).map((place) =>
    Float64Array.from(differences, (_, unit) => {
      const isFlipped = isExact ? (place >> unit) & 1 : place > 0 && random.integer(2);
      return isFlipped ? -1 : 1;
    }),
  );
  return permute(differences, false, arrangements, grid);
}

/** Tests the second group less the first with Student's t, by shuffling the units between the groups. */
export function independentClusterTest(
  first: readonly Unit[],
  second: readonly Unit[],
  grid: Grid,
  settings: ClusterSettings,
): ClusterTest {
  const random = new Random(settings.seed);
  const scale = Math.sqrt(first.length * second.length);
  const observed = [...first.map(() => -second.length / scale), ...second.map(() => first.length / scale)];
  const arrangements = indices(settings.permutationCount).map((place) =>
    Float64Array.from(place === 0 ? observed : random.shuffled(observed)),
  );
  return permute([...first, ...second], true, arrangements, grid);
}

/**
 * An arrangement gives each unit a weight, with a mean square of 1. With each point's values scaled as here, the
 * weighted sum is a correlation r, and t = r √(df / (1 − r²)). So all arrangements take one matrix product.
 * A missing value counts as 0 (or as the mean, when centred) in every arrangement, which keeps the test exact.
 */
function standardised(
  units: readonly Unit[],
  start: number,
  width: number,
  isCentred: boolean,
  dfs: Int32Array,
): Float64Array {
  const block = new Float64Array(units.length * width);
  for (let column = 0; column < width; column++) {
    let [count, total, squares] = [0, 0, 0];
    for (const unit of units) {
      if (Number.isNaN(unit[start + column])) continue;
      count++;
      total += unit[start + column];
    }
    const centre = isCentred ? total / count : 0;
    for (let unit = 0; unit < units.length; unit++) {
      const value = units[unit][start + column] - centre || 0;
      block[unit * width + column] = value;
      squares += value * value;
    }
    const df = count - (isCentred ? 2 : 1);
    const scale = df > 0 && squares > 0 ? 1 / Math.sqrt(squares * (isCentred ? units.length : count)) : 0;
    for (let at = column; at < block.length; at += width) block[at] *= scale;
    dfs[start + column] = Math.max(1, df);
  }
  return block;
}

const toT = (r: number, df: number): number => r * Math.sqrt(df / Math.max(1 - r * r, 1e-12));

function permute(
  units: readonly Unit[],
  isCentred: boolean,
  arrangements: readonly Float64Array[],
  grid: Grid,
): ClusterTest {
  const pointCount = units[0].length;
  const dfs = new Int32Array(pointCount);
  const blocks = indices(Math.ceil(pointCount / BLOCK.pointCount)).map((block) => {
    const start = block * BLOCK.pointCount;
    return standardised(units, start, Math.min(BLOCK.pointCount, pointCount - start), isCentred, dfs);
  });
  const criticalRs = new Map([...new Set(dfs)].map((df) => [df, 1 / Math.sqrt(1 + df / criticalT(ALPHA, df) ** 2)]));
  const limits = Float64Array.from(dfs, (df) => criticalRs.get(df) as number);
  const finder = new ClusterFinder(grid, pointCount);
  const maps = indices(BLOCK.arrangementCount).map(() => new Float64Array(pointCount));
  const weights = new Float64Array(BLOCK.arrangementCount * units.length);
  const largest: number[] = [];
  const observed: Omit<Cluster, "p">[] = [];
  let t = maps[0];
  for (let first = 0; first < arrangements.length; first += BLOCK.arrangementCount) {
    const batch = arrangements.slice(first, first + BLOCK.arrangementCount);
    for (const [row, arrangement] of batch.entries()) weights.set(arrangement, row * units.length);
    for (const [place, block] of blocks.entries()) {
      const [product, width] = [times(weights, block, units.length), block.length / units.length];
      for (let row = 0; row < batch.length; row++) {
        maps[row].set(product.subarray(row * width, (row + 1) * width), place * BLOCK.pointCount);
      }
    }
    if (first === 0) t = maps[0].map((r, point) => toT(r, dfs[point]));
    for (const [row, map] of maps.slice(0, batch.length).entries()) {
      for (let point = 0; point < pointCount; point++) {
        map[point] = Math.abs(map[point]) > limits[point] ? toT(map[point], dfs[point]) : 0;
      }
      let most = 0;
      finder.consume(map, (mass, points) => {
        most = Math.max(most, Math.abs(mass));
        if (first + row === 0) observed.push({ mass, points: [...points].sort((a, b) => a - b) });
      });
      largest.push(most);
    }
  }
  observed.sort((a, b) => Math.abs(b.mass) - Math.abs(a.mass));
  const share = (mass: number): number =>
    sum(largest.map((most) => Number(most >= Math.abs(mass) * (1 - 1e-9)))) / largest.length;
  return {
    t,
    clusters: observed.map((cluster) => ({ ...cluster, p: share(cluster.mass) })),
    permutationCount: largest.length,
  };
}

/** Finds the connected sets of points that have one sign. */
class ClusterFinder {
  private readonly members: Int32Array;
  private memberCount = 0;
  private mass = 0;

  constructor(
    private readonly grid: Grid,
    pointCount: number,
  ) {
    this.members = new Int32Array(pointCount);
  }

  /** `map` holds t above the threshold and 0 elsewhere, and is left all 0. `points` is valid during the call only. */
  consume(map: Float64Array, found: (mass: number, points: Int32Array) => void): void {
    const { neighbours, frequencyCount, timeCount } = this.grid;
    const planeCount = frequencyCount * timeCount;
    for (let seed = 0; seed < map.length; seed++) {
      const sign = map[seed];
      if (sign === 0) continue;
      this.memberCount = 0;
      this.mass = 0;
      this.join(map, seed, sign);
      for (let next = 0; next < this.memberCount; next++) {
        const point = this.members[next];
        const inPlane = point % planeCount;
        const time = inPlane % timeCount;
        if (time > 0) this.join(map, point - 1, sign);
        if (time < timeCount - 1) this.join(map, point + 1, sign);
        if (inPlane >= timeCount) this.join(map, point - timeCount, sign);
        if (inPlane < planeCount - timeCount) this.join(map, point + timeCount, sign);
        for (const other of neighbours[(point - inPlane) / planeCount])
          this.join(map, other * planeCount + inPlane, sign);
      }
      found(this.mass, this.members.subarray(0, this.memberCount));
    }
  }

  private join(map: Float64Array, point: number, sign: number): void {
    if (map[point] * sign <= 0) return;
    this.members[this.memberCount++] = point;
    this.mass += map[point];
    map[point] = 0;
  }
}
