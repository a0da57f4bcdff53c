import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { concatBytes } from "../../../shared/core/bytes.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { StreamEvent } from "../../../shared/core/stream.ts";
import { encodeXdf, openXdf } from "../../../shared/formats/xdf/index.ts";
import { XdfWriter } from "../../../shared/formats/xdf/writer.ts";
import { memorySource } from "../../support/memory-source.ts";
import {
  blockAt,
  eegStream,
  MOTION,
  markerAt,
  ORIGIN,
  quarterSecond,
  readEvents,
  readXdfBytes,
  sampleAt,
  writeBatches,
  wrongBlocks,
} from "../../support/recorded-events.ts";

const EEG = eegStream(128, ["AF3", "O1", "O2"]);
const STREAMS = [EEG, MOTION];
const steady = (seconds: number) => indices(4 * seconds).map((quarter) => quarterSecond(STREAMS, quarter));

describe("a recording read back", () => {
  const estimate = {
    kind: "estimate",
    timeSec: 1,
    endIndex: 128,
    modelId: "m",
    targets: { valence: { task: "regression", value: 5.123456789012345, interval: [4, 6] } },
    withheld: null,
    unfamiliar: false,
    quality: { AF3: "good" },
  } as const;
  const everyKind: StreamEvent[] = [
    { kind: "reconfigure", change: "ica", timeSec: 0, effectiveIndex: 0, data: { weights: [[0.1, -1e-300]] } },
    markerAt(0.01, "<b>ünï & 🧠\n", { durationSec: 5, uncertaintySec: 0.002, data: { labels: { valence: 7 } } }),
    blockAt(MOTION, 0, 1),
    blockAt(EEG, 0, 12),
    { kind: "gap", streamId: "eeg", firstIndex: 12, timeSec: 12 / 128, lostSampleCount: 3, cause: "packet-loss" },
    { ...blockAt(EEG, 15, 4), segment: 1, periodSec: 1 / 128.05 },
    estimate,
  ];

  it("gives every kind of event exactly, with its origin and start", async () => {
    const { events, recording, warnings } = await readXdfBytes(writeBatches(STREAMS, [everyKind]).bytes);
    expect(events).toEqual(everyKind);
    expect(recording).toMatchObject({ origin: ORIGIN, streams: STREAMS, startedAt: "2026-03-02T10:00:00.000Z" });
    expect(warnings).toEqual([]);
  });

  it("is unchanged by being converted to XDF again", async () => {
    const { recording } = await readXdfBytes(writeBatches(STREAMS, [everyKind]).bytes);
    const parts: Uint8Array[] = [];
    for await (const part of encodeXdf(recording)) parts.push(part);
    expect((await readXdfBytes(concatBytes(parts))).events).toEqual(everyKind);
  });

  it("counts times and indices from its first EEG sample, and leaves out what ended before it", async () => {
    const late = [
      { ...estimate, timeSec: 1007, endIndex: 896 },
      { ...blockAt(EEG, 1024, 8, 1000), segment: 3 },
      markerAt(1008.5, "cue"),
      { ...estimate, timeSec: 1009, endIndex: 1152 },
    ];
    const { events } = await readXdfBytes(writeBatches(STREAMS, [late]).bytes);
    expect(events).toMatchObject([
      { label: "cue", timeSec: 0.5 },
      { firstIndex: 0, segment: 0, timeSec: 0 },
      { endIndex: 128, timeSec: 1 },
    ]);
  });

  it("keeps any text in names, and any bits in values", async () => {
    const text = fc.string({ unit: "binary", maxLength: 20 });
    await fc.assert(
      fc.asyncProperty(text, text, fc.uint32Array({ minLength: 1, maxLength: 40 }), async (name, label, words) => {
        const stream = eegStream(128, [name]);
        const block = { ...blockAt(stream, 0, words.length), values: new Float32Array(words.buffer) };
        const read = await readXdfBytes(writeBatches([stream], [[block, markerAt(0, label)]]).bytes);
        expect(read.recording.streams).toEqual([stream]);
        expect(read.markers[0].label).toBe(label);
        expect(new Uint32Array(read.eeg[0].values.buffer)).toEqual(words);
      }),
    );
  });

  it("gives a marker stamped at a key press once, with the text that followed or without", async () => {
    const batches = steady(30);
    batches[4].push(markerAt(1, "note", { data: { draft: true } }), markerAt(1.1, "note", { data: { draft: true } }));
    batches[100].push(markerAt(1, "coughed"));
    const { bytes } = writeBatches(STREAMS, batches);
    for (const range of [undefined, { startSec: 0.5, endSec: 2 }]) {
      expect((await readXdfBytes(bytes, range)).markers).toEqual([markerAt(1, "coughed"), markerAt(1.1, "note")]);
    }
  });

  it("is refused if a newer release wrote it", async () => {
    const header = Buffer.from(new XdfWriter({ origin: ORIGIN, streams: STREAMS }).headers()).toString("latin1");
    const newer = Buffer.from(header.replaceAll("<format_version>1<", "<format_version>3<"), "latin1");
    await expect(readXdfBytes(newer)).rejects.toMatchObject({ code: "newer-version" });
  });
});

