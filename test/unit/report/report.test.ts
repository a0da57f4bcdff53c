import fc from "fast-check";
import Papa from "papaparse";
import { describe, expect, it } from "vitest";
import { decodeFrame, encodeFrame } from "../../../shared/contract/frame.ts";
import { renderReport } from "../../../shared/report/html.ts";
import { toHtml } from "../../../shared/report/markup.ts";
import { axis } from "../../../shared/report/plots/frame.ts";
import { scalpPlot } from "../../../shared/report/plots/scalp.ts";
import { csvTables } from "../../../shared/report/tables.ts";
import { fullEvaluation, fullLeaderboard } from "./results.ts";

const tagsOf = (html: string) => html.replace(/="[^"]*"/g, "").match(/<[^>]*>/g);
const tableNamed = (name: string, result: Parameters<typeof csvTables>[0]) =>
  Papa.parse<Record<string, string>>(csvTables(result).find((table) => table.name === name)?.csv ?? "", {
    header: true,
    skipEmptyLines: true,
  }).data;

describe.each([fullEvaluation, fullLeaderboard])("the report of %o", (resultWith) => {
  it("has the same elements whatever users have written", () => {
    const hostile = `"'><script>&`;
    expect(tagsOf(renderReport(resultWith(hostile)))).toEqual(
      tagsOf(renderReport(resultWith("x".repeat(hostile.length)))),
    );
  });

  it("stands alone, with its seed and versions, and each score beside the baseline", () => {
    const html = renderReport(resultWith("plain"));
    expect(html).not.toMatch(/<script|<link|src=|href=|url\(|NaN|undefined/);
    for (const part of ["<dd>4711</dd>", "<dd>9.8.7</dd>", ">1.25</td>", ">2.50</td>"]) expect(html).toContain(part);
  });

  it("marks simulated data in the page and in every row of every table", () => {
    const real = resultWith("plain");
    const simulated = { ...real, study: { ...real.study, simulated: true } };
    expect(renderReport(simulated)).toContain("Simulated data");
    expect(renderReport(real)).not.toContain("Simulated data");
    for (const { name } of csvTables(simulated)) {
      expect(new Set(tableNamed(name, simulated).map((row) => row.Caution))).toEqual(new Set(["simulated"]));
    }
  });
});

it("shows a missing score as a dash, and draws nothing for it", () => {
  const html = renderReport(fullEvaluation("plain", Number.NaN));
  expect(html).toContain(">–</td>");
  expect(html).not.toContain("NaN");
});

it("draws the same in a window, where a missing score arrives as null", () => {
  const result = fullEvaluation("plain", Number.NaN);
  expect(renderReport(decodeFrame(encodeFrame(result)) as typeof result)).toBe(renderReport(result));
});

it("writes tables at full precision, with no cell that a spreadsheet would run", () => {
  const [row] = tableNamed("predictions", fullEvaluation("=1+1", Math.PI));
  expect(row).toMatchObject({ Subject: "'=1+1", Predicted: String(Math.PI) });
});

it("fits any values on an axis with a few distinct ticks", () => {
  const values = fc.array(fc.integer({ min: -1e6, max: 1e6 }), { minLength: 1 });
  const property = fc.property(values, fc.constantFrom(1e-7, 1e-3, 1, 1e3), (whole, factor) => {
    const { at, ticks } = axis(
      whole.map((value) => value * factor),
      0,
      100,
      "number",
    );
    for (const value of whole) expect(Math.abs(at(value * factor) - 50)).toBeLessThan(50.001);
    expect(new Set(ticks.map(({ label }) => label)).size).toBe(ticks.length);
    expect(ticks.length).toBeLessThan(10);
  });
  fc.assert(property);
});

it("draws the head nose up, with left on the left", () => {
  const html = toHtml(
    scalpPlot(
      ["AF3", "O2"].map((name) => ({ name, value: 1 })),
      "F",
    ) ?? "",
  );
  const [frontLeft, backRight] = ["AF3", "O2"].map(
    (name) => html.match(`x="([-\\d.]+)" y="([-\\d.]+)"[^>]*>${name}<`)?.slice(1).map(Number) ?? [],
  );
  expect(frontLeft[0]).toBeLessThan(backRight[0]);
  expect(frontLeft[1]).toBeLessThan(backRight[1]);
});
