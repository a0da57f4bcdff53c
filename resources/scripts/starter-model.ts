// Rebuilds the models that ship with the app from GAMEEMO, and prints their figures: npm run model:starter [-- --nested|--garg]
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { writeAtomically } from "../../electron/platform/files.ts";
import { packageRoot } from "../../electron/platform/paths.ts";
import { GARG_MODEL_PATH, STARTER_MODEL_PATH } from "../../electron/storage/models.ts";
import { analyse } from "../../electron/workers/analysis/jobs.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { argMax, clamp, indices, mean, median, variance } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { dot } from "../../shared/core/vectors.ts";
import type { TargetCard } from "../../shared/evaluation/card.ts";
import { fitFamiliarity } from "../../shared/evaluation/familiarity.ts";
import { encodeModel, type StoredEstimator } from "../../shared/evaluation/model.ts";
import { conformalHalfWidth } from "../../shared/learning/conformal.ts";
import { regressionScore } from "../../shared/learning/metrics.ts";
import { tableOf } from "../../shared/learning/table.ts";
import { testAgainstChance } from "../../shared/learning/verdict.ts";
import { RunningMean } from "../../shared/methods/fitting/alignment.ts";
import { INTERVAL_LEVEL, Smoother } from "../../shared/methods/fitting/estimator.ts";
import { featureColumns } from "../../shared/pipelines/features/index.ts";
import { makeRecipe } from "../../shared/pipelines/recipe.ts";
import { DATA_FOLDER, readTable } from "./public-data.ts";

const CREDIT =
  "Trained on GAMEEMO: Alakus, Gonen and Turkoglu (2020), Biomedical Signal Processing and Control 60, 101951; Mendeley Data b3pn4kwpmn; CC BY 4.0.";
const SCALE = [1, 9] as const;
/** At 10 or 20 s, a single moment's estimate is worse than guessing the mean. */
const SMOOTHING_SEC = 40;
/** The order of the games is not known, so the real-time score is the median over this many random orders. */
const ORDER_COUNT = 25;
/**
 * The shipped variant was published with the table's figures, so it was not chosen blind, and every p-value is
 * multiplied by the number of variants. With `--nested`, each fold chooses its own on its training people.
 */
const SHIPPED = { pool: median, penalty: 200 };
const IS_NESTED = process.argv.includes("--nested");
const VARIANTS = [median, mean].flatMap((pool) => [12.5, 50, 200, 800].map((penalty) => ({ pool, penalty })));

const recipe = makeRecipe({
  mode: "causal",
  channels: [...EPOC_CHANNELS],
  rateHz: 128,
  // The table was made with the high-pass alone. The other steps do next to nothing to clean signal from a still head.
  steps: [
    { kind: "highpass", lowHz: 1.25, order: 1 },
    { kind: "notch", centreHz: 50 },
    { kind: "notch", centreHz: 60 },
    { kind: "repair" },
    { kind: "motion", rule: "lagged" },
  ],
  featureSet: "band-shares",
  windowSec: 12,
  seed: 1,
});
const columns = featureColumns(recipe);

const windowRows = readTable("gameemo/eeg_bandpower_features_windowed_12.0_0.0.csv");
const games = readTable("gameemo/ratings-all-subjects.csv").map((ratings) => ({
  person: Number(ratings.subject),
  ratings,
  windows: windowRows
    .filter(({ subject, game }) => subject === ratings.subject && game === ratings.game)
    .map((row) =>
      Float64Array.from(columns, ({ channels, band }) =>
        Math.log(Number(row[`${channels[0]}_${band}_power`.toLowerCase()])),
      ),
    ),
}));
type Game = (typeof games)[number];
const people = [...new Set(games.map(({ person }) => person))];
const gamesOf = (person: number): Game[] => games.filter((game) => game.person === person);
const byColumn = (rows: readonly Float64Array[], pool = mean): Float64Array =>
  rows[0].map((_, column) => pool(rows.map((row) => row[column])));

/** Each game's pooled windows less the mean of the person's four games, which takes no rating. */
const centred = new Map(
  [median, mean].map((pool) => {
    const rows = people.flatMap((person) => {
      const pooled = gamesOf(person).map(({ windows }) => byColumn(windows, pool));
      const centre = byColumn(pooled);
      return gamesOf(person).map(
        (game, at) => [game, pooled[at].map((value, column) => value - centre[column])] as const,
      );
    });
    return [pool, new Map(rows)];
  }),
);

