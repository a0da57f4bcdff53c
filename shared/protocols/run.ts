import * as z from "zod";
import { UserError } from "../core/errors.ts";
import { clamp, indices, sum } from "../core/numbers.ts";
import type { TimeRange } from "../core/recording.ts";
import type { Marker } from "../core/stream.ts";
import type { Fault } from "../quality/trial.ts";
import { type Answer, Attempt, instantMarker, type Onset, type Outcome, outcomeSchema } from "./attempt.ts";
import { expectedSec, type Part, type Plan } from "./plan.ts";
import type { Step } from "./schema.ts";

export type PauseReason =
  "not-started" | "operator" | "stop-key" | "dropout" | "sleep" | "window" | "stimulus" | "storage";

/** All that is needed, with the plan, to go on after a crash. */
export const progressSchema = z.object({
  /** The parts still to run, by their index in the plan, the current one first. */
  pending: z.array(z.int().min(0)),
  outcomes: z.array(outcomeSchema),
});

export type RunProgress = z.infer<typeof progressSchema>;

export const freshProgress = (plan: Plan): RunProgress => ({ pending: indices(plan.length), outcomes: [] });

/** What the participant should see now. `id` differs for every showing, so late reports can be told apart. */
export type Showing = { readonly id: number; readonly part: Part; readonly step: Step };

export type Judge = (range: TimeRange, nowSec: number) => Fault[];

/**
 * The state machine of a protocol. It has no clock and does no I/O: every call is told the time, and returns the
 * markers to record. `progress` is replaced, never changed, so its identity tells when to save it.
 */
export class Run {
  pauseReason: PauseReason | null = "not-started";
  private attempt: Attempt | null = null;
  private showingId = 0;

  constructor(
    readonly plan: Plan,
    public progress: RunProgress,
    private readonly judge: Judge,
  ) {}

  get isFinished(): boolean {
    return this.progress.pending.length === 0;
  }

  /** The part that is running, or that `resume` would run. */
  get part(): Part | undefined {
    return this.plan[this.progress.pending[0]];
  }

  get showing(): Showing | null {
    if (this.pauseReason || !this.attempt) return null;
    return { id: this.showingId, part: this.attempt.part, step: this.attempt.step };
  }

  get awaitsOnset(): boolean {
    return this.attempt?.onset === null;
  }

  /** When `tick` should next be called. */
  get dueSec(): number | null {
    return this.attempt?.dueSec ?? null;
  }

  leftSec(mediaSec: Readonly<Record<string, number>>, nowSec: number): number {
    const { attempt } = this;
    const waiting = this.progress.pending.slice(attempt ? 1 : 0);
    const waitingSec = sum(waiting.map((index) => expectedSec(this.plan[index], mediaSec)));
    if (!attempt) return waitingSec;
    const [withStepSec, afterStepSec] = [0, 1].map((skip) =>
      expectedSec(attempt.part, mediaSec, attempt.stepIndex + skip),
    );
    const spentSec = attempt.onset ? nowSec - attempt.onset.timeSec : 0;
    return waitingSec + clamp(withStepSec - spentSec, afterStepSec, withStepSec);
  }

  resume(nowSec: number): Marker[] {
    if (!this.pauseReason || this.isFinished) return [];
    const markers = this.pauseReason === "not-started" ? [] : [instantMarker("protocol-resumed", nowSec)];
    this.pauseReason = null;
    this.showNext();
    return markers;
  }

  /** A trial whose stimulus was seen to its end goes on where it stopped; any other part starts again. */
  pause(reason: PauseReason, nowSec: number): Marker[] {
    // After waking, the silence is noticed before its cause.
    if (this.pauseReason === "dropout" && reason === "sleep") this.pauseReason = reason;
    if (this.pauseReason || !this.attempt) return [];
    this.pauseReason = reason;
    const { trial } = this.attempt.part;
    const markers = [instantMarker("protocol-paused", nowSec, { reason, trial })];
    if (this.attempt.isPastStimulus) {
      this.attempt.suspend();
      return markers;
    }
    this.attempt = null;
    if (trial === undefined) return markers;
    const faults: Fault[] = reason === "dropout" || reason === "sleep" ? ["loss"] : [];
    this.noteUnfinished({ trial, status: "interrupted", labels: {}, faults });
    return [...markers, instantMarker("trial-interrupted", nowSec, { trial, faults })];
  }

  /** Has a paused trial start again, even if its stimulus was seen to its end. */
  restartPart(): void {
    if (this.pauseReason) this.attempt = null;
  }

  skip(nowSec: number): Marker[] {
    if (!this.part) return [];
    const { trial, block } = this.part;
    if (trial !== undefined) this.noteUnfinished({ trial, status: "skipped", labels: {}, faults: [] });
    this.leavePart();
    return [instantMarker("skipped", nowSec, { trial, block })];
  }

  /** Runs trials again, straight after the current part. A finished run waits to be resumed. */
  repeat(trials: readonly number[]): void {
    const wanted = trials.map((trial) => this.plan.findIndex((part) => part.trial === trial));
    if (wanted.includes(-1)) {
      throw new UserError("no-such-trial", {
        problem: "The visit has no such trial.",
        remedy: "Choose one from its list.",
      });
    }
    if (this.isFinished) this.pauseReason = "operator";
    const { pending } = this.progress;
    const added = new Set(wanted.filter((index) => !pending.includes(index)));
    this.progress = { ...this.progress, pending: pending.toSpliced(this.attempt ? 1 : 0, 0, ...added) };
  }

  /** The window has shown a screen's first frame. Timed steps count from here. */
  onset(showingId: number, onset: Onset): Marker[] {
    return this.showing?.id === showingId && this.attempt?.onset === null ? this.attempt.start(onset) : [];
  }

  /** Throws if the screen has gone, so that the window never takes a dropped answer for a stored one. */
  answer(showingId: number, answer: Answer, nowSec: number): Marker[] {
    if (this.showing?.id !== showingId || !this.attempt) {
      throw new UserError("stale-answer", {
        problem: "That screen is no longer shown.",
        remedy: "Answer the next one.",
      });
    }
    return [...this.attempt.answer(answer), ...this.advance(this.attempt, nowSec)];
  }

  tick(nowSec: number): Marker[] {
    if (!this.attempt || this.dueSec === null || nowSec < this.dueSec) return [];
    return [...this.attempt.endStep(nowSec), ...this.advance(this.attempt, nowSec)];
  }

  private advance(attempt: Attempt, nowSec: number): Marker[] {
    if (!attempt.isComplete) {
      this.showNext();
      return [];
    }
    const result = attempt.conclude((range) => this.judge(range, nowSec));
    if (result) this.note(result.outcome);
    this.leavePart();
    return result ? [result.marker] : [];
  }

  private leavePart(): void {
    this.attempt = null;
    this.progress = { ...this.progress, pending: this.progress.pending.slice(1) };
    if (!this.pauseReason) this.showNext();
  }

  private showNext(): void {
    this.showingId++;
    this.attempt ??= this.part ? new Attempt(this.part) : null;
  }

  private note(outcome: Outcome): void {
    const others = this.progress.outcomes.filter(({ trial }) => trial !== outcome.trial);
    this.progress = { ...this.progress, outcomes: [...others, outcome] };
  }

  /** Giving up a repeat leaves the earlier result standing, as it does in the recording. */
  private noteUnfinished(outcome: Outcome): void {
    const wasDone = this.progress.outcomes.some(({ trial, status }) => trial === outcome.trial && status === "done");
    if (!wasDone) this.note(outcome);
  }
}
