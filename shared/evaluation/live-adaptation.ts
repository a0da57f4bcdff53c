// Adapts a group model to one person's ratings as they arrive. The `adapted` score of an evaluation measures this.
import { groupMeans, tableOf } from "../learning/table.ts";
import {
  type Correction,
  errorsOf,
  fitCorrection,
  MOST_RATED_TRIALS,
  valueForModel,
} from "../methods/fitting/adaptation.ts";
import type { Rating } from "../pipelines/predictor.ts";
import type { TargetCard } from "./card.ts";

/** If a trial is longer than this, only its last part is used. */
const REMEMBERED_SEC = 600;

type Window = { readonly middleSec: number; readonly inputs: ArrayLike<number>; readonly outputs: ArrayLike<number> };
type Rated = { readonly inputs: ArrayLike<number>; readonly errors: readonly number[] };

const meanOf = (rows: readonly ArrayLike<number>[]): ArrayLike<number> =>
  groupMeans(tableOf(rows), new Float64Array(rows.length), 1).values;

/** The correction of one target. */
export class LiveAdaptation {
  correction: Correction | null = null;
  private readonly windows: Window[] = [];
  private readonly rated = new Map<number, Rated>();

  constructor(
    private readonly target: TargetCard,
    private readonly personVariance: number,
  ) {}

  get trialCount(): number {
    return this.rated.size;
  }

  /** `outputs` are the group model's own, before any correction. */
  remember(window: Window): void {
    this.windows.push(window);
    while (this.windows[0].middleSec < window.middleSec - REMEMBERED_SEC) this.windows.shift();
  }

  /** A trial without estimates is ignored. If a trial is repeated, its last rating counts. */
  learn({ trial, startSec, endSec, labels, scales }: Rating): void {
    const value = valueForModel(this.target, labels, scales);
    const windows = this.windows.filter(({ middleSec }) => middleSec >= startSec && middleSec < endSec);
    if (value === null || windows.length === 0) return;
    const errors = errorsOf(value, this.target, meanOf(windows.map(({ outputs }) => outputs)));
    this.rated.delete(trial);
    this.rated.set(trial, { inputs: meanOf(windows.map(({ inputs }) => inputs)), errors });
    for (const oldest of [...this.rated.keys()].slice(0, -MOST_RATED_TRIALS)) this.rated.delete(oldest);
    const rated = [...this.rated.values()];
    this.correction = fitCorrection(
      tableOf(rated.map(({ inputs }) => inputs)),
      rated.map(({ errors }) => errors),
      this.personVariance,
    );
  }
}
