// Block designs. EEG drifts, so neighbouring trials look alike. If they also have like labels, a model can predict a
// held-out trial from its neighbours, and such trials must be held out and counted together.
import { indices, mean, safeRatio, sum } from "../../core/numbers.ts";
import { rowsByGroup } from "../../learning/folds.ts";
import { dot } from "../../learning/products.ts";
import type { Trial } from "./dataset.ts";
import { type Target, type TrialLabel, trueOutputs } from "./target.ts";

/** Labels in a random order are this many standard errors alike in one study out of twenty. */
const LEAST_SERIAL_Z = 1.645;
const FEWEST_BLOCKS_TO_SPLIT = 4;

/** Gives each trial a `block`, if neighbouring trials' labels are more alike than a random order would make them. */
export function withBlocks(labelled: readonly TrialLabel[], trials: readonly Trial[], target: Target): TrialLabel[] {
  const orderOf = ({ trial }: TrialLabel): number => trials[trial].order ?? trial;
  const people = [...rowsByGroup(labelled.map(({ subject }) => subject)).values()].map((places) =>
    places.map((place) => labelled[place]).sort((a, b) => orderOf(a) - orderOf(b)),
  );
  const correlation = serialCorrelation(people, target);
  if (correlation * Math.sqrt(labelled.length - people.length) < LEAST_SERIAL_Z) return [...labelled];
  // About the number of trials within which the labels stay alike.
  const leastLength = target.classes ? 1 : Math.round(1 / Math.max(1 - correlation, 0.01));
  const blocks = people.flatMap((own) => runsOf(own, target, leastLength));
  const blockOf = new Map(blocks.flatMap((members, block) => members.map(({ trial }) => [trial, block] as const)));
  return labelled.map((one) => ({ ...one, block: blockOf.get(one.trial) }));
}

/** The correlation of each label with the next within people, corrected so that it is 0 for a random order. */
function serialCorrelation(people: readonly TrialLabel[][], target: Target): number {
  const parts = people.flatMap((own) => {
    const outputs = own.map(({ value }) => trueOutputs(value, target));
    return indices(outputs[0].length).map((output) => {
      const centre = mean(outputs.map((row) => row[output]));
      const deviations = outputs.map((row) => row[output] - centre);
      const squares = dot(deviations, deviations);
      return { squares, products: dot(deviations.slice(1), deviations) + squares / own.length };
    });
  });
  return safeRatio(sum(parts.map(({ products }) => products)), sum(parts.map(({ squares }) => squares)));
}

/** One person's runs of the same class, or of ratings on the same side of their mean. */
function runsOf(own: readonly TrialLabel[], { classes }: Target, leastLength: number): TrialLabel[][] {
  const centre = mean(own.map(({ value }) => value));
  const kindOf = ({ value }: TrialLabel): number => (classes ? value : Number(value > centre));
  const runs = [[own[0]]];
  for (let place = 1; place < own.length; place++) {
    const run = runs[runs.length - 1];
    if (run.length >= leastLength && kindOf(own[place]) !== kindOf(own[place - 1])) runs.push([own[place]]);
    else run.push(own[place]);
  }
  return runs;
}

/** False without blocks, and where holding out a block would leave too little to learn its label from. */
export function canHoldOutBlocks(trials: readonly TrialLabel[]): boolean {
  if (trials[0]?.block === undefined) return false;
  const blockCountOf = (own: readonly TrialLabel[]): number => new Set(own.map(({ block }) => block)).size;
  const labels = [...rowsByGroup(trials.map(({ value }) => value)).values()];
  const isOneBlockALabel = labels.length === blockCountOf(trials);
  return blockCountOf(trials) >= FEWEST_BLOCKS_TO_SPLIT && !isOneBlockALabel;
}

/** What a split by trial keeps together: each person's blocks in up to `stretchCount` unbroken stretches, or else single trials. */
export function trialGroups(trials: readonly TrialLabel[], stretchCount: number): number[] {
  if (!canHoldOutBlocks(trials)) return trials.map(({ trial }) => trial);
  const groups = trials.map(() => 0);
  for (const [subject, places] of rowsByGroup(trials.map(({ subject }) => subject))) {
    const blocks = [...new Set(places.map((place) => trials[place].block ?? 0))].sort((a, b) => a - b);
    for (const place of places) {
      const share = blocks.indexOf(trials[place].block ?? 0) / blocks.length;
      groups[place] = subject * stretchCount + Math.floor(share * stretchCount);
    }
  }
  return groups;
}
