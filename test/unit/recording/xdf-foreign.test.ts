import { describe, expect, it } from "vitest";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { channelNames, channelOf } from "../../../shared/core/stream.ts";
import { chunk, clockOffset, samples, streamHeader, xdfFile } from "../../support/lab-recorder.ts";
import { readXdfBytes } from "../../support/recorded-events.ts";
import { contentOf, fileIn } from "../../support/recording-files.ts";
import { scratchFolder } from "../../support/scratch.ts";

const eegHeader = streamHeader(7, { name: "Amp", type: "EEG", rateHz: 100, labels: ["Cz"] });
const markerHeader = streamHeader(0xc0ffee, {
  name: "Cues",
  type: "Markers",
  rateHz: 0,
  labels: [""],
  format: "string",
});

/** Chunks of half a second, whose value is the sample's number. */
const eegChunks = (numbers: number[], timeOf: (number: number) => number | null) =>
  indices(Math.ceil(numbers.length / 50)).map((part) =>
    samples(
      7,
      numbers.slice(50 * part, 50 * part + 50).map((number) => [timeOf(number), [number]]),
    ),
  );

const timesOf = ({ eeg }: Awaited<ReturnType<typeof readXdfBytes>>) =>
  eeg.flatMap((block) => indices(block.sampleCount).map((at) => block.timeSec + at * block.periodSec));

