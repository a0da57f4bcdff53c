import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { mean } from "../../../shared/core/numbers.ts";
import { METHOD_NAMES, recipeFor } from "../../../shared/methods/index.ts";
import type { Method } from "../../../shared/methods/method.ts";
import { extractWindows } from "../../../shared/pipelines/extract.ts";
import { featureColumns } from "../../../shared/pipelines/features/index.ts";
import { parseRecipe } from "../../../shared/pipelines/recipe.ts";
import type { RecipeOptions } from "../../../shared/pipelines/recipe-template.ts";
import { WHOLE_RECORDING } from "../../../shared/pipelines/spans.ts";
import { CONFOUND_COLUMNS } from "../../../shared/pipelines/window-table.ts";
import { recordingOf, scene, within } from "./synthetic.ts";

const recipe = (method: Method, options: Partial<RecipeOptions> = {}) =>
  recipeFor(method, { channels: EPOC_CHANNELS, rateHz: 128, mode: "offline", ...options });
const spans = (...ranges: [number, number][]) => ({
  spans: ranges.map(([startSec, endSec]) => ({ startSec, endSec })),
});
const rounded = (times: Float64Array) => Array.from(times, (time) => Math.round(time * 100) / 100);
const jolt = (time: number, name: string) => 400 * Math.sin(8 * Math.PI * time + EPOC_CHANNELS.indexOf(name));

describe.each(["causal", "offline"] as const)("%s windows", (mode) => {
  it("start at each trial's onset, even of a trial shown one frame short", async () => {
    const windows = await extractWindows(
      scene({ seconds: 16 }),
      recipe("garg", { mode }),
      spans([9.75, 12.734], [2.25, 5.25]),
    );
    expect(rounded(windows.startsSec)).toEqual([2.25, 3.25, 4.25, 9.75, 10.75, 11.75]);
    expect([...windows.spanIndices]).toEqual([1, 1, 1, 0, 0, 0]);
    expect(windows.warnings).toEqual([]);
  });

  it("never span a gap or a stretch marked bad", async () => {
    const { streams, blocks } = scene({ seconds: 10, gaps: [[2.5, 4.25]] });
    const marked = recordingOf(
      [...streams],
      [...blocks, { kind: "marker", label: "BAD_cough", timeSec: 6.5, durationSec: 0.75 }],
    );
    const windows = await extractWindows(marked, recipe("garg", { mode }), { spans: [WHOLE_RECORDING] });
    expect(rounded(windows.startsSec)).toEqual([0, 1, 4.25, 5.25, 7.25, 8.25]);
  });

  it("leave artefacts out, but keep the calmer half of a trial that is all artefact, and say so", async () => {
    const size = (time: number) => (within(time, 3.25, 3.75) ? 1 : within(time, 40, 44) ? Math.floor(time) - 39 : 0);
    const recording = scene({ seconds: 46, edit: (value, time, name) => value + size(time) * jolt(time, name) });
    const windows = await extractWindows(recording, recipe("garg", { mode }), spans([0, 10], [40, 44]));
    expect(windows.spans).toEqual([
      { windowCount: 10, keptCount: 9, salvaged: false },
      { windowCount: 4, keptCount: 2, salvaged: true },
    ]);
    expect(rounded(windows.startsSec)).toEqual([0, 1, 2, 4, 5, 6, 7, 8, 9, 40, 41]);
    expect(windows.warnings).toEqual([expect.stringMatching(/^1 of 2 trials are mostly artefact/)]);
  });

  it.each(METHOD_NAMES)("of %s are finite from 256 Hz with a dead electrode", async (method) => {
    const recording = scene({ seconds: 8, rateHz: 256, edit: (value, _, name) => (name === "P7" ? 0 : value) });
    const chosen = recipe(method, { mode });
    const { values, rowCount, warnings } = await extractWindows(recording, chosen, { spans: [WHOLE_RECORDING] });
    expect(warnings).toEqual(method === "asiri" ? [] : [expect.stringMatching(/^P7 is flat .* was interpolated/)]);
    expect(rowCount).toBe(8 / chosen.windowSec);
    expect(values.filter(Number.isFinite)).toHaveLength(rowCount * featureColumns(chosen).length);
  });

  it("of Asiri take a short trial whole, where Almarri's say that there is none", async () => {
    const recording = scene({ seconds: 11.5 });
    const request = spans([0, 1.5], [2, 11], [10, Number.POSITIVE_INFINITY], [20, 25]);
    const asiri = await extractWindows(recording, recipe("asiri", { mode }), request);
    expect(asiri.spans.map(({ keptCount }) => keptCount)).toEqual([1, 2, 1, 0]);
    const almarri = await extractWindows(recording, recipe("almarri", { mode }), request);
    expect(almarri.spans.map(({ keptCount }) => keptCount)).toEqual([0, 4, 0, 0]);
    expect(almarri.warnings).toEqual([expect.stringMatching(/^3 of 4 trials hold no unbroken 2 s/)]);
  });
});

