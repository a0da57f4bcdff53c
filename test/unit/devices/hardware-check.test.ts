import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Acquisition } from "../../../electron/host/acquisition.ts";
import { HardwareCheck } from "../../../electron/host/hardware-check.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { displayDelay } from "../../../shared/measures/display-delay.ts";
import { checkDelay } from "../../../shared/quality/hardware/delay.ts";
import { judgeHardware } from "../../../shared/quality/hardware/judge.ts";
import { checkClock, checkLoss } from "../../../shared/quality/hardware/link.ts";
import { checkAlpha } from "../../../shared/quality/hardware/wearer.ts";
import { runCli } from "../../support/cli.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const verdictsOf = ({ findings }) => Object.fromEntries(findings.map(({ name, verdict }) => [name, verdict]));

const STREAM = { id: "eeg", kind: "eeg", rateHz: 128, channels: [{ name: "O1", unit: "uV" }] };

/** One channel in blocks of eight samples. */
function blocksOf(durationSec, { valueAt = (_sec) => 0, rateHz = 128, lateSec = (_sec) => 0 } = {}) {
  return indices((durationSec * 128) / 8).map((at) => {
    const timeSec = (8 * at) / rateHz;
    const values = Float32Array.from(indices(8), (sample) => valueAt(timeSec + sample / rateHz));
    const arrivalTimeSec = timeSec + 7 / rateHz + lateSec(timeSec);
    return {
      kind: "samples",
      streamId: "eeg",
      segment: 0,
      firstIndex: 8 * at,
      sampleCount: 8,
      timeSec,
      periodSec: 1 / rateHz,
      arrivalTimeSec,
      values,
    };
  });
}

describe("with the simulated wearer", () => {
  /** `follow` gives the controls that the check steers, so a test can make the wearer disobey. */
  async function check(follow, state = {}) {
    const acquisition = new Acquisition({ lockstep: true });
    const source = createSource("simulator", { speed: Number.POSITIVE_INFINITY });
    source.simulator.steer(state);
    const { clockSec, simulator } = source;
    const running = new HardwareCheck({
      acquisition,
      clockSec,
      simulator: follow(simulator),
      choices: { hasWearer: true },
      onProgress() {},
    });
    const [{ report }] = await Promise.all([
      running.measured.finally(() => acquisition.stop()),
      acquisition.run(source, "Simulator"),
    ]);
    return report;
  }

  test("the command passes one who follows the instructions, and says that they are simulated", async () => {
    const path = join(scratchFolder(), "report.html");
    const { code, stdout } = await runCli([
      "check-hardware",
      "--source",
      "simulator",
      "--speed",
      "max",
      "--report",
      path,
      "--json",
    ]);
    expect(verdictsOf(JSON.parse(stdout))).toEqual({
      "Firmware and key": "skipped",
      Loss: "pass",
      "Sample rate": "pass",
      "Clock drift": "pass",
      Blinks: "pass",
      "Alpha with eyes closed": "pass",
      "Motion axes": "pass",
      "Display delay": "skipped",
      "Sound delay": "skipped",
    });
    expect([code, readFileSync(path, "utf8")]).toEqual([0, expect.stringContaining("The signal was simulated")]);
  });

  test("one who does nothing, on a radio that loses 5%, fails", async () => {
    const report = await check(() => undefined, { lossShare: 0.05 });
    expect(verdictsOf(report)).toMatchObject({
      Loss: "fail",
      Blinks: "fail",
      "Alpha with eyes closed": "fail",
      "Motion axes": "fail",
    });
    expect([report.hasPassed, report.findings[1].figures.lostShare]).toEqual([false, expect.closeTo(0.05, 1)]);
  });

  test("three movements that show on one axis fail", async () => {
    const report = await check((wearer) => ({
      steer() {},
      blink() {},
      swingHead: (axis) => wearer.swingHead(axis && 0),
    }));
    expect(report.findings.find(({ name }) => name === "Motion axes")).toMatchObject({
      verdict: "fail",
      text: expect.stringContaining("° apart"),
    });
  });
});

test("the true rate is found under jitter, and a wrong rate or a wandering clock fails", () => {
  const random = new Random(1);
  const jitterSec = () => 0.03 * random.uniform() ** 2;
  const [rate, drift] = checkClock(blocksOf(60, { rateHz: 128.064, lateSec: jitterSec }), STREAM);
  expect([rate.verdict, drift.verdict]).toEqual(["pass", "pass"]);
  expect(drift.figures.driftPpm).toBeCloseTo(500, -2);
  expect(checkClock(blocksOf(60, { rateHz: 120 }), STREAM)[0]).toMatchObject({
    verdict: "fail",
    figures: { measuredHz: expect.closeTo(120, 2) },
  });
  expect(checkClock(blocksOf(60, { lateSec: (sec) => (sec > 30 ? 0.08 : 0) }), STREAM)[1].verdict).toBe("fail");
});

