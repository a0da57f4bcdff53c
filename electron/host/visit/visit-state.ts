import type { Activity, TrialRow, VisitState } from "../../../shared/contract/areas/experiment.ts";
import { stimulusName } from "../../../shared/protocols/fields.ts";
import { runStepsOf } from "../../../shared/protocols/neurofeedback.ts";
import { type MediaSec, totalExpectedSec } from "../../../shared/protocols/plan.ts";
import type { ProtocolProgress } from "../../../shared/protocols/progress.ts";
import type { ScreenContent } from "../../../shared/protocols/screen.ts";
import { type RatedTrials, summariseTrials } from "../../../shared/protocols/summary.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import type { ActiveVisit } from "./active-visit.ts";

export const ratedTrialsOf = ({
  record,
  progress,
}: {
  record: VisitRecord;
  progress: ProtocolProgress;
}): RatedTrials => ({
  plan: record.plan,
  outcomes: progress.outcomes,
  normScale: record.protocol.normScale,
});

function activityOf({ kind, runner }: NonNullable<ActiveVisit["activity"]>, mediaSec: MediaSec): Activity {
  const { block = "", trial, practice } = runner.part ?? {};
  const [leftSec, totalSec] = [runner.leftSec(mediaSec), totalExpectedSec(runner.plan, mediaSec)];
  return { kind, pauseReason: runner.pauseReason, block, trial, practice, leftSec, totalSec };
}

function trialRows({ plan, stoppedOn = [] }: VisitRecord, { pending, outcomes }: ProtocolProgress): TrialRow[] {
  const waiting = new Set(pending);
  const byTrial = new Map(outcomes.map((outcome) => [outcome.trial, outcome]));
  return plan.flatMap(({ trial, stimulus, practice = false }, index) =>
    trial && stimulus
      ? {
          trial,
          stimulus: stimulusName(stimulus),
          practice,
          pending: waiting.has(index),
          outcome: byTrial.get(trial),
          wasStoppedOn: stoppedOn.includes(stimulusName(stimulus)),
        }
      : [],
  );
}

function neurofeedbackOf({ record, indicesWithoutBaseline }: ActiveVisit): VisitState["neurofeedback"] {
  const plannedCount = runStepsOf(record.plan).length;
  const runs = record.neurofeedback?.map(({ result }) => result) ?? [];
  return plannedCount > 0 ? { runs, plannedCount, lacksBaseline: indicesWithoutBaseline } : null;
}

/** What the operator is told. It holds nothing that a blinded operator may not know. */
export function visitState(visit: ActiveVisit, showing: ScreenContent): VisitState {
  const { record, place, activity, feedback, progress } = visit;
  const { stage, simulated, seed, checks, baseline, modelId, plan, blinding } = record;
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
    activity: activity && activityOf(activity, mediaSec),
    trials: trialRows(record, progress),
    protocolLeftSec: totalExpectedSec(
      progress.pending.map((index) => plan[index]),
      mediaSec,
    ),
    protocolFinished: progress.pending.length === 0,
    summary: summariseTrials(ratedTrialsOf(visit)),
    mirror: visit.isBlinded && showing.kind === "feedback" ? null : showing,
    feedback: feedback && {
      shownSec: feedback.shownSec,
      reliableSec: feedback.reliableSec,
      stopped: feedback.isHidden && !activity,
    },
    session: record.session,
    feedbackGoal: record.feedbackGoal ?? record.feedback.at(-1)?.goal ?? null,
    isStudyBlinded: visit.isStudyBlinded,
    neurofeedback: neurofeedbackOf(visit),
    blinding: blinding && { guess: blinding.guess, condition: blinding.unblinded && blinding.condition },
  };
}