describe("another program's XDF", () => {
  it("gives EmotivPRO's electrodes, motion and contact by label, and its made-up samples as a gap", async () => {
    const emotiv = (id: number, suffix: string, rateHz: number, labels: string[]) =>
      streamHeader(id, { name: `EmotivDataStream-${suffix}`, type: suffix, rateHz, labels: ["Timestamp", ...labels] });
    const motion = "Q0 Q1 Q2 Q3 ACCX ACCY ACCZ MAGX MAGY MAGZ".split(" ");
    const row = (at: number) => [1.7e9, at, at === 5 || at === 6 ? 1 : 0, ...indices(14).map((c) => 4200 + c), 0, 0];
    const read = await readXdfBytes(
      xdfFile(
        emotiv(1, "EEG-Quality", 2, ["BatteryPercent", "Overall", "SampleRateQuality", ...EPOC_CHANNELS]),
        emotiv(2, "Contact-Quality", 2, ["BatteryPercent", "Overall", "Signal", ...EPOC_CHANNELS]),
        emotiv(3, "Motion", 32, ["Counter", "Interpolate", ...motion]),
        emotiv(4, "EEG", 128, ["Counter", "Interpolate", ...EPOC_CHANNELS, "HardwareMarker", "Markers"]),
        samples(1, [[50, Array(18).fill(1)]]),
        samples(2, [[50, [1.7e9, 80, 100, 1, ...Array(14).fill(4)]]]),
        samples(3, [[50, [1.7e9, 0, 0, ...indices(10)]]]),
        samples(
          4,
          indices(16).map((at) => [50 + at / 128, row(at)]),
        ),
      ),
    );
    expect(read.recording.streams.map(channelNames)).toEqual([
      EPOC_CHANNELS,
      "q0 q1 q2 q3 accX accY accZ magX magY magZ gyroX gyroY gyroZ".split(" "),
      EPOC_CHANNELS,
    ]);
    expect(channelOf(read.eeg[0], 13)[0]).toBe(4213);
    expect(read.gaps).toMatchObject([{ firstIndex: 5, lostSampleCount: 2, cause: "interpolated" }]);
    expect(read.eegIndices).toEqual(indices(16).filter((at) => at !== 5 && at !== 6));
    expect(read.warnings).toEqual(['Streams left unread: "EmotivDataStream-EEG-Quality".']);
  });

  it("keeps body signals and unknown streams at their own rates, and does not take them for the EEG", async () => {
    const body = [
      streamHeader(2, { name: "Strap", type: "ECG", rateHz: 500, labels: ["Lead I"], unit: "millivolts" }),
      streamHeader(3, { name: "Beats", type: "RR", rateHz: 0, labels: ["RR"], unit: "ms" }),
      streamHeader(4, { name: "Tracker", type: "Gaze", rateHz: 0, labels: ["x", "y"] }),
      samples(
        2,
        indices(500).map((at) => [10 + at / 500, [at]]),
      ),
      samples(3, [
        [10.25, [800]],
        [11, [750]],
      ]),
      samples(4, [[10.5, [1, 2]]]),
    ];
    const eeg = [
      streamHeader(1, { name: "Amp", type: "EEG", rateHz: 100, labels: ["Cz", "GSR"] }),
      samples(
        1,
        indices(100).map((at) => [10 + at / 100, [1, 2]]),
      ),
    ];
    const { recording, blocks, warnings } = await readXdfBytes(xdfFile(...eeg, ...body));
    expect(recording.streams.map((stream) => [stream.id, stream.rateHz, ...channelNames(stream)])).toEqual([
      ["eeg", 100, "Cz"],
      ["eda", 100, "GSR"],
      ["ecg", 500, "Lead I"],
      ["heartbeats", 0, "RR"],
      ["other", 0, "x", "y"],
    ]);
    const own = (id) => blocks.filter(({ streamId }) => streamId === id);
    expect(own("ecg").flatMap(({ values }) => [...values])).toEqual(indices(500));
    expect(own("heartbeats").map(({ timeSec, values }) => [timeSec, ...values])).toEqual([
      [expect.closeTo(0.25), 800],
      [expect.closeTo(1), 750],
    ]);
    expect([recording.streams[2].channels[0].unit, warnings]).toEqual(["mV", []]);
    expect((await readXdfBytes(xdfFile(...body))).recording.streams.map(({ id }) => id)).toEqual([
      "ecg",
      "heartbeats",
      "other",
    ]);
  });

  it("has its jitter smoothed, but not across a dropout, and its markers not at all", async () => {
    const random = new Random(1);
    const kept = indices(6000).filter((number) => number < 3000 || number >= 3200);
    const chunks = eegChunks(kept, (number) => 10 + number / 100.05 + 0.004 * (random.uniform() - 0.5));
    const cues = samples(0xc0ffee, [
      [20.0123, "a"],
      [20.0124, "b"],
    ]);
    const read = await readXdfBytes(xdfFile(eegHeader, markerHeader, ...chunks, cues));
    expect(read.gaps).toMatchObject([{ firstIndex: 3000, lostSampleCount: 200 }]);
    expect(Math.max(...timesOf(read).map((timeSec, at) => Math.abs(timeSec - kept[at] / 100.05)))).toBeLessThan(3e-4);
    expect(read.markers[1].timeSec - read.markers[0].timeSec).toBeCloseTo(0.0001, 9);
  });

  it("shows a single lost sample where the stamps are even, and fills in stamps that are left out", async () => {
    const kept = indices(500).filter((number) => number !== 249);
    const chunks = eegChunks(kept, (number) => (number % 250 === 0 ? number / 100 : null));
    const read = await readXdfBytes(xdfFile(eegHeader, ...chunks));
    expect(read.eegIndices).toEqual(kept);
  });

  it("follows a marker computer's drifting clock through a wild reading and a restart", async () => {
    const sourceOf = (recorderSec: number) => (recorderSec < 60 ? 5000 + recorderSec * 1.0002 : recorderSec - 55);
    const parts = indices(24).flatMap((step) => {
      const sec = 5 * step;
      const wildSec = step === 3 ? 40 : step === 7 ? 0.2 : 0;
      return [
        samples(0xc0ffee, [[sourceOf(sec + 1), "cue"]]),
        clockOffset(0xc0ffee, sourceOf(sec + 2), sec + 2 - sourceOf(sec + 2) + wildSec),
      ];
    });
    const read = await readXdfBytes(
      xdfFile(eegHeader, markerHeader, ...eegChunks(indices(100), (n) => n / 100), ...parts),
    );
    for (const [step, marker] of read.markers.entries()) expect(marker.timeSec).toBeCloseTo(5 * step + 1, 4);
    expect(read.markers).toHaveLength(24);
  });

  it("turns volts into microvolts, and passes over a kind of chunk that it does not know", async () => {
    const header = streamHeader(1, { name: "A", type: "EEG", rateHz: 100, labels: ["Cz"], unit: "volts" });
    const read = await readXdfBytes(xdfFile(header, chunk(99, Buffer.from("new")), samples(1, [[0, [25e-6]]])));
    expect([...read.eeg[0].values]).toEqual([25]);
    expect(read.warnings).toEqual([]);
  });

  it("gives the rest when its middle is zeroed, and reports the span", async () => {
    const bytes = xdfFile(eegHeader, ...eegChunks(indices(3000), (number) => number / 100));
    const read = await readXdfBytes(bytes.fill(0, 20_000, 21_024));
    expect(read.eeg.flatMap((block) => [...block.values])).toEqual(read.eegIndices);
    expect(read.gaps).toMatchObject([{ cause: "damage", lostSampleCount: 3000 - read.eegIndices.length }]);
    expect(read.eegIndices.length).toBeGreaterThanOrEqual(2850);
    expect(read.warnings.join()).toMatch(/damaged at bytes/);
  });

  it("is refused with the reason when it holds only markers", async () => {
    const bytes = xdfFile(markerHeader, samples(0xc0ffee, [[1, "a"]]));
    await expect(readXdfBytes(bytes)).rejects.toMatchObject({ code: "no-eeg" });
  });
});