describe("reading a range", () => {
  const batches = steady(120);
  batches[400].push(markerAt(12, "rated late", { durationSec: 5 }));
  const { bytes } = writeBatches(STREAMS, batches);

  it("gives just the events that touch it, however late they were stored", async () => {
    const { recording, events } = await readXdfBytes(bytes);
    const endOf = (event: StreamEvent) => event.timeSec + (event.kind === "marker" ? event.durationSec : 1 / 32);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: -50, max: 1250 }), fc.integer({ min: 1, max: 150 }), async (start, length) => {
        const [startSec, endSec] = [start / 10, (start + length) / 10];
        const place = (event: StreamEvent) => `${event.kind} ${event.timeSec}`;
        const wanted = events.filter((event) => event.timeSec < endSec && endOf(event) > startSec);
        expect((await readEvents(recording, { startSec, endSec })).events.map(place)).toEqual(wanted.map(place));
      }),
      { numRuns: 40, examples: [[150, 10]] },
    );
  });

  it("reads only a small part of the file once it has its index", async () => {
    let readBytes = 0;
    const source = memorySource("long.xdf", bytes);
    const read = async (offset: number, count: number) => {
      const part = await source.read(offset, count);
      readBytes += part.length;
      return part;
    };
    const recording = await openXdf({ ...source, read });
    await readEvents(recording, { startSec: 0, endSec: 1 });
    readBytes = 0;
    expect((await readEvents(recording, { startSec: 112, endSec: 114 })).eegIndices).toHaveLength(256);
    expect(readBytes).toBeLessThan(bytes.length / 10);
  });
});

