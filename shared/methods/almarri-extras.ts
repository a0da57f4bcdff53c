// The further analyses of Almarri's method, and their figures.

import * as z from "zod";
import { UserError } from "../core/errors.ts";
import { rowsByGroup } from "../learning/folds.ts";
import type { FeatureColumn } from "../pipelines/window-table.ts";
import { bestByRank, USUAL_CHANNEL_COUNT } from "./almarri-ranking.ts";
import type { Trial } from "./fitting/dataset.ts";
import { electrodesOf } from "./fitting/dataset.ts";
import type { CurvePoint, Ranked, Score } from "./fitting/scores.ts";
import { baselineScore, curvePoint, trialScore } from "./fitting/scores.ts";
import { makeFolds, subjectCountOf } from "./fitting/splits.ts";
import { withRows } from "./fitting/target.ts";
import type { CrossValidated, Evaluator, Figure, MethodRun } from "./method.ts";
import { curveOver } from "./method.ts";

const CHANNEL_COUNTS = [2, 4, 6, 8, 10, 14, 20];
const EPOCHS_SEC = [2, 5, 10];
const FEWEST_PEOPLE_A_STIMULUS = 4;

export const almarriOptions = z.object({
  compare: z.boolean().optional().meta({ label: "Epochs of 2, 5 and 10 s", evaluateOnly: true }),
  perStimulus: z.boolean().optional().meta({ label: "Also train a model for each stimulus", evaluateOnly: true }),
});
export type AlmarriOptions = z.output<typeof almarriOptions>;

type ChannelSelection = {
  /** Each person's best electrodes, from their own unlabelled signal. */
  readonly bySubject: readonly { readonly subject: string; readonly channels: readonly string[] }[];
  /** The share of folds whose model used each feature, and each electrode. */
  readonly featureShares: readonly Ranked[];
  readonly channelShares: readonly Ranked[];
  readonly byChannelCount: readonly CurvePoint[];
  /** With `compare`. */
  readonly byEpochSec?: readonly CurvePoint[];
};

export type AlmarriExtras = {
  readonly channelSelection?: ChannelSelection;
  /** One model for each stimulus, beside the majority label of that stimulus. */
  readonly perStimulus?: { readonly stimuli: number; readonly score: Score; readonly baseline: Score };
};

type Run = MethodRun<AlmarriOptions>;

export async function almarriExtras(
  run: Run,
  result: CrossValidated,
  evaluator: Evaluator<AlmarriOptions>,
): Promise<AlmarriExtras> {
  const perStimulus = run.settings.perStimulus ? await scorePerStimulus(run, evaluator) : undefined;
  if (!run.data.trialRanks) return { perStimulus };
  const electrodeCount = electrodesOf(run.data.columns).length;
  const counts = [...CHANNEL_COUNTS.filter((count) => count < electrodeCount), electrodeCount];
  const channelSelection = {
    bySubject: channelsBySubject(run, evaluator.trials),
    featureShares: foldShares(run, result, ({ key }) => key),
    channelShares: foldShares(run, result, ({ channels }) => channels[0]),
    byChannelCount: await curveOver(counts, (count) => ({ variant: { electrodeCount: count } }), run, evaluator),
    byEpochSec: run.settings.compare ? await scoreEpochLengths(run, result, evaluator) : undefined,
  };
  return { channelSelection, perStimulus };
}

function channelsBySubject({ data, labelled }: Run, all: readonly Trial[]): ChannelSelection["bySubject"] {
  const usable = withRows(labelled, data);
  return [...rowsByGroup(usable.map(({ trial }) => all[trial].subject))].map(([subject, places]) => {
    const own = places.map((place) => usable[place]);
    return { subject, channels: bestByRank(data, own).channels.slice(0, USUAL_CHANNEL_COUNT) };
  });
}

function foldShares({ data }: Run, { folds }: CrossValidated, nameOf: (column: FeatureColumn) => string): Ranked[] {
  const used = folds.map(({ columns }) => new Set(columns.map((column) => nameOf(data.columns[column]))));
  return [...new Set(data.columns.map(nameOf))]
    .map((name) => ({ name, value: used.filter((names) => names.has(name)).length / folds.length }))
    .sort((a, b) => b.value - a.value);
}

