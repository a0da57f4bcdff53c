import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS, GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import { correlation, median, variance } from "../../../shared/core/numbers.ts";
import { channelOf } from "../../../shared/core/stream.ts";
import { METHOD_NAMES, recipeFor } from "../../../shared/methods/index.ts";
import type { Method } from "../../../shared/methods/method.ts";
import { featureColumns } from "../../../shared/pipelines/features/index.ts";
import type { LiveOutput } from "../../../shared/pipelines/live/outputs.ts";
import type { RecipeOptions } from "../../../shared/pipelines/recipe-template.ts";
import { ofKind, runLive, type Scene, scene, shuffled, spyOn, within } from "./synthetic.ts";

const model = (method: Method = "garg", options: Partial<RecipeOptions> = {}) =>
  spyOn(recipeFor(method, { channels: EPOC_CHANNELS, rateHz: 128, mode: "causal", ...options }));

const codes = (outputs: LiveOutput[]) => ofKind(outputs, "estimate").map(({ withheld }) => withheld?.code ?? "ok");

/** One channel of the final cleaned traces. */
const trace = (outputs: LiveOutput[], name: string, fromSec: number, toSec: number) =>
  ofKind(outputs, "cleaned")
    .filter(({ final, block }) => final && within(block.timeSec, fromSec, toSec))
    .flatMap(({ block }) => [...channelOf(block, EPOC_CHANNELS.indexOf(name))]);

const rmsDifference = (a: number[], b: number[]) => Math.sqrt(variance(a.map((value, index) => value - b[index])));
const shown = (setting: Scene, predictor = model()) => runLive(scene(setting), predictor, { display: true });

