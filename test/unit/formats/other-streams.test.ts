import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { isCompanionFile } from "../../../electron/storage/companion-files.ts";
import { exportBids } from "../../../electron/storage/export/bids.ts";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { writeRecording } from "../../../electron/storage/export/write.ts";
import { openAnyRecording, openRecording } from "../../../electron/storage/open-recording.ts";
import { Reviewer } from "../../../electron/storage/review/reviewer.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { channelOf } from "../../../shared/core/stream.ts";
import { BODY_STREAMS, blockAt, eegStream, readEvents, secondOf } from "../../support/recorded-events.ts";
import { fileIn, recordingOf, summaryOf } from "../../support/recording-files.ts";
import { expectClose } from "../../support/reference.ts";
import { scratchFolder } from "../../support/scratch.ts";

const EEG = eegStream(128, ["O1", "O2"]);
const fresh = (name) => join(scratchFolder(), name);
const shapeOf = ({ id, kind, rateHz, channels }) => ({ id, kind, rateHz, channels });
const byId = (streams) => streams.map(shapeOf).sort((a, b) => a.id.localeCompare(b.id));

/** Each sample of a stream's first channel as [time, value]. */
const samplesOf = (blocks, id) =>
  blocks
    .filter(({ streamId }) => streamId === id)
    .flatMap((block) => Array.from(channelOf(block, 0), (value, at) => [block.timeSec + at * block.periodSec, value]));

async function readBack(path, options?) {
  const recording = await openAnyRecording(path, options);
  return readEvents(recording).finally(() => recording.close());
}

/** Six seconds. The EEG loses its third second and the first ECG its fifth, while the other streams go on. */
const blocksOf = (streams) =>
  indices(6).flatMap((second) =>
    streams.flatMap((stream) => ({ eeg: 2, ecg: 4 })[stream.id] === second ? [] : secondOf(stream, second)),
  );

async function expectKept(path, streams, blocks, retimed = []) {
  const read = await readBack(path);
  expect(byId(read.recording.streams)).toEqual(byId(streams));
  for (const { id } of streams.filter(({ id }) => !retimed.includes(id)))
    expectClose(samplesOf(read.blocks, id), samplesOf(blocks, id), { abs: 5e-4 }, id);
}

describe.each([
  ["beside EEG", [EEG, ...BODY_STREAMS]],
  ["without EEG", BODY_STREAMS],
])("streams of every kind %s", (_, streams) => {
  const blocks = blocksOf(streams);

  it.each(["xdf", "edf", "bdf", "csv"])(
    "come back from .%s with their rates, times, values and gaps",
    async (ending) => {
      const { paths } = await writeRecording(recordingOf(streams, blocks), fresh(`a.${ending}`));
      await expectKept(paths[0], streams, blocks);
      expect(paths.slice(1).every(isCompanionFile)).toBe(true);
    },
  );

  it("are listed by info and drawn by Review", async () => {
    const [path] = (await writeRecording(recordingOf(streams, blocks), fresh("a.xdf"))).paths;
    const summary = await summaryOf(path);
    expect(summary.streams.map(({ id, sampleCount }) => [id, sampleCount])).toEqual(
      streams.map(({ id }) => [id, samplesOf(blocks, id).length]),
    );
    expect(summary.durationSec).toBeCloseTo(6);
    const recording = await openAnyRecording(path);
    const reviewer = new Reviewer(recording);
    await reviewer.readAll();
    for (const durationSec of [6, 600]) {
      const { others } = await reviewer.page({
        startSec: 0,
        durationSec,
        columnCount: 50,
        cleaned: !streams.includes(EEG),
      });
      expect(others.map(({ high }) => Math.max(...high.filter(Number.isFinite)))).toEqual([
        ...BODY_STREAMS.map(({ id }) => Math.max(...samplesOf(blocks, id).map(([, value]) => value))),
        // The row of the beat rate is empty, because this ECG has no beats.
        Number.NEGATIVE_INFINITY,
      ]);
    }
    await recording.close();
  });
});

