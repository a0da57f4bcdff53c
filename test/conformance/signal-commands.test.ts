import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { STARTER_MODEL_PATH } from "../../electron/storage/models.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { filesOf, ON_A_DESK, outcomesOf, shareOf } from "../support/estimate-shares.ts";
import { hasShared } from "../support/outside.ts";
import { contentOf } from "../support/recording-files.ts";
import { expectClose, reference } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";
import { noiseSignals, rmsOf, toSignals } from "../support/signals.ts";

const folder = scratchFolder();
let fileCount = 0;
const newPath = (extension = "csv") => join(folder, `${++fileCount}.${extension}`);

function plainCsv(signals: ArrayLike<number>[], names = EPOC_CHANNELS, rateHz = 128) {
  const rows = Array.from(signals[0], (_, index) => [index / rateHz, ...signals.map((signal) => signal[index])]);
  const path = newPath();
  writeFileSync(path, [["timeSec", ...names], ...rows].map((row) => `${row.join(",")}\n`).join(""));
  return path;
}

async function featuresOf(path: string, ...flags: string[]) {
  const out = newPath();
  const result = await cliJson(["features", path, "--out", out, ...flags]);
  const [names, ...rows] = readFileSync(out, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return {
    result,
    rows: rows.map((row) =>
      Object.fromEntries(row.map((cell, at) => [names[at], cell === "" ? Number.NaN : Number(cell)])),
    ),
  };
}

async function linesOf(...args: string[]) {
  const { code, stdout, stderr } = await runCli([...args, "--json"]);
  expect(code, stderr).toBe(0);
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

const noise = plainCsv(noiseSignals(14, 6 * 128, 1));

describe("features", () => {
  it("gives Garg's reference values with --raw", async () => {
    const { signal, windows, pairs, tolerance } = reference("garg_features");
    const { rows, result } = await featuresOf(plainCsv(signal), "--set", "garg", "--raw");
    expect(result).toMatchObject({
      set: "garg",
      rowCount: 6,
      columnCount: 434,
      leftOut: { artefact: 0, gap: 0 },
      warnings: [],
    });
    for (const [index, { start, features }] of windows.entries()) {
      expect(rows[index].timeSec).toBe(start / 128);
      for (const [key, values] of Object.entries<number[]>(features)) {
        const sites = values.length === 7 ? pairs.map((pair: string[]) => pair.join("-")) : EPOC_CHANNELS;
        expectClose(
          sites.map((site: string) => rows[index][`${key}.${site}`]),
          values,
          tolerance,
          key,
        );
      }
    }
  });

  it.each([0, 2, 3])("gives Almarri's reference values for epoch %i with --raw", async (index) => {
    const { epochs, names, tolerance } = reference("almarri_features");
    const { signal, values } = epochs[index];
    const channels = EPOC_CHANNELS.slice(0, signal.length);
    const { rows } = await featuresOf(
      plainCsv(signal, channels),
      "--set",
      "almarri",
      "--raw",
      "--window",
      `${signal[0].length / 128}`,
    );
    expectClose(
      channels.map((site) => names.map((key: string) => rows[0][`${key}.${site}`])),
      values,
      tolerance,
    );
  });

  it("gives Asiri's reference values, raw on every channel and cleaned on one", async () => {
    const { singleChannel, alreadyClean, tolerance } = reference("asiri_features");
    const [{ fs, raw, features }] = singleChannel;
    const keys = Object.keys(features).filter((key) => key !== "alreeByBand");
    const [cleaned] = (await featuresOf(plainCsv([raw], ["Fp1"], fs), "--set", "asiri")).rows;
    expectClose(
      keys.map((key) => cleaned[`${key}.Fp1`]),
      keys.map((key) => features[key]),
      tolerance,
    );
    const [asItIs] = (await featuresOf(plainCsv(alreadyClean[0].signal), "--set", "asiri", "--raw")).rows;
    for (const key of keys)
      expectClose(
        EPOC_CHANNELS.map((site) => asItIs[`${key}.${site}`]),
        alreadyClean[0].features[key],
        tolerance,
        key,
      );
  });

  it("leaves a flat electrode's cells empty, and says so", async () => {
    const signals = noiseSignals(14, 128, 1);
    signals[0].fill(4200);
    const { rows, result } = await featuresOf(plainCsv(signals), "--set", "garg", "--raw");
    expect([rows[0]["bandPower_alpha.AF3"], rows[0]["dasm_alpha.AF3-AF4"]]).toEqual([Number.NaN, Number.NaN]);
    expect(rows[0]["bandPower_alpha.AF4"]).toBeGreaterThan(0);
    expect(result.warnings).toEqual([expect.stringContaining("AF3")]);
  });
});

describe("clean", () => {
  it("takes the user's filter, reference and limit", async () => {
    const sine = (frequencyHz, at) => 20 * Math.sin((2 * Math.PI * frequencyHz * at) / 128);
    const signal = (value) => Float64Array.from({ length: 128 * 12 }, (_, at) => 4000 + sine(7, at) + value(at));
    const burst = (at) => (at >= 128 * 9 + 40 && at < 128 * 9 + 72 ? 5 * sine(12, at) : 0);
    const input = plainCsv([signal((at) => sine(10, at) + sine(45, at) + burst(at)), signal(() => 0)], ["O1", "T7"]);
    const out = newPath();
    const own = ["--steps", "filter,reference,reject", "--band", "1,25", "--reference", "t7", "--reject-uv", "100"];
    expect(await cliJson(["clean", input, out, ...own])).toMatchObject({ epochCount: 12, rejectedCount: 1 });
    const [cleaned] = toSignals((await contentOf(out)).eeg);
    expectClose(
      cleaned.slice(512, 640),
      Array.from({ length: 128 }, (_, at) => sine(10, at)),
      { abs: 0.2 },
    );
  });

  it.each([[[]], [["--motion", "absolute"]]])("corrects motion in a plain CSV, and reports it (%j)", async (rule) => {
    const { contaminated, clean, accelerometer, maxRmsErrorAfter } = reference("artifacts").motion[1];
    const out = newPath();
    const input = plainCsv([...contaminated, ...accelerometer], [...EPOC_CHANNELS, "accX", "accY", "accZ"]);
    expect(await cliJson(["clean", input, out, "--steps", "motion", ...rule])).toMatchObject({
      out,
      epochCount: clean[0].length / 128,
      rejectedCount: 0,
      repairedCounts: { AF3: 0 },
      icaBlockCount: 1,
      removedSourceCount: expect.any(Number),
      warnings: [],
    });
    expect(rmsOf(toSignals((await contentOf(out)).eeg), toSignals(clean))).toBeLessThanOrEqual(maxRmsErrorAfter);
  });
});

describe("live and predict", () => {
  it("print a line a second from the simulator, with estimates from the third", async () => {
    const lines = await linesOf("live", "--source", "simulator", "--seconds", "12", "--speed", "max");
    expect(lines.map(({ timeSec }) => Math.round(timeSec))).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    expect(lines[0]).toMatchObject({
      valence: null,
      arousal: null,
      withheld: expect.any(String),
      withheldCode: "settling",
    });
    expect(lines.find(({ withheld }) => !withheld)).toMatchObject({
      timeSec: expect.closeTo(3, 1),
      valence: expect.any(Number),
      arousal: expect.any(Number),
      quality: { O1: "good" },
      targets: { valence: { task: "regression" } },
      unfamiliar: expect.any(Boolean),
      adaptedTrials: 0,
      uncalibrated: expect.any(Boolean),
      simulated: true,
    });
  });

  it("agree on a file", async () => {
    const predicted = await linesOf("predict", noise, "--model", STARTER_MODEL_PATH);
    expect(predicted.filter(({ valence }) => valence !== null)).toHaveLength(4);
    expect(await linesOf("live", "--source", noise, "--speed", "max")).toEqual(predicted);
  });

  it("refuse an offline model, unless predict is told that it is one", async () => {
    const model = newPath("json");
    writeFileSync(
      model,
      readFileSync(STARTER_MODEL_PATH, "utf8")
        .replace(/"mode":\s*"causal"/, '"mode":"offline"')
        .replace(/"live":\s*true/, '"live":false'),
    );
    for (const args of [
      ["live", "--source", "simulator"],
      ["predict", noise],
    ]) {
      expect(await runCli([...args, "--model", model])).toMatchObject({
        code: 1,
        stdout: "",
        stderr: expect.stringMatching(/offline/),
      });
    }
    expect((await linesOf("predict", noise, "--model", model, "--offline"))[4].valence).toBeTypeOf("number");
  });

  it("refuse a chosen model for other electrodes, but show quality without one", async () => {
    const args = ["live", "--source", plainCsv(noiseSignals(1, 1024, 1), ["Fp1"], 512), "--speed", "max"];
    expect(await runCli([...args, "--model", STARTER_MODEL_PATH])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/needs the electrodes/),
    });
    expect((await linesOf(...args))[1]).toMatchObject({ withheldCode: "no-model", quality: { Fp1: "good" } });
  });
});

