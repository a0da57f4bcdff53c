// EEG alone, heart and skin alone, and both, scored on the same trials and folds.

import { tableOf } from "../learning/table.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { baselineScore, chanceVerdict, type HeldOutTrial, trialScore } from "../methods/fitting/scores.ts";
import type { LabelledTrial } from "../methods/fitting/target.ts";
import { plain } from "../methods/plain.ts";
import { centredByPerson } from "./centring.ts";
import { crossValidate, type ValidationResult, type ValidationRun } from "./cross-validation.ts";
import type { BodyFeatures } from "./feature-store.ts";
import type { SignalComparison } from "./results.ts";

const FEWEST_TRIALS = 4;

function bodyDataset({ data, settings, store }: ValidationRun, { names, rows }: BodyFeatures): Dataset {
  const own: Dataset = {
    ...data,
    recipe: null,
    columns: names.map((name) => ({ name, key: name, channels: [] })),
    table: tableOf(rows.map((row) => row ?? names.map(() => 0))),
    trialRows: rows.map((row, trial) => (row ? Int32Array.of(trial) : new Int32Array(0))),
    sessions: [],
    timesSec: new Float64Array(rows.length),
    confounds: null,
    trialRanks: undefined,
  };
  return settings.centre ? centredByPerson(own, store.trials) : own;
}

/** Gives a warning in place of the comparison if the study has body signals that cannot be compared. */
export async function compareSignals(
  run: ValidationRun,
  eeg: ValidationResult,
  features: BodyFeatures | undefined,
): Promise<{ signals?: SignalComparison; warning?: string }> {
  if (!features) return {};
  const notCompared = (reason: string): { warning: string } => ({
    warning: `The heart and skin signals were not compared with the EEG, because ${reason}. The scores of the EEG are not affected.`,
  });
  if (run.plan.split === "window") return notCompared("they are measured on whole trials, and the split is by window");
  const tooFew = notCompared("too few trials have usable values");
  if (features.names.length === 0) return tooFew;
  const data = bodyDataset(run, features);
  const withBody = (trials: readonly LabelledTrial[]): LabelledTrial[] =>
    trials.map((trial) => ({ ...trial, rows: data.trialRows[trial.trial] })).filter(({ rows }) => rows.length > 0);
  const folds = run.folds
    .map((fold) => ({ ...fold, train: withBody(fold.train), test: withBody(fold.test) }))
    .filter(({ test }) => test.length > 0);
  const values = new Set(folds.flatMap(({ test }) => test.map(({ value }) => value)));
  if (values.size < 2 || folds.some(({ train }) => train.length < FEWEST_TRIALS)) return tooFew;
  const settings = { seed: run.settings.seed };
  const fitted = await crossValidate({
    ...run,
    data,
    folds,
    method: plain,
    learner: "ridge",
    purpose: "confounds",
    settings,
  });

  const outputs = new Map(fitted.trials.map((trial) => [trial.trial, trial.outputs]));
  const shared = eeg.trials.filter(({ trial }) => outputs.has(trial));
  const mixed = (bodyShare: number): HeldOutTrial[] =>
    shared.map((trial) => ({
      ...trial,
      outputs: trial.outputs.map(
        (own, at) => (1 - bodyShare) * own + bodyShare * (outputs.get(trial.trial)?.[at] ?? own),
      ),
    }));
  const sets = [
    ["eeg", shared],
    ["body", mixed(1)],
    ["both", mixed(0.5)],
  ] as const;
  const rows = sets.map(([signals, trials]) => ({
    signals,
    score: trialScore(run.target, trials),
    ...chanceVerdict({ ...run, tryCount: sets.length }, trials),
  }));
  const method = `${features.description} On the same folds, a ridge model was fitted to them${run.settings.centre ? ", centred on the person's own mean without labels" : ""}. The prediction from both is the mean of that model's prediction and the EEG model's. All three were scored on the ${shared.length} held-out trials that have both signals.`;
  const baseline = baselineScore(run.target, shared);
  return { signals: { features: features.names, trials: shared.length, baseline, rows, method } };
}
