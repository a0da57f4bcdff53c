import { UserError } from "../core/errors.ts";
import { clamp } from "../core/numbers.ts";
import type { TimeRange } from "../core/recording.ts";
import type { Marker } from "../core/stream.ts";
import { TRIAL_MARKER, type TrialData } from "../core/trial.ts";
import { type Fault, isMistimed } from "../quality/trial.ts";
import { isStill, stimulusName } from "./fields.ts";
import { ANSWER_MARKER, type AnswerData, instantMarker, PROGRESS_MARKERS, STIMULUS_HIDDEN } from "./markers.ts";
import { expectedSec, type MediaSec, type Part, type Plan, totalExpectedSec } from "./plan.ts";
import { applyMarker, freshProgress, type ProtocolProgress, partIndexOf } from "./progress.ts";
import { answersAskedBy, type Step, scalesOf, showsMainStimulus, showsStimulus, stepTypeOf } from "./steps/index.ts";
import type { AcceptedResponse, StepResponse } from "./steps/step-type.ts";

export type PauseReason =
  | "not-started"
  | "operator"
  | "stop-key"
  | "stopped-on"
  | "dropout"
  | "sleep"
  | "window"
  | "stimulus"
  | "storage"
  | "recording-ended";

/** When a screen's first frame was shown, on the runner's clock. */
export type Onset = { readonly timeSec: number; readonly uncertaintySec: number };

export type RunnerOptions = {
  readonly plan: Plan;
  readonly progress?: ProtocolProgress;
  /** With true the runner sets no timers, and the caller calls `tick` when `dueSec` comes. */
  readonly hasManualClock?: boolean;
  nowSec(): number;
  /** Puts a step on the participant's screen. Returns the screen's id, which the window's reports quote. */
  showStep(step: Step, part: Part): number;
  /** Takes the step off the screen. The reason is null if the plan has run to its end. */
  hideStep?(reason: PauseReason | null): void;
  /** Must keep the order of its calls, and resolve once the marker is on disk. */
  saveMarker?(marker: Marker): Promise<void>;
  /** Adds a sample to the recording's rating stream. */
  saveRatingSample?(timeSec: number, values: readonly number[]): void;
  /** The participant once pressed the stop key on this part's stimulus. The runner pauses before such a part. */
  wasStoppedOn?(part: Part): boolean;
  /** What was wrong with the signal during a stimulus. */
  faultsIn?(range: TimeRange, nowSec: number): Fault[];
  /** Called after each change, when its markers have been saved or have failed to be. */
  onChange?(): void;
  /** Called in place of `onChange` when the last part is over and no marker is still being saved. */
  onFinished?(): void;
};

/** The part that is running, and what has been collected in it so far. */
type CurrentPart = {
  readonly part: Part;
  readonly labels: Record<string, number | string>;
  readonly responseTimesSec: Record<string, number>;
  stepIndex: number;
  /** The id of the current step's screen, once it has been sent. */
  screenId?: number;
  /** The current step's first frame, once the window has reported it. */
  onset?: Onset;
  /** What the current step has accepted since that frame. */
  collected: { given: Record<string, number | string>; samples: (readonly number[])[] };
  /** A stimulus other than the main one that is on the screen, and whether such a stimulus has been mistimed. */
  otherStimulus?: Onset & { plannedSec?: number; isStill: boolean };
  hasMistimedOther?: boolean;
  stimulus?: Onset & { endSec?: number; plannedSec?: number; isEndFinal?: boolean };
};

/** A window that takes longer than this to draw a screen is hidden or has hung. */
const ONSET_TIMEOUT_SEC = 25;
/** A prime that the window times must be right to within two frames at 60 Hz, or it may have been seen when it should not. */
const MOST_PRIME_ERROR_SEC = 0.04;

/**
 * Runs a plan step by step, and turns onsets and answers into markers. Each method changes the state at once, and
 * resolves when its markers are on disk. If a marker cannot be saved, the runner pauses and the method rejects.
 */
export class ProtocolRunner {
  readonly plan: Plan;
  progress: ProtocolProgress;
  pauseReason: PauseReason | null = "not-started";
  private current: CurrentPart | null = null;
  private isOnScreen = false;
  private isClosed = false;
  private timer?: ReturnType<typeof setTimeout>;
  private readonly unsaved = new Map<Promise<unknown>, { hasAnswer: boolean }>();

  constructor(private readonly options: RunnerOptions) {
    this.plan = options.plan;
    this.progress = options.progress ?? freshProgress(options.plan);
  }

  get isFinished(): boolean {
    return this.progress.pending.length === 0;
  }

