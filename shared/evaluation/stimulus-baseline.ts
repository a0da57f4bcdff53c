// The score of guessing each trial from other people's labels for the same stimulus, without any EEG.
import { rowsByGroup } from "../learning/folds.ts";
import { tableOf } from "../learning/table.ts";
import { type Score, scoreOf } from "../methods/fitting/scores.ts";
import { baselineOutputs, type TrialLabel } from "../methods/fitting/target.ts";
import type { ValidationRun } from "./cross-validation.ts";

/**
 * Undefined unless most of the scored trials name a stimulus that someone else met. The other trials are guessed from
 * all of the other people's labels.
 */
export function stimulusBaseline(
  { store, labelled, target }: ValidationRun,
  scored: readonly TrialLabel[],
): Score | undefined {
  const stimulusOf = ({ trial }: TrialLabel): string => store.trials[trial].stimulus ?? "";
  const byStimulus = rowsByGroup(labelled.map(stimulusOf));
  byStimulus.delete("");
  const sameStimulus = scored.map((one) =>
    (byStimulus.get(stimulusOf(one)) ?? [])
      .map((place) => labelled[place])
      .filter(({ subject }) => subject !== one.subject),
  );
  if (2 * sameStimulus.filter(({ length }) => length > 0).length <= scored.length) return undefined;
  const guesses = sameStimulus.map((others, place) =>
    baselineOutputs(
      others.length > 0 ? others : labelled.filter(({ subject }) => subject !== scored[place].subject),
      target,
    ),
  );
  return scoreOf(
    target,
    scored.map(({ value }) => value),
    tableOf(guesses),
  );
}
