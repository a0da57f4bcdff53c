import { type ComponentRemoval, ComponentRemover } from "../../signal/component-removal.ts";
import type { Recipe } from "../recipe.ts";
import type { CleanWindow } from "./clean-window.ts";
import { type FitJob, fitComponents, fitJobFor, type IcaTarget } from "./ica-fit.ts";

/**
 * Starts a fit and returns how to collect it. The pipeline collects at the window where the fit is due, and gets null
 * if it is not ready. It never waits.
 */
export type Fitter = (job: FitJob) => (due: CleanWindow) => ComponentRemoval | null;

/** Fits in the calling thread. This suits files, for which a delay does no harm. */
export const fitInPlace: Fitter = (job) => () => fitComponents(job).removal;

/** Counts of windows. Motion is refitted more often, because its scalp pattern changes and a blink's does not. */
const SCHEDULES = {
  blinks: { first: 10, every: 60, trailing: 30 },
  motion: { first: 10, every: 5, trailing: 15 },
};
/** A fit started after one window takes effect two windows later, so it has two seconds to finish. */
const LEAD_WINDOW_COUNT = 2;
/** The accelerometers' own noise on a still head stays under this, in g. */
const STILL_SPREAD_G = 0.02;

/** Removes motion or blink components with an ICA of the trailing signal, refitted on a fixed schedule. */
export class TrailingIca {
  private readonly schedule: (typeof SCHEDULES)["motion"];
  private readonly recent: CleanWindow[] = [];
  private windowCount = 0;
  private pending: { dueCount: number; collect: ReturnType<Fitter> } | null = null;
  private remover: ComponentRemover | null = null;

  constructor(
    private readonly target: IcaTarget,
    private readonly recipe: Recipe,
    private readonly fitter: Fitter,
  ) {
    this.schedule = SCHEDULES[target === "blinks" ? "blinks" : "motion"];
  }

  push(window: CleanWindow): CleanWindow {
    this.windowCount++;
    if (this.pending?.dueCount === this.windowCount) this.adopt(this.pending.collect(window));
    const cleaned = this.remover?.push(window.eeg);
    this.recent.push(window);
    if (this.recent.length > this.schedule.trailing) this.recent.shift();
    this.refitIfDue();
    return cleaned && this.applies(window) ? { ...window, eeg: cleaned } : window;
  }

  /** Our motion rule leaves a still head alone. The paper's has no such test. */
  private applies({ raw }: CleanWindow): boolean {
    return this.target !== "absolute" || raw.quality.accelerationSpread > STILL_SPREAD_G;
  }

  private adopt(removal: ComponentRemoval | null): void {
    if (!removal) return;
    this.remover = new ComponentRemover(removal, this.recipe.rateHz);
    // Settles the remover's filter before its output is used.
    for (const { eeg } of this.recent.slice(-1)) this.remover.push(eeg);
  }

  private refitIfDue(): void {
    const { first, every } = this.schedule;
    if (this.windowCount < first || (this.windowCount - first) % every !== 0) return;
    if (!this.recent.slice(-every).some((window) => this.applies(window))) return;
    const job = fitJobFor(this.target, this.recent, this.recipe);
    if (job) this.pending = { dueCount: this.windowCount + LEAD_WINDOW_COUNT, collect: this.fitter(job) };
  }
}
