import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { fileIn } from "../../support/recording-files.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { eegAt, lines, proRows } from "./samples.ts";

const folder = scratchFolder();
const input = fileIn(
  folder,
  "P07.csv",
  lines(proRows(indices(260).toSpliced(128, 4), { 64: { MarkerIndex: 1, MarkerValueInt: 5 } })),
);

describe("the file commands", () => {
  it("info keeps its JSON shape", async () => {
    const fourteenNumbers = Array(14).fill(expect.any(Number));
    expect(await cliJson(["info", input])).toMatchObject({
      format: "EmotivPRO CSV version 2.0",
      simulated: false,
      eeg: { channels: EPOC_CHANNELS, rateHz: 128, sampleCount: 256, meanUv: fourteenNumbers, sdUv: fourteenNumbers },
      motion: { channels: expect.arrayContaining(["accX"]), rateHz: 32, sampleCount: 64 },
      markers: [{ timeSec: 0.5, label: "5" }],
      gaps: [{ timeSec: 1, lostSamples: 4 }],
      warnings: [],
    });
  });

  it("info refuses a table of bare numbers by naming the options, and reads it with them", async () => {
    const bare = fileIn(folder, "bare.txt", lines(indices(9).map(eegAt)));
    expect(await runCli(["info", bare])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/--channels.*--rate/),
    });
    expect((await runCli(["info", bare, "--channels", "epoc", "--rate", "256"])).stdout).toContain(
      "14 × 9 samples at 256 Hz",
    );
  });

  it("convert keeps its JSON shape, and writes dots under a German locale", async () => {
    const output = join(folder, "out.csv");
    const result = await cliJson(["convert", input, output], { LC_ALL: "de_DE.UTF-8", LANG: "de_DE.UTF-8" });
    expect(result).toMatchObject({ outputs: [output], exported: [{ input, output }], failures: [] });
    expect(result.warnings).toEqual([expect.stringContaining("gyroX, gyroY, gyroZ were left out")]);
    expect(readFileSync(output, "utf8").split("\n")[2]).toMatch(/^0\.0078125,4201\.75,/);
    expect((await runCli(["convert", input])).code).toBe(2);
  });

  it("export-bids keeps its JSON shape", async () => {
    const out = join(folder, "bids");
    const output = join(out, "sub-P07/ses-01/eeg/sub-P07_ses-01_task-faces_run-1_eeg.edf");
    const result = await cliJson(["export-bids", input, "--out", out, "--mains", "60", "--task", "faces"]);
    expect(result).toMatchObject({ outputs: [out], exported: [{ input, output }], warnings: [], failures: [] });
  });
});