it.each([
  [1, /already exists/, ["clean", noise, noise]],
  [1, /raw data is never replaced/, ["clean", noise, noise, "--force"]],
  [1, /shorter --window/, ["features", noise, "--set", "garg", "--window", "7", "--out", newPath()]],
  [2, /--out/, ["features", noise, "--set", "garg"]],
  [2, /reference, filter/, ["clean", noise, newPath(), "--steps", "polish"]],
  [2, /needs the step 'reject'/, ["clean", noise, newPath(), "--steps", "filter", "--reject", "global"]],
])("a mistake exits with %i and says %s", async (code, message, args) => {
  expect(await runCli(args)).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
});

it.each([
  ["asiri --motion paper --reject local --mains 60", ["--motion", "--reject"]],
  ["garg --causal --motion paper --reject global --mains 60", ["--reject", "--mains"]],
  ["garg --motion none --reject global", []],
])("features --set %s warns of the options that it does not use", async (flags, unused) => {
  const { result } = await featuresOf(noise, "--set", ...flags.split(" "));
  expect(result.warnings.flatMap((warning) => /\((--\w+)\) was not used/.exec(warning)?.[1] ?? [])).toEqual(unused);
});

it("features warns of an unused option when it fills a study's cache, too", async () => {
  const study = newPath();
  writeFileSync(study, `file,subject,valence\n${noise},A,5\n`);
  const args = [
    "features",
    study,
    "--set",
    "asiri",
    "--reject",
    "local",
    "--cache",
    newPath("cache"),
    "--threads",
    "1",
  ];
  expect(await runCli(args)).toMatchObject({ code: 0, stderr: expect.stringContaining("(--reject) was not used") });
});

