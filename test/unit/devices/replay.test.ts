import { afterEach, describe, expect, test, vi } from "vitest";
import { createSource } from "../../../electron/sources/index.ts";
import { replaySource } from "../../../electron/sources/replay.ts";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { Collector, runSource } from "../../support/devices.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";

afterEach(() => void vi.useRealTimers());

const block = (streamId, rateHz, startSec) => ({
  kind: "samples",
  streamId,
  segment: 0,
  firstIndex: startSec * rateHz,
  sampleCount: 4 * rateHz,
  timeSec: startSec,
  periodSec: 1 / rateHz,
  values: Float32Array.from(indices(4 * rateHz), (at) => startSec * rateHz + at),
});

function eightSeconds() {
  const close = vi.fn(async () => {});
  const marker = { kind: "marker", label: "late in the file", timeSec: 1.5, durationSec: 0 };
  async function* read() {
    yield* [block("eeg", 128, 0), block("motion", 32, 0), block("motion", 32, 4), block("eeg", 128, 4), marker];
  }
  return {
    origin: { name: "Test", simulated: true },
    streams: [
      { id: "eeg", rateHz: 128 },
      { id: "motion", rateHz: 32 },
    ],
    warnings: [],
    read,
    close,
  };
}

test.each([1, 4])("at speed %d, streams and markers arrive together when they are due", async (speed) => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date", "performance"] });
  const opened = [];
  const startMs = Date.now();
  const run = runSource(
    replaySource(async () => opened[opened.push(eightSeconds()) - 1], speed),
    () => 100 + (Date.now() - startMs) / 1000,
  );
  await vi.advanceTimersByTimeAsync(2000 / speed);
  expect(run.count()).toSatisfy((count) => count > 230 && count <= 257);
  expect(Math.abs(run.count("motion") - run.count() / 4)).toBeLessThanOrEqual(4);
  expect(run.markers).toMatchObject([{ timeSec: 101.5 }]);
  expect(Math.max(...run.blocks().map(({ sampleCount }) => sampleCount))).toBeLessThanOrEqual(4 * speed);
  expect(run.statuses.at(-1).replayDurationSec).toBe(8);
  await run.close();
  expect(opened.map(({ close }) => close.mock.calls.length)).toEqual([1, 1]);
});

describe.skipIf(!hasShared)("real recordings", () => {
  test.each([
    ["data", "emotivpro-motion", "demo marker_14.08.20_16.52.35.md.pm.bp.csv"],
    ["vectors", "", "testbench-epoc-excerpt.edf"],
  ])("%s/%s/%s replays as it is stored", async (...parts) => {
    const stored = new Collector();
    const recording = await openRecording(sharedPath(...parts));
    for await (const event of recording.read()) stored.emit(event);
    await recording.close();
    const run = runSource(createSource(sharedPath(...parts), { speed: Number.POSITIVE_INFINITY }), () => 0);
    await run.ended;
    const digest = (seen, id) => JSON.stringify(seen.samples(id).map(({ index, row }) => [index, row]));
    expect(run.count()).toBeGreaterThan(500);
    for (const id of ["eeg", "motion", "contact"]) expect(digest(run, id) === digest(stored, id), id).toBe(true);
    expect(run.markers).toEqual(stored.markers);
  });
});

test.each([
  ["epok", "unknown-source"],
  ["mindwave", "no-port"],
  ["mindwave:connector:99999", "no-port"],
  ["lsl:", "lsl-no-name"],
])("the source %s is refused with a remedy", (spec, code) => {
  expect(() => createSource(spec)).toThrow(expect.objectContaining({ code }));
});

test("the devices command lists the simulator, and says why a kind could not be searched for", async () => {
  const env = { CIRCUMPLEX_LIBLSL: "/no/such/liblsl.so" };
  expect(await cliJson(["devices"], env)).toMatchObject({
    devices: expect.arrayContaining([
      expect.objectContaining({
        kind: "simulator",
        source: "simulator",
        name: "Simulator",
        description: expect.any(String),
      }),
    ]),
    unavailable: [
      { kind: "bluetooth", code: "bluetooth-no-radio", remedy: expect.any(String) },
      { kind: "lsl", code: "no-liblsl", problem: expect.any(String), remedy: expect.any(String) },
    ],
  });
  expect((await runCli(["devices"], env)).stdout).toMatch(/simulator +Simulator[\s\S]*Install liblsl/);
});
