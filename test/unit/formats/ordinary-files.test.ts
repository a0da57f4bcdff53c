// Synthetic files as other programs write them. Their right readings were stated by whoever generated them.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { electrodeName } from "../../../shared/core/electrodes.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { samples, streamHeader, xdfFile } from "../../support/lab-recorder.ts";
import { contentOf, fileIn, summaryOf } from "../../support/recording-files.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { edfBytes, lines } from "./samples.ts";

const folder = scratchFolder();
const fixture = (name) => join(import.meta.dirname, "../../fixtures/ordinary", name);
const MUSE = ["TP9", "AF7", "AF8", "TP10"];
const FOUR = ["F3", "F4", "O1", "O2"];
const wave = (index, channel = 0) => Number((10 * Math.sin(index / 3 + channel)).toFixed(2));
const row = (index, count = 4) => indices(count).map((channel) => wave(index, channel));

async function factsOf(path, options = {}) {
  const { eeg, durationSec, gaps, markers, warnings, motion, streams, format } = await summaryOf(path, options);
  return {
    format,
    channels: eeg.channels,
    rateHz: eeg.rateHz,
    sec: Number(durationSec.toFixed(3)),
    sdUv: Number(eeg.sdUv[0].toPrecision(2)),
    lost: gaps.map(({ lostSamples }) => lostSamples),
    markers: markers.map(({ label, timeSec }) => `${label}@${Number(timeSec.toFixed(3))}`),
    motion: motion?.channels.join(),
    streams: streams.map(({ id }) => id).join(),
    warnings: warnings.join("\n"),
  };
}
const factsIn = (content, options = {}) => factsOf(fileIn(folder, "file", content), options);
const saying = (pattern) => expect.stringMatching(pattern);

it.each([
  ["muselsl-marker0.csv", {}, { channels: MUSE, markers: ["1@1", "2@2", "1@3"], warnings: "" }],
  ["bdf-status.bdf", {}, { channels: FOUR, markers: ["1@2", "2@5", "1@8"] }],
  ["edf-status-scaled.edf", {}, { markers: ["10@2", "11@5", "12@8"] }],
  ["time-microseconds.csv", {}, { rateHz: 256, sec: 4, warnings: "" }],
  ["pro-pandas-datetime.csv", {}, { rateHz: 256, sec: 4, warnings: "" }],
  ["pro-excel-long-gap.csv", {}, { sec: 8, lost: [400], markers: ["7@5.469"] }],
  ["muse-stamp-jump.csv", {}, { sec: 4, lost: [], warnings: saying(/One time stamp from line 602/) }],
  ["crown-4ms-stamps.csv", { rateHz: 256 }, { rateHz: 256, lost: [], warnings: "" }],
  ["xdf-one-stray-stamp.xdf", {}, { sec: 4, lost: [], markers: ["a@1", "b@3"] }],
  ["xdf-two-clocks.xdf", {}, { warnings: saying(/All 3 markers lie outside the EEG/) }],
  ["xdf-restarted.xdf", {}, { sec: 14, lost: [expect.any(Number)], markers: ["first@1", "second@11"] }],
  ["xdf-restarted.xdf", { stream: "Muse" }, { sec: 14 }],
  ["xdf-restarted.xdf", { stream: "s2" }, { sec: 4, lost: [], streams: "eeg,eeg-2" }],
  ["xdf-two-headsets.xdf", {}, { warnings: saying(/"Muse \(s2\)" is a further.*"Muse \(s1\)" was read.*--stream/) }],
  ["edf-blank-unit-volts.edf", {}, { sdUv: 7.6, warnings: saying(/read as volts/) }],
  ["edf-V-holds-uV.edf", {}, { warnings: saying(/SD of 7\.\d million µV, which is implausible/) }],
  ["edf-V-holds-uV.edf", { units: "uv" }, { sdUv: 7.6, warnings: saying(/^[^\n]*Yours was used.$/) }],
  ["edf-m1ref-names.edf", {}, { channels: FOUR }],
  ["bdf-openbci.bdf", { channels: FOUR }, { channels: FOUR, motion: "accX,accY,accZ" }],
  ["openbci-v5-renamed.txt", {}, { sec: 2.4, lost: [25], markers: ["1@0.4", "2@2"], warnings: "" }],
  ["openbci-v5.txt", { channels: FOUR }, { channels: FOUR, rateHz: 250, motion: "accX,accY,accZ" }],
  ["openbci-v5.txt", { channels: ["F3", "-", "-", "O2"] }, { channels: ["F3", "O2"] }],
  ["brainflow.csv", { channels: FOUR, rateHz: 250 }, { channels: FOUR, sec: 2.4, sdUv: 7.5, warnings: "" }],
  ["unicorn.csv", {}, { rateHz: 250, sec: 2, warnings: saying(/where its electrodes were/) }],
  ["mindmonitor-constant.csv", {}, { channels: MUSE, sec: 3, lost: [], markers: ["/Marker/1@1.004", "blink@2.004"] }],
  ["mindmonitor-constant.csv", { channels: MUSE.map((name) => `RAW_${name}`), rateHz: 256 }, { channels: MUSE }],
])("reads %s with %j", async (name, options, facts) => {
  expect(await factsOf(fixture(name), options)).toMatchObject(facts);
});