describe("what an XDF file leaves unsaid", () => {
  const folder = scratchFolder();
  const saved = (header: object, rows: number[][]) =>
    fileIn(
      folder,
      "a.xdf",
      xdfFile(
        streamHeader(1, { name: "Amp with markers", type: "EEG", rateHz: 100, labels: ["Cz"], ...header }),
        samples(
          1,
          rows.map((row, at) => [5 + at / 100, row]),
        ),
      ),
    );

  it("--channels selects and orders named channels, in our own files too, and names unnamed ones", async () => {
    const path = saved({ labels: ["O1", "Cz", "O2"] }, [
      [1, 2, 3],
      [4, 5, 6],
    ]);
    const [own] = (await convertFile(path, `${path}.xdf`, {})).paths;
    for (const file of [path, own]) {
      const { streams, eeg } = await contentOf(file, { channels: ["o2", "O1"] });
      expect([channelNames(streams[0]), ...eeg]).toEqual([
        ["O2", "O1"],
        [3, 6],
        [1, 4],
      ]);
      await expect(contentOf(file, { channels: ["Fz"] })).rejects.toThrow(/has no Fz.*O1, Cz, O2/);
    }
    const { streams } = await contentOf(saved({ labels: ["", ""] }, [[1, 2]]), { channels: ["fp1", "fp2"] });
    expect(channelNames(streams[0])).toEqual(["Fp1", "Fp2"]);
  });

  it.each([
    ["microvolts", "v", 25e-6, 25, /Yours was used/],
    ["0", undefined, 25e-6, 25, /^$/],
    ["-3", undefined, 0.025, 25, /^$/],
    ["", undefined, 25e-6, 25, /read as volts/],
    ["", "uv", 0.01, 0.01, /^$/],
    // NeuroSky's formula: raw × 1.8 / 4096 / 2000 volts.
    ["counts", "neurosky", 4096, 900, /^$/],
  ])("reads the unit %j with --units %s", async (unit, units, stored, expectedUv, warning) => {
    const { eeg, warnings } = await contentOf(saved({ unit }, [[stored]]), { units });
    expect(eeg[0][0]).toBeCloseTo(expectedUv, 3);
    expect(warnings.join()).toMatch(warning);
  });

  it("asks for the rate of an EEG stream that has none", async () => {
    const path = saved({ rateHz: 0 }, [[1], [2], [3]]);
    await expect(contentOf(path)).rejects.toThrow(/no sample rate.*--rate/);
    expect(await contentOf(path, { rateHz: 100 })).toMatchObject({ eeg: [[1, 2, 3]], gaps: [], warnings: [] });
  });

  it("makes markers of the codes on trigger channels, but not of BioSemi's state or of a signal", async () => {
    const rows = indices(100).map((at) => [
      1,
      at >= 20 && at < 24 ? 7 : 0,
      (at < 50 ? 0x100000 : 0x110000) + (at === 70 ? 16 : 0),
      2 + Math.sin(at),
    ]);
    const { streams, markers } = await contentOf(saved({ labels: ["Cz", "Markers", "Status", "Trigger"] }, rows));
    expect(channelNames(streams[0])).toEqual(["Cz"]);
    expect(markers).toMatchObject([
      { label: "7", timeSec: expect.closeTo(0.2, 6) },
      { label: "16", timeSec: expect.closeTo(0.7, 6) },
    ]);
  });
});
