// With no effect, each test must find one in about 5% of runs, and each interval must cover the truth in about 95%.
import fc from "fast-check";
import { expect, test } from "vitest";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { anova } from "../../../shared/statistics/anova.ts";
import { independentClusterTest, pairedClusterTest } from "../../../shared/statistics/clusters.ts";
import { falseDiscoveryRate, holm } from "../../../shared/statistics/corrections.ts";
import {
  correlationOf,
  pearson,
  repeatedMeasuresCorrelation,
  withinPersonCorrelation,
} from "../../../shared/statistics/correlation.ts";
import { normalTail } from "../../../shared/statistics/distributions.ts";
import { mannWhitney, wilcoxon } from "../../../shared/statistics/rank-tests.ts";
import { pairedT, welchT } from "../../../shared/statistics/t-tests.ts";

const RUN_COUNT = 1000;

function shareOfRuns(happens) {
  const random = new Random(1);
  const draw = (count, centre = 0, spread = 1) => indices(count).map(() => centre + spread * random.normal());
  return mean(indices(RUN_COUNT).map((run) => Number(happens(draw, run))));
}

const factor = (name, levelCount) => ({ name, levelCount });
const unspherical = (draw, count) =>
  indices(count).map(() => {
    const [own] = draw(1, 0, 3);
    return draw(6).map((value, cell) => own + value * (cell > 3 ? 3 : 1));
  });
const mixedP = (name) => (draw) =>
  anova({
    between: [factor("g", 2)],
    within: [factor("a", 3), factor("b", 2)],
    groups: [unspherical(draw, 7), unspherical(draw, 11)],
  }).find(({ factors }) => factors.join("") === name).p;
const people = (draw, slopeSpread) =>
  draw(12, 0, slopeSpread).map((slope, person) => {
    const x = draw(10, person);
    return { x, y: draw(10, person).map((noise, trial) => noise + slope * x[trial]) };
  });
const GRID = { neighbours: [[1], [0, 2], [1]], frequencyCount: 2, timeCount: 8 };
/** Smooth over time. Every fourth unit lacks the last electrode. */
const maps = (draw, count) =>
  indices(count).map((unit) =>
    draw(49)
      .slice(1)
      .map((value, point, all) => (unit % 4 === 0 && point >= 32 ? Number.NaN : value + (all[point - 1] ?? 0))),
  );
const smallestP = ({ clusters }) => clusters[0]?.p ?? 1;
const uniform = (draw) => draw(14).map(normalTail);

const NULL_P = {
  "paired t": (draw) => pairedT(draw(12)).p,
  "Welch t with unequal groups and variances": (draw) => welchT(draw(8, 0, 3), draw(20)).p,
  Wilcoxon: (draw) => wilcoxon(draw(15)).p,
  "Wilcoxon with ties": (draw) => wilcoxon(draw(25, 0, 2).map(Math.round)).p,
  "Mann–Whitney": (draw) => mannWhitney(draw(10), draw(14)).p,
  "one-way ANOVA": (draw) =>
    anova({
      between: [factor("g", 3)],
      within: [],
      groups: [6, 9, 12].map((size) => draw(size).map((value) => [value])),
    })[0].p,
  "repeated-measures ANOVA without sphericity": (draw) =>
    anova({ between: [], within: [factor("a", 6)], groups: [unspherical(draw, 15)] })[0].p,
  "mixed ANOVA, group × session": mixedP("gb"),
  "mixed ANOVA, group × condition × session": mixedP("gab"),
  Pearson: (draw) => pearson({ x: draw(15), y: draw(15) }).p,
  "repeated-measures correlation": (draw) => repeatedMeasuresCorrelation(people(draw, 0)).p,
  "within-person correlation with slopes that differ": (draw) =>
    withinPersonCorrelation(people(draw, 1).map(correlationOf)).p,
  Holm: (draw) => Math.min(...holm(uniform(draw))),
  "false discovery rate": (draw) => Math.min(...falseDiscoveryRate(uniform(draw))),
  "paired clusters": (draw, seed) =>
    smallestP(pairedClusterTest(maps(draw, 12), GRID, { permutationCount: 100, seed })),
  "clusters of two groups": (draw, seed) =>
    smallestP(independentClusterTest(maps(draw, 6), maps(draw, 11), GRID, { permutationCount: 100, seed })),
};

test.each(Object.keys(NULL_P))("%s keeps its level", (name) => {
  const share = shareOfRuns((draw, run) => NULL_P[name](draw, run) < 0.05);
  expect(share).toBeGreaterThan(0.025);
  expect(share).toBeLessThan(0.07);
});

const covers = ({ effectLow, effectHigh }, truth) => effectLow <= truth && truth <= effectHigh;
const COVERS = {
  "Cohen's dz": (draw) => covers(pairedT(draw(10, 0.8)), 0.8),
  "Cohen's d": (draw) => covers(welchT(draw(12), draw(16, 1, 2)), 1 / Math.sqrt(2.5)),
  "rank-biserial r of pairs": (draw) => covers(wilcoxon(draw(20, 0.5)), 1 - 2 * normalTail(0.5 * Math.SQRT2)),
  "rank-biserial r of groups": (draw) => covers(mannWhitney(draw(12), draw(15, 1)), 1 - 2 * normalTail(Math.SQRT1_2)),
  "partial η²": (draw) => {
    const groups = [-0.5, 0, 0.5].map((centre) => draw(20, centre).map((value) => [value]));
    return covers(anova({ between: [factor("g", 3)], within: [], groups })[0], 1 / 7);
  },
  "the Hodges–Lehmann shift": (draw) => {
    const { low, high } = mannWhitney(draw(12), draw(15, 1));
    return low <= 1 && high >= 1;
  },
};

test.each(Object.keys(COVERS))("the interval of %s covers the truth", (name) => {
  const share = shareOfRuns(COVERS[name]);
  expect(share).toBeGreaterThan(0.93);
  expect(share).toBeLessThan(0.99);
});

test("values that do not vary give no p-value", () => {
  const same = [0.1, 0.1, 0.1];
  const groups = [
    [
      [1, 2],
      [2, 3],
      [5, 6],
    ],
  ];
  const results = [
    pairedT(same),
    welchT(same, same),
    wilcoxon([0, 0, 0]),
    mannWhitney(same, same),
    pearson({ x: same, y: [1, 2, 3] }),
    ...anova({ between: [], within: [factor("a", 2)], groups }),
  ];
  expect(results.map(({ p }) => p)).toEqual(results.map(() => Number.NaN));
  expect(holm([0.02, Number.NaN, 0.04])).toEqual([0.04, Number.NaN, 0.04]);
});

test("an effect size lies in its interval, and swapping the conditions mirrors it", () => {
  const values = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 2, maxLength: 20 });
  fc.assert(
    fc.property(values, values, (first, second) => {
      for (const test of [welchT, mannWhitney]) {
        const [one, other] = [test(first, second), test(second, first)];
        if (Number.isNaN(one.p)) continue;
        expect(one.effectLow).toBeLessThanOrEqual(one.effectSize + 1e-12);
        expect(one.effectLow).toBeCloseTo(-other.effectHigh, 6);
        expect(one.p).toBeCloseTo(other.p, 10);
      }
    }),
  );
});