it("clean warns of the steps that a recording gives it no means for", async () => {
  const oneChannel = plainCsv([Array.from({ length: 512 }, (_, index) => 20 * Math.sin(index))], ["Fp1"]);
  const { warnings } = await cliJson(["clean", oneChannel, newPath(), "--motion", "regression"]);
  expect(warnings).toEqual([expect.stringMatching(/no accelerometer/), expect.stringMatching(/no average reference/)]);
});

describe.skipIf(!hasShared)("real recordings", () => {
  it.each([
    ["dasps", /^S(08|17)\.edf$/],
    ["gameemo", /^S14G2/],
    ["epocx-taste", /^P0[27]_sour/],
    ["emotivpro-motion", /(nback|14\.57\.15).*\.csv$/],
  ])("of %s get an estimate within 10 s and in most seconds", async (set, pattern) => {
    const files = filesOf(set, pattern);
    expect(files).not.toHaveLength(0);
    for (const path of files) {
      const outcomes = await outcomesOf(path, "garg");
      expect(outcomes.slice(0, 10)).toContain("estimate");
      expect(shareOf(outcomes, "estimate")).toBeGreaterThan(0.8);
    }
  });

  it("of a headset on a desk get none", async () => {
    const outcomes = await Promise.all(filesOf("emotivpro-motion", ON_A_DESK).map((path) => outcomesOf(path, "garg")));
    expect(outcomes.map((file) => shareOf(file, "not-worn"))).toEqual([1, 1, 1]);
  });
});