it.each(["mindmonitor-1hz.csv", "mindmonitor-starts-with-event.csv"])("refuses %s, at any rate", async (name) => {
  await expect(summaryOf(fixture(name), { rateHz: 256 })).rejects.toThrow(/one row a second.*no EEG waveform/);
});

it.each([
  ["\0\0\0d\0\0\0\x1f\0\0\0\x14", "a_raw.fif", /FIF file.*MNE-Python/],
  ["MATLAB 7.3 MAT-file", "a.set", /EEGLAB data set in MATLAB 7\.3.*pop_saveset/],
  ["GDF 2.20\0\0", "a.gdf", /GDF file/],
])("refuses %j by its name, with the way to convert it", async (start, name, message) => {
  await expect(summaryOf(fileIn(folder, name, start.padEnd(200, "\0")))).rejects.toThrow(message);
});

describe("markers", () => {
  it.each(["edf", "csv", "xdf"])("of a Status channel reach a .%s export", async (ending) => {
    const path = join(folder, `status.${ending}`);
    await convertFile(fixture("bdf-status.bdf"), path, {});
    expect((await factsOf(path)).markers).toEqual(["1@2", "2@5", "1@8"]);
  });

  it.each(["edf", "csv"])("of another clock are left out of a .%s export, with a warning", async (ending) => {
    const path = join(folder, `clocks.${ending}`);
    const { warnings } = await convertFile(fixture("xdf-two-clocks.xdf"), path, {});
    expect(warnings.join()).toMatch(/3 markers lie outside the signal/);
    expect((await factsOf(path)).markers).toEqual([]);
  });

  it.each(["stim", "Trigger", "STI 014", "Status", "Marker1", "TRIG"])(
    "come from %s in every format",
    async (label) => {
      const code = (index) => (index >= 64 && index < 70 ? 5 : 0);
      const rows = indices(256).map((index) => [index / 128, [wave(index), code(index)]]);
      for (const content of [
        lines([["time", "Cz", label], ...rows.map((cells) => cells.flat())]),
        edfBytes({ Cz: wave, [label]: code }),
        xdfFile(streamHeader(1, { name: "A", type: "EEG", rateHz: 128, labels: ["Cz", label] }), samples(1, rows)),
      ])
        expect(await factsIn(content)).toMatchObject({ channels: ["Cz"], markers: ["5@0.5"], streams: "eeg" });
    },
  );

  it("come from several columns, and from words among the zeros", async () => {
    const rows = indices(256).map((at) => [at / 128, wave(at), at === 64 ? "go" : 0, at === 128 ? 3 : 0]);
    expect((await factsIn(lines(["timestamps,Cz,Marker0,Marker1", ...rows]))).markers).toEqual(["go@0.5", "3@1"]);
  });

  it("come from the changes of a numeric XDF stream that has a rate", async () => {
    const stream = (id, type, label, value) => [
      streamHeader(id, { name: type, type, rateHz: 100, labels: [label] }),
      samples(
        id,
        indices(200).map((at) => [at / 100, [value(at)]]),
      ),
    ];
    const content = xdfFile(
      ...stream(1, "EEG", "Cz", wave),
      ...stream(2, "Markers", "", (at) => (at >= 50 && at < 60 ? 4 : 0)),
    );
    expect(await factsIn(content)).toMatchObject({ markers: ["4@0.5"], streams: "eeg" });
  });
});

