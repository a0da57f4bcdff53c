// Fits the weights of activation on SAM-40, and prints the figures of docs/activation.md:
// npm run model:activation [-- --write]
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Matrix, solve } from "ml-matrix";
import { packageRoot } from "../../electron/platform/paths.ts";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { indices, mean, median, sum, variance } from "../../shared/core/numbers.ts";
import { positionOf } from "../../shared/core/positions.ts";
import { Random } from "../../shared/core/random.ts";
import { channelNames, eegOf, type StreamInfo } from "../../shared/core/stream.ts";
import {
  ActivationMeter,
  activationChannels,
  type GradedSegment,
  restOf,
  Segmenter,
  secondsIn,
} from "../../shared/pipelines/live/activation.ts";
import { IndexMeter } from "../../shared/pipelines/live/indices.ts";
import { usableTest } from "../../shared/pipelines/live/measurements.ts";
import { electrodesOf } from "../../shared/pipelines/recipe-template.ts";
import type { GradedWindow } from "../../shared/pipelines/windows/raw-window.ts";
import { readRawWindows } from "../../shared/pipelines/windows/read-raw-windows.ts";
import { FITTED_SITES, type FittedWeights, tangentSpaceAt } from "../../shared/signal/activation/score.ts";
import { meanCovariances } from "../../shared/signal/activation/segments.ts";
import { FITTED_WEIGHTS } from "../../shared/signal/activation/weights.ts";
import { Filter } from "../../shared/signal/filter.ts";
import { butterworth } from "../../shared/signal/filter-design.ts";
import { pack } from "../../shared/signal/signals.ts";
import { DATA_FOLDER, readTable } from "./public-data.ts";

const PENALTY = 30;
/** Theta holds blinks and beta holds muscle, so their weights are held back more than alpha's. */
const BAND_SCALES = [0.6, 1, 0.6];
const FOLD_COUNT = 10;
const INSIGHT_FILES = ["Closed_20sx1_201227-103149.csv", "Open_20sx1_201227-102620.csv"];
const SIZE = FITTED_SITES.length;

type Span = { readonly source: StreamInfo; readonly windows: readonly GradedWindow[] };
type Trial = Span & { readonly row: Readonly<Record<string, string>> };

async function readSpan(...path: string[]): Promise<Span> {
  const recording = await openRecording(join(DATA_FOLDER, ...path));
  const windows: GradedWindow[] = [];
  for await (const window of readRawWindows(recording, {})) windows.push(window);
  await recording.close();
  return { source: eegOf(recording.streams), windows };
}

/** The trials of each person, in the order of the study's table. */
async function readPeople(study: string): Promise<Trial[][]> {
  const people = new Map<string, Trial[]>();
  const files = new Map<string, Span>();
  for (const row of readTable(`${study}/trials.csv`)) {
    const whole = files.get(row.file) ?? (await readSpan(study, row.file));
    files.set(row.file, whole);
    const span = row.onset_s ? part(whole, Number(row.onset_s), Number(row.duration_s)) : whole;
    people.set(row.subject, [...(people.get(row.subject) ?? []), { ...span, row }]);
  }
  return [...people.values()];
}

const part = (span: Span, startSec: number, durationSec = span.windows.length): Span => ({
  ...span,
  windows: span.windows.slice(Math.ceil(startSec), Math.floor(startSec + durationSec)),
});

function usableSeconds({ source, windows }: Span): (GradedWindow | null)[] {
  const isUsable = usableTest(source);
  return windows.map((window) => (isUsable(window) ? window : null));
}

function segmentsOf(span: Span, names = electrodesOf(span.source)): GradedSegment[][] {
  const segmenter = new Segmenter(activationChannels(names, span.source.rateHz), span.source);
  return usableSeconds(span).map((window) => segmenter.push(window));
}

/** Activation in each second of each span, as `predict --rest` gives it. Empty if the rest is unusable. */
function activations(
  rest: Span,
  spans: readonly Span[],
  weights = FITTED_WEIGHTS,
  names = electrodesOf(rest.source),
): number[][] {
  const segments = segmentsOf(rest, names).flat();
  if (secondsIn(segments) < 10) return spans.map(() => []);
  const reference = restOf(activationChannels(names, rest.source.rateHz), segments);
  return spans.map((span) => {
    const meter = new ActivationMeter(reference, weights);
    return segmentsOf(span, names).flatMap((added) => meter.push(added) ?? []);
  });
}

