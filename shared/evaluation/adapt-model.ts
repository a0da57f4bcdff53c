// Fits a trained model to one person: to a new day's signal, and to whatever ratings they have given.
import { UserError } from "../core/errors.ts";
import { indices } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { rowOf, subTable, tableOf } from "../learning/table.ts";
import { trialMeans } from "../methods/method.ts";
import { type Correction, corrected, errorsOf, fitCorrection, valueForModel } from "./adaptation.ts";
import { viewWindows } from "./alignment.ts";
import type { TargetCard } from "./card.ts";
import type { Dataset } from "./dataset.ts";
import { estimate } from "./estimator.ts";
import { baselineOutputs, type Case, type Goal, perWindow, validationObstacle, withRows } from "./goal.ts";
import { encodeModel, type Model } from "./model.ts";
import { loadEstimator } from "./predictor.ts";
import { baselineScore, type HeldTrial, judgeOutcome, scoreOf, trialScore } from "./scoring.ts";
import { trialFolds } from "./splits.ts";
import {
  calibratedHalfWidth,
  cardOfTargets,
  lastSessionReference,
  type TrainedModel,
  type TrainedTarget,
} from "./train.ts";
import type { Workbench } from "./workbench.ts";

const FEWEST_TO_VALIDATE = 8;
const DATA_USE =
  "As live: the group model was corrected by this person's other trials, and no label of a held-out trial was used. Each window was cleaned and aligned using only that session's signal up to the window's end.";

export async function adaptModel(
  bench: Workbench,
  model: Model,
  { name, tryCount }: { name?: string; tryCount?: number },
  report: ReportProgress,
): Promise<TrainedModel> {
  const { card, recipe } = model;
  const { subjects } = bench.study;
  if (!recipe || !card.live || subjects.length !== 1) {
    throw new UserError("cannot-adapt", {
      problem: `Adapting takes a live model and one person, but "${card.name}" is ${card.live ? "" : "not "}live and the study has ${subjects.length} people.`,
      remedy: "Train the model on recordings without the offline option, and name one subject.",
    });
  }
  const data = await bench.datasetOf(recipe, report);
  const reference = lastSessionReference(data);
  if (!reference) {
    throw new UserError("no-usable-signal", {
      problem: "The recordings hold no usable signal to adapt to.",
      remedy: "Check the electrodes' contact, and record a baseline again.",
    });
  }
  const targets = card.targets.map((_, index) => adaptTarget(bench, data, model, index, tryCount));
  return encodeModel({
    ...model,
    card: {
      ...card,
      name: name ?? `${card.name}, adapted to ${subjects[0]}`,
      subjects: [...new Set([...card.subjects, ...subjects])],
      participants: [...card.participants, ...bench.participants],
      simulated: card.simulated || data.simulated,
      ...cardOfTargets(targets, [...card.warnings, ...bench.study.warnings, ...data.warnings]),
    },
    reference,
    estimators: targets.map(({ estimator }) => estimator),
  });
}

/** The person's trials in the model's own terms. A class that the model does not know is left out. */
function ratedCases({ trials, scales }: Workbench, data: Dataset, target: TargetCard): Case[] {
  const labelled = trials.flatMap(({ labels }, trial) => {
    const value = valueForModel(target, labels, scales);
    return value === null ? [] : { trial, subject: 0, value };
  });
  return withRows(labelled, data);
}

function adaptTarget(bench: Workbench, data: Dataset, model: Model, index: number, tryCount?: number): TrainedTarget {
  const [card, stored] = [model.card.targets[index], model.estimators[index]];
  const cases = ratedCases(bench, data, card);
  if (cases.length === 0) return { card, estimator: stored, warnings: [] };
  const goal: Goal = card;
  const estimator = loadEstimator(model.card.name, stored);
  const viewed = viewWindows(data, cases, estimator, []);
  const windows = estimate(estimator, viewed);
  const means = trialMeans(viewed, cases);
  const outputs = model.smoothing.of === "features" ? estimate(estimator, means) : trialMeans(windows, cases);
  const errors = cases.map(({ value }, place) => errorsOf(value, goal, rowOf(outputs, place)));
  const correctionFrom = (places: ArrayLike<number>): Correction =>
    fitCorrection(
      subTable(means, places),
      Array.from(places, (place) => errors[place]),
      stored.personVariance,
    );
  const adapted = { ...stored, correction: correctionFrom(indices(cases.length)) };
  const trainedOnThem = model.card.participants.some((known) =>
    bench.participants.some(({ study, code }) => study === known.study && code === known.code),
  );
  const obstacle =
    trainedOnThem || model.card.subjects.includes(bench.study.subjects[0])
      ? "the model was trained on a person of the same code, so none of their trials is sure to be new to it"
      : (cases.length < FEWEST_TO_VALIDATE || validationObstacle(cases, goal)) && "there are too few rated trials";
  if (obstacle) {
    const warnings = [`The adapted "${card.name}" was not validated, as ${obstacle}.`];
    return { card: { ...card, validation: null }, estimator: adapted, warnings };
  }

  const plan = { split: "trial", seed: model.card.seed } as const;
  const corrections: Correction[] = [];
  const held: HeldTrial[] = [];
  for (const [fold, { train, test }] of trialFolds(cases, plan).entries()) {
    const correction = correctionFrom(train);
    const baseline = baselineOutputs(
      Array.from(train, (place) => cases[place]),
      goal,
    );
    for (const place of test) {
      corrections[place] = correction;
      const own = corrected(rowOf(outputs, place), correction, rowOf(means, place));
      held[place] = { ...cases[place], fold, outputs: own, baseline, halfWidth: null };
    }
  }
  const owners = Array.from(perWindow(cases, (_, place) => place));
  const windowOutputs = owners.map((place, row) =>
    corrected(rowOf(windows, row), corrections[place], rowOf(viewed, row)),
  );
  const truth = owners.map((place) => cases[place].value);
  const { verdict, test } = judgeOutcome({ goal, plan, tryCount }, held);
  const validation = {
    split: plan.split,
    score: trialScore(goal, held),
    windowScore: scoreOf(goal, truth, tableOf(windowOutputs)),
    baseline: baselineScore(goal, held),
    verdict,
    summary: test.summary,
    dataUse: DATA_USE,
  };
  const halfWidth = calibratedHalfWidth(goal, held, "trial");
  return { card: { ...card, validation }, estimator: { ...adapted, halfWidth }, warnings: [] };
}
