// The learning curve, which shows whether more data would help. The same held-out trials are predicted from less and less training data.
import { indices, mean } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { compare } from "../learning/verdict.ts";
import type { CurvePoint, HeldOutTrial } from "../methods/fitting/scores.ts";
import { chanceVerdict, curvePoint, heldOut } from "../methods/fitting/scores.ts";
import { makeFolds, subjectCountOf } from "../methods/fitting/splits.ts";
import { type LabelledTrial, withRows } from "../methods/fitting/target.ts";
import { crossValidate, refold, type ValidationRun } from "./cross-validation.ts";
import type { LearningCurve } from "./results.ts";

const SHARES = [0.25, 0.5, 0.75];
const MOST_FOLDS = 5;
const ORDER_COUNT = 3;

type Subsample = (train: readonly LabelledTrial[], share: number, random: Random) => LabelledTrial[];
type Point = { readonly trainCounts: { people: number; trials: number }; readonly trials: readonly HeldOutTrial[] };

const trialsBySubject = (train: readonly LabelledTrial[]): LabelledTrial[][] =>
  [...rowsByGroup(train.map(({ subject }) => subject)).values()].map((places) => places.map((place) => train[place]));

const firstShare = <T>(items: T[], share: number): T[] => items.slice(0, Math.ceil(share * items.length));

const fewerPeople: Subsample = (train, share, random) =>
  firstShare(random.shuffled(trialsBySubject(train)), share).flat();

const fewerTrials: Subsample = (train, share, random) =>
  trialsBySubject(train).flatMap((own) => firstShare(random.shuffled(own), share));

export async function learningCurve(full: ValidationRun): Promise<LearningCurve> {
  const quick: ValidationRun = {
    ...full,
    purpose: "learning-curve",
    settings: { ...full.settings, ...full.method.curveSettings },
  };
  const run = full.folds.length > MOST_FOLDS ? refold(quick, { foldCount: MOST_FOLDS }) : quick;
  const manyPeople = subjectCountOf(run.labelled) > 2;
  const [whole, byTrials, byPeople, incremental] = await Promise.all([
    pointAt(run, (train) => [...train], 1),
    subsampled(run, fewerTrials),
    manyPeople ? subsampled(run, fewerPeople) : undefined,
    run.method.hasIncrementalCurve && subjectCountOf(run.labelled) > 1 ? incrementalCurve(run) : undefined,
  ]);
  const curve = (points: readonly Point[], unit: keyof Point["trainCounts"]): CurvePoint[] =>
    [...points, whole]
      .map(({ trainCounts, trials }) => curvePoint(trainCounts[unit], run.target, trials))
      .filter(({ x }, place, all) => x !== all[place + 1]?.x);
  return {
    people: byPeople && curve(byPeople, "people"),
    trials: curve(byTrials, "trials"),
    incremental,
    advice: advise(run, whole, { people: byPeople?.[1], "trials for each person": byTrials[1] }),
  };
}

function subsampled(run: ValidationRun, subsample: Subsample): Promise<Point[]> {
  return Promise.all(SHARES.map((share) => pointAt(run, subsample, share)));
}

async function pointAt(run: ValidationRun, subsample: Subsample, share: number): Promise<Point> {
  // One seed a fold makes each smaller training set a part of the next larger one.
  const folds = run.folds.map(({ train, test }, fold) => ({
    train: subsample(train, share, new Random(deriveSeed(run.plan.seed, "curve", fold))),
    test,
  }));
  const { trials } = await crossValidate({ ...run, folds });
  const usual = (count: (train: readonly LabelledTrial[]) => number): number =>
    Math.round(mean(folds.map(({ train }) => count(train))));
  return { trainCounts: { people: usual(subjectCountOf), trials: usual(({ length }) => length) }, trials };
}

function advise(run: ValidationRun, whole: Point, halves: Readonly<Record<string, Point | undefined>>): string {
  const { verdict, test } = chanceVerdict(run, whole.trials);
  if (verdict === "leaky") return "The split leaks, so this curve says nothing about new trials or people.";
  if (test.tooFew) return "There are too few trials or people to tell whether the model works, so more are needed.";
  if (verdict === "chance") {
    return "With all the data the model is still at chance, so nothing here suggests that a little more of the same will help. Look first at signal quality and at how strongly the stimuli work.";
  }
  const helpful = Object.entries(halves).flatMap(([what, half]) => {
    if (!half) return [];
    const { interval } = compare(heldOut(run.target, whole.trials), heldOut(run.target, half.trials));
    return interval[0] > 0 ? what : [];
  });
  return helpful.length > 0
    ? `The score still improved significantly from half the data to all of it, so more ${helpful.join(" and more ")} are likely to help.`
    : "Half the data did about as well as all of it, so more trials or people are likely to help only a little.";
}

/** Garg's incremental learning. The paper takes one order of people and splits windows. */
function incrementalCurve(run: ValidationRun): Promise<CurvePoint[]> {
  const usable = withRows(run.labelled, run.data);
  const subjects = [...new Set(usable.map(({ subject }) => subject))];
  const orders = indices(ORDER_COUNT).map((order) => new Random(deriveSeed(run.plan.seed, order)).shuffled(subjects));
  const split = run.plan.split === "window" ? "window" : "trial";
  const counts = subjects.map((_, index) => index + 1);
  const points = counts.map(async (count) => {
    const pools = orders
      .map((order) => usable.filter(({ subject }) => order.slice(0, count).includes(subject)))
      .filter((pool) => pool.length >= 3);
    const results = await Promise.all(
      pools.map((pool, order) => {
        const folds = makeFolds(pool, run.data, { split, seed: deriveSeed(run.plan.seed, order), holdout: true });
        return crossValidate({ ...run, folds });
      }),
    );
    const trials = results.flatMap((result) => result.trials);
    return trials.length > 0 ? [curvePoint(count, run.target, trials)] : [];
  });
  return Promise.all(points).then((all) => all.flat());
}
