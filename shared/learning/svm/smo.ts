import { ActiveSet } from "./active-set.ts";
import type { KernelRows } from "./kernel-rows.ts";

/** Minimise ½·Σ αᵢαⱼ·signᵢsignⱼ·Kᵢⱼ + Σ linearᵢ·αᵢ, with 0 ≤ αᵢ ≤ boundᵢ and Σ signᵢ·αᵢ = 0. */
type DualProblem = {
  readonly signs: Int8Array;
  readonly linear: Float64Array;
  readonly bounds: Float64Array;
  /** Variable i belongs to row i modulo the row count, as regression has two variables a row. */
  readonly kernel: KernelRows;
};

/** The decision function is Σ coefficient·K(row, ·) + bias. */
export type DualSolution = { readonly coefficients: Float64Array; readonly bias: number };

const TOLERANCE = 1e-3;
const MAX_ROUNDS = 10_000_000;
const SHRINK_EVERY = 200;

/**
 * Sequential minimal optimisation with second-order choice of pairs and shrinking. It moves βᵢ = signᵢ·αᵢ, and ends
 * when no variable that can rise is pulled harder than one that can fall.
 * @see Fan, Chen & Lin (2005), Journal of Machine Learning Research 6, 1889–1918.
 */
export function solveDual(problem: DualProblem): DualSolution {
  const solver = new Solver(problem);
  const { active } = solver;
  // Variables set aside early may be needed after all, so all are checked once before the slow final iterations.
  let nextCheck = 10 * TOLERANCE;
  // An easy problem ends after about one iteration for each variable, too soon for shrinking to save time.
  const firstShrink = 2 * problem.signs.length;
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    if (active.highest - active.lowest < nextCheck) {
      nextCheck = TOLERANCE;
      solver.restore();
      if (active.highest - active.lowest < TOLERANCE) break;
      if (round >= firstShrink) active.shrink();
    } else if (round >= firstShrink && round % SHRINK_EVERY === 0) active.shrink();
    solver.step();
  }
  // The bias lies between the extreme pulls, which free variables pin to within the tolerance.
  const extremes = [active.highest, active.lowest].filter(Number.isFinite);
  return { coefficients: solver.coefficients(), bias: (extremes[0] + extremes[extremes.length - 1]) / 2 };
}

class Solver {
  readonly active: ActiveSet;
  private readonly beta: Float64Array;
  private readonly floor: Float64Array;
  private readonly ceiling: Float64Array;

  constructor(private readonly problem: DualProblem) {
    const { signs, bounds, kernel } = problem;
    this.active = new ActiveSet(kernel, signs.length);
    this.beta = new Float64Array(signs.length);
    this.floor = bounds.map((bound, index) => (signs[index] > 0 ? 0 : -bound));
    this.ceiling = bounds.map((bound, index) => (signs[index] > 0 ? bound : 0));
    this.restore();
  }

  /** Makes every variable active, with its pull worked out afresh. */
  restore(): void {
    const { signs, linear, kernel } = this.problem;
    if (this.active.count === signs.length) return;
    const decisions = kernel.times(this.coefficients());
    this.active.reset(linear.map((term, index) => -signs[index] * term - decisions[index % decisions.length]));
    for (let place = 0; place < signs.length; place++) this.move(place, 0);
    this.active.findExtremes();
  }

  /** Raises the variable pulled hardest, and lowers the partner with which that gains most. */
  step(): void {
    const { active, beta } = this;
    const partner = active.partner();
    const up = active.variables[active.riser];
    const down = active.variables[partner.place];
    const length = Math.min(partner.length, this.ceiling[up] - beta[up], beta[down] - this.floor[down]);
    this.move(active.riser, length);
    this.move(partner.place, -length);
    active.step(partner.place, length);
  }

  coefficients(): Float64Array {
    const coefficients = new Float64Array(this.problem.kernel.diagonal.length);
    for (let index = 0; index < this.beta.length; index++)
      coefficients[index % coefficients.length] += this.beta[index];
    return coefficients;
  }

  private move(place: number, change: number): void {
    const index = this.active.variables[place];
    const floor = this.floor[index];
    const ceiling = this.ceiling[index];
    const moved = this.beta[index] + change;
    const slack = 1e-14 * (ceiling - floor);
    this.beta[index] = moved >= ceiling - slack ? ceiling : moved <= floor + slack ? floor : moved;
    this.active.setFreedom(place, this.beta[index] < ceiling, this.beta[index] > floor);
  }
}