type Fit = {
  readonly weights: Float64Array;
  readonly intercept: number;
  readonly baseline: number;
  readonly variant: (typeof VARIANTS)[number];
};

const featuresOf = (game: Game, { pool }: Fit["variant"]): Float64Array => centred.get(pool)?.get(game) as Float64Array;
const predict = ({ weights, intercept }: Fit, row: Float64Array): number =>
  clamp(intercept + dot(weights, row), ...SCALE);

/** Ridge regression on standardised columns. */
function fitRidge(train: readonly Game[], target: string, variant: Fit["variant"]): Fit {
  const rows = train.map((game) => featuresOf(game, variant));
  const ratings = train.map((game) => Number(game.ratings[target]));
  const [centre, spread] = [byColumn(rows), byColumn(rows, variance).map(Math.sqrt)];
  const scaled = columns.map((_, column) =>
    Float64Array.from(rows, (row) => (row[column] - centre[column]) / spread[column]),
  );
  const gram = new Matrix(scaled.map((a) => scaled.map((b) => dot(a, b) + (a === b ? variant.penalty : 0))));
  const solved = new CholeskyDecomposition(gram).solve(
    Matrix.columnVector(scaled.map((a) => dot(a, Float64Array.from(ratings)))),
  );
  const weights = spread.map((sd, column) => solved.get(column, 0) / sd);
  return { weights, intercept: mean(ratings) - dot(weights, centre), baseline: mean(ratings), variant };
}

function fitBest(train: readonly Game[], target: string): Fit {
  if (!IS_NESTED) return fitRidge(train, target, SHIPPED);
  const errors = VARIANTS.map((variant) =>
    people.flatMap((person) => {
      const fit = fitRidge(
        train.filter((game) => game.person !== person),
        target,
        variant,
      );
      const test = train.filter((game) => game.person === person);
      return test.map((game) => (predict(fit, featuresOf(game, variant)) - Number(game.ratings[target])) ** 2);
    }),
  );
  return fitRidge(train, target, VARIANTS[argMax(errors.map((squares) => -mean(squares)))]);
}

/** What Live would show in each window of a session of these games: centred on the past alone, and smoothed. */
function shownLive(session: readonly Game[], fit: Fit): [Game, number[]][] {
  const [reference, smoother] = [new RunningMean(columns.length), new Smoother(SMOOTHING_SEC)];
  let timeSec = 0;
  const show = (window: Float64Array): number => {
    reference.add(window);
    timeSec += recipe.windowSec;
    return smoother.push(
      [
        predict(
          fit,
          window.map((value, column) => value - reference.mean[column]),
        ),
      ],
      timeSec,
    )[0];
  };
  return session.map((game) => [game, game.windows.map(show)]);
}