  get isRunning(): boolean {
    return !this.pauseReason && !this.isFinished;
  }

  /** The part that is running, or that `resume` would run. */
  get part(): Part | undefined {
    return this.plan[this.progress.pending[0]];
  }

  /** When the current step is due to end, if it has a duration and has appeared. */
  get dueSec(): number | null {
    if (!this.current?.onset) return null;
    const step = stepOf(this.current);
    const durationSec = stepTypeOf(step).durationSec?.(step);
    return durationSec ? this.current.onset.timeSec + durationSec : null;
  }

  leftSec(mediaSec: MediaSec): number {
    const { current } = this;
    const waiting = this.progress.pending.slice(current ? 1 : 0);
    const waitingSec = totalExpectedSec(
      waiting.map((index) => this.plan[index]),
      mediaSec,
    );
    if (!current) return waitingSec;
    const withStepSec = expectedSec(current.part, mediaSec, current.stepIndex);
    const afterStepSec = expectedSec(current.part, mediaSec, current.stepIndex + 1);
    const spentSec = current.onset ? this.options.nowSec() - current.onset.timeSec : 0;
    return waitingSec + clamp(withStepSec - spentSec, afterStepSec, withStepSec);
  }

  /** The window has shown a screen's first frame. A step's duration and response times count from here. */
  async onset(screenId: number, onset: Onset): Promise<void> {
    const { current } = this;
    if (current?.screenId !== screenId || current.onset) return;
    const { part, stimulus, otherStimulus: other } = current;
    const step = stepOf(current);
    current.onset = onset;
    current.collected = { given: {}, samples: [] };
    // A stimulus stays up until the first frame of the screen that follows it.
    if (stimulus && !stimulus.isEndFinal) Object.assign(stimulus, { endSec: onset.timeSec, isEndFinal: true });
    const playback = stepTypeOf(step).playback?.(step, part) ?? {};
    if (other) {
      const shownSec = onset.timeSec - other.timeSec;
      const errorSec = other.isStill && isStill(playback) ? Math.abs(shownSec - (other.plannedSec ?? shownSec)) : 0;
      current.hasMistimedOther ||=
        errorSec > MOST_PRIME_ERROR_SEC || isMistimed(shownSec, other.plannedSec, other.uncertaintySec);
    }
    const shown = { ...onset, plannedSec: playback.hidesAfterSec ?? stepTypeOf(step).durationSec?.(step) };
    current.otherStimulus = undefined;
    if (showsMainStimulus(step)) current.stimulus = shown;
    else if (showsStimulus(step)) current.otherStimulus = { ...shown, isStill: isStill(playback) };
    const label = stepTypeOf(step).onsetMarker?.(step);
    const data = { trial: part.trial, block: part.block, stimulus: stimulusName(playback) };
    await this.record(label ? [{ ...instantMarker(label, onset.timeSec, data), ...onset }] : []);
  }

  /** Rejects if the screen has gone, so that the window never takes a dropped answer for a stored one. */
  async answer(screenId: number, response: StepResponse, timeSec: number): Promise<void> {
    const { current } = this;
    if (current?.screenId !== screenId) throw staleAnswer();
    const { part, onset, collected } = current;
    const step = stepOf(current);
    const shown = showsMainStimulus(step) ? current.stimulus : showsStimulus(step) ? current.otherStimulus : undefined;
    if (shown && response === STIMULUS_HIDDEN) return endStimulus(current, timeSec);
    const accepted = stepTypeOf(step).respond?.(step, response, { ...part, ...collected });
    if (!onset || !accepted) {
      throw new UserError("bad-answer", { problem: "That is no answer to this screen.", remedy: "Answer again." });
    }
    if (accepted.sample) {
      collected.samples.push(accepted.sample);
      return this.options.saveRatingSample?.(timeSec, accepted.sample);
    }
    const markers = answerMarkers(current, accepted, timeSec, Math.max(0, timeSec - onset.timeSec));
    // A stimulus that a key or its own end cuts short has not been mistimed.
    if (shown && !("endSec" in shown) && (response === null || !accepted.continues)) shown.plannedSec = undefined;
    if (response === null && accepted.continues) endStimulus(current, timeSec);
    await this.record(accepted.continues ? markers : [...markers, ...this.endStep(current, timeSec)]);
  }

  /** Ends the current step if its time is up. */
  async tick(nowSec = this.options.nowSec()): Promise<void> {
    const { current, dueSec } = this;
    await this.record(current && dueSec !== null && nowSec >= dueSec ? this.endStep(current, nowSec) : []);
  }