function indexSeries(span: Span, name: "betaOverAlpha" | "blinkRate"): number[] {
  const meter = new IndexMeter(span.source, electrodesOf(span.source));
  return usableSeconds(span).flatMap((window) => meter.push(window).indices[name] ?? []);
}

const auc = (high: readonly number[], low: readonly number[]): number =>
  mean(high.flatMap((a) => low.map((b) => (a > b ? 1 : a === b ? 0.5 : 0))));

/** Each later trial's mean in the tangent space at the first rest, averaged with its mirror image. */
function tangentRows([first, ...trials]: readonly Trial[]): Float64Array[] {
  const rest = restOf(FITTED_SITES, segmentsOf(first).flat());
  const restWindows = rest.windows.map((window) => window.map((band) => Float64Array.from(band)));
  const toTangent = tangentSpaceAt(restWindows);
  const meanOf = (windows: readonly Float64Array[][]): Float64Array => {
    const rows = windows.map((window) =>
      pack(
        toTangent(window).map((log, band) =>
          log.map((value, at) => (BAND_SCALES[band] * (value + log[log.length - 1 - at])) / 2),
        ),
      ),
    );
    return rows[0].map((_, column) => mean(rows.map((row) => row[column])));
  };
  const centre = meanOf(restWindows);
  return trials.map((trial) => {
    const segments = segmentsOf(trial).flat();
    const starts = indices(segments.length - 6).filter((start) => start % 2 === 0);
    const windows = starts.map((start) => meanCovariances(segments.slice(start, start + 7), rest.usual));
    return meanOf(windows).map((value, column) => value - centre[column]);
  });
}

/** Ridge regression, scaled to length 1 and rounded as in the weights' file. */
function fitWeights(rows: readonly Float64Array[], isTask: readonly boolean[]): FittedWeights {
  const x = new Matrix(rows.map((row) => [...row])).center("column");
  const y = Matrix.columnVector(isTask.map(Number)).center("column");
  const gram = x.mmul(x.transpose()).add(Matrix.eye(rows.length).mul(PENALTY));
  const weights = x.transpose().mmul(solve(gram, y)).to1DArray();
  const rounded = weights.map((weight) => Math.round((1000 * weight) / Math.hypot(...weights)) / 1000);
  return BAND_SCALES.map((_, band) => rounded.slice(band * SIZE ** 2, (band + 1) * SIZE ** 2));
}

function writeWeights(weights: FittedWeights): void {
  const rows = (band: ArrayLike<number>): string =>
    indices(SIZE)
      .map(
        (row) =>
          `    ${Array.from(band)
            .slice(row * SIZE, (row + 1) * SIZE)
            .join(", ")},\n`,
      )
      .join("");
  writeFileSync(
    join(packageRoot, "shared/signal/activation/weights.ts"),
    `// Written by resources/scripts/activation.ts. Fitted on 30 people of SAM-40: Ghosh, Deb, Sengupta et al. (2022),
// Data in Brief 40, 107772; CC BY 4.0.
import type { FittedWeights } from "./score.ts";

// biome-ignore format: each line is a row of a matrix
export const FITTED_WEIGHTS: FittedWeights = [
${weights.map((band) => `  [\n${rows(band)}  ],\n`).join("")}];
`,
  );
}

const summary = (values: readonly number[]): string =>
  `${mean(values).toFixed(3)} ± ${(1.96 * Math.sqrt(variance(values) / (values.length - 1))).toFixed(3)}`;

/** What is left of `values` once the least-squares fit of the covariates is taken away. */
function residuals(values: readonly number[], covariates: readonly number[][]): number[] {
  const [x, y] = [new Matrix(covariates).center("column"), Matrix.columnVector([...values]).center("column")];
  return y
    .clone()
    .sub(x.mmul(solve(x, y)))
    .to1DArray();
}

