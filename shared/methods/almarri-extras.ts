// The parts of a report that belong to Almarri's method.
import { UserError } from "../core/errors.ts";
import type { ReportProgress } from "../core/progress.ts";
import {
  crossValidate,
  curveOver,
  curvePoint,
  refold,
  type ValidationResult,
  type ValidationRun,
} from "../evaluation/cross-validation.ts";
import { portions } from "../evaluation/portions.ts";
import type { ChannelSelection, CurvePoint, Evaluation, Ranked } from "../evaluation/results.ts";
import { baselineScore, trialScore } from "../evaluation/scoring.ts";
import { rowsByGroup } from "../learning/folds.ts";
import type { FeatureColumn } from "../pipelines/window-table.ts";
import { bestByRank, USUAL_CHANNEL_COUNT } from "./almarri-ranking.ts";
import { electrodesOf } from "./fitting/dataset.ts";
import { makeFolds, subjectCountOf } from "./fitting/splits.ts";
import { withRows } from "./fitting/target.ts";

const CHANNEL_COUNTS = [2, 4, 6, 8, 10, 14, 20];
const EPOCHS_SEC = [2, 5, 10];
const FEWEST_PEOPLE_A_STIMULUS = 4;

const costs = ({ settings }: ValidationRun): number[] => [
  0.1,
  settings.compare ? 4 : 0,
  settings.perStimulus ? 0.1 : 0,
];

export const almarriExtrasCost = (run: ValidationRun): number => costs(run).reduce((a, b) => a + b);

export async function almarriExtras(
  run: ValidationRun,
  result: ValidationResult,
  report: ReportProgress,
): Promise<Partial<Evaluation>> {
  const [counting, timing, splitting] = portions(report, costs(run));
  const perStimulus = run.settings.perStimulus ? await scorePerStimulus(run, splitting) : undefined;
  if (!run.data.trialRanks) return { perStimulus };
  const electrodeCount = electrodesOf(run.data.columns).length;
  const counts = [...CHANNEL_COUNTS.filter((count) => count < electrodeCount), electrodeCount];
  const channelSelection = {
    bySubject: channelsBySubject(run),
    featureShares: foldShares(run, result, ({ key }) => key),
    channelShares: foldShares(run, result, ({ channels }) => channels[0]),
    byChannelCount: await curveOver(counts, (count) => ({ ...run, variant: { electrodeCount: count } }), counting),
    byEpochSec: run.settings.compare ? await scoreEpochLengths(run, result, timing) : undefined,
  };
  return { channelSelection, perStimulus };
}

function channelsBySubject({ store, data, labelled }: ValidationRun): ChannelSelection["bySubject"] {
  const usable = withRows(labelled, data);
  return [...rowsByGroup(usable.map(({ trial }) => store.trials[trial].subject))].map(([subject, places]) => {
    const own = places.map((place) => usable[place]);
    return { subject, channels: bestByRank(data, own).channels.slice(0, USUAL_CHANNEL_COUNT) };
  });
}

function foldShares(
  { data }: ValidationRun,
  { folds }: ValidationResult,
  nameOf: (column: FeatureColumn) => string,
): Ranked[] {
  const used = folds.map(({ columns }) => new Set(columns.map((column) => nameOf(data.columns[column]))));
  return [...new Set(data.columns.map(nameOf))]
    .map((name) => ({ name, value: used.filter((names) => names.has(name)).length / folds.length }))
    .sort((a, b) => b.value - a.value);
}

/** A length that no trial reaches is left out. */
async function scoreEpochLengths(
  run: ValidationRun,
  result: ValidationResult,
  report: ReportProgress,
): Promise<CurvePoint[]> {
  const usedSec = run.data.recipe?.windowSec ?? 0;
  const others = EPOCHS_SEC.filter((windowSec) => windowSec !== usedSec);
  const reports = portions(report, 2 * others.length);
  const points = [curvePoint(usedSec, run.target, result.trials)];
  for (const [index, windowSec] of others.entries()) {
    const data = await run.store.dataset({ ...run.settings, windowSec }, "offline", reports[2 * index]);
    if (withRows(run.labelled, data).length < result.trials.length / 2) continue;
    const { trials } = await crossValidate(refold(run, {}, data), reports[2 * index + 1]);
    points.push(curvePoint(windowSec, run.target, trials));
  }
  return points.sort((a, b) => a.x - b.x);
}

/**
 * A model for each stimulus, with people as its rows and the usual settings. Its baseline is the other people's
 * majority for that stimulus, which needs no EEG. Without a stimulus, trials of the same name are taken to share one.
 */
async function scorePerStimulus(run: ValidationRun, report: ReportProgress): Promise<Evaluation["perStimulus"]> {
  const { store, data, target, plan } = run;
  const usable = withRows(run.labelled, data);
  const stimuli = usable.map(({ trial }) => store.trials[trial].stimulus ?? store.trials[trial].name);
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
  const { trials } = await crossValidate({ ...run, folds, variant: { electrodeCount: USUAL_CHANNEL_COUNT } }, report);
  return { stimuli: groups.length, score: trialScore(target, trials), baseline: baselineScore(target, trials) };
}
