import { correlation, mean, variance } from "../core/numbers.ts";
import type { Scale } from "../core/ratings.ts";
import { FAULTS, type Fault } from "../quality/trial.ts";
import { stimulusName } from "./fields.ts";
import { isMainTrial, type Part, type Plan } from "./plan.ts";
import type { TrialOutcome } from "./progress.ts";
import { QUADRANTS, quadrantOf, rescale } from "./selection.ts";
import { scalesOf } from "./steps/index.ts";

export type RatedTrials = {
  readonly plan: Plan;
  readonly outcomes: readonly TrialOutcome[];
  readonly normScale?: Scale;
};

export const isUsable = ({ status, faults }: TrialOutcome): boolean => status === "done" && faults.length === 0;

const ratingScales = (plan: Plan): Map<string, Scale> =>
  scalesOf(plan.filter(isMainTrial).flatMap(({ steps }) => steps));

function mainTrials({ plan, outcomes }: RatedTrials): (TrialOutcome & { part: Part })[] {
  const byTrial = new Map(outcomes.map((outcome) => [outcome.trial, outcome]));
  return plan.filter(isMainTrial).flatMap((part) => {
    const outcome = byTrial.get(part.trial ?? 0);
    return outcome ? [{ ...outcome, part }] : [];
  });
}

export type NormAgreement = {
  readonly name: string;
  readonly scale: Scale;
  /** One for each stimulus: its norm, mapped linearly onto the rating's scale, and its mean rating. */
  readonly points: readonly { readonly stimulus: string; readonly norm: number; readonly rating: number }[];
  readonly meanSquaredError: number;
  readonly correlation: number;
};

function agreementOn(name: string, scale: Scale, visits: readonly RatedTrials[]): NormAgreement {
  const byStimulus = new Map<string, { norm: number; ratings: number[] }>();
  for (const visit of visits) {
    const ratedScale = ratingScales(visit.plan).get(name);
    for (const { part, labels } of mainTrials(visit)) {
      const [norm, rating] = [part.stimulus?.norms?.[name], labels[name]];
      if (!part.stimulus || !visit.normScale || !ratedScale || norm === undefined || typeof rating !== "number")
        continue;
      const entry = byStimulus.get(stimulusName(part.stimulus)) ?? {
        norm: rescale(norm, visit.normScale, scale),
        ratings: [],
      };
      entry.ratings.push(rescale(rating, ratedScale, scale));
      byStimulus.set(stimulusName(part.stimulus), entry);
    }
  }
  const points = [...byStimulus].map(([stimulus, { norm, ratings }]) => ({ stimulus, norm, rating: mean(ratings) }));
  return {
    name,
    scale,
    points,
    meanSquaredError: mean(points.map(({ norm, rating }) => (rating - norm) ** 2)),
    correlation: correlation(
      points.map(({ norm }) => norm),
      points.map(({ rating }) => rating),
    ),
  };
}

/** Compares the mean ratings of one or more visits with the norms. A rating counts whatever its EEG was like. */
export function compareWithNorms(visits: readonly RatedTrials[]): NormAgreement[] {
  const scales = new Map(visits.flatMap(({ plan }) => [...ratingScales(plan)]));
  return [...scales].map(([name, scale]) => agreementOn(name, scale, visits)).filter(({ points }) => points.length > 0);
}

export type TrialSummary = {
  readonly plannedCount: number;
  readonly usableCount: number;
  /** Trials that were skipped, cut short or have a fault. */
  readonly unusable: readonly number[];
  readonly faultCounts: readonly { readonly fault: Fault; readonly count: number }[];
  /** Usable trials by the stimulus's class, or else by the quadrant of their ratings. */
  readonly classCounts: readonly { readonly label: string; readonly count: number }[];
  readonly spreads: readonly {
    readonly name: string;
    readonly scale: Scale;
    readonly mean: number;
    readonly sd: number;
  }[];
};

function countClasses(plan: Plan, usable: readonly (TrialOutcome & { part: Part })[]): TrialSummary["classCounts"] {
  const classOf = ({ stimulus }: Part): string[] =>
    Object.values(stimulus?.labels ?? {})
      .filter((label) => typeof label === "string")
      .slice(0, 1);
  const count = (labels: readonly string[], found: readonly string[]): TrialSummary["classCounts"] =>
    labels.map((label) => ({ label, count: found.filter((other) => other === label).length }));
  const classes = [...new Set(plan.filter(isMainTrial).flatMap(classOf))].sort();
  if (classes.length > 0)
    return count(
      classes,
      usable.flatMap(({ part }) => classOf(part)),
    );
  const scales = ratingScales(plan);
  const [valenceScale, arousalScale] = [scales.get("valence"), scales.get("arousal")];
  if (!valenceScale || !arousalScale) return [];
  const quadrants = usable.flatMap(({ labels: { valence, arousal } }) => {
    if (typeof valence !== "number" || typeof arousal !== "number") return [];
    return QUADRANTS[quadrantOf({ valence, arousal: rescale(arousal, arousalScale, valenceScale) }, valenceScale)];
  });
  return count(QUADRANTS, quadrants);
}

export function summariseTrials(visit: RatedTrials): TrialSummary {
  const trials = mainTrials(visit);
  const usable = trials.filter(isUsable);
  return {
    plannedCount: visit.plan.filter(isMainTrial).length,
    usableCount: usable.length,
    unusable: trials.filter((trial) => !isUsable(trial)).map(({ trial }) => trial),
    faultCounts: FAULTS.map((fault) => ({
      fault,
      count: trials.filter(({ faults }) => faults.includes(fault)).length,
    })),
    classCounts: countClasses(visit.plan, usable),
    spreads: [...ratingScales(visit.plan)].flatMap(([name, scale]) => {
      const values = usable.map(({ labels }) => labels[name]).filter((value) => typeof value === "number");
      return values.length > 0 ? [{ name, scale, mean: mean(values), sd: Math.sqrt(variance(values)) }] : [];
    }),
  };
}