function trainTarget(name: string): { card: TargetCard; estimator: StoredEstimator } {
  const rated = games.filter(({ ratings }) => ratings[name] !== "");
  const truth = rated.map(({ ratings }) => Number(ratings[name]));
  const subjects = rated.map(({ person }) => person);
  const fits = new Map(
    people.map((person) => [
      person,
      fitBest(
        rated.filter((game) => game.person !== person),
        name,
      ),
    ]),
  );
  const fitFor = (person: number): Fit => fits.get(person) as Fit;
  const guesses = subjects.map((person) => fitFor(person).baseline);
  const test = (outputs: readonly number[]): ReturnType<typeof testAgainstChance> => {
    const [predicted, baseline] = [outputs, guesses].map((values) => tableOf(values.map((value) => [value])));
    return testAgainstChance(
      { target: { task: "regression", values: truth }, predicted, baseline, subjects, folds: subjects },
      { tryCount: IS_NESTED ? 1 : VARIANTS.length },
    );
  };
  const offline = rated.map((game) => predict(fitFor(game.person), featuresOf(game, fitFor(game.person).variant)));
  const random = new Random(1);
  const orders = indices(ORDER_COUNT).map(() => {
    const shown = new Map(people.flatMap((person) => shownLive(random.shuffled(gamesOf(person)), fitFor(person))));
    const windows = rated.map((game) => shown.get(game) as number[]);
    return { windows, score: regressionScore(truth, windows.map(mean)) };
  });
  const live = orders.sort((a, b) => a.score.rmse - b.score.rmse)[ORDER_COUNT >> 1];
  const perWindow = (values: readonly number[]): number[] =>
    live.windows.flatMap((shown, at) => shown.map(() => values[at]));
  const errors = perWindow(truth).map((rating, at) => Math.abs(rating - live.windows.flat()[at]));
  const halfWidthWithout = (person?: number): number => {
    const groups = perWindow(subjects);
    return conformalHalfWidth(
      errors.filter((_, at) => groups[at] !== person),
      groups.filter((other) => other !== person),
      INTERVAL_LEVEL,
    );
  };
  const halfWidths = new Map(people.map((person) => [person, halfWidthWithout(person)]));
  const coverage = mean(
    perWindow(subjects).map((person, at) => Number(errors[at] <= (halfWidths.get(person) as number))),
  );

  const [score, baseline] = [offline, guesses].map((outputs) => regressionScore(truth, outputs));
  const [offlineTest, liveTest] = [test(offline), test(live.windows.map(mean))];
  const validation = {
    split: "subject",
    score,
    realTimeScore: live.score,
    windowScore: regressionScore(perWindow(truth), live.windows.flat()),
    baseline,
    // Live shows the real-time estimate, so that must pass too.
    verdict: offlineTest.verdict === "chance" ? "chance" : liveTest.verdict,
    summary: `In real time, as on Live: ${liveTest.summary} Centred on a person's whole session, the error is ${score.rmse.toFixed(2)} (p = ${offlineTest.pValue.toFixed(3)}).`,
    dataUse:
      "No label of a held-out person was used. The main score centres each person on all four of their games. The real-time score centres each window on that person's earlier windows alone, as Live does.",
  } as const;
  const { weights, intercept, variant } = fitBest(rated, name);
  console.log(name, { ...validation, offlineTest, liveTest, coverage, halfWidth: halfWidthWithout(), variant });
  console.log(`Real-time RMSE over the orders: ${orders[0].score.rmse} to ${orders[ORDER_COUNT - 1].score.rmse}`);
  const fitted = {
    name: "linear",
    link: "identity",
    scores: [{ weights: [...weights], intercept }],
    penalty: variant.penalty,
  };
  return {
    card: { name, task: "regression", scale: SCALE, validation },
    estimator: {
      columns: indices(columns.length),
      alignment: 1,
      members: [{ weight: 1, fitted }],
      offset: [0],
      range: SCALE,
      halfWidth: halfWidthWithout(),
      correction: null,
    },
  };
}

async function writeStarter(): Promise<void> {
  const targets = ["valence", "arousal"].map(trainTarget);
  const table = tableOf(games.flatMap(({ windows }) => windows));
  const { text } = encodeModel({
    card: {
      name: "Starter model (GAMEEMO)",
      appVersion: JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version,
      method: null,
      learner: "ridge",
      seed: 1,
      channels: recipe.channels,
      rateHz: recipe.rateHz,
      live: true,
      study: "gameemo",
      subjects: people.map((person) => `GAMEEMO-${String(person).padStart(2, "0")}`),
      participants: [],
      trials: games.length,
      credit: CREDIT,
      simulated: false,
      smoothingSec: SMOOTHING_SEC,
      uncalibrated: targets.some(({ card }) => card.validation?.verdict !== "above-chance"),
      targets: targets.map(({ card }) => card),
      warnings: [
        "Its estimates are relative to the person's own average since the signal, the recording or the model started. It told exciting games from calm ones, but not moments within a game.",
      ],
    },
    recipe,
    columnNames: columns.map(({ name }) => name),
    smoothing: { of: "outputs", timeConstantSec: SMOOTHING_SEC },
    familiarity: fitFamiliarity({ table, columns }, Int32Array.from(indices(table.rowCount))),
    reference: null,
    estimators: targets.map(({ estimator }) => estimator),
  });
  if (!IS_NESTED) await writeAtomically(STARTER_MODEL_PATH, text);
}

/** Garg's live chain, on the four people whose raw recordings are at hand. Large leaves keep its file under 2 MB. */
async function writeGarg(): Promise<void> {
  const settings = { method: "garg", split: "subject", minLeafSize: 30 } as const;
  const { card, text } = await analyse("train", {
    paths: [join(DATA_FOLDER, "gameemo")],
    name: "Garg's method (GAMEEMO)",
    credit: CREDIT,
    settings,
  });
  await writeAtomically(GARG_MODEL_PATH, text);
  for (const { name, validation } of card.targets) console.log(`${name}: ${validation?.summary}`);
}

await (process.argv.includes("--garg") ? writeGarg() : writeStarter());
