// Averages, differences and cluster tests of the units' waves.
import { indices, mean } from "../../core/numbers.ts";
import { deriveSeed } from "../../core/random.ts";
import { addScaled } from "../../core/vectors.ts";
import { scalpHops } from "../../learning/selection/scalp-graph.ts";
import { independentClusterTest, pairedClusterTest } from "../../statistics/clusters.ts";
import { marginOfError } from "../../statistics/t-tests.ts";
import { ALPHA } from "../../statistics/test-result.ts";
import type { ClusterFinding } from "../results.ts";
import type { ClusterSettings } from "../settings.ts";
import { type CellValues, type Contrast, type Design, sideOf } from "./design.ts";
import { type Finding, summariseCells, testContrast } from "./design-tests.ts";

/** A wave lies electrode by electrode, then frequency by frequency, with time changing fastest. NaN where an electrode is lacking. */
export type Wave = Float64Array;

export type WaveAxes = {
  readonly electrodes: readonly string[];
  readonly frequenciesHz?: readonly number[];
  readonly timesSec?: readonly number[];
};

/** For each unit and cell of the within factors; undefined where it has no usable trial. */
export type CellWaves = readonly (readonly (Wave | undefined)[])[];

/** A mean with the half-width of its 95% interval at each point. */
export type WaveEstimate = { readonly n: number; readonly mean: Wave; readonly margin: Wave };

export const planeCountOf = ({ frequenciesHz, timesSec }: WaveAxes): number =>
  (frequenciesHz?.length ?? 1) * (timesSec?.length ?? 1);

/** The count, the mean and its squared standard error at each point. */
function moments(waves: readonly Wave[], pointCount: number): { counts: Wave; means: Wave; errors: Wave } {
  const [counts, means, squares] = indices(3).map(() => new Float64Array(pointCount));
  for (const wave of waves) {
    for (let point = 0; point < pointCount; point++) {
      if (Number.isNaN(wave[point])) continue;
      const step = wave[point] - means[point];
      means[point] += step / ++counts[point];
      squares[point] += step * (wave[point] - means[point]);
    }
  }
  return {
    counts,
    means: means.map((value, point) => (counts[point] > 0 ? value : Number.NaN)),
    errors: squares.map((value, point) => value / (counts[point] - 1) / counts[point]),
  };
}

/** The mean of `second`, less that of `first` if there is one. Welch's degrees of freedom are rounded down. */
export function estimateWave(pointCount: number, second: readonly Wave[], first?: readonly Wave[]): WaveEstimate {
  const [b, a] = [moments(second, pointCount), first && moments(first, pointCount)];
  const factors = new Map<number, number>();
  const margin = b.errors.map((own, point) => {
    const other = a?.errors[point] ?? 0;
    const welchDf =
      (own + other) ** 2 / (own ** 2 / (b.counts[point] - 1) + (a ? other ** 2 / (a.counts[point] - 1) : 0));
    const df = Math.floor(welchDf + 1e-6);
    if (!factors.has(df)) factors.set(df, marginOfError(1, df));
    return (factors.get(df) as number) * Math.sqrt(own + other);
  });
  return {
    n: second.length + (first?.length ?? 0),
    mean: b.means.map((value, point) => value - (a?.means[point] ?? 0)),
    margin,
  };
}

export type Sides = { readonly first?: readonly Wave[]; readonly second: readonly Wave[] };

/** Each unit's wave of the contrast, by side. A unit that lacks a cell of the contrast takes no part. */
export function contrastWaves({ units }: Design, contrast: Contrast, waves: CellWaves): Sides {
  const used = indices(contrast.weights.length).filter((cell) => contrast.weights[cell] !== 0);
  const onSide = (side: number): Wave[] =>
    units.flatMap((unit, place) => {
      const own = used.flatMap((cell) => waves[place][cell] ?? []);
      if (sideOf(contrast, unit) !== side || own.length < used.length) return [];
      if (own.length === 1) return [own[0]];
      const total = new Float64Array(own[0].length);
      for (const [index, cell] of used.entries()) addScaled(total, own[index], contrast.weights[cell]);
      return [total];
    });
  return { first: contrast.sides && onSide(-1), second: onSide(1) };
}

export const isTestable = ({ first, second }: Sides): boolean => second.length >= 2 && (first?.length ?? 2) >= 2;

