// Prints what the shipped models and the correction of movement do on real recordings: npm run results:live
import { join } from "node:path";
import { GARG_MODEL_PATH, readModel, STARTER_MODEL_PATH } from "../../electron/storage/models.ts";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { type Estimate, estimatedValue } from "../../shared/core/estimate.ts";
import { correlation, mean } from "../../shared/core/numbers.ts";
import { createPredictor } from "../../shared/evaluation/predictor.ts";
import { replayEstimates } from "../../shared/pipelines/live/replay.ts";
import { MOTION_RULES } from "../../shared/pipelines/names.ts";
import type { Predictor } from "../../shared/pipelines/predictor.ts";
import { buildRecipe, defaultTemplate } from "../../shared/pipelines/recipe-template.ts";
import { DATA_FOLDER, readTable } from "./public-data.ts";
import { cleanedMuse, isWithin, SPANS, sharesOfRms } from "./real-nods.ts";

const TARGETS = ["valence", "arousal"];

async function estimatesOf(path: string, predictor: Predictor): Promise<Estimate[]> {
  const recording = await openRecording(join(DATA_FOLDER, path));
  const estimates: Estimate[] = [];
  for await (const estimate of replayEstimates(recording, predictor)) estimates.push(estimate);
  await recording.close();
  return estimates;
}

const valuesOf = (estimates: readonly Estimate[], target: string): number[] =>
  estimates.map((estimate) => estimatedValue(estimate, target) ?? Number.NaN);
const meanOfKnown = (values: readonly number[]): number => mean(values.filter(Number.isFinite));

for (const path of [GARG_MODEL_PATH, STARTER_MODEL_PATH]) {
  const predictor = createPredictor((await readModel(path)).model);
  const runs: Estimate[][] = [];
  for (const { file } of readTable("epocx-taste/trials.csv"))
    runs.push(await estimatesOf(`epocx-taste/${file}`, predictor));
  for (const target of TARGETS) {
    const jumps = runs.flatMap((run) => valuesOf(run, target).map((value, at, all) => Math.abs(value - all[at - 1])));
    console.log(`${predictor.name}, epocx-taste: ${target} jumps by ${meanOfKnown(jumps).toFixed(2)} a second`);
  }
  const share = (test: (estimate: Estimate) => boolean): string =>
    `${(100 * mean(runs.flat().map(test).map(Number))).toFixed(0)}%`;
  console.log(
    `No estimate in ${share(({ withheld }) => withheld !== null)} of the seconds; unfamiliar in ${share(({ unfamiliar }) => unfamiliar)}`,
  );
}

const starter = createPredictor((await readModel(STARTER_MODEL_PATH)).model);
const trials = readTable("dasps/trials.csv");
const sessions = new Map<string, Estimate[]>();
for (const file of new Set(trials.map((trial) => trial.file)))
  sessions.set(file, await estimatesOf(`dasps/${file}`, starter));
for (const target of TARGETS) {
  const pairs = trials
    .map((trial) => {
      const span = [[Number(trial.onset_s), Number(trial.onset_s) + Number(trial.duration_s)]];
      const during = sessions.get(trial.file)?.filter(({ timeSec }) => isWithin(span, timeSec)) ?? [];
      return [meanOfKnown(valuesOf(during, target)), Number(trial[target])];
    })
    .filter(([value]) => Number.isFinite(value));
  const [estimated, rated] = [0, 1].map((column) => pairs.map((pair) => pair[column]));
  console.log(
    `Starter model, DASPS: ${target} r = ${correlation(estimated, rated).toFixed(2)} over ${pairs.length} trials`,
  );
}

const percents = (shares: readonly number[]): string => shares.map((share) => Math.round(100 * share)).join(" / ");
for (const mode of ["offline", "causal"] as const) {
  for (const name of ["nods", "fidget", "one-jolt"]) {
    const path = join(DATA_FOLDER, "muse-motion", `${name}.csv`);
    const before = await cleanedMuse(path, undefined, mode);
    for (const rule of MOTION_RULES) {
      const after = await cleanedMuse(path, rule, mode);
      const spans = name === "nods" ? [SPANS.nods, SPANS.still] : [SPANS.all];
      console.log(
        `${mode} ${name} ${rule}: ${spans.map((one) => percents(sharesOfRms(after, before, one))).join("; still ")}`,
      );
    }
  }
}
for (const motion of ["none", "lagged"] as const) {
  const recipe = buildRecipe(defaultTemplate("circumplex"), {
    channels: ["TP9", "AF7", "AF8", "TP10"],
    rateHz: 256,
    mode: "causal",
    motion,
  });
  const predictor = { id: "any", name: "Any", recipe, predict: () => ({ targets: {}, unfamiliar: false }), reset() {} };
  const estimates = await estimatesOf("muse-motion/nods.csv", predictor);
  const counts = [SPANS.nods, SPANS.still].map((spans) => {
    const seconds = estimates.filter(({ timeSec }) => isWithin(spans, timeSec - 0.5));
    return `${seconds.filter(({ withheld }) => !withheld).length} of ${seconds.length}`;
  });
  console.log(`Motion ${motion}: an estimate in ${counts.join(" nodding seconds, and ")} still ones`);
}
