import type { Random } from "../../core/random.ts";
import { rowBitCount } from "./column-order.ts";
import type { SquaredError } from "./criterion.ts";

export type BinFunctions = Record<
  "locateBins" | "addToBins" | "emptyBins" | "bestColumnByBins" | "keepHeld",
  (...values: number[]) => number
>;

export const LANES = 4;
const BIN_BYTES = 32;
/** Ratings are rounded to whole levels. A node is not searched if their standard deviation is fewer levels than this. */
const LEAST_LEVELS = 1000;

/**
 * A column is cut at this many places. Ties that lie across a place get a bin of their own, so there is room for twice
 * as many bins. The count is even, because the kernel reads four bins at a time.
 */
const stepCountFor = (rowCount: number): number => 2 * Math.ceil(Math.sqrt(rowCount));

/**
 * Finds the column with the best regression split of a large node, and visits few of its rows.
 *
 * Each column is cut into bins, which hold the totals of the node's ratings and weights. No cut inside a bin gains
 * more than it would if the bin held only the node's highest and lowest rating, with all of one kind first. So only the
 * bins are searched in which that would beat the best split so far. A large node mostly loses few rows in a split,
 * and its larger child's bins follow by subtracting those rows.
 */
export class BinnedSearch {
  private readonly bins: Uint32Array;
  private readonly binEnds: Uint32Array;
  private readonly binCounts: Uint32Array;
  /** For each row and column, the index of its pair of totals among those of the column's group. */
  private readonly binOf: Uint16Array;
  /** For each row in the bins its weighted level and its weight, and two zeros for the others. */
  private readonly held: Int32Array;
  private readonly entries: Uint32Array;
  private readonly changes: Int32Array;
  private readonly nodeWeights: Uint8Array;
  /** The ratings as whole numbers from 0, as fine as 32-bit totals allow. */
  private readonly levels: Int32Array;
  private readonly scale: number;
  private readonly stepCount: number;
  private readonly rowBits: number;
  private heldCount = 0;

  /** The areas of the kernel's memory that the search needs. */
  static byteCounts(rowCount: number, groupCount: number): number[] {
    const binCount = groupCount * 2 * stepCountFor(rowCount);
    const ofBins = [binCount * BIN_BYTES, binCount * LANES * 4, groupCount * 4, groupCount * rowCount * LANES * 2];
    return [...ofBins, 8 * rowCount, 4 * (rowCount + 1), 12 * rowCount];
  }

  /** At `sortedAt` lie the columns' sorted entries, one column after the other. */
  constructor(
    private readonly criterion: SquaredError,
    private readonly groupCount: number,
    private readonly functions: BinFunctions,
    buffer: ArrayBuffer,
    [bins, binEnds, binCounts, binOf, held, entries, changes]: readonly number[],
    sortedAt: number,
  ) {
    const { ratings } = criterion;
    const rowCount = ratings.length;
    const lowest = ratings.reduce((a, b) => Math.min(a, b));
    this.scale = 2 ** 30 / rowCount / (ratings.reduce((a, b) => Math.max(a, b)) - lowest);
    this.levels = Int32Array.from(ratings, (rating) => Math.round((rating - lowest) * this.scale));
    this.stepCount = stepCountFor(rowCount);
    this.rowBits = rowBitCount(rowCount);
    this.nodeWeights = new Uint8Array(rowCount);
    new Uint8Array(buffer).fill(0, bins, entries);
    this.bins = new Uint32Array(buffer, bins);
    this.binEnds = new Uint32Array(buffer, binEnds);
    this.binCounts = new Uint32Array(buffer, binCounts);
    this.binOf = new Uint16Array(buffer, binOf);
    this.held = new Int32Array(buffer, held, 2 * rowCount);
    this.entries = new Uint32Array(buffer, entries, rowCount + 1);
    this.changes = new Int32Array(buffer, changes, 3 * rowCount);
    const sizes = [2 * this.stepCount, groupCount, rowCount, 2 ** this.rowBits - 1];
    functions.locateBins(sortedAt, bins, binEnds, binCounts, binOf, held, ...sizes);
  }