/** A length that no trial reaches is left out. */
async function scoreEpochLengths(
  run: Run,
  result: CrossValidated,
  evaluator: Evaluator<AlmarriOptions>,
): Promise<CurvePoint[]> {
  const usedSec = run.data.recipe?.windowSec ?? 0;
  const others = EPOCHS_SEC.filter((windowSec) => windowSec !== usedSec);
  const points = [curvePoint(usedSec, run.target, result.trials)];
  for (const windowSec of others) {
    const data = await evaluator.datasetWith(windowSec);
    if (withRows(run.labelled, data).length < result.trials.length / 2) continue;
    const { trials } = await evaluator.crossValidate({ data, folds: makeFolds(run.labelled, data, run.plan) });
    points.push(curvePoint(windowSec, run.target, trials));
  }
  return points.sort((a, b) => a.x - b.x);
}

/**
 * A model for each stimulus, with people as its rows and the usual settings. Its baseline is the other people's
 * majority for that stimulus, which needs no EEG. Without a stimulus, trials of the same name are taken to share one.
 */
async function scorePerStimulus(run: Run, evaluator: Evaluator<AlmarriOptions>): Promise<AlmarriExtras["perStimulus"]> {
  const all = evaluator.trials;
  const { data, target, plan } = run;
  const usable = withRows(run.labelled, data);
  const stimuli = usable.map(({ trial }) => all[trial].stimulus ?? all[trial].name);
  const groups = [...rowsByGroup(stimuli).values()]
    .map((places) => places.map((place) => usable[place]))
    .filter((group) => subjectCountOf(group) >= FEWEST_PEOPLE_A_STIMULUS);
  if (groups.length === 0) {
    throw new UserError("no-shared-stimuli", {
      problem: `One model for each stimulus needs a stimulus that at least ${FEWEST_PEOPLE_A_STIMULUS} people met, and this study has none.`,
      remedy: 'Name the stimuli in a "stimulus" column, or leave this mode off.',
    });
  }
  const folds = groups.flatMap((group) => makeFolds(group, data, { split: "subject", seed: plan.seed }));
  const { trials } = await evaluator.crossValidate({ folds, variant: { electrodeCount: USUAL_CHANNEL_COUNT } });
  return { stimuli: groups.length, score: trialScore(target, trials), baseline: baselineScore(target, trials) };
}

export function almarriFigures({ channelSelection: selection, perStimulus }: AlmarriExtras): Figure[] {
  const section = "Channel selection";
  const shares = { section, axis: "Share of folds", isShare: true };
  return [
    {
      section,
      kind: "electrodes",
      title: "Each person's electrodes",
      caption: "Chosen from their own signal, without labels. Nose up.",
      data: selection?.bySubject,
      csv: { name: "electrodes-by-person", heading: "Subject" },
    },
    {
      ...shares,
      kind: "scalp",
      title: "Electrodes used",
      caption: "Area shows the share of folds.",
      data: selection?.channelShares,
      csv: { name: "electrodes-chosen", heading: "Electrode" },
    },
    {
      ...shares,
      kind: "bars",
      title: "Features used",
      data: selection?.featureShares,
      csv: { name: "features-chosen", heading: "Feature" },
      line: "Most chosen features",
    },
    {
      section,
      kind: "curve",
      title: "Score against channel count",
      axis: "Electrodes",
      data: selection?.byChannelCount,
      csv: { name: "by-channel-count", heading: "Electrodes" },
      line: "By number of electrodes",
    },
    {
      section,
      kind: "curve",
      title: "Score against epoch length",
      axis: "Epoch length (s)",
      data: selection?.byEpochSec,
      csv: { name: "by-epoch-length", heading: "Epoch (s)" },
      line: "By epoch length in seconds",
    },
    {
      section: "Scores",
      kind: "scores",
      title: "Trial, within one stimulus",
      data: perStimulus && [
        { predictor: "One model a stimulus", score: perStimulus.score },
        { predictor: "That stimulus's commonest class", score: perStimulus.baseline },
      ],
    },
  ];
}
