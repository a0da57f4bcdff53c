import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { channelNames } from "../../../shared/core/stream.ts";
import { openInput } from "../../../shared/formats/open.ts";
import { memorySource } from "../../support/memory-source.ts";
import { valueAt } from "../../support/recorded-events.ts";
import { contentOf, fileIn, summaryOf } from "../../support/recording-files.ts";
import { expectClose } from "../../support/reference.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { eegAt, lines, proRows } from "./samples.ts";

const folder = scratchFolder();
const read = (content, options?, range?) => contentOf(fileIn(folder, "recording.csv", content), options, range);
const stored = (channel, sampleIndexes) => sampleIndexes.map((index) => valueAt(channel, index));
const losses = ({ gaps }) => gaps.map((gap) => [gap.firstIndex, gap.lostSampleCount]);
const NEUROSKY_UV = 0.2197265625;

describe("Emotiv's text layouts", () => {
  it("matches the old and the new layout's columns by name", async () => {
    const wireOrder = EPOC_CHANNELS.toReversed();
    const old = await read(
      lines(
        [
          `title:t, recorded:21.11.17 16.17.43, sampling:256, labels:COUNTER ${wireOrder.join(" ")} MARKER, chan:16`,
          ...indices(9).map((index) => [index, ...eegAt(index).reverse(), index === 4 ? 7 : 0]),
        ],
        ", ",
      ),
    );
    const recent = await read(lines(proRows(indices(9))));
    expect([old.streams[0].rateHz, old.startedAt, channelNames(old.streams[0])]).toEqual([
      256,
      "2017-11-21T16:17:43",
      wireOrder,
    ]);
    expect(old.eeg.toReversed()).toEqual(recent.eeg);
    expect(old.markers).toMatchObject([{ label: "7", timeSec: 4 / 256 }]);
    expect(recent.origin).toMatchObject({ model: "EPOCX", serial: "E5020ABC" });
  });

  it("takes an empty cell as no sample, never as 0", async () => {
    const content = await read(lines(proRows(indices(16), { 6: { "EEG.O1": "" } })));
    expect(content.motion[4]).toEqual([0.25, 0.25, 0.25, 0.25]);
    expect(content.eeg[6]).toEqual(stored(6, indices(16).toSpliced(6, 1)));
    expect([losses(content), content.warnings]).toEqual([[[6, 1]], [expect.stringContaining("line 9")]]);
  });

  it("flags interpolated rows, and still counts them as stored", async () => {
    const flagged = { "EEG.Interpolated": 1 };
    const path = fileIn(folder, "filled.csv", lines(proRows(indices(20), { 8: flagged, 9: flagged })));
    expect(await summaryOf(path)).toMatchObject({
      eeg: { sampleCount: 20 },
      markers: [],
      interpolated: [{ timeSec: 8 / 128, sampleCount: 2 }],
    });
    expect((await contentOf(path)).markers).toMatchObject([{ label: "BAD_interpolated", durationSec: 2 / 128 }]);
  });

  it("finds loss from the counter, and whole lost cycles from the time", async () => {
    const kept = indices(800).filter((index) => !(index >= 26 && index < 29) && !(index >= 400 && index < 656));
    expect(losses(await read(lines(proRows(kept))))).toEqual([
      [26, 3],
      [400, 256],
    ]);
  });

  it("derives turning speed from orientation", async () => {
    const { streams, motion } = await read(lines(proRows(indices(600))));
    expect(streams[1].channels.at(-1)).toEqual({ name: "gyroZ", unit: "rad/s" });
    expectClose(motion.at(-1).slice(1), Array(149).fill(0.5), { abs: 1e-4 });
  });

  it("finds the rate from the time stamps when the first line was deleted", async () => {
    const { streams, warnings } = await read(lines(proRows(indices(40)).slice(1)));
    expect([streams.map((stream) => stream.rateHz), warnings]).toEqual([[128, 32, 2], []]);
  });

  it("names markers from their table, and keeps one that no row carries", async () => {
    const own = scratchFolder();
    fileIn(
      own,
      "a_intervalMarker.csv",
      lines([
        "latency,duration,type,marker_value,key,timestamp,marker_id",
        "0.04,0,lost,1,-1,0,1",
        "0.04,1.5,picture,cat,-1,0,2",
      ]),
    );
    const { markers } = await contentOf(
      fileIn(own, "a.md.bp.csv", lines(proRows(indices(20), { 5: { MarkerIndex: 2 } }))),
    );
    expect(
      markers.map(({ label, timeSec, durationSec }) => [label, Math.round(timeSec * 128), durationSec]).sort(),
    ).toEqual([
      ["lost", 5, 0],
      ["picture", 5, 1.5],
    ]);
  });

  it("gives an interval marker its length from its closing row", async () => {
    const changes = {
      2: { MarkerIndex: 1, MarkerType: 2, MarkerValueInt: 33 },
      10: { MarkerIndex: -1, MarkerType: 2 },
    };
    expect((await read(lines(proRows(indices(20), changes)))).markers).toMatchObject([
      { label: "33", durationSec: 8 / 128 },
    ]);
  });

  it("reads only as far as a range needs", async () => {
    const { blocks } = await read(lines(proRows(indices(2000))), {}, { startSec: 5, endSec: 6 });
    expect(blocks.filter((block) => block.streamId === "eeg").map((block) => block.timeSec)).toEqual([4]);
  });
});