describe("time", () => {
  const date = (timeSec) => new Date(1.7e12 + timeSec * 1000).toISOString();
  const SPELLINGS = [
    (timeSec) => (1.7e9 + timeSec).toFixed(6),
    (timeSec) => (86_000 + timeSec).toFixed(4),
    (timeSec) => Math.round(1.7e12 + timeSec * 1e3),
    (timeSec) => Math.round(1.5e9 + timeSec * 1e6),
    (timeSec) => BigInt(Math.round(timeSec * 1e9)) + 1_700_000_000_000_000_000n,
    (timeSec) => Math.round(5e12 + timeSec * 1e9),
    date,
    // Across midnight.
    (timeSec) => date(timeSec + 6395).slice(11, 23),
  ];

  it("gives the rate and the gap in any unit, through jitter, bursts and a stray stamp", async () => {
    const cases = fc.record({
      spell: fc.constantFrom(...SPELLINGS),
      rateHz: fc.constantFrom(128, 250, 256),
      pace: fc.constantFrom("even", "jitter", "bursts"),
      lostCount: fc.constantFrom(0, 120, 960),
      strayRow: fc.option(fc.integer({ min: 0, max: 2399 })),
      seed: fc.nat(),
    });
    const holds = async ({ spell, rateHz, pace, lostCount, strayRow, seed }) => {
      const random = new Random(seed);
      const rows = indices(2400).map((at) => {
        const index = at < 1200 ? at : at + lostCount;
        const stamped = pace === "bursts" ? index - (index % 12) + 12 : index;
        const timeSec = stamped / rateHz + (pace === "even" ? 0 : random.integer(3000) / 1e6);
        return [spell(at === strayRow && Math.abs(at - 1200) > 2 ? timeSec + 900 : timeSec), ...row(at)];
      });
      const { lost, ...facts } = await factsIn(lines([["timestamp", ...MUSE], ...rows]));
      expect(facts.rateHz).toBe(rateHz);
      expect(lost).toHaveLength(lostCount > 0 ? 1 : 0);
      expect(Math.abs((lost[0] ?? 0) - lostCount)).toBeLessThanOrEqual(pace === "even" ? 0 : 2);
    };
    await fc.assert(fc.asyncProperty(cases, holds), { numRuns: 40 });
  });

  it("counts whole cycles of a counter from stamps rounded to seconds", async () => {
    const holds = async (lostCount, phase) => {
      const kept = indices(1000).map((at) => (at < 500 ? at : at + lostCount));
      const rows = kept.map((index) => [Math.round(1.7e9 + (index + phase) / 128), index % 128, ...row(index)]);
      const { lost } = await factsIn(lines(["sampling rate:eeg_128", ["Timestamp", "EEG.Counter", ...FOUR], ...rows]));
      expect(lost).toEqual([lostCount]);
    };
    await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 2000 }), fc.nat(127), holds), { numRuns: 30 });
  });

  it("finds no loss where samples stall and catch up", async () => {
    const stamp = (at) => (at >= 1000 && at < 1500 ? 1500 : at - (at % 10)) / 250;
    const rows = indices(4000).map((at) => [stamp(at), ...row(at)]);
    expect(await factsIn(lines([["time", ...FOUR], ...rows]))).toMatchObject({ rateHz: 250, lost: [] });
  });

  it("ignores a stray stamp anywhere in an XDF stream", async () => {
    const holds = async (strayAt, straySec) => {
      const rows = indices(300).map((at) => [at === strayAt ? straySec : 5000 + at / 100, [wave(at)]]);
      const content = xdfFile(
        streamHeader(1, { name: "A", type: "EEG", rateHz: 100, labels: ["Cz"] }),
        samples(1, rows),
      );
      expect(await factsIn(content)).toMatchObject({ sec: 3, lost: [], warnings: saying(/One time stamp/) });
    };
    await fc.assert(fc.asyncProperty(fc.nat(299), fc.constantFrom(0, 4000, 1.7e9), holds), { numRuns: 20 });
  });
});

