/** Minimise ½·Σ αᵢαⱼ·signᵢsignⱼ·Kᵢⱼ + Σ linearᵢ·αᵢ, with 0 ≤ αᵢ ≤ boundᵢ and Σ signᵢ·αᵢ = 0. */
export type DualProblem = {
  readonly signs: Int8Array;
  readonly linear: Float64Array;
  readonly bounds: Float64Array;
  /** Variable i belongs to row i modulo the row count, as regression has two variables a row. */
  readonly kernel: KernelRows;
};

export type KernelRows = {
  readonly diagonal: Float64Array;
  /** The two rows asked for last stay valid. */
  row(index: number): Float64Array;
};

/** The decision function is Σ coefficient·K(row, ·) + bias. */
export type DualSolution = { readonly coefficients: Float64Array; readonly bias: number };

const TOLERANCE = 1e-3;
const MAX_ROUNDS = 10_000_000;
const SHRINK_EVERY = 200;

/**
 * Sequential minimal optimisation with second-order choice of pairs and shrinking.
 * @see Fan, Chen & Lin (2005), Journal of Machine Learning Research 6, 1889–1918.
 */
export function solveDual(problem: DualProblem): DualSolution {
  const solver = new Solver(problem);
  let restoredEarly = false;
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    const gap = solver.highest - solver.lowest;
    if (gap < TOLERANCE || (!restoredEarly && gap < 10 * TOLERANCE)) {
      restoredEarly = true;
      solver.restore();
      if (solver.highest - solver.lowest < TOLERANCE) break;
      solver.shrink();
    } else if (round % SHRINK_EVERY === 0) solver.shrink();
    solver.step();
  }
  return solver.solution();
}

/**
 * Works on βᵢ = signᵢ·αᵢ, which lies between a floor and a ceiling, and on its pull: the objective's downhill slope.
 * The solution is reached when no variable that can rise is pulled harder than one that can fall.
 */
class Solver {
  /** The greatest pull on a variable that can rise, and the least on one that can fall. */
  highest = 0;
  lowest = 0;
  private riser = 0;
  private readonly kernel: KernelRows;
  private readonly beta: Float64Array;
  private readonly floor: Float64Array;
  private readonly ceiling: Float64Array;
  private readonly startPull: Float64Array;
  // The rest are by place in the active set, so that the inner loops read them in order.
  private activeCount = 0;
  private readonly variable: Int32Array;
  private readonly row: Int32Array;
  private readonly pull: Float64Array;
  /** 0 where the variable can move that way and infinite where not, which spares the loops a branch. */
  private readonly riseBar: Float64Array;
  private readonly fallBar: Float64Array;

  constructor({ signs, linear, bounds, kernel }: DualProblem) {
    const count = signs.length;
    this.kernel = kernel;
    this.beta = new Float64Array(count);
    this.floor = bounds.map((bound, index) => (signs[index] > 0 ? 0 : -bound));
    this.ceiling = bounds.map((bound, index) => (signs[index] > 0 ? bound : 0));
    this.startPull = linear.map((term, index) => -signs[index] * term);
    this.variable = new Int32Array(count);
    this.row = new Int32Array(count);
    this.pull = new Float64Array(count);
    this.riseBar = new Float64Array(count);
    this.fallBar = new Float64Array(count);
    this.restore();
  }

  /** Makes every variable active, with its pull worked out afresh. */
  restore(): void {
    if (this.activeCount === this.beta.length) return;
    const rowCount = this.kernel.diagonal.length;
    const decisions = new Float64Array(rowCount);
    for (const [source, coefficient] of this.coefficients().entries()) {
      if (coefficient === 0) continue;
      const values = this.kernel.row(source);
      for (let row = 0; row < rowCount; row++) decisions[row] += coefficient * values[row];
    }
    this.activeCount = this.beta.length;
    for (let place = 0; place < this.activeCount; place++) {
      this.variable[place] = place;
      this.row[place] = place % rowCount;
      this.pull[place] = this.startPull[place] - decisions[place % rowCount];
      this.move(place, 0);
    }
    this.applyStep(0, decisions, decisions);
  }