describe("estimates", () => {
  it.each([
    ["garg", undefined, 3],
    ["asiri", undefined, 4],
    ["almarri", 2, 3],
    ["almarri", 10, 10],
    ["circumplex", undefined, 3],
  ] as const)("of %s with window %s start at %i s and then come every second", (method, windowSec, firstSec) => {
    const expected = Array.from({ length: 12 }, (_, index) => (index + 1 < firstSec ? "settling" : "ok"));
    expect(codes(runLive(scene({ seconds: 12.5 }), model(method, { windowSec })))).toEqual(expected);
  });

  const during = (timeSec: number) => within(timeSec, 5, 7);
  const faults: [string, string, Omit<Scene, "seconds">][] = [
    [
      "not-worn",
      "only amplifier noise",
      { edit: (value, time) => (during(time) ? 4200 + (value - 4200) / 10 : value) },
    ],
    ["not-worn", "no contact anywhere", { contact: (time) => (during(time) ? 0 : 4) }],
    ["poor-contact", "many poor contacts", { contact: (time, name) => (during(time) && name.startsWith("F") ? 1 : 4) }],
    [
      "poor-contact",
      "many flat electrodes",
      { edit: (value, time, name) => (during(time) && name.startsWith("F") ? 4200 : value) },
    ],
    ["movement", "a shaken head", { tilt: (time) => (during(time) ? 0.4 * Math.sin(4 * Math.PI * time) : 0) }],
    ["gap", "a fifth of the samples lost", { gaps: [5.1, 5.4, 5.7, 6.1, 6.4, 6.7].map((time) => [time, time + 0.07]) }],
    [
      "artefact",
      "a jolt on every electrode",
      {
        edit: (value, time, name) =>
          value + (during(time) ? 400 * Math.sin(8 * Math.PI * time + EPOC_CHANNELS.indexOf(name)) : 0),
      },
    ],
  ];
  it.each(faults)("are withheld as %s for %s, and resume", (code, _, fault) => {
    const outputs = runLive(scene({ seconds: 11, ...fault }), model());
    expect(codes(outputs).slice(2, 7)).toEqual(["ok", "ok", "ok", code, code]);
    expect(codes(outputs).slice(8)).toEqual(["ok", "ok", "ok"]);
    expect(ofKind(outputs, "estimate")[5].targets).toEqual({});
    expect(codes(runLive(scene({ seconds: 7, ...fault }), null)).slice(4)).toEqual(["no-model", code, code]);
  });

  it("wait for the filters after a long gap, and bridge a short one", () => {
    const gaps: Scene["gaps"] = [
      [3.5, 3.53],
      [5.5, 8],
    ];
    expect(
      codes(runLive(scene({ seconds: 12, gaps }), model()))
        .slice(2)
        .join(" "),
    ).toBe("ok ok ok gap gap gap ok ok");
  });

  it("go on through blinks, which are marked", () => {
    const reach: Record<string, number> = { AF3: 220, AF4: 220, F7: 110, F8: 110, F3: 70, F4: 70 };
    const blink = (time: number) => Math.exp(-(((time % 2) - 0.5) ** 2) / 0.01);
    const outputs = shown({ seconds: 12, edit: (value, time, name) => value + (reach[name] ?? 0) * blink(time) });
    expect(new Set(codes(outputs).slice(2))).toEqual(new Set(["ok"]));
    const marked = ofKind(outputs, "report").filter(({ artefacts }) =>
      artefacts.some(({ cause }) => cause === "blink"),
    );
    expect(marked.map(({ startSec }) => startSec)).toEqual([0, 2, 4, 6, 8, 10]);
  });

  it("of one electrode are withheld for its own contact only", () => {
    const withBad = (bad: string) =>
      codes(runLive(scene({ seconds: 6, contact: (_, name) => (name === bad ? 0 : 4) }), model("asiri"))).at(-1);
    expect([withBad("AF3"), withBad("O1")]).toEqual(["poor-contact", "ok"]);
  });

  it("go on, half a second late, when motion stops coming", () => {
    const recording = scene({ seconds: 9, tilt: () => 0 });
    const blocks = shuffled(recording.blocks, 1, 0.03, 0).filter(
      (block) => block.streamId === "eeg" || block.timeSec < 3,
    );
    const kinds = runLive({ ...recording, blocks }, model(), { patienceSec: 0.5, display: true });
    const sixth = kinds.findIndex((output) => output.kind === "estimate" && output.timeSec > 5.9);
    expect(kinds[sixth]).toMatchObject({ withheld: null });
    expect(ofKind(kinds.slice(0, sixth), "cleaned").at(-1)?.block.timeSec).toBeCloseTo(6.5, 1);
  });

  it.each(METHOD_NAMES)("of %s work on a cap of 32 electrodes at 512 Hz", (method) => {
    const spy = model(method, { channels: GENEVA_CHANNELS, rateHz: 512 });
    expect(codes(runLive(scene({ seconds: 4, rateHz: 512, channels: GENEVA_CHANNELS }), spy)).at(-1)).toBe("ok");
    expect(spy.seen[0].features.length).toBe(featureColumns(spy.recipe).length);
  });

  it("of a 128 Hz model are the same from a 256 Hz headset with its channels in another order", () => {
    const [native, fast] = [model(), model()];
    runLive(scene({ seconds: 14 }), native);
    runLive(scene({ seconds: 14, rateHz: 256, channels: EPOC_CHANNELS.toSorted() }), fast);
    for (const name of ["bandPower_alpha.O1", "bandPower_beta.F7", "hjorthMobility.T8"]) {
      const column = featureColumns(native.recipe).findIndex((one) => one.name === name);
      const usual = (spy: typeof native) => median(spy.seen.map(({ features }) => features[column]));
      expect(usual(fast) / usual(native)).toBeCloseTo(1, 1);
    }
  });
});

describe("an electrode that fails", () => {
  const healthy = shown({ seconds: 10 });
  const failures: [string, (timeSec: number) => number][] = [
    ["flat", () => 0],
    ["flat", () => Number.NaN],
    ["noisy", (time) => 4200 + 3000 * Math.sin(31 * time)],
    ["saturated", (time) => Math.min(8400, 6000 + 4000 * Math.sin(13 * time))],
  ];
  it.each(failures)("as %s spoils neither the other electrodes nor the estimate", (quality, failed) => {
    const outputs = shown({
      seconds: 10,
      edit: (value, time, name) => (name === "T7" && time >= 4 ? failed(time) : value),
    });
    expect(ofKind(outputs, "estimate")[6]).toMatchObject({ withheld: null, quality: { T7: quality, O2: "good" } });
    expect(ofKind(outputs, "report")[6].artefacts).toEqual([{ cause: "repaired", channels: ["T7"] }]);
    // A plain average would add a fourteenth of the fault: 150 µV or more.
    expect(rmsDifference(trace(outputs, "O2", 4, 10), trace(healthy, "O2", 4, 10))).toBeLessThan(1.5);
    expect(correlation(trace(outputs, "T7", 4, 10), trace(healthy, "T7", 4, 10))).toBeGreaterThan(0.8);
  });
});