/** Each unit's mean over some points in each cell. Points of an electrode that a unit lacks are passed over. */
export const meansOver = (waves: CellWaves, points: readonly number[]): CellValues =>
  waves.map((cells) =>
    cells.map((wave) => (wave ? mean(points.map((point) => wave[point]).filter(Number.isFinite)) : Number.NaN)),
  );

type ContrastClusters = {
  readonly clusters: readonly ClusterFinding[];
  readonly findings: readonly Finding[];
  readonly smallestP: number;
  readonly permutationCount: number;
};

type Tested = {
  readonly design: Design;
  readonly axes: WaveAxes;
  readonly waves: CellWaves;
  readonly contrastCount: number;
};

/** Times before the event are not tested, unless the epoch has no others. */
export function testClusters(
  { design, axes, waves, contrastCount }: Tested,
  contrast: Contrast,
  sides: Sides,
  difference: Wave,
  settings: ClusterSettings,
): ContrastClusters {
  const { electrodes, frequenciesHz, timesSec } = axes;
  const [timeCount, planeCount] = [timesSec?.length ?? 1, planeCountOf(axes)];
  const firstTime = Math.max(0, timesSec?.findIndex((timeSec) => timeSec >= 0) ?? 0);
  const tested = indices(electrodes.length * planeCount).filter((point) => point % timeCount >= firstTime);
  const cut = (wave: Wave): Wave => {
    const values = new Float64Array(tested.length);
    for (let point = 0; point < tested.length; point++) values[point] = wave[tested[point]];
    return values;
  };
  const grid = {
    neighbours: scalpHops(electrodes).map((hops) => indices(hops.length).filter((other) => hops[other] === 1)),
    frequencyCount: frequenciesHz?.length ?? 1,
    timeCount: timeCount - firstTime,
  };
  const drawing = { permutationCount: settings.permutations, seed: deriveSeed(settings.seed, contrast.name) };
  const second = sides.second.map(cut);
  const test = sides.first
    ? independentClusterTest(sides.first.map(cut), second, grid, drawing)
    : pairedClusterTest(second, grid, drawing);
  const found = test.clusters
    .filter(({ p }) => p * contrastCount < ALPHA)
    .map(({ mass, p, points: own }, place) => {
      const points = own.map((point) => tested[point]);
      const values = meansOver(waves, points);
      const placeOf = (point: number) => ({
        electrode: electrodes[Math.floor(point / planeCount)],
        timeSec: timesSec?.[point % timeCount],
        frequencyHz: frequenciesHz?.[Math.floor((point % planeCount) / timeCount)],
      });
      const places = points.map(placeOf);
      const extent = (key: "timeSec" | "frequencyHz"): (number | undefined)[] => {
        const sorted = places.flatMap((each) => each[key] ?? []).sort((a, b) => a - b);
        return [sorted[0], sorted.at(-1)];
      };
      const [[fromSec, toSec], [fromHz, toHz]] = [extent("timeSec"), extent("frequencyHz")];
      const peak = points.reduce((best, point) => (mass * difference[point] > mass * difference[best] ? point : best));
      const names = [...new Set(places.map(({ electrode }) => electrode))];
      const {
        n = 0,
        difference: size,
        low,
        high,
        effectName = "",
        effectSize = NaN,
        effectLow = NaN,
        effectHigh = NaN,
      } = testContrast(design, contrast, values) ?? {};
      const cluster: ClusterFinding = {
        contrast: contrast.name,
        electrodes: names,
        ...{ fromSec, toSec, fromHz, toHz, mass },
        p: p * contrastCount,
        peak: { ...placeOf(peak), difference: difference[peak] },
        estimate: { n, difference: size, low, high, effectName, effectSize, effectLow, effectHigh },
        cells: summariseCells(design, values),
        points: Object.fromEntries(
          names.map((name) => [
            name,
            points.filter((_, at) => places[at].electrode === name).map((point) => point % planeCount),
          ]),
        ),
      };
      return { cluster, finding: { name: `cluster ${place + 1} of ${contrast.name}`, contrast, values } };
    });
  return {
    clusters: found.map(({ cluster }) => cluster),
    findings: found.map(({ finding }) => finding),
    smallestP: Math.min(1, (test.clusters[0]?.p ?? 1) * contrastCount),
    permutationCount: test.permutationCount,
  };
}
