import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { morletBank, morletPower } from "../../shared/signal/morlet.ts";
import { anova } from "../../shared/statistics/anova.ts";
import { independentClusterTest, pairedClusterTest } from "../../shared/statistics/clusters.ts";
import { falseDiscoveryRate, holm } from "../../shared/statistics/corrections.ts";
import {
  correlationOf,
  pearson,
  repeatedMeasuresCorrelation,
  withinPersonCorrelation,
} from "../../shared/statistics/correlation.ts";
import { fisherTail, noncentralF, noncentralT, normalTail } from "../../shared/statistics/distributions.ts";
import { mannWhitney, wilcoxon } from "../../shared/statistics/rank-tests.ts";
import { pairedT, welchT } from "../../shared/statistics/t-tests.ts";
import { hasPython, hasR, runPython, runR } from "../support/outside.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";

const random = new Random(5);
const draw = (count, centre = 0, spread = 1) => indices(count).map(() => centre + spread * random.normal());
const rounded = (values) => values.map(Math.round);
/** Six cells whose variances differ, so that sphericity fails. */
const groupsOf = (sizes) =>
  sizes.map((size, group) =>
    indices(size).map(() => {
      const own = random.normal();
      return indices(6).map((cell) => own + 0.5 * cell + 0.2 * group * cell + (0.3 + 0.4 * cell) * random.normal());
    }),
  );
const maps = (count, effect) =>
  indices(count).map(() => draw(120).map((value, point) => value + (point % 10 > 5 && point < 70 ? effect : 0)));

const data = {
  normal: [-3, -0.2, 0, 0.5, 1.99, 2.01, 6, 20],
  fisher: [
    [0.01, 1, 1],
    [3.2, 1.37, 31.5],
    [90, 1, 1141],
    [2500, 1, 23],
    [1.1, 40, 5000],
  ],
  noncentralT: [
    [2, 5, 1],
    [-1.5, 23, 0.7],
    [0, 9, 1.2],
    [40, 23, 38],
    [9.5, 1141.3, 11],
    [120, 3, 200],
  ],
  noncentralF: [
    [3, 2, 20, 4],
    [0.5, 1.4, 9.8, 0],
    [900, 1, 23, 1100],
    [20, 6, 300, 90],
  ],
  paired: [draw(7, 1), draw(24, -0.6), draw(80, 0.2), rounded(draw(12, 1, 2)), rounded(draw(30, 1, 2))],
  independent: [
    [draw(6), draw(15, 1, 3)],
    [draw(20, 1, 2), draw(31)],
    [rounded(draw(7, 0, 2)), rounded(draw(12, 2, 2))],
  ],
  equal: groupsOf([8, 8]),
  unequal: groupsOf([5, 9, 7]),
  people: indices(8).map((person) => {
    const x = draw(6 + person, person);
    return { x, y: x.map((value) => 0.5 * value - person + random.normal()) };
  }),
  pValues: [0.03, 0.001, 0.2, 0.03, 0.012, 0.9, 0.04],
  grid: { neighbours: [[1], [0, 2], [1], []], frequencyCount: 3, timeCount: 10 },
  maps: [maps(7, 0), maps(10, 0.9)],
  morlet: {
    signals: [draw(400), draw(400, 50)],
    rateHz: 128,
    wavelets: [
      [4, 2],
      [10, 7],
      [37.5, 3],
    ].map(([frequencyHz, cycleCount]) => ({ frequencyHz, cycleCount })),
    centres: [80, 81, 200, 320],
  },
};
const tight = { rel: 1e-8, abs: 1e-300 };
const pick = (result, keys) => keys.split(" ").map((key) => result[key]);
const T_FIGURES = "statistic df p low high effectSize effectLow effectHigh";
const factor = (name, levelCount) => ({ name, levelCount });
const CROSSED = [factor("a", 3), factor("b", 2)];

