import { sum } from "../../core/numbers.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import type { Products } from "../products.ts";
import type { Loss } from "./loss.ts";

const MEMORY = 10;
const MAX_ROUNDS = 500;

type Move = { readonly step: Float64Array; readonly gradientChange: Float64Array; readonly curvature: number };

/**
 * Minimises `loss + penalty/2 · ‖weights‖²` by L-BFGS, with free intercepts. It keeps its solution, so each penalty
 * along a path starts from the last. Scores are linear along a step, so a round reads the table only twice however
 * long its line search is.
 */
export class Descent {
  /** For each score its weights, then its intercept. */
  readonly parameters: Float64Array;
  /** `[score][row]`, for rows of weight 0 too. */
  readonly scores: Float64Array;
  private readonly slopes: Float64Array;
  private readonly trial: Float64Array;
  private readonly width: number;

  constructor(
    private readonly products: Products,
    private readonly loss: Loss,
    private readonly rowWeights: Float64Array,
    private readonly scoreCount: number,
  ) {
    this.width = products.columnCount + 1;
    this.parameters = new Float64Array(scoreCount * this.width);
    this.scores = new Float64Array(scoreCount * products.rowCount);
    this.slopes = new Float64Array(this.scores.length);
    this.trial = new Float64Array(this.scores.length);
  }

  /** Stops when a round lowers the objective by less than `tolerance` of it. */
  solve(penalty: number, tolerance: number): void {
    const moves: Move[] = [];
    const objective = this.loss(this.scores, this.rowWeights, this.slopes);
    let gradient = this.gradient(penalty);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const step = this.direction(gradient, moves, penalty);
      const slope = dot(step, gradient);
      if (!(slope < 0)) return;
      const length = this.advance(step, slope, penalty);
      if (round > 1 && -slope * length < tolerance * objective) return;
      const next = this.gradient(penalty);
      const gradientChange = next.slice();
      addScaled(gradientChange, gradient, -1);
      const curvature = length * dot(step, gradientChange);
      if (curvature > 0) moves.push({ step: step.map((value) => value * length), gradientChange, curvature });
      if (moves.length > MEMORY) moves.shift();
      gradient = next;
    }
  }

  private isIntercept(index: number): boolean {
    return (index + 1) % this.width === 0;
  }

  private gradient(penalty: number): Float64Array {
    const { rowCount, columnCount } = this.products;
    const gradient = new Float64Array(this.parameters.length);
    for (let score = 0; score < this.scoreCount; score++) {
      const slopes = this.slopes.subarray(score * rowCount, (score + 1) * rowCount);
      const part = gradient.subarray(score * this.width, score * this.width + columnCount);
      part.set(this.products.transposedTimes(slopes));
      addScaled(part, this.parameters.subarray(score * this.width), penalty);
      gradient[score * this.width + columnCount] = sum(slopes);
    }
    return gradient;
  }

  /** The two-loop recursion, from a diagonal guess at the curvature in which only weights feel the penalty. */
  private direction(gradient: Float64Array, moves: readonly Move[], penalty: number): Float64Array {
    const { rowCount } = this.products;
    const guess = (values: Float64Array): Float64Array =>
      values.map((value, index) => value / (rowCount + (this.isIntercept(index) ? 0 : penalty)));
    const remainder = gradient.map((value) => -value);
    const shares = new Float64Array(moves.length);
    for (let age = moves.length - 1; age >= 0; age--) {
      shares[age] = dot(moves[age].step, remainder) / moves[age].curvature;
      addScaled(remainder, moves[age].gradientChange, -shares[age]);
    }
    const last = moves.at(-1);
    const scale = last ? last.curvature / dot(last.gradientChange, guess(last.gradientChange)) : 1;
    const direction = guess(remainder).map((value) => value * scale);
    for (const [age, { step, gradientChange, curvature }] of moves.entries()) {
      addScaled(direction, step, shares[age] - dot(gradientChange, direction) / curvature);
    }
    return direction;
  }

  /** Moves to near the lowest point along `step`, found by secants of the slope, and returns how far that was. */
  private advance(step: Float64Array, startSlope: number, penalty: number): number {
    const scoreStep = this.scoresOf(step);
    const weightStep = step.map((value, index) => (this.isIntercept(index) ? 0 : value));
    const [cross, square] = [dot(weightStep, this.parameters), dot(weightStep, weightStep)];
    let low = { length: 0, slope: startSlope };
    let high: typeof low | undefined;
    let length = 1;
    for (let attempt = 0; ; attempt++) {
      this.trial.set(this.scores);
      addScaled(this.trial, scoreStep, length);
      this.loss(this.trial, this.rowWeights, this.slopes);
      const here = { length, slope: dot(this.slopes, scoreStep) + penalty * (cross + length * square) };
      if (Math.abs(here.slope) <= -0.1 * startSlope || attempt === 30) break;
      const other = here.slope > 0 ? low : (high ?? low);
      const secant = length - (here.slope * (length - other.length)) / (here.slope - other.slope);
      if (here.slope > 0) high = here;
      else low = here;
      if (high) length = attempt < 3 ? secant : (low.length + high.length) / 2;
      else length = secant > length ? Math.min(secant, 10 * length) : 10 * length;
    }
    this.scores.set(this.trial);
    addScaled(this.parameters, step, length);
    return length;
  }

  private scoresOf(parameters: Float64Array): Float64Array {
    const { rowCount, columnCount } = this.products;
    const scores = new Float64Array(this.scores.length);
    for (let score = 0; score < this.scoreCount; score++) {
      const start = score * this.width;
      const part = scores.subarray(score * rowCount, (score + 1) * rowCount);
      part.set(this.products.times(parameters.subarray(start, start + columnCount)));
      for (let row = 0; row < rowCount; row++) part[row] += parameters[start + columnCount];
    }
    return scores;
  }
}
