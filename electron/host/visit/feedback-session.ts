import type { Estimate } from "../../../shared/core/estimate.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import type { ModelCard, TargetCard } from "../../../shared/evaluation/card.ts";
import {
  type FeedbackReading,
  type FeedbackTarget,
  followEstimate,
  type Goal,
  isOnGoal,
  outlineOf,
} from "../../../shared/protocols/feedback.ts";
import { FEEDBACK_MARKER, instantMarker } from "../../../shared/protocols/markers.ts";
import type { Onset } from "../../../shared/protocols/runner.ts";
import { yokedReading } from "../../../shared/protocols/sham.ts";
import { nowSec } from "../../platform/clock.ts";
import type { ParticipantWindow } from "./participant-window.ts";

const STALE_AFTER_MS = 2500;
/** The held-out error times this normal quantile is half of an 80% interval. */
const Z_80 = 1.2816;

function targetOf({ name, task, scale, classes, validation }: TargetCard): FeedbackTarget {
  if (task === "classification") return { name, classes };
  const score = validation?.windowScore;
  return { name, scale, halfWidth: score && "rmse" in score ? Z_80 * score.rmse : undefined };
}

export const outlineFor = (model: ModelCard): FeedbackReading => outlineOf(model.targets.map(targetOf));

function captionOf({ model, simulated, isDemonstration }: FeedbackOptions): string {
  const kind = isDemonstration
    ? "Demonstration: this model is not known to beat chance"
    : "An estimate, a few seconds behind";
  return simulated || model.simulated ? `${kind} · Simulated signal` : kind;
}

export type FeedbackOptions = {
  readonly model: ModelCard;
  readonly simulated: boolean;
  /** The model has not been shown to beat chance, or is another participant's. */
  readonly isDemonstration: boolean;
  readonly goal: Goal | null;
  /** Shown in place of the participant's own readings, in the sham condition. */
  readonly replay: readonly FeedbackReading[] | null;
};

/** Turns estimates into the participant's display, and records each one as its first frame is shown. */
export class FeedbackSession {
  readonly ownReadings: FeedbackReading[] = [];
  shownSec = 0;
  reliableSec = 0;
  /** Feedback is hidden while the participant gives ratings, and while it is halted. */
  isHidden = true;
  /** After the stop key, or the loss of the window or the recording, only the operator brings feedback back. */
  isHalted = false;
  private onGoalSec = 0;
  private smoothed: FeedbackReading | null = null;
  private lastScreen?: { readonly id: number; readonly data: Marker["data"] };
  private staleTimer?: NodeJS.Timeout;

  constructor(
    readonly options: FeedbackOptions,
    private readonly participantWindow: ParticipantWindow,
    private readonly addMarker: (marker: Marker) => void,
  ) {}

  reveal(): void {
    this.isHidden = this.isHalted = false;
    this.show(null);
  }

  hide(): void {
    if (!this.isHidden) this.addMarker(instantMarker("feedback-hidden", nowSec()));
    this.isHidden = true;
    clearTimeout(this.staleTimer);
  }

  halt(): void {
    this.hide();
    this.isHalted = true;
  }

  onset(screenId: number, onset: Onset): void {
    if (screenId !== this.lastScreen?.id) return;
    this.addMarker({ ...instantMarker(FEEDBACK_MARKER, onset.timeSec, this.lastScreen.data), ...onset });
  }

  push(estimate: Estimate): void {
    const { model, replay, goal } = this.options;
    const own =
      estimate.modelId === model.id ? followEstimate(this.smoothed, estimate, model.targets.map(targetOf)) : null;
    this.smoothed = own ?? this.smoothed;
    if (this.isHidden) return;
    // A replay pauses on the participant's own artefacts, or they could tell it from the real thing.
    const reading = own && replay ? yokedReading(replay, this.reliableSec) : own;
    this.shownSec++;
    if (reading) this.reliableSec++;
    if (reading && goal && isOnGoal(reading, goal)) this.onGoalSec++;
    if (reading && !replay) this.ownReadings.push(reading);
    this.show(reading);
  }

  private show(reading: FeedbackReading | null): void {
    const { model, isDemonstration, goal } = this.options;
    clearTimeout(this.staleTimer);
    if (reading) this.staleTimer = setTimeout(() => this.show(null), STALE_AFTER_MS);
    const data = { modelId: model.id, shown: reading, goal, demonstration: isDemonstration };
    const id = this.participantWindow.show({
      kind: "feedback",
      reading,
      outline: outlineFor(model),
      goal,
      onGoalSec: this.onGoalSec,
      caption: captionOf(this.options),
    });
    this.lastScreen = { id, data };
  }
}
