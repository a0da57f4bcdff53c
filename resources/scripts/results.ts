// Prints the tables of docs/results.md: npm run results [-- SECTION…]
import { join, resolve } from "node:path";
import { packageRoot } from "../../electron/platform/paths.ts";
import { analyse } from "../../electron/workers/analysis/jobs.ts";
import { indices } from "../../shared/core/numbers.ts";
import type { Evaluation } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import type { CurvePoint, Score } from "../../shared/methods/fitting/scores.ts";
import { headline } from "../../shared/methods/fitting/scores.ts";
import { SPLITS } from "../../shared/methods/fitting/splits.ts";

const DATA_FOLDER = join(process.env.CIRCUMPLEX_SHARED ?? resolve(packageRoot, "../shared"), "data");
const RATED = ["dasps", "gameemo"].flatMap((study) => ["valence", "arousal"].map((target) => [study, target]));
const SHUFFLE_COUNT = 200;

const run = (study: string, target: string, settings: SettingsInput): Promise<Evaluation> =>
  analyse("evaluate", { paths: [join(DATA_FOLDER, study)], target, settings });

const row = (...cells: (string | number | undefined)[]): void => console.log(`| ${cells.join(" | ")} |`);

function heading(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => "---"));
}

const percent = (share: number | undefined): string => (share === undefined ? "" : (100 * share).toFixed(1));
const main = (score: Score): string => ("rmse" in score ? score.rmse.toFixed(2) : percent(score.balancedAccuracy));
const points = (curve: readonly CurvePoint[] = []): string =>
  curve.map(({ x, value }) => `${x}: ${percent(value)}`).join(", ");

const full = (score: Score): string =>
  "rmse" in score
    ? [score.rmse, score.r2, score.mae, score.explainedVariance].map((value) => value.toFixed(2)).join(" / ")
    : `${percent(score.accuracy)} / ${score.f1Weighted.toFixed(2)} / ${score.mae.toFixed(2)} / ${score.kappa.toFixed(2)}`;

/** Processor seconds, of all threads. */
async function timed<Result>(work: () => Promise<Result>): Promise<[Result, string]> {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, ((user + system) / 1e6).toFixed(0)];
}

async function garg(): Promise<void> {
  heading("Study", "Split", "Per window", "Baseline RMSE", "Per trial", "Baseline RMSE", "Verdict", "CPU s");
  for (const [study, target] of RATED) {
    for (const split of SPLITS) {
      const [result, seconds] = await timed(() => run(study, target, { method: "garg", split }));
      const { windowScore, windowBaseline, score, baseline, verdict } = result;
      const scores = [full(windowScore), main(windowBaseline), full(score), main(baseline)];
      row(`${study} ${target}`, split, ...scores, verdict, seconds);
    }
  }
}

async function asiri(): Promise<void> {
  const { comparison = [], baseline } = await run("mindwave-states", "state", { method: "asiri", compare: true });
  heading("Set", "Learner", "Accuracy % / F-measure / MAE / kappa", "Balanced %", "Verdict");
  for (const { featureSet, learner, score, verdict } of comparison) {
    row(featureSet, learner, full(score), main(score), verdict);
  }
  row("baseline", "", full(baseline), main(baseline), "");
}

async function almarri(): Promise<void> {
  heading("Study", "Balanced %", "Accuracy %", "Majority's accuracy %", "Verdict", "By channels", "CPU s");
  const accuracy = (score: Score): string => ("accuracy" in score ? percent(score.accuracy) : "");
  for (const [study, target] of RATED.slice(1)) {
    const [result, seconds] = await timed(() =>
      run(study, target, { method: "almarri", perStimulus: study === "dasps" }),
    );
    const { score, baseline, verdict, channelSelection, perStimulus } = result;
    const curve = points(channelSelection?.byChannelCount);
    row(`${study} ${target}`, main(score), accuracy(score), accuracy(baseline), verdict, curve, seconds);
    if (!perStimulus) continue;
    const scores = [main(perStimulus.score), accuracy(perStimulus.score), accuracy(perStimulus.baseline)];
    row("the same, per stimulus", ...scores, "", "", "");
  }
}

async function eyes(): Promise<void> {
  const paths = [join(DATA_FOLDER, "epoc-eyes")];
  const { entries, summary } = await analyse("leaderboard", { paths, target: "eyes", settings: { asLive: true } });
  heading("Method", "Offline, window", "Offline, trial", "As live, window", "As live, trial", "Verdict");
  for (const { method, score, windowScore, asLive, verdict } of entries) {
    const live = [asLive?.windowScore, asLive?.score].map((of) => of && percent(headline(of)));
    row(method, main(windowScore), main(score), ...live, verdict);
  }
  console.log(`\n${summary}`);
}

async function circumplex(): Promise<void> {
  heading("Study", "Offline", "As live", "Baseline", "Verdict", "Covered %", "After ratings", "Ratings alone");
  const warnings: string[] = [];
  for (const [study, target] of [...RATED, ["epocx-taste", "condition"]]) {
    const result = await run(study, target, { method: "circumplex" });
    const { score, asLive, baseline, verdict, intervals, adapted, confounds } = result;
    const scores = [score, asLive?.score, baseline].map((of) => of && main(of));
    const after = [adapted?.score, adapted?.baseline].map((of) => of && main(of));
    row(`${study} ${target}`, ...scores, verdict, percent(intervals?.coverage), ...after);
    const told = confounds.filter(({ explains }) => explains || study === "epocx-taste");
    warnings.push(...told.map(({ summary }) => `- ${study} ${target}: ${summary}`));
  }
  console.log(`\n${warnings.join("\n")}`);
}

/** Windows of 5 s and five folds of people keep so many runs to minutes. */
async function shuffles(): Promise<void> {
  const quick = { method: "circumplex", windowSec: 5, foldCount: 5, asLive: false, shuffleLabels: true } as const;
  const request = { paths: [join(DATA_FOLDER, "dasps")], target: "arousal", threads: 1 };
  let count = 0;
  for (const seed of indices(SHUFFLE_COUNT)) {
    const { verdict } = await analyse("evaluate", { ...request, settings: { ...quick, seed } });
    count += Number(verdict === "above-chance");
  }
  console.log(`\nDASPS arousal: above chance in ${count} of ${SHUFFLE_COUNT} shuffles.`);
}

const SECTIONS: Record<string, () => Promise<void>> = { garg, asiri, almarri, eyes, circumplex, shuffles };

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) {
  console.log(`\n## ${name}`);
  await SECTIONS[name]();
}
