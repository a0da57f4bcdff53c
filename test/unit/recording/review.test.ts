import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { replaceAddedMarker } from "../../../electron/storage/review/added-markers.ts";
import { Reviewer } from "../../../electron/storage/review/reviewer.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { channelOf, type StreamEvent } from "../../../shared/core/stream.ts";
import { openXdf } from "../../../shared/formats/xdf/index.ts";
import { memorySource } from "../../support/memory-source.ts";
import { blockAt, eegStream, markerAt, readEvents, writeBatches } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const EEG = eegStream(256, ["O1", "O2"]);
const SPIKE_INDEX = 700 * 256 + 77;
const largest = (values: Float32Array) => Math.max(...values.filter(Number.isFinite));
const request = (startSec: number, durationSec: number, columnCount = 500) => ({
  startSec,
  durationSec,
  columnCount,
  cleaned: false,
});

describe("a long recording in review", () => {
  const batches = indices(1200).map((second): StreamEvent[] => {
    if (second === 300) {
      return [
        { kind: "gap", streamId: "eeg", firstIndex: 300 * 256, timeSec: 300, lostSampleCount: 256, cause: "outage" },
      ];
    }
    const block = blockAt(EEG, 256 * second, 256);
    if (second === 700) channelOf(block, 1)[77] = 8000;
    return [block];
  });
  batches[900].push(markerAt(298, "trial", { durationSec: 5, data: { trial: 3, labels: { valence: 7 } } }));
  const source = memorySource("long.xdf", writeBatches([EEG], batches).bytes);
  const reviewer = openXdf(source).then(async (recording) => {
    const opened = new Reviewer(recording);
    await opened.readAll();
    return opened;
  });

  it("shows its first page having read only the start of the file", async () => {
    let reachedByte = 0;
    const read = (offset: number, count: number) => {
      reachedByte = Math.max(reachedByte, offset + count);
      return source.read(offset, count);
    };
    const { raw } = await new Reviewer(await openXdf({ ...source, read })).page(request(0, 10));
    expect(raw.low.every(Number.isFinite)).toBe(true);
    expect(reachedByte).toBeLessThan(source.byteCount / 5);
  });

  it("keeps a one-sample spike, in its place, at every zoom", async () => {
    const zoom = fc.double({ min: -1, max: Math.log10(1200), noNaN: true });
    await fc.assert(
      fc.asyncProperty(zoom, fc.integer({ min: 5, max: 95 }), async (exponent, percent) => {
        const durationSec = 10 ** exponent;
        const startSec = Math.max(0, SPIKE_INDEX / 256 - (percent / 100) * durationSec);
        const { raw } = await (await reviewer).page(request(startSec, durationSec));
        const column = raw.high.indexOf(8000) - 500;
        expect(Math.abs(column + 0.5 - ((SPIKE_INDEX / 256 - startSec) / durationSec) * 500)).toBeLessThan(1.1);
        expect(largest(raw.high.subarray(0, 500))).toBeLessThan(4300);
      }),
      { numRuns: 30, examples: [[Math.log10(1200), 60]] },
    );
  });

  it("shows a gap as nothing rather than zero, with the trial that was stored much later", async () => {
    const { raw, gaps, markers } = await (await reviewer).page(request(299, 4, 4));
    expect([...raw.low.subarray(0, 4)]).toEqual([4200, Number.NaN, 4200, 4200]);
    expect(gaps).toEqual([{ startSec: 300, endSec: 301 }]);
    expect(markers).toEqual([{ label: "trial 3, valence 7", timeSec: 298, durationSec: 5 }]);
  });

  it("cleans a page beside the raw signal", async () => {
    const { raw, cleaned } = await (await reviewer).page({ ...request(100, 5), cleaned: true });
    expect(largest(raw.high)).toBeGreaterThan(4200);
    expect(cleaned?.high.every((value) => Math.abs(value) < 50)).toBe(true);
  });
});

describe("a CSV file in review", () => {
  const path = join(scratchFolder(), "plain.csv");
  const rows = indices(200 * 128).map((row) => `${row / 128},${row}`);
  writeFileSync(path, ["timeSec,O1", ...rows].join("\n"));

  it("is paged without being read again", async () => {
    const recording = await openRecording(path);
    const reviewer = new Reviewer(recording);
    await reviewer.readAll();
    await recording.close();
    expect([...(await reviewer.page(request(150, 2, 2))).raw.low]).toEqual([150 * 128, 151 * 128]);
  });

  it("keeps its bytes when a bad span is added, which every reader then gets", async () => {
    const before = readFileSync(path);
    await replaceAddedMarker(path, "a", { id: "a", label: "BAD_manual", timeSec: 10, durationSec: 4 });
    await replaceAddedMarker(path, "b", { id: "b", label: "gone", timeSec: 12, durationSec: 0 });
    await replaceAddedMarker(path, "b");
    const recording = await openRecording(path);
    for (const range of [undefined, { startSec: 12, endSec: 13 }]) {
      expect((await readEvents(recording, range)).markers).toMatchObject([
        { label: "BAD_manual", timeSec: 10, durationSec: 4 },
      ]);
    }
    await recording.close();
    expect(readFileSync(path).equals(before)).toBe(true);
  });
});