  /** Cuts a column into bins. They narrow towards its ends, where a few rows change the gain most. */
  addColumn(column: number, sortedEntries: Uint32Array): void {
    const { rowBits, stepCount, bins, binEnds, binOf } = this;
    const rowCount = sortedEntries.length;
    const [group, lane] = [column >> 2, column & 3];
    const rowMask = 2 ** rowBits - 1;
    let bin = -1;
    let step = 0;
    let stepEnd = 0;
    for (let first = 0, end = 0; first < rowCount; first = end) {
      while (end < rowCount && sortedEntries[end] >>> rowBits === sortedEntries[first] >>> rowBits) end++;
      const startsBin = end > stepEnd;
      if (startsBin) bin++;
      while (stepEnd <= first) stepEnd = Math.round((rowCount * (1 - Math.cos((Math.PI * ++step) / stepCount))) / 2);
      bins[2 * ((group * 2 * stepCount + bin) * LANES + lane) + 1] = startsBin ? 2 ** 31 : 0;
      binEnds[column * 2 * stepCount + bin] = end;
      for (let place = first; place < end; place++) {
        binOf[(group * rowCount + (sortedEntries[place] & rowMask)) * LANES + lane] = bin * LANES + lane;
      }
    }
    this.binCounts[group] = Math.max(this.binCounts[group], bin + 1);
  }

  /**
   * The best column for the node that the criterion has entered, with the node's entries in it, which are valid until
   * the next call. Null if there is no split, or if the node's ratings differ too little to survive rounding.
   */
  search(rows: Uint32Array, minLeaf: number, random: Random): { column: number; entries: Uint32Array } | null {
    const { levels, nodeWeights, functions, entries } = this;
    const { weight, weights, impurity } = this.criterion;
    if (Math.sqrt(impurity / weight) * this.scale < LEAST_LEVELS) return null;
    nodeWeights.fill(0);
    let lowest = levels[rows[0]];
    let highest = lowest;
    let total = 0;
    for (let place = 0; place < rows.length; place++) {
      const row = rows[place];
      nodeWeights[row] = weights[row];
      lowest = Math.min(lowest, levels[row]);
      highest = Math.max(highest, levels[row]);
      total += levels[row] * weights[row];
    }
    this.holdNode(rows);
    const firstColumn = random.integer(this.groupCount * LANES);
    const column = functions.bestColumnByBins(lowest, highest, total, weight, minLeaf, firstColumn);
    if (column < 0) return null;
    functions.keepHeld(column, entries.byteOffset);
    return { column, entries };
  }

  /** Fills the bins with a node. If the node is most of the rows already in them, the other rows are only subtracted. */
  private holdNode(rows: Uint32Array): void {
    const { held, nodeWeights } = this;
    let keptCount = 0;
    for (let place = 0; place < rows.length; place++) {
      if (held[2 * rows[place] + 1] === nodeWeights[rows[place]]) keptCount++;
    }
    if (keptCount < rows.length || this.heldCount >= 2 * keptCount) {
      this.functions.emptyBins();
      held.fill(0);
    }
    // The kernel reads memory fastest with the rows in ascending order.
    let count = 0;
    for (let row = 0; row < nodeWeights.length; row++)
      if (held[2 * row + 1] !== nodeWeights[row]) this.change(count++, row);
    this.functions.addToBins(this.changes.byteOffset, count);
    this.heldCount = rows.length;
  }

  /** Lists the change that gives a row its weight in the node. */
  private change(index: number, row: number): void {
    const { held, changes } = this;
    const weight = this.nodeWeights[row];
    const total = weight * this.levels[row];
    changes[3 * index + 2] = row;
    changes[3 * index] = total - held[2 * row];
    // The kernel adds the pair as one 64-bit number, in which a negative low half borrows from the high half.
    changes[3 * index + 1] = weight - held[2 * row + 1] + (changes[3 * index] >> 31);
    held[2 * row] = total;
    held[2 * row + 1] = weight;
  }
}
