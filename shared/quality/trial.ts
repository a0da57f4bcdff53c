// Whether a trial can be used, and if not, why.
import type { Estimate, WithheldCode } from "../core/estimate.ts";
import { sum } from "../core/numbers.ts";
import type { TimeRange } from "../core/recording.ts";
import { blockEndSec, type StreamEvent } from "../core/stream.ts";
import { MOST_LOST_SHARE } from "./window.ts";

export const FAULTS = ["loss", "contact", "movement", "timing"] as const;
export type Fault = (typeof FAULTS)[number];

const FAULT_LABELS = new Map<string, string>(
  Object.entries({
    loss: "signal lost",
    contact: "poor contact",
    movement: "head movement",
    timing: "timing error",
  } satisfies Record<Fault, string>),
);

/** One fault, or a stored list such as "loss, contact", in words. Any other reason stays as it is. */
export const faultsInWords = (faults: string): string =>
  faults
    .split(", ")
    .map((fault) => FAULT_LABELS.get(fault) ?? fault)
    .join(", ");

/** A trial is faulty when poor contact or movement spoils more of it than this. */
const MOST_SPOILT_SHARE = 0.4;
const MOST_DURATION_ERROR_SEC = 0.5;
const MOST_ONSET_UNCERTAINTY_SEC = 0.25;

/** Samples younger than this may still be on their way, so their absence is not yet loss. */
const DELIVERY_SEC = 0.25;
const WINDOW_SEC = 1;
/** Twice the longest step that a protocol may have. */
const KEPT_SEC = 4 * 3600;

/** Whether a stimulus stayed up for the wrong time, or its onset is too uncertain for an epoch. */
export const isMistimed = (shownSec: number, plannedSec: number | undefined, uncertaintySec: number): boolean =>
  uncertaintySec > MOST_ONSET_UNCERTAINTY_SEC ||
  Math.abs(shownSec - (plannedSec ?? shownSec)) > MOST_DURATION_ERROR_SEC;

const overlapSec = (a: TimeRange, b: TimeRange): number =>
  Math.max(0, Math.min(a.endSec, b.endSec) - Math.max(a.startSec, b.startSec));

/** Remembers when EEG arrived and why estimates were withheld, so that a trial can be checked once it is over. */
export class SignalLog {
  private readonly received: { startSec: number; endSec: number; nextIndex: number }[] = [];
  private readonly withheld: (TimeRange & { code: WithheldCode })[] = [];

  push(event: StreamEvent): void {
    if (event.kind === "estimate") this.noteEstimate(event);
    if (event.kind !== "samples" || event.streamId !== "eeg") return;
    const last = this.received.at(-1);
    const reach = { endSec: blockEndSec(event), nextIndex: event.firstIndex + event.sampleCount };
    if (last?.nextIndex === event.firstIndex && event.timeSec - last.endSec < DELIVERY_SEC) Object.assign(last, reach);
    else this.received.push({ startSec: event.timeSec, ...reach });
    for (const spans of [this.received, this.withheld]) {
      while (spans.length > 0 && spans[0].endSec < event.timeSec - KEPT_SEC) spans.shift();
    }
  }

  private noteEstimate({ timeSec, withheld }: Estimate): void {
    if (withheld) this.withheld.push({ startSec: timeSec - WINDOW_SEC, endSec: timeSec, code: withheld.code });
  }

  private lostSec({ startSec, endSec }: TimeRange, nowSec: number): number {
    const due = { startSec, endSec: Math.max(startSec, Math.min(endSec, nowSec - DELIVERY_SEC)) };
    return due.endSec - startSec - sum(this.received.map((span) => overlapSec(span, due)));
  }

  private withheldSec(range: TimeRange, ...codes: WithheldCode[]): number {
    return sum(this.withheld.filter(({ code }) => codes.includes(code)).map((span) => overlapSec(span, range)));
  }

  faultsIn(range: TimeRange, nowSec: number): Fault[] {
    const durationSec = range.endSec - range.startSec;
    const faults: Fault[] = [];
    if (this.lostSec(range, nowSec) > MOST_LOST_SHARE * durationSec) faults.push("loss");
    if (this.withheldSec(range, "poor-contact", "not-worn") > MOST_SPOILT_SHARE * durationSec) faults.push("contact");
    if (this.withheldSec(range, "movement") > MOST_SPOILT_SHARE * durationSec) faults.push("movement");
    return faults;
  }

  cleanSec(range: TimeRange, nowSec: number): number {
    const spoiltSec = this.withheldSec(range, "poor-contact", "not-worn", "movement", "artefact");
    return Math.max(0, range.endSec - range.startSec - this.lostSec(range, nowSec) - spoiltSec);
  }
}