describe("text as people and spreadsheets save it", () => {
  const saved = fc.record({
    separator: fc.constantFrom(",", ";", "\t", "|", ", "),
    end: fc.constantFrom("\n", "\r\n", "\r", "\r\r\n"),
    decimalComma: fc.boolean(),
    quoted: fc.boolean(),
    lowerCase: fc.boolean(),
    title: fc.constantFrom([], ["Study 4"], ["Participant,12", ""], ["# exported by hand"]),
    blankRows: fc.boolean(),
    totals: fc.boolean(),
    encoding: fc.constantFrom("utf-8", "bom", "utf-16le", "utf-16be", "gzip"),
  });
  const ENCODERS = {
    "utf-8": (text) => Buffer.from(text),
    bom: (text) => Buffer.from(`\uFEFF${text}`),
    "utf-16le": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
    "utf-16be": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    gzip: (text) => gzipSync(text),
  };

  it("gives the same samples and markers as a clean file", async () => {
    const table = [
      ["timeSec", ...EPOC_CHANNELS, "marker"],
      ...indices(30).map((index) => [index / 256, ...eegAt(index), index === 7 ? "go" : ""]),
    ];
    const property = fc.asyncProperty(saved, async (form) => {
      const spell = (cell) => {
        const text = form.decimalComma ? String(cell).replace(".", ",") : String(cell);
        const cased = form.lowerCase ? text.toLowerCase() : text;
        return form.quoted || (cased.includes(",") && form.separator[0] === ",") ? `"${cased}"` : cased;
      };
      const rows = [...table, ...(form.totals ? [["Total", ...eegAt(0), ""]] : [])].map((row) => row.map(spell));
      if (form.blankRows) rows.splice(9, 0, [], Array(16).fill(""));
      const { eeg, streams, markers, gaps } = await read(
        ENCODERS[form.encoding](lines([...form.title, ...rows], form.separator, form.end)),
      );
      expect([streams[0].rateHz, channelNames(streams[0]), gaps]).toEqual([256, EPOC_CHANNELS, []]);
      expect(eeg).toEqual(indices(14).map((channel) => stored(channel, indices(30))));
      expect(markers).toMatchObject([{ label: "go", timeSec: 7 / 256 }]);
    });
    await fc.assert(property, { numRuns: 80 });
  });

  it("does not depend on where the file's pieces end", async () => {
    const tables = [
      [
        lines(
          [
            ["timeSec", "Cz", "marker"],
            ...indices(12).map((index) => [index / 128, index + 0.5, index === 3 ? '"a\r\n""b"""' : ""]),
          ],
          ",",
          "\r\n",
        ),
        {},
      ],
      [
        lines([[0.5, 1.5, 2.5], [3.5], indices(8).map((index) => index + 4.5)], ",", "\r\n"),
        { rateHz: 128, channels: ["Cz"] },
      ],
    ];
    for (const [text, options] of tables) {
      const bytes = Buffer.from(text);
      for (const size of [1, 2, 3, 7, 50]) {
        const chunks = async function* () {
          for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
        };
        const file = {
          source: memorySource("a.csv", bytes),
          gzipped: false,
          head: bytes,
          chunks,
          sibling: async () => null,
        };
        const { eeg, markers } = await contentOf(await openInput(file, options));
        expect(eeg[0]).toEqual(indices(12).map((index) => index + 0.5));
        expect(markers.map((marker) => marker.label)).toEqual(options.rateHz ? [] : ['a\r\n"b"']);
      }
    }
  });

  it("reads decimal commas between semicolons as two values", async () => {
    expect((await read("\uFEFF4200,5;4199,25\r\n", { rateHz: 128, channels: ["AF3", "AF4"] })).eeg).toEqual([
      [4200.5],
      [4199.25],
    ]);
  });

  it("names the line where a row gains a field", async () => {
    const rows = indices(30).map((index) => [index / 256, 1, 2, 3, 4, 5, ...(index >= 12 ? [0] : [])]);
    await expect(read(lines([["timestamps", "TP9", "AF7", "AF8", "TP10", "Right AUX"], ...rows]))).rejects.toThrow(
      /Line 14 .* 7 fields where 6/,
    );
  });

  it("names the line of a row that lost a cell, or has text for a number", async () => {
    const table = (row) => lines([EPOC_CHANNELS, ...indices(30).map(eegAt).with(4, row)]);
    await expect(read(table(eegAt(4).slice(1)))).rejects.toThrow(/Line 6 .* 13 fields/);
    await expect(read(table(eegAt(4).with(0, "#DIV/0!")))).rejects.toThrow(/Line 6 .*"#DIV\/0!" under "AF3"/);
  });

  it("keeps what comes before a last line that was cut off", async () => {
    const { eeg, warnings } = await read(lines([EPOC_CHANNELS, ...indices(30).map(eegAt)]).slice(0, -40));
    expect([eeg[0].length, warnings[1]]).toEqual([29, expect.stringContaining("line 31")]);
  });
});