describe("motion correction", () => {
  const tilt = (time: number) => 0.1 * Math.sin(2 * Math.PI * 0.8 * time);
  const [still, moving] = [shown({ seconds: 20 }), shown({ seconds: 20, tilt })];

  it("takes effect at the index that it states, with the parameters", () => {
    const [refit] = ofKind(moving, "reconfigure").filter(({ change }) => change === "refit");
    expect(refit).toMatchObject({ effectiveIndex: 11 * 128, data: { keepAboveHz: 3 } });
    expect(refit.data?.sources).not.toHaveLength(0);
    const leftUv = (from: number, to: number) =>
      rmsDifference(trace(moving, "F7", from, to), trace(still, "F7", from, to));
    expect(leftUv(10, 11)).toBeGreaterThan(20);
    expect(leftUv(11, 20)).toBeLessThan(7);
  });

  it("leaves a still head's signal untouched", () => {
    expect(trace(shown({ seconds: 20, tilt: () => 0 }), "F7", 0, 20)).toEqual(trace(still, "F7", 0, 20));
  });

  it("by regression starts within seconds, and needs no refit", () => {
    const wandering = (time: number) => 0.06 * (Math.sin(5 * time) + Math.sin(13.7 * time) + Math.sin(29 * time) / 2);
    const regressed = (setting: Partial<Scene>, motion: "regression" | "none") =>
      shown({ seconds: 20, ...setting }, model("circumplex", { motion }));
    const truth = trace(regressed({}, "none"), "F7", 5, 20);
    const corrected = regressed({ tilt: wandering }, "regression");
    expect(rmsDifference(trace(regressed({ tilt: wandering }, "none"), "F7", 5, 20), truth)).toBeGreaterThan(20);
    expect(rmsDifference(trace(corrected, "F7", 5, 20), truth)).toBeLessThan(5);
    expect(ofKind(corrected, "reconfigure")).toHaveLength(1);
    expect(trace(regressed({ tilt: () => 0 }, "regression"), "F7", 5, 20)).toEqual(truth);
  });

  it("delays no estimate when a fit never comes", () => {
    const outputs = runLive(scene({ seconds: 20, tilt }), model(), { fitter: () => () => null });
    expect(codes(outputs)).toEqual(codes(still));
    expect(ofKind(outputs, "reconfigure").map(({ change }) => change)).toEqual([
      "reset",
      "refit-missed",
      "refit-missed",
    ]);
  });
});

describe("the display", () => {
  const alpha: Scene = {
    seconds: 5,
    edit: (value, time, name) => value + (name === "O1" ? 40 * Math.sin(20 * Math.PI * time) : 0),
  };

  it.each([
    ["no model", null, /No model/],
    ["a model for other electrodes", model("asiri", { channels: ["Fp1"] }), /needs the electrodes Fp1/],
    ["a model for a higher rate", model("asiri", { rateHz: 512 }), /512 Hz/],
    ["an offline model", model("garg", { mode: "offline" }), /offline/],
  ])("has quality, traces and spectra with %s", (_, predictor, reason) => {
    const outputs = runLive(scene(alpha), predictor, { display: true });
    const estimate = ofKind(outputs, "estimate")[4];
    expect(estimate).toMatchObject({
      withheld: { code: "no-model", reason: expect.stringMatching(reason) },
      quality: { O1: "good" },
    });
    expect(trace(outputs, "O1", 0, 5)).toHaveLength(5 * 128);
    const { spectrum, bandPowersUv2 } = ofKind(outputs, "report")[4];
    const o1 = EPOC_CHANNELS.indexOf("O1");
    expect(spectrum.density[o1].indexOf(Math.max(...spectrum.density[o1])) * spectrum.binHz).toBe(10);
    // A sine of 40 µV holds 800 µV², of which the reference leaves (13/14)².
    expect(Math.abs(bandPowersUv2.alpha[o1] / (800 * (13 / 14) ** 2) - 1)).toBeLessThan(0.15);
  });

  it("shows each block at once, as its second will later be confirmed", () => {
    const recording = scene(alpha);
    const outputs = runLive({ ...recording, blocks: shuffled(recording.blocks, 1, 0.03, 0) }, model(), {
      display: true,
    });
    const previews = ofKind(outputs, "cleaned").filter(({ final }) => !final);
    expect(previews.flatMap(({ block }) => [...channelOf(block, 6)])).toEqual(trace(outputs, "O1", 0, 5));
  });

  it("invents no sample where one was lost", () => {
    const outputs = shown({ seconds: 2, gaps: [[0.5, 0.53125]] });
    const finals = ofKind(outputs, "cleaned").filter(({ final }) => final);
    expect(finals.map(({ block }) => `${block.firstIndex}+${block.sampleCount}`)).toEqual(["0+64", "68+60", "128+128"]);
  });
});