describe("units and roles", () => {
  it.each([
    [1e-3, "mv"],
    [1e3, "nv"],
  ])("warns of values %s times their size, until the unit is given", async (factor, units) => {
    const rows = indices(256).map((at) => [at / 128, (4200 + wave(at)) * factor]);
    const content = lines(["time,Cz (uV)", ...rows]);
    expect((await factsIn(content)).warnings).toMatch(/implausible/);
    expect(await factsIn(content, { units })).toMatchObject({
      sdUv: expect.closeTo(10 / Math.SQRT2, 0),
      warnings: expect.not.stringMatching(/implausible/),
    });
  });

  it("names an electrode whatever its reference, and no bipolar pair", () => {
    const labels = ["EEG F3-M1Ref", "F3-A2", "F3:M2", "EEG F3-A1A2", "f3-avg (uV)", "RAW_F3"];
    expect(labels.map(electrodeName)).toEqual(labels.map(() => "F3"));
    expect(["Fp1-F7", "EEG Fpz-Cz", "AUX"].map(electrodeName)).toEqual([null, null, null]);
  });

  it("keeps AUX, EOG and motion out of the EEG, which --channels names alone", async () => {
    const labels = ["TP9", "AUX", "EOG left", "Accel X", "AF7"];
    const rows = indices(256).map((at) => [at / 128, row(at, 5)]);
    for (const content of [
      lines([["time", ...labels], ...rows.map((cells) => cells.flat())]),
      edfBytes(Object.fromEntries(labels.map((label) => [label, wave]))),
      xdfFile(streamHeader(1, { name: "A", type: "EEG", rateHz: 128, labels }), samples(1, rows)),
    ]) {
      expect(await factsIn(content)).toMatchObject({
        channels: ["TP9", "AF7"],
        motion: "accX",
        streams: "eeg,motion,other",
      });
      expect((await factsIn(content, { channels: ["O1", "O2"] })).channels).toEqual(["O1", "O2"]);
    }
  });
});