test("a signal that stops before the end counts as lost", () => {
  expect([30, 60].map((endSec) => checkLoss(blocksOf(30), STREAM, endSec).figures.lostShare)).toEqual([0, 0.5]);
});

const alphaIn = (streams, blocks, open, closed) =>
  checkAlpha({
    choices: { hasWearer: true },
    streams,
    blocks: new Map([["eeg", blocks]]),
    stepStartsSec: { open, closed },
  });

test("noise seldom passes for alpha", () => {
  const random = new Random(2);
  const passes = indices(100).filter(
    () => alphaIn([STREAM], blocksOf(70, { valueAt: () => random.normal() }), 0, 35).verdict === "pass",
  );
  expect(passes.length).toBeLessThanOrEqual(5);
});

test.skipIf(!hasShared)("real people's alpha passes, and fails with the two steps swapped", async () => {
  const rows = readFileSync(sharedPath("data/epoc-eyes/trials.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
  const counts = { asked: 0, swapped: 0 };
  for (const file of new Set(rows.map(([name]) => name))) {
    const recording = await openRecording(sharedPath(`data/epoc-eyes/${file}`), { rateHz: 128 });
    const blocks = [];
    for await (const event of recording.read())
      if (event.kind === "samples" && event.streamId === "eeg") blocks.push(event);
    await recording.close();
    const [open, closed] = ["open", "closed"].map((eyes) =>
      Number(rows.find((row) => row[0] === file && row[2] === eyes)[4]),
    );
    counts.asked += Number(alphaIn(recording.streams, blocks, open, closed).verdict === "pass");
    counts.swapped += Number(alphaIn(recording.streams, blocks, closed, open).verdict === "pass");
  }
  expect(counts.asked).toBeGreaterThanOrEqual(16);
  expect(counts.swapped).toBeLessThanOrEqual(1);
});

describe("delays", () => {
  const cuesSec = indices(25).map((at) => 1 + 1.103 * at);
  function wired(kind, delayOf, size = 200, origin = { name: "Headset", simulated: false }) {
    const random = new Random(3);
    const valueAt = (sec) => {
      const sinceSec = cuesSec.map((cueSec, at) => sec - cueSec - delayOf(at)).find((each) => each >= 0 && each < 0.2);
      const shape = sinceSec === undefined ? 0 : kind === "sound" ? Math.cos(2 * Math.PI * 30 * sinceSec) : -1;
      return 4000 + size * shape + 3 * random.normal();
    };
    const choices = { [kind]: { streamId: "eeg", channelIndex: 0 } };
    return {
      choices,
      origin,
      streams: [STREAM],
      blocks: new Map([["eeg", blocksOf(30, { valueAt })]]),
      cuesSec: { [kind]: cuesSec },
    };
  }

  test.each(["display", "sound"])("a steady %s delay is measured; no response, or an unsteady one, fails", (kind) => {
    const { verdict, figures } = checkDelay(
      wired(kind, () => 0.085),
      kind,
    );
    expect(verdict).toBe("pass");
    expect(Math.abs(figures.delaySec - 0.085)).toBeLessThan(1 / 256);
    expect(
      checkDelay(
        wired(kind, () => 0.085, 0),
        kind,
      ).verdict,
    ).toBe("fail");
    expect(
      checkDelay(
        wired(kind, (at) => 0.02 * (at % 5)),
        kind,
      ).verdict,
    ).toBe("fail");
  });

  test("only a delay that passed, on a real source, is offered for storing", () => {
    const delaysOf = (...args) =>
      judgeHardware(
        wired("display", () => 0.085, ...args),
        "",
      ).delays;
    expect(delaysOf()).toEqual({ displayDelaySec: expect.closeTo(0.085, 2) });
    expect([delaysOf(0), delaysOf(200, { name: "Simulator", simulated: true })]).toEqual([{}, {}]);
  });

  test("a sound gets the sound's delay, and a picture what the visit's display offset left of the display's", () => {
    const marker = (label, timeSec, data) => ({ kind: "marker", label, timeSec, durationSec: 1, data });
    const { delaySecAt } = displayDelay(
      [
        marker("delays", 0, { displayDelaySec: 0.08, soundDelaySec: 0.12 }),
        marker("visit", 0, { displayOffsetMs: 30 }),
        marker("trial", 5, { trial: 1, labels: {}, stimulus: "dog.jpg" }),
        marker("trial", 9, { trial: 2, labels: {}, stimulus: "bark.WAV" }),
      ],
      true,
      {},
    );
    expect([5, 9].map(delaySecAt)).toEqual([expect.closeTo(0.05, 6), 0.12]);
  });
});