describe("files that leave things unsaid", () => {
  const bare = lines(indices(20).map(eegAt));

  it("assumes the headset's rate with a warning, and otherwise names the options", async () => {
    expect(await read(bare, { channels: EPOC_CHANNELS })).toMatchObject({
      streams: [{ rateHz: 128 }],
      warnings: [expect.stringContaining("128 Hz")],
    });
    await expect(read(bare)).rejects.toThrow(/--channels.*--rate.*--units/);
    await expect(read("Cz,Pz\n1,2\n")).rejects.toThrow(/--rate/);
    await expect(read(bare, { channels: ["Cz", "Pz"], rateHz: 128 })).rejects.toThrow(/14 column.* 2 channel name/);
  });

  it("tells a 256 Hz headset by its counter, or by coarse time stamps", async () => {
    const rateWith = async (name, cellAt) =>
      (await read(lines([[name, ...EPOC_CHANNELS], ...indices(300).map((index) => [cellAt(index), ...eegAt(index)])])))
        .streams[0].rateHz;
    expect(await rateWith("COUNTER", (index) => index % 256)).toBe(256);
    expect(await rateWith("COUNTER", (index) => index % 129)).toBe(128);
    expect(await rateWith("Timestamp", (index) => (index >> 3) / 32)).toBe(256);
  });

  it("finds the electrodes of a stream dump, even with a dead one", async () => {
    const { eeg, format } = await read(
      lines(indices(20).map((index) => [1.7e9, index, 0, ...eegAt(index).with(3, 0), 0, 0])),
    );
    expect([format, eeg[13]]).toEqual([expect.stringContaining("Cortex"), stored(13, indices(20))]);
  });

  it("takes a rising first column as the time", async () => {
    const { eeg, streams } = await read(lines(indices(20).map((index) => [index / 250, 1, 2])), {
      channels: ["C3", "C4"],
    });
    expect([streams[0].rateHz, eeg[0][0]]).toEqual([250, 1]);
  });

  it("converts volts, millivolts and NeuroSky's counts", async () => {
    expectClose((await read(lines([EPOC_CHANNELS, eegAt(0).map((value) => value / 1e6)]))).eeg.flat(), eegAt(0), {
      abs: 1e-3,
    });
    expect((await read("Cz (mV),Pz [uV]\n2,3\n", { rateHz: 100 })).eeg).toEqual([[2000], [3]]);
    const counts = await read("1 2\n3\n4,5,6", { units: "neurosky" });
    expect([counts.streams[0], counts.eeg[0]]).toEqual([
      { id: "eeg", kind: "eeg", rateHz: 512, channels: [{ name: "Fp1", unit: "uV" }] },
      [1, 2, 3, 4, 5, 6].map((count) => count * NEUROSKY_UV),
    ]);
  });
});

