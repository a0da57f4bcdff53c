// One method on one target, with everything that a report shows.
import { argMax, sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { methodNamed } from "../methods/index.ts";
import { checkConfounds } from "./confounds.ts";
import {
  checkSettings,
  crossValidate,
  heldParts,
  type Outcome,
  type Run,
  refold,
  startRun,
} from "./cross-validation.ts";
import { goalFor, labelledTrials, validationObstacle } from "./goal.ts";
import { learningCurve, learningCurveCost } from "./learning-curve.ts";
import { methodsParagraph } from "./paragraph.ts";
import { portions } from "./portions.ts";
import { poolReliance } from "./reliance.ts";
import type { Evaluation, FoldResult, SubjectResult, TrialPrediction } from "./results.ts";
import { baselineScore, confusionOf, scoreOutcome, trialScore } from "./scoring.ts";
import type { Settings } from "./settings.ts";
import { chooseSplit } from "./splits.ts";
import type { Workbench } from "./workbench.ts";

/** Refuses what cannot be validated before any signal is read, then extracts the offline windows. */
export async function prepareRun(
  bench: Workbench,
  target: string,
  settings: Settings,
  report: ReportProgress,
): Promise<Run> {
  const method = methodNamed(settings.method);
  checkSettings(method, settings);
  const goal = goalFor(bench.study, target, settings, method.classifies ?? false);
  const labelled = labelledTrials(bench.trials, goal, settings);
  const obstacle = validationObstacle(labelled, goal);
  if (obstacle) throw obstacle;
  chooseSplit(labelled, settings.split);
  const data = await bench.dataset(settings, "offline", report);
  return startRun({ bench, method, settings, goal, labelled, data });
}

export const scoresAsLive = ({ settings, method, data }: Run): boolean =>
  data.recipe !== null && (settings.asLive ?? method.adapts ?? false);

/** The same folds on the causal recipe's windows. */
export async function runAsLive(offline: Run, report: ReportProgress): Promise<{ run: Run; outcome: Outcome }> {
  const [extracting, fitting] = portions(report, [extractionShare(offline.settings), 1]);
  const run = refold(offline, {}, await offline.bench.dataset(offline.settings, "causal", extracting));
  return { run, outcome: await crossValidate(run, fitting, { adapted: adaptsToRatings(run) }) };
}

/** Roughly how long extraction takes beside the fits, for the time left. */
export const extractionShare = ({ method, learner }: Settings): number =>
  method === "garg" && (learner ?? "forest") === "forest" ? 0.1 : 0.7;

const adaptsToRatings = ({ method, plan }: Run): boolean => (method.adapts ?? false) && plan.split === "subject";

export async function evaluate(
  bench: Workbench,
  target: string,
  settings: Settings,
  report: ReportProgress,
): Promise<Evaluation> {
  const startSec = bench.nowSec();
  const hasMore = settings.topN || settings.compare || settings.learningCurve;
  const [extracting, rest] = portions(report, [extractionShare(settings), hasMore ? 4 : settings.asLive ? 2 : 1]);
  const run = await prepareRun(bench, target, settings, extracting);
  const { method, goal } = run;
  const [fitting, checking, living, extending, curving] = portions(rest, [
    1,
    0.02,
    scoresAsLive(run) ? 1 + extractionShare(settings) : 0,
    method.extrasCost?.(run) ?? 0,
    settings.learningCurve ? learningCurveCost(run) / run.folds.length : 0,
  ]);
  const outcome = await crossValidate(run, fitting, {
    reliance: true,
    adapted: adaptsToRatings(run) && !scoresAsLive(run),
  });
  const scored = scoreOutcome(run, outcome);
  const confounds = await checkConfounds(run, scored, checking);
  const live = scoresAsLive(run) ? await runAsLive(run, living) : undefined;
  const extras = await method.extras?.(run, outcome, extending);
  return {
    method: settings.method ?? null,
    learner: run.learner,
    target: goal.name,
    split: run.plan.split,
    task: goal.classes ? "classification" : "regression",
    trials: outcome.trials.length,
    windows: sum(outcome.folds.map(({ windows }) => windows.rowCount)),
    classes: goal.classes,
    scale: goal.scale,
    ...scored,
    asLive: live && scoreOutcome(live.run, live.outcome),
    adapted: adaptsToRatings(run) ? adaptedScores(run, live?.outcome ?? outcome) : undefined,
    folds: foldResults(run, outcome),
    predictions: predictions(run, outcome),
    subjects: subjectResults(run, outcome),
    confusion: confusionOf(goal, outcome.trials),
    confounds,
    reliance: poolReliance(outcome.folds.flatMap(({ reliance }) => reliance ?? [])),
    ...extras,
    learningCurve: settings.learningCurve ? await learningCurve(run, curving) : undefined,
    study: bench.study,
    settings,
    methodsParagraph: methodsParagraph(run, outcome),
    versions: bench.versions,
    elapsedSec: bench.nowSec() - startSec,
    warnings: [
      ...runWarnings(run, outcome),
      ...confounds.flatMap(({ explains, summary }) => (explains ? summary : [])),
    ],
  };
}

export function runWarnings({ bench, data, goal, labelled, settings }: Run, outcome?: Outcome): string[] {
  const emptyCount = labelled.filter(({ trial }) => data.trialRows[trial].length === 0).length;
  const unlabelledCount = bench.trials.length - labelled.length;
  const unlearnableCount = outcome?.folds.filter(({ unlearnable }) => unlearnable).length ?? 0;
  const assumesThreshold = goal.threshold !== undefined && settings.threshold === undefined;
  const warnings = [
    data.simulated && "The signal is simulated, so these scores say nothing about real EEG.",
    settings.shuffleLabels && "Labels were shuffled between trials, so the score should be at chance.",
    unlabelledCount > 0 && `${unlabelledCount} trials have no "${goal.name}" and were left out.`,
    emptyCount > 0 && `${emptyCount} of ${labelled.length} trials had no usable window and were left out.`,
    unlearnableCount > 0 &&
      `In ${unlearnableCount} folds every training trial had the same "${goal.name}", so the baseline stood in for the model.`,
    assumesThreshold &&
      `"${goal.name}" counts as high above ${goal.threshold}, the middle of a scale from ${goal.scale?.join(" to ")}. Set the threshold if that is wrong.`,
  ];
  return [...bench.study.warnings, ...data.warnings, ...warnings.filter((warning) => typeof warning === "string")];
}

function adaptedScores({ goal }: Run, { folds }: Outcome): Evaluation["adapted"] {
  const score = (kind: "trials" | "baseline"): ReturnType<typeof trialScore> =>
    trialScore(
      goal,
      folds.flatMap((fold, index) => (fold.adapted ? heldParts({ ...fold, trials: fold.adapted[kind] }, index) : [])),
    );
  return { score: score("trials"), baseline: score("baseline") };
}

function foldResults({ bench, goal, plan }: Run, { folds }: Outcome): FoldResult[] {
  return folds.map((fold, index) => {
    const trials = heldParts(fold, index);
    const names = trials.map(({ trial }) => {
      const { subject, name } = bench.trials[trial];
      return plan.split === "subject" ? subject : `${subject}/${name}`;
    });
    return {
      heldOut: plan.split === "window" ? [] : [...new Set(names)],
      trials: trials.length,
      score: trialScore(goal, trials),
      baseline: baselineScore(goal, trials),
      chosen: fold.chosen ?? {},
    };
  });
}

function predictions({ bench, goal: { classes } }: Run, { trials }: Outcome): TrialPrediction[] {
  const read = (outputs: readonly number[]): number | string => (classes ? classes[argMax(outputs)] : outputs[0]);
  return trials.map(({ trial, value, outputs, baseline, halfWidth }) => ({
    subject: bench.trials[trial].subject,
    trial: bench.trials[trial].name,
    actual: classes ? classes[value] : value,
    predicted: read(outputs),
    baseline: read(baseline),
    probabilities: classes && outputs,
    interval: halfWidth === null ? undefined : [outputs[0] - halfWidth, outputs[0] + halfWidth],
  }));
}

function subjectResults({ bench, goal }: Run, { trials }: Outcome): SubjectResult[] {
  return [...rowsByGroup(trials.map(({ trial }) => bench.trials[trial].subject))].map(([subject, places]) => {
    const own = places.map((place) => trials[place]);
    return { subject, trials: own.length, score: trialScore(goal, own), baseline: baselineScore(goal, own) };
  });
}
