// What a participant is taken through apart from the protocol, and what each leaves in the visit's record.
import type { ActivityKind } from "../../../shared/contract/areas/experiment.ts";
import type { StreamInfo } from "../../../shared/core/stream.ts";
import type { Plan } from "../../../shared/protocols/plan.ts";
import {
  baselinePlan,
  CHECK_PLAN,
  FEELING_PLAN,
  GUESS_PLAN,
  SPAN_MARKERS,
} from "../../../shared/protocols/routines.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import type { SignalLog } from "../../../shared/quality/trial.ts";
import { nowSec } from "../../platform/clock.ts";
import type { Gathered } from "./gathered.ts";
import { SignalCheck } from "./signal-check.ts";

export type Routine = {
  readonly kind: ActivityKind;
  readonly plan: Plan;
  /** Is given the signal while the routine runs. */
  readonly check?: SignalCheck;
  conclude(gathered: Gathered, record: VisitRecord): Partial<VisitRecord>;
};

export function checkRoutine(eeg: StreamInfo | undefined): Routine {
  const check = eeg && new SignalCheck(eeg);
  return { kind: "check", plan: CHECK_PLAN, check, conclude: ({ spans }) => ({ checks: check?.judge(spans) ?? null }) };
}

export const baselineRoutine = (durationSec: number, signal: SignalLog): Routine => ({
  kind: "baseline",
  plan: baselinePlan(durationSec),
  conclude({ spans }) {
    const [openCleanSec, closedCleanSec] = [SPAN_MARKERS.baselineOpen, SPAN_MARKERS.baselineClosed]
      .map((label) => spans.get(label))
      .map((span) => (span ? signal.cleanSec(span, nowSec()) : 0));
    return { baseline: { durationSec, openCleanSec, closedCleanSec } };
  },
});

export const questionRoutine = (kind: "feeling" | "guess"): Routine => ({
  kind,
  plan: kind === "guess" ? GUESS_PLAN : FEELING_PLAN,
  conclude({ answers }, { blinding }) {
    const guess = answers.get("guess");
    return blinding && typeof guess === "string" ? { blinding: { ...blinding, guess } } : {};
  },
});