describe("a broken recording", () => {
  const batches = steady(12).map((batch, quarter) => [markerAt(quarter / 4, `m${quarter}`), ...batch]);
  const { bytes, headerBytes, batchEnds } = writeBatches(STREAMS, batches);
  const samplesOf = (quarters: number[]) => quarters.flatMap((quarter) => indices(32).map((at) => quarter * 32 + at));

  it("cut at any byte gives back every whole chunk, and says that it is cut", async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: headerBytes, max: bytes.length - 1 }), async (length) => {
        const read = await readXdfBytes(bytes.subarray(0, length));
        const wholeCount = batchEnds.filter((end) => end <= length).length;
        expect(read.eegIndices).toEqual(indices(32 * wholeCount));
        expect(read.markers.length - wholeCount).toBeOneOf([0, 1]);
        expect(wrongBlocks(read.blocks)).toEqual([]);
        expect(read.warnings.join()).toMatch(/no end/);
      }),
      { examples: [[headerBytes], [batchEnds[3]], [batchEnds[3] - 1]] },
    );
  });

  it("damaged anywhere gives back all the rest, never a wrong value, and a gap for what is missing", async () => {
    const noise = fc.oneof(
      fc.uint8Array({ minLength: 1, maxLength: 3000, size: "max" }),
      fc.uint8Array({ minLength: 1, maxLength: 2 }),
      fc.integer({ min: 1, max: 9000 }).map((length) => new Uint8Array(length)),
    );
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: headerBytes, max: batchEnds[40] }), noise, async (offset, garbage) => {
        const damaged = bytes.slice();
        damaged.set(garbage, offset);
        const read = await readXdfBytes(damaged);
        // A quarter's EEG is its batch's last chunk: 32 samples of 21 bytes behind a head of 13.
        const untouched = indices(48).filter(
          (q) => batchEnds[q] <= offset || batchEnds[q] - 685 >= offset + garbage.length,
        );
        const got = new Set(read.eegIndices);
        expect(samplesOf(untouched).filter((index) => !got.has(index))).toEqual([]);
        expect(wrongBlocks(read.blocks)).toEqual([]);
        expect(read.eeg.filter((block) => block.timeSec !== block.firstIndex / 128)).toEqual([]);
        expect(read.markers.filter((marker) => marker.label !== `m${marker.timeSec * 4}`)).toEqual([]);
        const lostCount = read.gaps.reduce((total, gap) => total + gap.lostSampleCount, 0);
        expect(got.size + lostCount).toBe(12 * 128);
        if (lostCount > 0 || read.markers.length < 48) expect(read.warnings.join()).toMatch(/damaged at bytes/);
      }),
      { numRuns: 300 },
    );
  });

  it("with a kilobyte of zeros in the middle shows the missing span to a range inside it too", async () => {
    const damaged = bytes.slice().fill(0, batchEnds[20] - 700, batchEnds[20] + 324);
    const gap = { timeSec: 5, firstIndex: 640, lostSampleCount: 32, cause: "damage" };
    expect((await readXdfBytes(damaged)).gaps).toMatchObject([gap]);
    expect((await readXdfBytes(damaged, { startSec: 5.1, endSec: 5.2 })).gaps).toMatchObject([gap]);
  });

  it("keeps its simulated mark and its samples when its first header is lost", async () => {
    const read = await readXdfBytes(bytes.slice().fill(0, 4, 1028));
    expect(read.recording.origin).toEqual(ORIGIN);
    expect(read.eegIndices).toHaveLength(12 * 128);
  });
});

it("stores short blocks in pairs, and every sample keeps its place, values and time", async () => {
  // Each block follows the last, or comes after lost samples, in a new segment, or at a slightly different time.
  const changes = fc.constantFrom({}, {}, {}, { skip: 3 }, { segment: 1 }, { lateSec: 1e-5 }, { lateSec: 1e-9 });
  const property = fc.asyncProperty(fc.array(changes, { maxLength: 40 }), async (list) => {
    let [index, segment] = [0, 0];
    const blocks = [{}, {}, ...list].map((change) => {
      index += change.skip ?? 0;
      segment += change.segment ?? 0;
      return { ...blockAt(EEG, index++, 1, change.lateSec ?? 0), segment };
    });
    const { eeg, eegIndices } = await readXdfBytes(writeBatches([EEG], [blocks]).bytes);
    expect(eeg[0]).toMatchObject({ sampleCount: 2, arrivalTimeSec: blocks[1].arrivalTimeSec });
    expect(eegIndices).toEqual(blocks.map(({ firstIndex }) => firstIndex));
    expect(eeg.flatMap((block) => Array(block.sampleCount).fill(block.segment))).toEqual(blocks.map((b) => b.segment));
    for (const { timeSec, values } of blocks) expect(sampleAt(eeg, timeSec)).toEqual(values);
  });
  await fc.assert(property, { numRuns: 50 });
});
