import { correlation, mean, variance } from "../core/numbers.ts";
import type { Scale } from "../core/ratings.ts";
import { FAULTS, type Fault } from "../quality/trial.ts";
import type { Outcome } from "./attempt.ts";
import { isMainTrial, type Part, type Plan } from "./plan.ts";
import { QUADRANTS, quadrantOf } from "./selection.ts";

export type RatedRun = { readonly plan: Plan; readonly outcomes: readonly Outcome[]; readonly normScale?: Scale };

export const isUsable = ({ status, faults }: Outcome): boolean => status === "done" && faults.length === 0;

/** The same position on another scale. */
export const rescale = (value: number, from: Scale, to: Scale): number =>
  to[0] + ((value - from[0]) / (from[1] - from[0])) * (to[1] - to[0]);

/** The scale of each rating that the trials ask for. */
function ratingScales(plan: Plan): Map<string, Scale> {
  const ratings = plan.filter(isMainTrial).flatMap(({ steps }) => steps.filter((step) => step.type === "rating"));
  return new Map(ratings.map(({ name, low, high }) => [name, [low, high]]));
}

function mainTrials({ plan, outcomes }: RatedRun): (Outcome & { part: Part })[] {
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

function agreementOn(name: string, scale: Scale, runs: readonly RatedRun[]): NormAgreement {
  const byStimulus = new Map<string, { norm: number; ratings: number[] }>();
  for (const run of runs) {
    const ratedScale = ratingScales(run.plan).get(name);
    for (const { part, labels } of mainTrials(run)) {
      const [norm, rating] = [part.stimulus?.norms?.[name], labels[name]];
      if (!part.stimulus || !run.normScale || !ratedScale || norm === undefined || typeof rating !== "number") continue;
      const entry = byStimulus.get(part.stimulus.file) ?? { norm: rescale(norm, run.normScale, scale), ratings: [] };
      entry.ratings.push(rescale(rating, ratedScale, scale));
      byStimulus.set(part.stimulus.file, entry);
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
export function compareWithNorms(runs: readonly RatedRun[]): NormAgreement[] {
  const scales = new Map(runs.flatMap(({ plan }) => [...ratingScales(plan)]));
  return [...scales].map(([name, scale]) => agreementOn(name, scale, runs)).filter(({ points }) => points.length > 0);
}

export type RunSummary = {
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

function countClasses(plan: Plan, usable: readonly (Outcome & { part: Part })[]): RunSummary["classCounts"] {
  const classOf = ({ stimulus }: Part): string[] =>
    Object.values(stimulus?.labels ?? {})
      .filter((label) => typeof label === "string")
      .slice(0, 1);
  const count = (labels: readonly string[], found: readonly string[]): RunSummary["classCounts"] =>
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

export function summariseRun(run: RatedRun): RunSummary {
  const trials = mainTrials(run);
  const usable = trials.filter(isUsable);
  return {
    plannedCount: run.plan.filter(isMainTrial).length,
    usableCount: usable.length,
    unusable: trials.filter((trial) => !isUsable(trial)).map(({ trial }) => trial),
    faultCounts: FAULTS.map((fault) => ({
      fault,
      count: trials.filter(({ faults }) => faults.includes(fault)).length,
    })),
    classCounts: countClasses(run.plan, usable),
    spreads: [...ratingScales(run.plan)].flatMap(([name, scale]) => {
      const values = usable.map(({ labels }) => labels[name]).filter((value) => typeof value === "number");
      return values.length > 0 ? [{ name, scale, mean: mean(values), sd: Math.sqrt(variance(values)) }] : [];
    }),
  };
}
