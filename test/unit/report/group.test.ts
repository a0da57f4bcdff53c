import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { answer } from "../../../electron/workers/results/answer.ts";
import { svgFile, toFigure } from "../../../shared/report/group/drawing.ts";
import { groupFigures } from "../../../shared/report/group/figures.ts";
import { cellPlot } from "../../../shared/report/group/point-plots.ts";
import { renderGroupReport } from "../../../shared/report/group/sections.ts";
import { methodsParagraph, resultSentences } from "../../../shared/report/group/wording.ts";
import { writeGroupStudy } from "../../support/group-study.ts";
import { hasPython, runPython } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const MARKUP = "<b>&b";
const folder = scratchFolder();
const ALPHA = { measures: ["power_alpha"] };
const QUESTIONS = {
  paired: ["compare", ALPHA],
  mixed: ["compare", { ...ALPHA, by: ["group", "condition"] }],
  rank: ["compare", { ...ALPHA, test: "rank" }],
  correlation: ["compare", { ...ALPHA, by: ["arousal"] }],
  rating: ["compare", { measures: ["arousal"] }],
  alone: ["compare", ALPHA, ["P0"]],
  erp: ["erp", { windows: ["P300"], permutations: 200 }],
  erpAlone: ["erp", { permutations: 100 }, ["P0"]],
  oneCondition: ["erp", { conditions: ["a"] }],
  spectrum: ["spectrum", { permutations: 200 }],
  power: ["time-frequency", { frequenciesHz: [6, 10, 20], permutations: 200 }],
};
const results = {};
const figure = (name, title, electrode?) =>
  svgFile(groupFigures(results[name], electrode).find((each) => title.test(each.title)));

beforeAll(async () => {
  const study = writeGroupStudy(join(folder, "study"), {
    labelsOf: ({ condition }) => ({ condition: condition === "b" ? `b${MARKUP}` : "a" }),
  });
  for (const [name, [kind, settings, subjects]] of Object.entries(QUESTIONS)) {
    const request = { kind, paths: [study], subjects, threads: 1, cacheFolder: join(folder, "cache") };
    results[name] = await answer({ ...request, settings: { by: ["condition"], ...settings } });
  }
});

describe("the report of a group result", () => {
  test.each(Object.keys(QUESTIONS))("%s has figures, no missing number, and users' text as text", (name) => {
    const html = renderGroupReport(results[name]);
    expect(html).toContain("<svg");
    expect(html.match(/.{0,60}(NaN|undefined|Infinity|<b>).{0,30}/)?.[0]).toBeUndefined();
  });

  test("draws every participant in both conditions, and marks just the significant electrodes", () => {
    expect(figure("paired", /at O[12]$/).match(/<title>P\d:/g)).toHaveLength(16);
    const marked = [...figure("paired", /^Alpha power: /).matchAll(/class="significant"><title>(\w+)/g)].map(
      ([, name]) => name,
    );
    expect(marked).toEqual(
      results.paired.tests.flatMap(({ electrode, pAdjusted }) => (pAdjusted < 0.05 ? electrode : [])),
    );
    expect(marked).toContain("O1");
  });

  test("shades a cluster over the planted wave at 400 ms, and nothing before the event", () => {
    const svg = figure("erp", /^ERP at O1$/, "O1");
    const xOf = (ms) => Number(new RegExp(`<text x="([\\d.]+)"[^>]*>${ms}<`).exec(svg)[1]);
    const shade = /<path d="([^"]+)"[^>]*class="cluster"/.exec(svg)[1];
    const spans = [...shade.matchAll(/M([\d.]+) [\d.]+H([\d.]+)/g)].map(([, from, to]) => [Number(from), Number(to)]);
    expect(spans.some(([from, to]) => from <= xOf(400) && xOf(400) <= to)).toBe(true);
    expect(spans.every(([, to]) => to > xOf(400) - 2 * (xOf(400) - xOf(200)))).toBe(true);
  });

  test("states a test as a paper does, with what limits it", () => {
    const tests = [
      {
        ...{ ...results.paired.tests[0], electrode: "O2", contrast: "open − closed", effect: "eyes", n: 24, df: 23 },
        ...{ difference: -6, low: -7.5, high: -4.5, statistic: -8.3, p: 1e-8, pAdjusted: 0.0123 },
        ...{ effectSize: -1.7, effectLow: -2.3, effectHigh: -1.1 },
      },
    ];
    const confounds = [{ kind: "order", explains: true, summary: "Open always came first." }];
    const result = { ...results.paired, tests, confounds, study: { name: "Made up", simulated: true } };
    expect(resultSentences(result)).toEqual([
      "These data are simulated.",
      "Alpha power differed by eyes at O2: open − closed = −6.00 dB, 95% CI [−7.50, −4.50], t(23) = −8.30, Holm-adjusted p = 0.012, Cohen's dz = −1.70, 95% CI [−2.30, −1.10], n = 24 participants.",
      "Confounds that could explain a difference: order.",
    ]);
    expect(renderGroupReport(result)).toContain("Open always came first.");
    expect(groupFigures(result).every((each) => svgFile(each).includes("Simulated data"))).toBe(true);
    expect(methodsParagraph(results.paired)).toMatch(/8 recordings of 8 participants.*kept 64 trials and dropped none/);
  });

  test("keeps every point inside its figure", () => {
    const values = fc.array(fc.double({ min: -1e6, max: 1e6, noNaN: true }), { minLength: 1 });
    fc.assert(
      fc.property(values, (own) => {
        const drawing = cellPlot([{ condition: "a", n: own.length, mean: own[0], points: { ...own } }], "", true);
        const heights = [...svgFile(toFigure("", "", drawing)).matchAll(/cy="([^"]+)"/g)].map(([, y]) => Number(y));
        expect(heights.filter((y) => y >= 0 && y <= drawing.height)).toHaveLength(own.length);
      }),
    );
  });

  test.skipIf(!hasPython)("gives SVG files that an XML parser reads", () => {
    const files = Object.values(results).flatMap((result) => groupFigures(result).map(svgFile));
    const [list, script] = [join(folder, "figures.json"), join(folder, "parse.py")];
    writeFileSync(list, JSON.stringify(files));
    writeFileSync(
      script,
      "import json, sys, xml.etree.ElementTree as T\nprint({T.fromstring(s).tag for s in json.load(open(sys.argv[1], encoding='utf8'))})",
    );
    expect(runPython(script, list).trim()).toBe("{'{http://www.w3.org/2000/svg}svg'}");
  });
});
