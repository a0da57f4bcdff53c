// Real recordings with known effects, analysed with no options beyond the design.
import { describe, expect, test } from "vitest";
import { answer } from "../../electron/workers/results/answer.ts";
import { hasShared, sharedPath } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";
import { falsePositiveCount } from "../support/shuffled-conditions.ts";

const cacheFolder = scratchFolder();
const ask = (kind, name, settings) =>
  answer({ kind, paths: [sharedPath("data", name)], threads: 1, cacheFolder, settings });
const explaining = ({ confounds }) => confounds.filter(({ explains }) => explains).map(({ kind }) => kind);
const covers = (timeSec, sign) => (cluster) =>
  cluster.fromSec <= timeSec &&
  timeSec <= cluster.toSec &&
  sign * cluster.mass > 0 &&
  cluster.electrodes.some((name) => name.startsWith("TP"));

describe.skipIf(!hasShared)("known effects", () => {
  test("closing the eyes raises alpha, most at the back of the head", async () => {
    const result = await ask("compare", "epoc-eyes", { measures: ["power_alpha"], by: ["eyes"] });
    const largest = result.tests.toSorted((a, b) => a.difference - b.difference).slice(0, 2);
    expect(largest.map(({ electrode }) => electrode).sort()).toEqual(["O1", "O2"]);
    for (const each of largest) {
      expect(each).toMatchObject({ test: "paired t", conditions: ["closed", "open"], n: 24, df: 23 });
      expect(each.high).toBeLessThan(-3);
      expect(each.pAdjusted).toBeLessThan(1e-5);
    }
    expect(explaining(result)).not.toContain("order");
  });

  test("tasks lower alpha", async () => {
    const { tests } = await ask("compare", "sam40-stress", { measures: ["power_alpha"], by: ["state"] });
    expect(tests.filter(({ difference, pAdjusted }) => difference < 0 && pAdjusted < 0.05)).toHaveLength(14);
  });

  test("a fixed order of tastes draws the warning", async () => {
    const result = await ask("compare", "epocx-taste", { measures: ["power_alpha"], by: ["condition"] });
    expect(result.tests[0].test).toBe("repeated-measures ANOVA");
    expect(result.warnings.join()).toMatch(/fixed order \(.*water before sour-candy/);
  });

  test("the oddball gives its negative wave", async () => {
    const result = await ask("erp", "muse-erp/visual-p300", { by: ["condition"] });
    expect(result.clusters.find(covers(0.326, -1)).p).toBeLessThan(0.01);
    expect(explaining(result)).toEqual([]);
  });

  test("faces give a negative and then a positive wave", async () => {
    const { clusters } = await ask("erp", "muse-erp/visual-n170", { by: ["condition"], conditions: ["house", "face"] });
    expect([covers(0.211, -1), covers(0.289, 1)].map((isIt) => clusters.some(isIt))).toEqual([true, true]);
  });

  test("with the conditions shuffled, at most 7% of 200 runs find an effect", async () => {
    const settings = { measures: ["power_alpha"], by: ["eyes"] };
    expect(
      await falsePositiveCount("compare", sharedPath("data/epoc-eyes"), settings, cacheFolder, 200),
    ).toBeLessThanOrEqual(14);
  });
});