it("gives the windows between trials when asked, and leaves the trials' own as they were", async () => {
  const [recording, chosen] = [scene({ seconds: 9 }), recipe("circumplex", { mode: "causal" })];
  const windows = await extractWindows(recording, chosen, { ...spans([3, 5]), between: true });
  expect([...windows.spanIndices]).toEqual([-1, -1, -1, 0, 0, -1, -1, -1, -1]);
  const { values } = await extractWindows(recording, chosen, spans([3, 5]));
  expect(windows.values.slice(1.5 * values.length, 2.5 * values.length)).toEqual(values);
});

it("names a flat electrode that cannot be repaired", async () => {
  const recording = scene({ seconds: 8, channels: ["Fp1"], edit: () => 12 });
  const windows = await extractWindows(recording, recipe("asiri", { channels: ["Fp1"] }), { spans: [WHOLE_RECORDING] });
  expect(windows.rowCount).toBe(0);
  expect(windows.warnings[0]).toMatch(/Fp1 is flat there. A working electrode is needed/);
});

it("refuses a recording without the recipe's electrodes or rate", async () => {
  const request = { spans: [WHOLE_RECORDING] };
  await expect(extractWindows(scene({ seconds: 2, channels: ["Fp1"] }), recipe("garg"), request)).rejects.toThrow(
    /needs the electrodes AF3/,
  );
  await expect(extractWindows(scene({ seconds: 2 }), recipe("asiri", { rateHz: 512 }), request)).rejects.toThrow(
    /512 Hz/,
  );
});

it("measures motion, muscle and blinks each in its own columns", async () => {
  const recording = scene({
    seconds: 8,
    tilt: (time) => (within(time, 2, 4) ? 0.02 * Math.sin(2 * Math.PI * time) : 0),
    edit: (value, time, name) =>
      value +
      (within(time, 4, 6) && name.startsWith("T") ? 30 * Math.sin(2 * Math.PI * 43 * time) : 0) +
      (within(time, 6, 8) && name.startsWith("AF") ? 130 * Math.exp(-(((time % 1) - 0.5) ** 2) / 0.01) : 0),
  });
  const windows = await extractWindows(recording, recipe("circumplex"), spans([0, 2], [2, 4], [4, 6], [6, 8]));
  const raisedIn = (name: string) => {
    const column = CONFOUND_COLUMNS.findIndex((one) => one.name === name);
    const at = (row: number) => windows.confounds[row * CONFOUND_COLUMNS.length + column];
    const levels = [0, 2, 4, 6].map((row) => mean([at(row), at(row + 1)]));
    return levels.flatMap((level, span) => (level > levels[0] + 0.4 ? span : []));
  };
  expect(windows.hasMotion).toBe(true);
  expect(["accelerationSpread", "muscleTemporal", "blinkAmplitude"].map(raisedIn)).toEqual([[1], [2], [3]]);
});

describe("a recipe", () => {
  it.each(METHOD_NAMES)("of %s survives JSON", (method) => {
    expect(parseRecipe(JSON.parse(JSON.stringify(recipe(method))))).toEqual(recipe(method));
  });

  it("is refused when newer, damaged or impossible", () => {
    expect(() => parseRecipe({ version: 2 })).toThrow(/Update Circumplex/);
    expect(() => parseRecipe({ ...recipe("garg"), steps: [{ kind: "magic" }] })).toThrow(/not valid/);
    expect(() => parseRecipe({ ...recipe("garg"), rateHz: 64 })).toThrow(/not valid/);
    expect(() => parseRecipe({ ...recipe("almarri"), rateHz: 256 })).toThrow(/not valid/);
    expect(() => recipe("garg", { rateHz: 64 })).toThrow(/100 Hz or more/);
    expect(() => recipe("almarri", { windowSec: 0.5 })).toThrow(/1 s or more/);
  });

  it("notches only the mains frequencies that the rate holds", () => {
    const notches = (options: Partial<RecipeOptions>) =>
      recipe("asiri", options).steps.flatMap((step) => (step.kind === "notch" ? step.centreHz : []));
    expect([notches({}), notches({ rateHz: 512, mainsHz: 60 })]).toEqual([[50], [60, 120]]);
  });
});