  async resume(): Promise<void> {
    if (!this.pauseReason || this.isFinished) return this.record([]);
    const markers = this.pauseReason === "not-started" ? [] : [this.markerNow("protocol-resumed")];
    this.pauseReason = null;
    await this.record(markers);
  }

  /**
   * A trial whose stimulus was seen to its end will continue where it stopped. Any other part will start again.
   * This never rejects, because the recorder raises its own alarm when the disk fails.
   */
  async pause(reason: PauseReason): Promise<void> {
    // When the computer wakes, the missing signal is noticed before the sleep that caused it.
    if (this.pauseReason === "dropout" && reason === "sleep") this.pauseReason = reason;
    // Whatever paused the protocol first, the operator must not go on without knowing of the stop key.
    if (this.pauseReason && reason === "stop-key") this.pauseReason = reason;
    const { current } = this;
    if (this.pauseReason || !current) return;
    this.pauseReason = reason;
    const { trial } = current.part;
    const markers = [this.markerNow("protocol-paused", { reason, trial })];
    if (current.stimulus?.endSec !== undefined && !showsMainStimulus(stepOf(current)) && reason !== "recording-ended") {
      current.stimulus.isEndFinal = true;
      current.screenId = current.onset = current.otherStimulus = undefined;
    } else {
      this.current = null;
      const faults: Fault[] = reason === "dropout" || reason === "sleep" ? ["loss"] : [];
      if (trial !== undefined) markers.push(this.markerNow(PROGRESS_MARKERS.interrupted, { trial, faults }));
    }
    await this.record(markers).catch(() => {});
  }

  /** Makes a paused trial start again, even if its stimulus was seen to its end. */
  restartPart(): void {
    if (this.pauseReason) this.current = null;
  }

  async skip(): Promise<void> {
    if (!this.part) return;
    const { trial, block } = this.part;
    const skipped = this.markerNow(PROGRESS_MARKERS.skipped, { trial, block });
    this.current = null;
    await this.record(trial === undefined ? [skipped, this.blockEndedMarker()] : [skipped]);
  }

  /** Runs trials again, straight after the current part. A finished runner then waits to be resumed. */
  async repeat(trials: readonly number[]): Promise<void> {
    if (trials.some((trial) => partIndexOf(this.plan, trial) < 0)) {
      throw new UserError("no-such-trial", {
        problem: "The visit has no such trial.",
        remedy: "Choose one from its list.",
      });
    }
    if (this.isFinished) this.pauseReason = "operator";
    await this.record([this.markerNow(PROGRESS_MARKERS.queued, { trials, afterCurrent: this.current !== null })]);
  }

  /** Pauses for good, and resolves when every marker has been saved. No callback is called afterwards. */
  async close(): Promise<void> {
    const paused = this.pause("operator");
    this.isClosed = true;
    clearTimeout(this.timer);
    await Promise.allSettled([paused, ...this.unsaved.keys()]);
  }

  /** Every change ends here: its markers advance the progress and go to the recording, and the screen follows. */
  private async record(markers: readonly Marker[]): Promise<void> {
    const { saveMarker, onChange, onFinished } = this.options;
    for (const marker of markers) this.progress = applyMarker(this.plan, this.progress, marker);
    if (!this.pauseReason && !this.current && this.part) {
      if (this.options.wasStoppedOn?.(this.part)) this.pauseReason = "stopped-on";
      else this.current = startPart(this.part);
    }
    const saved = Promise.all(markers.map(async (marker) => saveMarker?.(marker)));
    this.unsaved.set(saved, { hasAnswer: markers.some(({ label }) => label === ANSWER_MARKER) });
    this.updateScreen();
    try {
      await saved;
    } catch (error) {
      void this.pause("storage");
      throw error;
    } finally {
      this.unsaved.delete(saved);
      this.updateScreen();
      if (!this.isClosed) (this.isFinished && this.unsaved.size === 0 ? onFinished : onChange)?.();
    }
  }

  private updateScreen(): void {
    if (this.isClosed) return;
    clearTimeout(this.timer);
    const { current, pauseReason } = this;
    // The next screen tells the participant that their answer was taken, so it waits until the answer is on disk.
    const isSavingAnswer = [...this.unsaved.values()].some(({ hasAnswer }) => hasAnswer);
    if (isSavingAnswer && !pauseReason && current?.screenId === undefined) return;
    if (current && !pauseReason) {
      current.screenId ??= this.options.showStep(stepOf(current), current.part);
      this.isOnScreen = true;
      if (!this.options.hasManualClock) this.setTimer(current);
    } else if (this.isOnScreen) {
      this.isOnScreen = false;
      this.options.hideStep?.(pauseReason);
    }
  }

