import type { TargetValues } from "../learner.ts";

/** Scores the splits of one node at a time. Rows count as often as the bootstrap drew them. */
export interface Criterion {
  /** Starts on a node, and appends its mean or its class shares to `values`. */
  enter(rows: Uint32Array, values: number[]): void;
  /** Of the node entered: the sum of squared deviations, or the entropy times the row count. 0 when it is pure. */
  readonly impurity: number;
  /** Puts every row of the node on the right. */
  restart(): void;
  /** Moves one row to the left, and returns by how much the split now lowers the impurity. */
  moveLeft(row: number): number;
}

export const criterionFor = (target: TargetValues, weights: Uint8Array): Criterion =>
  target.task === "regression"
    ? new SquaredError(Float64Array.from(target.values), weights)
    : new Entropy(Int32Array.from(target.values), target.classCount, weights);

export class SquaredError implements Criterion {
  impurity = 0;
  mean = 0;
  weight = 0;
  private leftSum = 0;
  private leftWeight = 0;

  constructor(
    readonly ratings: Float64Array,
    readonly weights: Uint8Array,
  ) {}

  enter(rows: Uint32Array, values: number[]): void {
    const { ratings, weights } = this;
    // Summing differences from one rating makes a pure node's impurity exactly 0.
    const first = ratings[rows[0]];
    let weight = 0;
    let total = 0;
    let squares = 0;
    for (let place = 0; place < rows.length; place++) {
      const difference = ratings[rows[place]] - first;
      weight += weights[rows[place]];
      total += weights[rows[place]] * difference;
      squares += weights[rows[place]] * difference * difference;
    }
    this.weight = weight;
    this.mean = first + total / weight;
    this.impurity = squares - (total * total) / weight;
    values.push(this.mean);
  }

  restart(): void {
    this.leftSum = 0;
    this.leftWeight = 0;
  }

  moveLeft(row: number): number {
    this.leftSum += this.weights[row] * (this.ratings[row] - this.mean);
    this.leftWeight += this.weights[row];
    return (this.leftSum * this.leftSum * this.weight) / (this.leftWeight * (this.weight - this.leftWeight));
  }
}

/** With f(c) = c·ln c, a set of n rows has n·entropy = f(n) − Σ f(class count), so a move changes four terms. */
class Entropy implements Criterion {
  impurity = 0;
  private readonly f: Float64Array;
  private readonly counts: Int32Array;
  private readonly leftCounts: Int32Array;
  private weight = 0;
  private leftWeight = 0;
  private classTermChange = 0;

  constructor(
    private readonly classes: Int32Array,
    classCount: number,
    private readonly weights: Uint8Array,
  ) {
    this.f = Float64Array.from({ length: classes.length + 1 }, (_, count) => count && count * Math.log(count));
    this.counts = new Int32Array(classCount);
    this.leftCounts = new Int32Array(classCount);
  }

  enter(rows: Uint32Array, values: number[]): void {
    const { counts, classes, weights, f } = this;
    counts.fill(0);
    this.weight = 0;
    for (let place = 0; place < rows.length; place++) {
      counts[classes[rows[place]]] += weights[rows[place]];
      this.weight += weights[rows[place]];
    }
    this.impurity = f[this.weight];
    for (let label = 0; label < counts.length; label++) {
      this.impurity -= f[counts[label]];
      values.push(counts[label] / this.weight);
    }
  }

  restart(): void {
    for (let label = 0; label < this.leftCounts.length; label++) this.leftCounts[label] = 0;
    this.leftWeight = 0;
    this.classTermChange = 0;
  }

  moveLeft(row: number): number {
    const { f } = this;
    const label = this.classes[row];
    const moved = this.weights[row];
    const left = this.leftCounts[label];
    const right = this.counts[label] - left;
    this.classTermChange += f[left + moved] - f[left] + f[right - moved] - f[right];
    this.leftCounts[label] += moved;
    this.leftWeight += moved;
    return f[this.weight] - f[this.leftWeight] - f[this.weight - this.leftWeight] + this.classTermChange;
  }
}