it("streams of any rates come back from EDF, inside the file or beside it", async () => {
  const rates = fc.array(fc.constantFrom(0.25, 1, 4, 15.5, 51.2, 100 / 3, 55.55, 130, 1000), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.asyncProperty(rates, async (ratesHz) => {
    const others = ratesHz.map((rateHz, at) => ({
      id: at ? `other-${at + 1}` : "other",
      kind: "other",
      rateHz,
      channels: [{ name: `S${at}`, unit: "Pa" }],
    }));
    const blocks = [EEG, ...others].map((stream) => blockAt(stream, 0, Math.floor(8 * stream.rateHz)));
    const read = await readBack((await writeRecording(recordingOf([EEG, ...others], blocks), fresh("a.edf"))).paths[0]);
    for (const { id, rateHz, channels } of others) {
      const found = read.recording.streams.find((stream) => stream.channels[0].name === channels[0].name);
      expect(found.rateHz).toBeCloseTo(rateHz, 8);
      expectClose(samplesOf(read.blocks, found.id), samplesOf(blocks, id), { abs: 5e-4 });
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
});

it("BIDS keeps each stream in a physio file, and each heartbeat in a row of its own", async () => {
  const streams = [EEG, ...BODY_STREAMS];
  const blocks = blocksOf(streams).map((block) =>
    block.streamId === "eda" ? { ...block, timeSec: block.timeSec - 1.1 } : block,
  );
  const { paths } = await writeRecording(recordingOf(streams, blocks), fresh("P1.xdf"));
  const { exported, warnings } = await exportBids(
    { format: "bids", inputs: paths, folder: fresh("bids"), mainsHz: 50 },
    () => {},
  );
  expect(warnings).toEqual([]);
  const beatsIn = (all) => all.filter(({ streamId }) => streamId === "heartbeats").flatMap(({ values }) => [...values]);
  expect(beatsIn((await readBack(exported[0].output)).blocks)).toEqual(beatsIn(blocks));
  const inRows = streams.map((stream) => ({ ...stream, rateHz: stream.rateHz || 10 }));
  await expectKept(exported[0].output, inRows, blocks, ["heartbeats"]);
});

it("says how many samples lie outside an EDF file's time", async () => {
  const eda = BODY_STREAMS[2];
  const recording = recordingOf([EEG, eda], [blockAt(eda, 0, 16, -1), blockAt(EEG, 0, 256)]);
  expect((await writeRecording(recording, fresh("a.edf"))).warnings).toEqual([
    expect.stringMatching(/^8 samples of EDA/),
  ]);
});

it("does not take an earlier export's stream for a new recording's, and survives a damaged one", async () => {
  const path = fresh("a.csv");
  const { paths } = await writeRecording(recordingOf([EEG, BODY_STREAMS[0]], blocksOf([EEG, BODY_STREAMS[0]])), path);
  expect(paths.map((written) => basename(written))).toEqual(["a.csv", "a.csv.ecg.csv"]);
  expect(readFileSync(paths[1], "utf8")).toMatch(/^timeSec,ECG \(uV\),rateHz\n0,4200,130\n/);
  writeFileSync(paths[1], "a,b\n1,2\n");
  expect((await readBack(path)).warnings).toEqual([expect.stringContaining('"a.csv.ecg.csv" was left out')]);
  await writeRecording(recordingOf([EEG], blocksOf([EEG])), path, { force: true });
  expect(existsSync(paths[1])).toBe(false);
});

it("reads a table's further columns at their own rates", async () => {
  const row = (at) => [
    at / 128,
    at,
    2 * at,
    -at,
    at % 32 ? "" : at / 64,
    at % 256 ? "" : 30,
    at === 5000 ? "error" : 7,
    "rest",
  ];
  const text = ["time,O1,ECG (mV),O2,GSR [uS],Temp,Grip,Phase", ...indices(5120).map(row)].join("\n");
  const input = fileIn(scratchFolder(), "a.csv", text);
  const { recording, blocks } = await readBack(input);
  expect(
    recording.streams.map(({ id, rateHz, channels }) => [id, rateHz, ...channels.map(({ name, unit }) => name + unit)]),
  ).toEqual([
    ["eeg", 128, "O1uV", "O2uV"],
    ["ecg", 128, "ECGmV"],
    ["eda", 4, "GSRuS"],
    ["other", 0.5, "Temp"],
    ["other-2", 128, "Grip"],
  ]);
  expect(samplesOf(blocks, "eda")).toEqual(indices(160).map((at) => [at / 4, at / 2]));
  expect(samplesOf(blocks, "other-2")).toHaveLength(5119);
  await expectKept((await convertFile(input, fresh("b.bdf"), {})).paths[0], recording.streams, blocks);
  expect((await readBack(input, { channels: ["O1", "ECG (mV)"] })).recording.streams[0].channels).toHaveLength(2);
});

it("refuses to analyse a recording without EEG, unless a channel is named as EEG", async () => {
  const [path] = (await writeRecording(recordingOf([BODY_STREAMS[0]], blocksOf([BODY_STREAMS[0]])), fresh("a.edf")))
    .paths;
  await expect(openRecording(path)).rejects.toMatchObject({ code: "no-eeg" });
  const { recording, blocks } = await readBack(path, { channels: ["ECG"] });
  expect([recording.streams.map(({ id }) => id), samplesOf(blocks, "eeg").length]).toEqual([["eeg"], 5 * 130]);
});