  /** Sets aside the variables that are pulled firmly against a bound. */
  shrink(): void {
    const { variable, row, pull, riseBar, fallBar } = this;
    let kept = 0;
    for (let place = 0; place < this.activeCount; place++) {
      if ((riseBar[place] > 0 && pull[place] > this.highest) || (fallBar[place] > 0 && pull[place] < this.lowest))
        continue;
      if (place === this.riser) this.riser = kept;
      variable[kept] = variable[place];
      row[kept] = row[place];
      pull[kept] = pull[place];
      riseBar[kept] = riseBar[place];
      fallBar[kept++] = fallBar[place];
    }
    this.activeCount = kept;
  }

  /** Raises the variable pulled hardest, and lowers the partner with which that gains most. */
  step(): void {
    const { row, pull, fallBar, highest, riser, activeCount } = this;
    const { diagonal } = this.kernel;
    const riserRow = this.kernel.row(row[riser]);
    const own = diagonal[row[riser]] + 1e-12;
    let faller = 0;
    let bestGain = 0;
    for (let place = 0; place < activeCount; place++) {
      const gap = highest - pull[place] - fallBar[place];
      const curvature = Math.abs(own + diagonal[row[place]] - 2 * riserRow[row[place]]);
      if (gap * Math.abs(gap) > bestGain * curvature) {
        bestGain = (gap * gap) / (curvature + 1e-300);
        faller = place;
      }
    }
    const [up, down] = [this.variable[riser], this.variable[faller]];
    const length = Math.min(
      bestGain / (highest - pull[faller]),
      this.ceiling[up] - this.beta[up],
      this.beta[down] - this.floor[down],
    );
    this.move(riser, length);
    this.move(faller, -length);
    this.applyStep(length, riserRow, this.kernel.row(row[faller]));
  }

  private move(place: number, change: number): void {
    const index = this.variable[place];
    const [floor, ceiling] = [this.floor[index], this.ceiling[index]];
    const moved = this.beta[index] + change;
    const slack = 1e-14 * (ceiling - floor);
    this.beta[index] = moved >= ceiling - slack ? ceiling : moved <= floor + slack ? floor : moved;
    this.riseBar[place] = this.beta[index] < ceiling ? 0 : Infinity;
    this.fallBar[place] = this.beta[index] > floor ? 0 : Infinity;
  }

  /** Updates the pulls after a step, and finds their extremes in the same pass. */
  private applyStep(length: number, riserRow: Float64Array, fallerRow: Float64Array): void {
    const { row, pull, riseBar, fallBar, activeCount } = this;
    let highest = -Infinity;
    let lowest = Infinity;
    let riser = 0;
    for (let place = 0; place < activeCount; place++) {
      const value = pull[place] - length * (riserRow[row[place]] - fallerRow[row[place]]);
      pull[place] = value;
      if (value - riseBar[place] > highest) {
        highest = value;
        riser = place;
      }
      if (value + fallBar[place] < lowest) lowest = value;
    }
    this.highest = highest;
    this.lowest = lowest;
    this.riser = riser;
  }

  private coefficients(): Float64Array {
    const coefficients = new Float64Array(this.kernel.diagonal.length);
    for (const [index, value] of this.beta.entries()) coefficients[index % coefficients.length] += value;
    return coefficients;
  }

  /** At the solution the bias lies between the extreme pulls, which free variables pin to within the tolerance. */
  solution(): DualSolution {
    const extremes = [this.highest, this.lowest].filter(Number.isFinite);
    return { coefficients: this.coefficients(), bias: (extremes[0] + extremes[extremes.length - 1]) / 2 };
  }
}
