// Fits a trained model to one person: to a new day's signal, and to whatever ratings they have given.
import { UserError } from "../core/errors.ts";
import { indices } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { rowOf, subTable, tableOf } from "../learning/table.ts";
import { type Correction, corrected, errorsOf, fitCorrection, valueForModel } from "../methods/fitting/adaptation.ts";
import { selectWindows } from "../methods/fitting/alignment.ts";
import { withBlocks } from "../methods/fitting/blocks.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { estimate } from "../methods/fitting/estimator.ts";
import type { HeldOutTrial } from "../methods/fitting/scores.ts";
import { baselineScore, chanceVerdict, scoreOf, trialScore } from "../methods/fitting/scores.ts";
import { trialFolds } from "../methods/fitting/splits.ts";
import { baselineOutputs, type LabelledTrial, perWindow, withRows } from "../methods/fitting/target.ts";
import { trialMeans } from "../methods/fitting/training.ts";
import type { TargetCard } from "./card.ts";
import type { FeatureStore } from "./feature-store.ts";
import { validationError } from "./labels.ts";
import { encodeModel, type Model } from "./model.ts";
import { loadEstimator } from "./predictor.ts";
import {
  calibratedHalfWidth,
  cardOfTargets,
  lastSessionReference,
  type TrainedTarget,
  type ValidatedModel,
} from "./train.ts";

const FEWEST_TO_VALIDATE = 8;
const DATA_USE =
  "For the real-time score, the group model was corrected by this person's other trials, and no label of a test trial was used. Each window was cleaned and aligned using only that session's signal up to the window's end.";

export async function adaptModel(
  store: FeatureStore,
  model: Model,
  { name, tryCount }: { name?: string; tryCount?: number },
  report: ReportProgress,
): Promise<ValidatedModel> {
  const { card, recipe } = model;
  const { subjects } = store.study;
  if (!recipe || !card.live || subjects.length !== 1) {
    throw new UserError("cannot-adapt", {
      problem: `Adapting takes a live model and one person, but "${card.name}" is ${card.live ? "" : "not "}live and the study has ${subjects.length} people.`,
      remedy: "Train the model without whole-recording cleaning (--offline), and name one participant.",
    });
  }
  const data = await store.datasetOf(recipe, report);
  const reference = lastSessionReference(data);
  if (!reference) {
    throw new UserError("no-usable-signal", {
      problem: "The recordings hold no usable signal to adapt to.",
      remedy: "Check the electrodes' contact, and record a baseline again.",
    });
  }
  const targets = card.targets.map((_, index) => adaptTarget(store, data, model, index, tryCount));
  const adapted = encodeModel({
    ...model,
    card: {
      ...card,
      name: name ?? `${card.name}, adapted to ${subjects[0]}`,
      subjects: [...new Set([...card.subjects, ...subjects])],
      participants: [...card.participants, ...store.participants],
      recordings: [...(card.recordings ?? []), ...(store.recordings ?? [])],
      simulated: card.simulated || data.simulated,
      ...cardOfTargets(targets, [...card.warnings, ...store.study.warnings, ...data.warnings]),
    },
    reference,
    estimators: targets.map(({ estimator }) => estimator),
  });
  return { ...adapted, targets };
}

/** The person's trials in the model's own terms. A class that the model does not know is left out. */
function ratedTrials({ trials, scales }: FeatureStore, data: Dataset, target: TargetCard): LabelledTrial[] {
  const labelled = trials.flatMap(({ labels }, trial) => {
    const value = valueForModel(target, labels, scales);
    return value === null ? [] : { trial, subject: 0, value };
  });
  return withRows(withBlocks(labelled, trials, target), data);
}

function adaptTarget(
  store: FeatureStore,
  data: Dataset,
  model: Model,
  index: number,
  tryCount?: number,
): TrainedTarget {
  const [target, stored] = [model.card.targets[index], model.estimators[index]];
  const usable = ratedTrials(store, data, target);
  if (usable.length === 0) return { card: target, heldOut: [], estimator: stored, warnings: [] };
  const estimator = loadEstimator(model.card.name, stored);
  const inputs = selectWindows(data, usable, estimator, []);
  const windows = estimate(estimator, inputs);
  const means = trialMeans(inputs, usable);
  const outputs = model.smoothing.of === "features" ? estimate(estimator, means) : trialMeans(windows, usable);
  const errors = usable.map(({ value }, place) => errorsOf(value, target, rowOf(outputs, place)));
  const correctionFrom = (places: ArrayLike<number>): Correction =>
    fitCorrection(
      subTable(means, places),
      Array.from(places, (place) => errors[place]),
      stored.personVariance,
    );
  const adapted = { ...stored, correction: correctionFrom(indices(usable.length)) };
  const trainedOnThem = model.card.participants.some((known) =>
    store.participants.some(({ study, code }) => study === known.study && code === known.code),
  );
  const refusal =
    trainedOnThem || model.card.subjects.includes(store.study.subjects[0])
      ? "the model was trained on a person of the same code, so none of their trials is sure to be new to it"
      : (usable.length < FEWEST_TO_VALIDATE || validationError(usable, target)) && "there are too few rated trials";
  if (refusal) {
    const warnings = [`The adapted "${target.name}" was not validated, as ${refusal}.`];
    return { card: { ...target, validation: null }, heldOut: [], estimator: adapted, warnings };
  }

  const plan = { split: "trial", seed: model.card.seed } as const;
  const corrections: Correction[] = [];
  const held: HeldOutTrial[] = [];
  for (const [fold, { train, test }] of trialFolds(usable, plan).entries()) {
    const correction = correctionFrom(train);
    const baseline = baselineOutputs(target.classes ? usable : Array.from(train, (place) => usable[place]), target);
    for (const place of test) {
      corrections[place] = correction;
      const own = corrected(rowOf(outputs, place), correction, rowOf(means, place));
      held[place] = { ...usable[place], fold, outputs: own, baseline, halfWidth: null };
    }
  }
  const owners = Array.from(perWindow(usable, (_, place) => place));
  const windowOutputs = owners.map((place, row) =>
    corrected(rowOf(windows, row), corrections[place], rowOf(inputs, row)),
  );
  const truth = owners.map((place) => usable[place].value);
  const { verdict, test } = chanceVerdict({ target, plan, tryCount }, held);
  const validation = {
    split: plan.split,
    score: trialScore(target, held),
    windowScore: scoreOf(target, truth, tableOf(windowOutputs)),
    baseline: baselineScore(target, held),
    verdict,
    tooFew: test.tooFew,
    summary: test.summary,
    dataUse: DATA_USE,
  };
  const halfWidth = target.classes
    ? null
    : calibratedHalfWidth(
        usable,
        windowOutputs.map((own) => own[0]),
        { timesSec: data.timesSec, smoothingSec: model.smoothing.timeConstantSec, by: "trial" },
      );
  return { card: { ...target, validation }, heldOut: held, estimator: { ...adapted, halfWidth }, warnings: [] };
}