/** Log power below 4 Hz at the forehead, and above 30 Hz everywhere. */
function blinkAndMuscle(span: Span): number[] {
  const segments = segmentsOf(span).flat();
  return [
    mean(segments.map(({ deltaUv2 }) => Math.log(deltaUv2[0] + deltaUv2[SIZE - 1]))),
    mean(segments.map(({ gammaUv2 }) => Math.log(sum(gammaUv2)))),
  ];
}

async function sam40(): Promise<FittedWeights> {
  const people = await readPeople("sam40-stress");
  const isTask = people[0].slice(1).map(({ row }) => row.state === "task");
  const rows = people.map(tangentRows);
  const fitOn = (chosen: number[], labels: (person: number) => boolean[] = () => isTask): FittedWeights =>
    fitWeights(
      chosen.flatMap((person) => rows[person]),
      chosen.flatMap(labels),
    );
  const everyone = indices(people.length);
  const folds = indices(FOLD_COUNT).map((fold) => fitOn(everyone.filter((person) => person % FOLD_COUNT !== fold)));
  const aucOf = (scores: readonly number[], labels = isTask): number =>
    auc(
      scores.filter((_, at) => labels[at]),
      scores.filter((_, at) => !labels[at]),
    );
  const heldOut = (names?: string[]): number[][] =>
    people.map(([rest, ...trials], person) => activations(rest, trials, folds[person % FOLD_COUNT], names).map(mean));
  const scores = heldOut();
  const report = (name: string, all: readonly number[][]): void =>
    console.log(`SAM-40, ${name}: AUC ${summary(all.map((one) => aucOf(one)))}`);
  report("people held out", scores);
  for (const names of ["Fp1 T7 T8 Fp2", "P7 O1 O2 P8", "F3 O1 O2 F4"]) report(names, heldOut(names.split(" ")));
  report(
    "beta over alpha",
    people.map(([, ...trials]) => trials.map((trial) => mean(indexSeries(trial, "betaOverAlpha").map(Math.log)))),
  );
  const confounds = people.flatMap(([, ...trials]) =>
    new Matrix(trials.map(blinkAndMuscle)).center("column").to2DArray(),
  );
  const centred = scores.flatMap((one) => one.map((value) => value - mean(one)));
  const left = residuals(centred, confounds);
  report(
    "less what blinks and muscle explain",
    everyone.map((person) => left.slice(person * isTask.length, (person + 1) * isTask.length)),
  );
  console.log(
    `SAM-40, share of the variance within people that they explain: ${(1 - variance(left) / variance(centred)).toFixed(2)}`,
  );
  const random = new Random(1);
  const shuffled = indices(200).map(() => mean(scores.map((one) => aucOf(one, random.shuffled(isTask)))));
  console.log(`SAM-40, shuffled labels: AUC ${mean(shuffled).toFixed(3)}`);
  return fitOn(everyone);
}

function reportRise(name: string, pairs: readonly (readonly number[][])[]): void {
  const usable = pairs.filter(([low, high]) => low.length > 0 && high.length > 0);
  const rises = usable.map(([low, high]) => mean(high) - mean(low));
  console.log(
    `${name}: rises in ${rises.filter((rise) => rise > 0).length} of ${usable.length} (${pairs.length - usable.length} unusable), median ${median(rises).toFixed(1)} SD, AUC of seconds ${mean(usable.map(([low, high]) => auc(high, low))).toFixed(2)}`,
  );
}

/** Adds a simulated blink of 120 µV every 3 s, or steady muscle of about 8 µV at the temples. */
function withArtefact(span: Span, kind: "blinks" | "muscle"): Span {
  const random = new Random(1);
  const sites = channelNames(span.source).map((name) => positionOf(name) ?? [0, 0, 0]);
  const filters = sites.map(() => new Filter(butterworth({ order: 1, rateHz: 128, lowHz: 25 })));
  const windows = span.windows.map((window, second) => {
    const onset = random.integer(88);
    const blink = (at: number): number =>
      second % 3 === 0 && at > onset && at < onset + 40 ? Math.sin((Math.PI * (at - onset)) / 40) ** 2 : 0;
    const eeg = window.eeg.map((signal, channel) => {
      const [x, y] = sites[channel];
      const noise = filters[channel].push(signal.map(() => random.normal()));
      return signal.map(
        (value, at) =>
          value + (kind === "blinks" ? 120 * Math.exp(2.5 * (y - 0.9)) * blink(at) : (4 + 6 * x * x) * noise[at]),
      );
    });
    return { ...window, eeg };
  });
  return { ...span, windows };
}

