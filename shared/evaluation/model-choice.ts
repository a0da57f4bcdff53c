// The score of a model that was kept as the best of several. Its own held-out score is flattered by the choice, so each
// fold is scored with the model that did best in the other folds (Tsamardinos et al. 2018, Machine Learning 107, 1895–1922).
import { argMax } from "../core/numbers.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { baselineScore, chanceVerdict, type HeldOutTrial, headline, trialScore } from "../methods/fitting/scores.ts";
import type { TargetCard } from "./card.ts";

/** One model's target, with the held-out predictions that its validation rests on. */
export type Candidate = { readonly card: TargetCard; readonly heldOut: readonly HeldOutTrial[] };

const meaningOf = ({ name, classes, threshold }: TargetCard, { value }: HeldOutTrial): string =>
  JSON.stringify([name, classes, threshold, value]);

/** The kept model's card, with the score and verdict of choosing among it and `others`. */
export function withChoiceValidated(kept: Candidate, others: readonly Candidate[], tryCount: number): TargetCard {
  const { card, heldOut } = kept;
  if (!card.validation) return card;
  // A rival stands in only for trials that it predicted on the same scale.
  const rivals = others.flatMap((other) => {
    const byTrial = new Map(other.heldOut.map((one) => [one.trial, one]));
    const own = heldOut.flatMap((one) => {
      const same = byTrial.get(one.trial);
      return same && meaningOf(other.card, same) === meaningOf(card, one) ? { ...one, outputs: same.outputs } : [];
    });
    return own.length === heldOut.length ? [own] : [];
  });
  const candidates = [heldOut, ...rivals];
  const chosen = [...rowsByGroup(heldOut.map(({ fold }) => fold))].flatMap(([fold, places]) => {
    const merits = candidates.map((trials) => {
      const elsewhere = trials.filter((one) => one.fold !== fold);
      return (card.classes ? 1 : -1) * headline(trialScore(card, elsewhere));
    });
    return places.map((place) => candidates[argMax(merits)][place]);
  });
  const { verdict, test } = chanceVerdict({ target: card, plan: card.validation, tryCount }, chosen);
  const choice = rivals.length > 0 ? " Each fold was scored with the model that did best in the other folds." : "";
  const validation = {
    ...card.validation,
    score: trialScore(card, chosen),
    baseline: baselineScore(card, chosen),
    verdict,
    tooFew: test.tooFew,
    summary: test.summary + choice,
  };
  return { ...card, validation };
}
