import type { Activity, TrialRow, VisitState } from "../../../shared/contract/areas/experiment.ts";
import { sum } from "../../../shared/core/numbers.ts";
import { expectedSec, type Plan } from "../../../shared/protocols/plan.ts";
import type { RunProgress } from "../../../shared/protocols/run.ts";
import type { ScreenContent } from "../../../shared/protocols/screen.ts";
import { type RatedRun, summariseRun } from "../../../shared/protocols/summary.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import { nowSec } from "../../platform/clock.ts";
import type { ActiveVisit } from "./active-visit.ts";
import type { Player } from "./player.ts";

type MediaSec = Readonly<Record<string, number>>;

export const ratedRunOf = ({ plan, progress, protocol }: VisitRecord): RatedRun => ({
  plan,
  outcomes: progress.outcomes,
  normScale: protocol.normScale,
});

const totalSec = (parts: Plan, mediaSec: MediaSec): number => sum(parts.map((part) => expectedSec(part, mediaSec)));

function activityOf({ kind, run }: Player, mediaSec: MediaSec): Activity {
  const { block = "", trial, practice } = run.part ?? {};
  const leftSec = run.leftSec(mediaSec, nowSec());
  return {
    kind,
    pauseReason: run.pauseReason,
    block,
    trial,
    practice,
    leftSec,
    totalSec: totalSec(run.plan, mediaSec),
  };
}

function trialRows(plan: Plan, { pending, outcomes }: RunProgress): TrialRow[] {
  const waiting = new Set(pending);
  const byTrial = new Map(outcomes.map((outcome) => [outcome.trial, outcome]));
  return plan.flatMap(({ trial, stimulus, practice = false }, index) =>
    trial && stimulus
      ? { trial, stimulus: stimulus.file, practice, pending: waiting.has(index), outcome: byTrial.get(trial) }
      : [],
  );
}

/** What the operator is told. It holds nothing that a blinded operator may not know. */
export function visitState(visit: ActiveVisit, showing: ScreenContent): VisitState {
  const { record, place, player, feedback } = visit;
  const { stage, simulated, seed, checks, baseline, modelId, plan, progress, blinding } = record;
  const mediaSec = Object.fromEntries(
    Object.entries(record.media).map(([file, { durationSec = 0 }]) => [file, durationSec]),
  );
  return {
    ...{ stage, simulated, seed, checks, baseline, modelId },
    study: place.study,
    code: place.code,
    number: place.number,
    protocolName: record.protocol.name,
    gate: { ...visit.gate.state, passed: visit.gatePassed },
    activity: player && activityOf(player, mediaSec),
    trials: trialRows(plan, progress),
    protocolLeftSec: totalSec(
      progress.pending.map((index) => plan[index]),
      mediaSec,
    ),
    protocolFinished: progress.pending.length === 0,
    summary: summariseRun(ratedRunOf(record)),
    mirror: visit.isBlinded && showing.kind === "feedback" ? null : showing,
    feedback: feedback && {
      shownSec: feedback.shownSec,
      reliableSec: feedback.reliableSec,
      stopped: feedback.hidden && !player,
    },
    blinding: blinding && { guess: blinding.guess, condition: blinding.unblinded && blinding.condition },
  };
}