async function otherSets(weights: FittedWeights): Promise<void> {
  const eyes = (await readPeople("epoc-eyes")).map((trials) =>
    trials.toSorted((a, b) => a.row.eyes.localeCompare(b.row.eyes)),
  );
  for (const names of [undefined, ["AF3", "T7", "T8", "AF4"]]) {
    const where = `EPOC, ${names?.join(" ") ?? "14 electrodes"}`;
    reportRise(
      `${where}, eyes closed to open`,
      eyes.map(([closed, open]) => activations(part(closed, 0, 30), [part(closed, 30), open], weights, names)),
    );
    for (const kind of ["blinks", "muscle"] as const) {
      const pairs = eyes.map(([closed]) =>
        activations(part(closed, 0, 30), [part(closed, 30), withArtefact(part(closed, 30), kind)], weights, names),
      );
      reportRise(`${where}, simulated ${kind} added`, pairs);
    }
  }
  reportRise(
    "EPOC, eyes open as rest, closed to open",
    eyes.map(([closed, open]) => activations(part(open, 0, 30), [closed, part(open, 30)], weights)),
  );
  for (const kind of ["blinks", "muscle"] as const) {
    const inRestSds = eyes.map(([closed]) => {
      const [rest, ...later] = [part(closed, 0, 30), part(closed, 30), withArtefact(part(closed, 30), kind)].map(
        (span) => indexSeries(span, "betaOverAlpha").map(Math.log),
      );
      return later.map((values) => values.map((value) => value / Math.sqrt(variance(rest))).filter(Number.isFinite));
    });
    reportRise(`EPOC, beta over alpha, simulated ${kind} added`, inRestSds);
  }
  const blinkRates = [0, 1].map((state) =>
    median(eyes.flatMap((trials) => indexSeries(trials[state], "blinkRate").slice(-1))),
  );
  console.log(`EPOC, median blinks a minute with eyes closed and open: ${blinkRates.map(Math.round).join(", ")}`);

  const [closed, open] = await Promise.all(INSIGHT_FILES.map((file) => readSpan("eyes-open-closed", "insight", file)));
  reportRise("Insight, eyes closed to open", [activations(part(closed, 0, 20), [part(closed, 20), open], weights)]);
  const taste = await readPeople("epocx-taste");
  for (const condition of ["green-tea", "sour-candy"]) {
    const tasting = (trials: Trial[]): Trial[] => trials.filter(({ row }) => row.condition === condition);
    reportRise(
      `EPOC X, water to ${condition}`,
      taste.map((trials) => activations(part(trials[0], 0, 30), [part(trials[0], 30), ...tasting(trials)], weights)),
    );
  }
  for (const study of ["gameemo", "dasps"]) {
    const pairs = (await readPeople(study)).map((trials) => {
      const sorted = trials.toSorted((a, b) => Number(a.row.arousal) - Number(b.row.arousal));
      const later = [sorted[0], sorted[sorted.length - 1]].map((trial) =>
        trial === trials[0] && study === "gameemo" ? part(trial, 30) : trial,
      );
      return activations(part(trials[0], 0, 30), later, weights);
    });
    reportRise(`${study}, least to most arousing trial`, pairs);
  }
  for (const path of ["muse-motion/fidget.csv", "muse-motion/one-jolt.csv"]) {
    const span = await readSpan(path);
    const [values] = activations(part(span, span.windows.length - 25), [span], weights);
    console.log(
      `${path}: a value in ${values.length} of ${span.windows.length} s, mean ${mean(values).toFixed(1)}, SD ${Math.sqrt(variance(values)).toFixed(1)}`,
    );
  }
}

const fitted = await sam40();
if (process.argv.includes("--write")) writeWeights(fitted);
await otherSets(fitted);
