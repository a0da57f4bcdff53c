import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { channelNames } from "../../../shared/core/stream.ts";
import { contentOf, fileIn } from "../../support/recording-files.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { brainVisionHeader, brainVisionMarkers, eeglabBytes, lines } from "./samples.ts";

const folder = scratchFolder();
const NAMES = ["F3", "F4", "Cz", "O1", "O2"];
const rowsOf = (channelCount, sampleCount) =>
  indices(sampleCount).map((at) => indices(channelCount).map((channel) => ((at * 7 + channel * 13) % 101) - 50));
const columnsOf = (rows) => rows[0].map((_, channel) => rows.map((row) => row[channel]));
const bytesOf = (values, Type) => Buffer.from(Type.from(values).buffer);
const timed = (markers) => markers.map(({ label, timeSec, durationSec }) => [label, timeSec, durationSec]);
const shapes = { channelCount: fc.integer({ min: 1, max: 5 }), sampleCount: fc.integer({ min: 1, max: 2500 }) };

function brainVision(header, data, markers = []) {
  fileIn(folder, "a.eeg", data);
  fileIn(folder, "a.vmrk", brainVisionMarkers(markers));
  return fileIn(folder, "a.vhdr", header);
}

describe("BrainVision", () => {
  const TYPES = { INT_16: Int16Array, INT_32: Int32Array, IEEE_FLOAT_32: Float32Array };

  it("gives back every value in any layout, whole or by range", async () => {
    const layouts = fc.record({
      ...shapes,
      orientation: fc.constantFrom("MULTIPLEXED", "VECTORIZED"),
      format: fc.constantFrom(...Object.keys(TYPES), "ASCII"),
      bigEndian: fc.boolean(),
    });
    const holds = async ({ channelCount, sampleCount, ...layout }) => {
      const rows = rowsOf(channelCount, sampleCount);
      const stored = layout.orientation === "VECTORIZED" ? columnsOf(rows) : rows;
      const data = layout.format === "ASCII" ? lines(stored, " ") : bytesOf(stored.flat(), TYPES[layout.format]);
      if (layout.bigEndian && layout.format !== "ASCII") data[layout.format === "INT_16" ? "swap16" : "swap32"]();
      const entries = NAMES.slice(0, channelCount).map((name) => `${name},,0.5,µV`);
      const path = brainVision(brainVisionHeader(entries, layout), data);
      const wanted = columnsOf(rows).map((values) => values.map((value) => value / 2));
      expect((await contentOf(path)).eeg).toEqual(wanted);
      expect((await contentOf(path, {}, { startSec: 2, endSec: 7 })).eeg).toEqual(
        wanted.map((values) => values.slice(500, 1750)),
      );
    };
    await fc.assert(fc.asyncProperty(layouts, holds), { numRuns: 30 });
  });

  it("sorts its channels into streams, and marks triggers, bad stretches and joins", async () => {
    const rows = rowsOf(4, 1000).map((row, at) => [...row.slice(0, 3), 1000, at === 750 ? 9 : 0]);
    const header = brainVisionHeader(["Cz,,1", "ECG,,1,mV", "GSR,,1,µS", "z_dir,,1,mg", "Trigger,,1"]);
    const listed = [
      "New Segment,,1,1,0,20240301140509125000",
      "Comment,a\\1b,251,1,0",
      "Bad Interval,,301,50,0",
      "New Segment,,501,1,0",
    ];
    const path = brainVision(header, bytesOf(rows.flat(), Int16Array), listed);
    const { streams, markers, motion, startedAt } = await contentOf(path.replace(/vhdr$/, "eeg"));
    expect(streams.map(({ id, channels }) => `${id} ${channels[0].unit}`)).toEqual([
      "eeg uV",
      "motion g",
      "ecg mV",
      "eda uS",
    ]);
    expect([motion[0][0], startedAt]).toEqual([1, "2024-03-01T14:05:09.125"]);
    expect(timed(markers)).toEqual([
      ["Comment/a,b", 1, 0],
      ["BAD Interval", 1.2, 0.2],
      ["BAD_boundary", 1.996, 0.008],
      ["9", 3, 0],
    ]);
  });

  it("says what is cut short or missing", async () => {
    const [entries, data] = [["F3,,1", "F4,,1"], bytesOf(rowsOf(2, 50).flat(), Int16Array).subarray(0, -1)];
    expect((await contentOf(brainVision(brainVisionHeader(entries), data))).warnings.join()).toMatch(
      /49 whole samples/,
    );
    const path = brainVision(brainVisionHeader(entries, { orientation: "VECTORIZED" }), data);
    await expect(contentOf(path)).rejects.toThrow(/not as long as its header/);
    rmSync(join(folder, "a.eeg"));
    await expect(contentOf(path)).rejects.toThrow(/"a.eeg" is not beside it/);
  });
});

describe("EEGLAB", () => {
  const read = (...parts) => contentOf(fileIn(folder, "b.set", eeglabBytes(...parts)));

  it("gives back every value, from inside the file or beside it", async () => {
    const holds = async ({ channelCount, sampleCount }, isBeside) => {
      const [names, rows] = [NAMES.slice(0, channelCount), rowsOf(channelCount, sampleCount)];
      fileIn(folder, "b.fdt", bytesOf(rows.flat(), Float32Array));
      const { eeg, streams } = await read(names, rows, isBeside ? { data: "old name.fdt" } : {});
      expect([channelNames(streams[0]), eeg]).toEqual([names, columnsOf(rows)]);
    };
    await fc.assert(fc.asyncProperty(fc.record(shapes), fc.boolean(), holds), { numRuns: 20 });
  });

  it("makes gaps of missing values, and marks where data was cut out", async () => {
    const rows = rowsOf(2, 1000).map((row, at) => (at >= 100 && at < 110 ? [Number.NaN, 1] : row));
    const event = [
      { type: 7, latency: 251, duration: 125 },
      { type: "boundary", latency: 501, duration: 9000 },
    ];
    const { gaps, markers } = await read(["F3", "F4"], rows, { event });
    expect(gaps).toMatchObject([{ firstIndex: 100, lostSampleCount: 10 }]);
    expect(timed(markers)).toEqual([
      ["7", 1, 0.5],
      ["BAD_boundary", 1.996, 0.008],
      ["boundary", 2, 0],
    ]);
  });

  it("refuses epochs, and a data file of another size", async () => {
    await expect(read(["Cz"], rowsOf(1, 10), { trials: 5 })).rejects.toThrow(/5 epochs, not a continuous/);
    fileIn(folder, "b.fdt", Buffer.alloc(36));
    await expect(read(["Cz"], rowsOf(1, 10), { data: "b.fdt" })).rejects.toThrow(/does not hold the 1 channels × 10/);
  });
});
