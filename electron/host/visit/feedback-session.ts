import type { Estimate } from "../../../shared/core/estimate.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import type { ModelCard, TargetCard } from "../../../shared/evaluation/card.ts";
import { instantMarker } from "../../../shared/protocols/attempt.ts";
import {
  FEEDBACK_MARKER,
  type FeedbackTarget,
  followEstimate,
  type Goal,
  isOnGoal,
  outlineOf,
  type Reading,
} from "../../../shared/protocols/feedback.ts";
import { yokedReading } from "../../../shared/protocols/sham.ts";
import type { Presenter } from "./presenter.ts";

const STALE_AFTER_MS = 2500;
/** The normal quantile that makes an 80% interval of a held-out error. */
const Z_80 = 1.2816;

function targetOf({ name, task, scale, classes, validation }: TargetCard): FeedbackTarget {
  if (task === "classification") return { name, classes };
  const score = validation?.windowScore;
  return { name, scale, halfWidth: score && "rmse" in score ? Z_80 * score.rmse : undefined };
}

export const outlineFor = (model: ModelCard): Reading => outlineOf(model.targets.map(targetOf));

function captionOf(model: ModelCard, simulated: boolean): string {
  const kind = model.uncalibrated
    ? "Demonstration: this model is not known to beat chance"
    : "An estimate, a few seconds behind";
  return simulated || model.simulated ? `${kind} · Simulated signal` : kind;
}

export type FeedbackOptions = {
  readonly model: ModelCard;
  readonly simulated: boolean;
  readonly goal: Goal | null;
  /** Shown in place of the participant's own readings, in the sham condition. */
  readonly replay: readonly Reading[] | null;
};

/** Turns estimates into the participant's display, and records each one as its first frame is shown. */
export class FeedbackSession {
  readonly ownReadings: Reading[] = [];
  shownSec = 0;
  reliableSec = 0;
  /** While the participant rates, or after their stop key. */
  private isHidden = true;
  private onGoalSec = 0;
  private smoothed: Reading | null = null;
  private staleTimer?: NodeJS.Timeout;

  constructor(
    readonly options: FeedbackOptions,
    private readonly presenter: Presenter,
    private readonly mark: (marker: Marker) => void,
  ) {}

  get hidden(): boolean {
    return this.isHidden;
  }

  reveal(): void {
    this.isHidden = false;
    this.show(null);
  }

  hide(atSec: number): void {
    if (!this.isHidden) this.mark(instantMarker("feedback-hidden", atSec));
    this.isHidden = true;
    clearTimeout(this.staleTimer);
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

  private show(reading: Reading | null): void {
    const { model, simulated, goal } = this.options;
    clearTimeout(this.staleTimer);
    if (reading) this.staleTimer = setTimeout(() => this.show(null), STALE_AFTER_MS);
    const data = { modelId: model.id, shown: reading, goal, demonstration: model.uncalibrated };
    this.presenter.show(
      {
        kind: "feedback",
        reading,
        outline: outlineFor(model),
        goal,
        onGoalSec: this.onGoalSec,
        caption: captionOf(model, simulated),
      },
      {
        onOnset: ({ timeSec, uncertaintySec }) =>
          this.mark({ ...instantMarker(FEEDBACK_MARKER, timeSec, data), uncertaintySec }),
      },
    );
  }
}