describe("other makers' tables", () => {
  const clock = (at) => new Date(1.7e12 + 40 * Math.floor(at / 10)).toISOString().slice(11, 23);
  const openBci =
    (cells, separator = ", ") =>
    (kept) =>
      lines(
        [
          "%OpenBCI Raw EEG Data",
          "%",
          "%Sample Rate = 250.0 Hz",
          "%First Column = SampleIndex",
          "%Other Columns = EEG data in microvolts followed by Accel Data (in G) interleaved with Aux Data",
          ...kept.map(cells),
        ],
        separator,
      );
  const brainFlow = (cells, rateHz) => (kept) =>
    lines(
      kept.map((at) => [...cells(at), (1.7e9 + (at - (at % 12)) / rateHz).toFixed(6), at === 24 ? 7 : 0]),
      "\t",
    );
  const gravity = (at) => (at % 10 === 0 ? [0.02, 0, 1] : [0, 0, 0]);
  const zeros = (count) => Array(count).fill(0);
  const LAYOUTS = {
    "OpenBCI GUI 1": [8, 250, openBci((at) => [at % 256, ...row(at, 8)])],
    "OpenBCI GUI 3": [8, 250, openBci((at) => [at % 256, ...row(at, 8), ...gravity(at), clock(at)])],
    "OpenBCI GUI 4": [
      16,
      250,
      openBci((at) => [at % 256, ...row(at, 16), ...gravity(at), clock(at), 1.7e12 + 40 * Math.floor(at / 10)]),
    ],
    "OpenBCI with decimal commas": [
      8,
      250,
      openBci((at) => [
        at % 256,
        ...[...row(at, 8), ...gravity(at)].map((value) => value.toFixed(2).replace(".", ",")),
      ]),
    ],
    "BrainFlow Cyton": [8, 250, brainFlow((at) => [at % 256, ...row(at, 8), ...gravity(at), ...zeros(10)], 250)],
    "BrainFlow Daisy": [
      16,
      125,
      brainFlow((at) => [(2 * at) % 256, ...row(at, 16), ...gravity(at), ...zeros(10)], 125),
    ],
    "BrainFlow Muse": [4, 256, brainFlow((at) => [Math.floor(at / 12), ...row(at), 0], 256)],
    Neurosity: [
      8,
      256,
      (kept) => lines(kept.map((at) => [at % 32, ...row(at, 8), "", Math.round(1.7e12 + at / 0.256)])),
    ],
    "Unicorn without header": [
      8,
      250,
      (kept) => lines(kept.map((at) => [...row(at, 8), 0, 1, 0, 0, 0, 180, 90, at + 1, 1])),
    ],
    "EEGLAB's rows of channels": [
      4,
      250,
      (kept) =>
        lines(
          [
            [" Time", ...kept.map((at) => (4 * at).toFixed(4)), ""],
            ...FOUR.map((name, channel) => [name, ...kept.map((at) => wave(at, channel)), ""]),
          ],
          "\t",
        ),
    ],
  };

  it.each(Object.entries(LAYOUTS))("%s gives every value, and the loss", async (_, [channelCount, rateHz, write]) => {
    const holds = async (firstPacket, packetCount) => {
      const kept = indices(1500).filter((at) => at < 12 * firstPacket || at >= 12 * (firstPacket + packetCount));
      const { eeg, gaps, streams } = await contentOf(fileIn(folder, "maker.txt", write(kept)));
      expect([eeg.length, streams[0].rateHz]).toEqual([channelCount, rateHz]);
      expect(eeg.at(-1)).toEqual(kept.map((at) => Math.fround(wave(at, channelCount - 1) + 0)));
      expect(gaps).toMatchObject([{ firstIndex: 12 * firstPacket, lostSampleCount: 12 * packetCount }]);
    };
    const gaps = [fc.integer({ min: 10, max: 90 }), fc.integer({ min: 1, max: 9 })];
    await fc.assert(fc.asyncProperty(...gaps, holds), { numRuns: 3 });
  });

  it("holds OpenBCI's acceleration between readings, and gives turning speed in rad/s", async () => {
    const read = (name) => contentOf(fileIn(folder, "maker.txt", LAYOUTS[name][2](indices(500))));
    expect(new Set((await read("OpenBCI GUI 3")).motion[2])).toEqual(new Set([1]));
    expect((await read("Unicorn without header")).motion[5][0]).toBeCloseTo(Math.PI, 5);
  });

  it("reads a gzipped table of channels in rows, and refuses one with a short row", async () => {
    const content = LAYOUTS["EEGLAB's rows of channels"][2](indices(500));
    expect(await factsIn(gzipSync(content))).toMatchObject({ channels: FOUR, sec: 2 });
    await expect(factsIn(content.slice(0, -40))).rejects.toThrow(/differ in length/);
  });
});

it("reads the XDF stream that is asked for, and names the choices for any other", async () => {
  const first = async (stream) => (await contentOf(fixture("xdf-two-headsets.xdf"), { stream })).eeg[0].slice(0, 4);
  expect(await first("2")).toEqual(await first("Muse (s2)"));
  expect(await first("s1")).not.toEqual(await first("s2"));
  await expect(first("Muse")).rejects.toThrow(/several streams named "Muse".*"Muse \(s1\)", "Muse \(s2\)"/);
});