  private setTimer({ onset }: CurrentPart): void {
    const { dueSec } = this;
    if (!onset) this.timer = setTimeout(() => this.pause("window"), 1000 * ONSET_TIMEOUT_SEC);
    if (dueSec === null) return;
    const waitMs = Math.max(0, Math.ceil(1000 * (dueSec - this.options.nowSec())));
    this.timer = setTimeout(() => this.tick().catch(() => {}), waitMs);
  }

  private endStep(current: CurrentPart, timeSec: number): Marker[] {
    const { onset, part } = current;
    const step = stepOf(current);
    const label = stepTypeOf(step).spanMarker?.(step);
    const span =
      label && onset ? [{ ...instantMarker(label, onset.timeSec), durationSec: timeSec - onset.timeSec }] : [];
    const answers = stepTypeOf(step).conclude?.(step, { ...part, ...current.collected });
    const markers = [...span, ...answerMarkers(current, { answers }, timeSec)];
    if (showsMainStimulus(step) && current.stimulus) current.stimulus.endSec ??= timeSec;
    current.screenId = current.onset = undefined;
    if (++current.stepIndex < part.steps.length) return markers;
    this.current = null;
    return [...markers, this.trialMarker(current) ?? this.blockEndedMarker()];
  }

  /** Null for a part that is not a trial. */
  private trialMarker({ part, stimulus, labels, responseTimesSec, hasMistimedOther }: CurrentPart): Marker | null {
    const { trial, practice } = part;
    if (trial === undefined || stimulus?.endSec === undefined) return null;
    const { timeSec, endSec, plannedSec, uncertaintySec } = stimulus;
    const durationSec = Math.max(0, endSec - timeSec);
    const faults = this.options.faultsIn?.({ startSec: timeSec, endSec }, this.options.nowSec()) ?? [];
    if (hasMistimedOther || isMistimed(durationSec, plannedSec, uncertaintySec)) faults.push("timing");
    const scales = Object.fromEntries(scalesOf(part.steps));
    const others = Object.entries(part.stimulus?.others ?? {}).map(([name, other]) => [name, stimulusName(other)]);
    const data: TrialData = {
      trial,
      block: part.block,
      stimulus: stimulusName(part.stimulus ?? {}),
      otherStimuli: others.length > 0 ? Object.fromEntries(others) : undefined,
      labels,
      scales,
      responseTimesSec,
      practice,
      faults,
    };
    return { kind: "marker", label: TRIAL_MARKER, timeSec, durationSec, uncertaintySec, data };
  }

  private blockEndedMarker(): Marker {
    return this.markerNow(PROGRESS_MARKERS.blockEnded, { block: this.part?.block, part: this.progress.pending[0] });
  }

  private markerNow(label: string, data?: Marker["data"]): Marker {
    return instantMarker(label, this.options.nowSec(), data);
  }
}

export const staleAnswer = (): UserError =>
  new UserError("stale-answer", { problem: "That screen is no longer shown.", remedy: "Answer the next one." });

const stepOf = ({ part, stepIndex }: CurrentPart): Step => part.steps[stepIndex];

/** The main stimulus has left the screen, although its step goes on. */
function endStimulus(current: CurrentPart, timeSec: number): void {
  const { stimulus } = current;
  if (!stimulus || !showsMainStimulus(stepOf(current))) return;
  stimulus.endSec ??= timeSec;
  stimulus.isEndFinal = true;
}

/** Notes the current step's answers in its part, and returns their markers. */
function answerMarkers(
  current: CurrentPart,
  { answers = {}, details }: AcceptedResponse,
  timeSec: number,
  responseTimeSec?: number,
): Marker[] {
  const { trial, block } = current.part;
  const asked = answersAskedBy([stepOf(current)]);
  return Object.entries(answers).map(([name, value]) => {
    const question = asked.find((one) => one.name === name);
    const data: AnswerData = { trial, block, name, value, responseTimeSec, ...question, ...details?.[name] };
    current.collected.given[name] = value;
    if (!data.isFreeText) current.labels[name] = value;
    if (responseTimeSec !== undefined) current.responseTimesSec[name] = responseTimeSec;
    return instantMarker(ANSWER_MARKER, timeSec, data);
  });
}

const startPart = (part: Part): CurrentPart => ({
  part,
  labels: { ...part.stimulus?.labels },
  responseTimesSec: {},
  collected: { given: {}, samples: [] },
  stepIndex: 0,
});