describe("other programs' tables", () => {
  it("reads OpenViBE's rate, events and jumps, and leaves out its references", async () => {
    const row = (index, events = ["", "", ""]) => [index / 128, 0, 1, 2, 3, ...events];
    const rows = [
      ...indices(8).map((index) => row(index)),
      row(8, ["769:770", "0.0625:0.07", "0:2"]),
      row(20),
      row(21),
    ];
    const content = await read(lines(["Time:128Hz,Epoch,O2,Ref1,AF3,Event Id,Event Date,Event Duration", ...rows]));
    expect([channelNames(content.streams[0]), losses(content)]).toEqual([["O2", "AF3"], [[9, 11]]]);
    expect(content.markers).toMatchObject([
      { label: "769", timeSec: 0.0625 },
      { label: "770", timeSec: expect.closeTo(0.07), durationSec: 2 },
    ]);
  });

  it("sorts Puzzlebox Synapse's raw rows, across midnight and a pause", async () => {
    const rows = [
      "2024-03-02,00:00:00.001 W. Europe Standard Time,3",
      "2024-03-01,23:59:59.997,1",
      "2024-03-02,00:00:02.001,4",
      "2024-03-01,23:59:59.999000 CET,2",
    ];
    const content = await read(lines(["Date,Time,Raw EEG", ...rows]));
    expect([content.eeg[0], losses(content)]).toEqual([[1, 2, 3, 4].map((count) => count * NEUROSKY_UV), [[3, 1023]]]);
  });

  it("refuses a Synapse summary, and says that it has no waveform", async () => {
    const summary =
      "Date,Time,Attention,Meditation,Signal Level,Delta,Theta\n2024-03-01,14:05:09.125,50,60,0,1000,2000\n";
    await expect(read(summary)).rejects.toThrow(/summary.*no raw EEG waveform/);
  });
});

describe("what is not read as asked", () => {
  const plain = (header, row, count = 640) =>
    lines([header, ...indices(count).map((index) => [index / 128, ...row(index)])]);
  const summary = (content, options?) => summaryOf(fileIn(folder, "plain.csv", content), options);

  it.each([318, 500])("finds motion that starts on row %i", async (first) => {
    const motionAt = (index) => (index >= first && (index - first) % 4 === 0 ? [0.5, 0, 1] : ["", "", ""]);
    const { motion } = await summary(plain("timeSec,O1,accX,accY,accZ", (index) => [index, ...motionAt(index)]));
    expect(motion).toMatchObject({ rateHz: 32, sampleCount: Math.ceil((640 - first) / 4), means: [0.5, 0, 1] });
  });

  it("has no motion where its columns stay empty", async () => {
    expect((await summary(plain("timeSec,O1,accX,accY,accZ", (index) => [index, "", "", ""]))).motion).toBeNull();
  });

  it("names the signals that it leaves out, and reads them when asked", async () => {
    const content = plain("timeSec,Left,Cz,Right,block", (index) => [index, 2 * index, 3 * index, 1]);
    expect((await summary(content)).warnings).toEqual([expect.stringMatching(/^Left, Right: .*left out.*--channels/)]);
    expect(await summary(content, { channels: ["Left", "Cz", "Right"] })).toMatchObject({
      eeg: { channels: ["Left", "Cz", "Right"], meanUv: [319.5, 639, 958.5] },
      warnings: [],
    });
  });

  it("says how fast coarse times pass, where that is not the given rate", async () => {
    const content = lines(["timeSec,O1", ...indices(640).map((index) => [(index / 500).toFixed(2), index])]);
    const { warnings } = await summary(content, { rateHz: 128 });
    expect(warnings).toEqual([expect.stringMatching(/read at 128 Hz, but its times step at 500 Hz/)]);
  });

  it.each([
    ["csv", { rateHz: 256, units: "v" }, [/read at 256 Hz/, /implausible/, /Yours was used/]],
    ["edf", { rateHz: 256, units: "v" }, [/--rate\) was not used/, /implausible/, /Yours was used/]],
    ["edf", { rateHz: 128, units: "uv", channels: ["o2"] }, []],
    ["xdf", { rateHz: 256, units: "v", channels: ["O2"] }, [/--rate\) was not used/, /--units\) was not used/]],
  ])("warns where the options and a %s file disagree", async (ending, options, expected) => {
    const csv = fileIn(
      folder,
      "stated.csv",
      plain("timeSec,O1 (uV),O2 (uV)", (index) => [index, -index]),
    );
    const path = csv.replace(/csv$/, ending);
    if (path !== csv) await convertFile(csv, path, { force: true });
    const { warnings } = await summaryOf(path, options);
    expect(warnings).toHaveLength(expected.length);
    expect(warnings).toEqual(expect.arrayContaining(expected.map((pattern) => expect.stringMatching(pattern))));
  });
});