describe.skipIf(!hasPython)("against SciPy, statsmodels, pingouin and MNE", () => {
  let peer: ReturnType<typeof JSON.parse>;
  beforeAll(() => {
    const path = join(scratchFolder(), "data.json");
    writeFileSync(path, JSON.stringify(data));
    peer = JSON.parse(runPython(join(import.meta.dirname, "python/statistics_peers.py"), path));
  });

  test("distributions, far into the tails", () => {
    expectClose(data.normal.map(normalTail), peer.normal, { rel: 1e-12 });
    for (const [name, ours] of Object.entries({ fisher: fisherTail, noncentralT, noncentralF })) {
      expectClose(
        data[name].map((each) => ours(...each)),
        peer[name],
        tight,
        name,
      );
    }
  });

  test("paired tests, with and without ties", () => {
    for (const [place, differences] of data.paired.entries()) {
      expectClose(pick(pairedT(differences), T_FIGURES), peer.paired[place].t, tight, `t ${place}`);
      expectClose(pick(wilcoxon(differences), "p effectSize"), peer.paired[place].rank, tight, `rank ${place}`);
    }
  });

  test("tests of two groups, with and without ties", () => {
    for (const [place, [first, second]] of data.independent.entries()) {
      expectClose(pick(welchT(first, second), T_FIGURES), peer.independent[place].t, tight, `t ${place}`);
      expectClose(pick(mannWhitney(first, second), "statistic p effectSize"), peer.independent[place].rank, tight);
    }
  });

  test("one-way, repeated-measures and mixed ANOVA", () => {
    const firstCells = data.unequal.map((units) => units.map((values) => [values[0]]));
    const [oneWay] = anova({ between: [factor("group", 3)], within: [], groups: firstCells });
    expectClose(pick(oneWay, "statistic p"), peer.anova.oneWay, tight);
    const [repeated] = anova({ between: [], within: [factor("cell", 6)], groups: [data.equal.flat()] });
    expectClose(pick(repeated, "statistic epsilon p effectSize effectLow effectHigh"), peer.anova.repeated, tight);
    const mixed = anova({ between: [factor("group", 2)], within: [factor("cell", 6)], groups: data.equal });
    expectClose(
      mixed.map(({ statistic }) => statistic),
      peer.anova.mixed,
      tight,
    );
    const crossed = anova({ between: [], within: CROSSED, groups: [data.equal.flat()] });
    expectClose(
      crossed.map(({ statistic }) => statistic),
      peer.anova.crossed,
      tight,
    );
  });

  test("correlations", () => {
    const figures = "effectSize p effectLow effectHigh";
    expectClose(pick(pearson(data.people[0]), figures), peer.correlation.pearson, tight);
    expectClose(pick(repeatedMeasuresCorrelation(data.people), "effectSize df p"), peer.correlation.pooled, tight);
    expectClose(pick(withinPersonCorrelation(data.people.map(correlationOf)), figures), peer.correlation.within, tight);
  });

  test("Holm and the false discovery rate", () => {
    expectClose([holm(data.pValues), falseDiscoveryRate(data.pValues)], peer.corrections, tight);
  });

  test("clusters over time, frequency and electrodes", () => {
    const settings = { permutationCount: 4000, seed: 1 };
    const ours = [
      pairedClusterTest(data.maps[1], data.grid, settings),
      independentClusterTest(data.maps[0], data.maps[1], data.grid, settings),
    ];
    expect(ours.map(({ permutationCount }) => permutationCount)).toEqual([512, 4000]);
    for (const [place, { t, clusters }] of ours.entries()) {
      const theirs = peer.clusters[place];
      expectClose(t, theirs.t, tight);
      expect(clusters.map(({ points }) => points)).toEqual(theirs.clusters.map(({ points }) => points));
      expect(clusters[0].p).toBeLessThan(0.05);
      // The first test uses every arrangement. The second draws them at random, as MNE does.
      expectClose(
        clusters.map(({ p }) => p),
        theirs.clusters.map(({ p }) => p),
        { abs: [0.002, 0.05][place] },
      );
    }
  });

  test("Morlet power", () => {
    const { signals, rateHz, wavelets, centres } = data.morlet;
    const power = morletPower(
      signals.map((each) => Float64Array.from(each)),
      centres,
      morletBank(wavelets, rateHz),
    );
    expectClose(power, peer.morlet, tight);
  });
});

test.skipIf(!hasR)("groups × conditions × sessions with unequal groups, and rank intervals, match R", () => {
  const vector = (values) => `c(${values.join(",")})`;
  const path = join(scratchFolder(), "peer.R");
  writeFileSync(
    path,
    `options(digits = 15)
    y <- matrix(${vector(data.unequal.flat(2))}, ncol = 6, byrow = TRUE)
    g <- contr.sum(3)[rep(1:3, ${vector(data.unequal.map(({ length }) => length))}), ]
    cells <- expand.grid(b = factor(1:2), a = factor(1:3))
    spaces <- list(c(~1, ~0), c(~a, ~1), c(~a + b, ~a), c(~a * b, ~a + b))
    for (space in spaces) for (without in list(lm(y ~ 0 + g), lm(y ~ 1))) {
      row <- anova(lm(y ~ g), without, M = space[[1]], X = space[[2]], idata = cells, test = "Spherical")[2, ]
      cat(row[["F"]], row[["G-G Pr"]], "\\n")
    }
    for (test in list(wilcox.test(${vector(data.paired[1])}, conf.int = TRUE),
      wilcox.test(${vector(data.independent[0][1])}, ${vector(data.independent[0][0])}, conf.int = TRUE)))
      cat(test$statistic, test$estimate, test$conf.int, "\\n")`,
  );
  const rows = runR(path)
    .trim()
    .split("\n")
    .map((line) => line.trim().split(" ").map(Number));
  const effects = anova({ between: [factor("g", 3)], within: CROSSED, groups: data.unequal });
  const inOrder = ["g", "a", "ga", "b", "gb", "ab", "gab"].map((name) =>
    effects.find(({ factors }) => factors.join("") === name),
  );
  expectClose(
    inOrder.map((effect) => pick(effect, "statistic p")),
    rows.slice(1, 8),
    tight,
  );
  const ranks = [wilcoxon(data.paired[1]), mannWhitney(...data.independent[0])];
  expectClose(
    ranks.map((each) => pick(each, "statistic difference low high")),
    rows.slice(8),
    tight,
  );
});
