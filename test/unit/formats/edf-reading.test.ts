import { describe, expect, it } from "vitest";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { channelNames, channelOf } from "../../../shared/core/stream.ts";
import { contentOf, fileIn, summaryOf } from "../../support/recording-files.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { edfBytes } from "./samples.ts";

const emotiv = {
  COUNTER: (index) => index % 128,
  AF3: (index) => 4200 + (index % 7),
  CQ_AF3: (index) => (index < 128 ? 4 : 1),
};
const read = (bytes, options?, range?) => contentOf(fileIn(scratchFolder(), "a.edf", bytes), options, range);

describe("reading EDF", () => {
  it("keeps apart files that are read at once, whatever the length of their records", async () => {
    const [ratesHz, recordCount] = [[7, 125, 128], 300];
    const ramp = (rateHz) => (index) => ((index * rateHz) % 65536) - 32768;
    const files = ratesHz.map((rateHz) => edfBytes({ O1: () => 1, O2: ramp(rateHz) }, { rateHz, recordCount }));
    const recordings = await Promise.all(files.map((bytes) => openRecording(fileIn(scratchFolder(), "a.edf", bytes))));
    const passes = recordings.map((recording) => recording.read()[Symbol.asyncIterator]());
    const blocks = ratesHz.map(() => []);
    for (const _ of indices(3)) for (const [at, pass] of passes.entries()) blocks[at].push((await pass.next()).value);
    await Promise.all(recordings.map((recording) => recording.close()));
    expect(blocks.map((own) => own.flatMap((block) => [...channelOf(block, 1)]).join())).toEqual(
      ratesHz.map((rateHz) =>
        indices(rateHz * recordCount)
          .map(ramp(rateHz))
          .join(),
      ),
    );
  });

  it("reads an old Emotiv file whose version is a date, with a warning", async () => {
    const { eeg, contact, warnings } = await read(edfBytes(emotiv, { version: "20160817" }));
    expect([eeg[0][8], contact[0], warnings]).toEqual([4201, [4, 4, 1, 1], [expect.stringContaining("20160817")]]);
  });

  it("finds exactly the markers that were sent, by name, and none in the status signals", async () => {
    const folder = scratchFolder();
    const Markers = Array.from({ length: 13 }, (_, index) => ({ index: index + 1, label: `stimulus ${index + 1}` }));
    fileIn(folder, "a.json", JSON.stringify({ Markers, user: { name: "left unread" } }));
    const indexAt = (index) => (index % 19 === 0 && index <= 247 ? index / 19 : 0);
    const path = fileIn(
      folder,
      "a.edf",
      edfBytes({ ...emotiv, MarkerIndex: indexAt, EQ_OVERALL: (index) => index % 3, BATTERY: (index) => index % 2 }),
    );
    const summary = await summaryOf(path);
    expect(summary.markers.map(({ label, timeSec }) => [label, timeSec * 128])).toEqual(
      Markers.map(({ label, index }) => [label, 19 * index]),
    );
    expect(JSON.stringify(summary)).not.toContain("left unread");
  });

  it("takes motion from the file beside it, and points back from that file", async () => {
    const folder = scratchFolder();
    const motionPath = fileIn(
      folder,
      "a.md.edf",
      edfBytes({ COUNTER_MEMS: (index) => index % 32, ACCX: () => 12288, GYROX: () => 8192 }, { rateHz: 32 }),
    );
    const { streams, motion } = await contentOf(fileIn(folder, "a.edf", edfBytes(emotiv)));
    expect([streams[1].rateHz, channelNames(streams[1]), motion[0]]).toEqual([
      32,
      ["accX", "gyroX"],
      Array(64).fill(1),
    ]);
    await expect(contentOf(motionPath)).rejects.toThrow(/only head motion.*"a\.edf"/);
  });

  it("reads the whole records of a file that was cut or never closed, and says so", async () => {
    const cut = await read(edfBytes(emotiv).subarray(0, -10));
    const unclosed = await read(edfBytes(emotiv).fill("-1      ", 236, 244));
    expect([cut.eeg[0].length, cut.warnings]).toEqual([128, [expect.stringMatching(/states 2 records.*holds 1/)]]);
    expect([unclosed.eeg[0].length, unclosed.warnings]).toEqual([256, [expect.stringContaining("no record count")]]);
  });

  it("seeks to a range", async () => {
    const { blocks } = await read(
      edfBytes({ Cz: (index) => index }, { recordCount: 30 }),
      {},
      { startSec: 20.5, endSec: 22 },
    );
    expect(blocks).toMatchObject([{ firstIndex: 2560, timeSec: 20, sampleCount: 256 }]);
    expect(blocks[0].values[0]).toBe(2560);
  });

  it("gives a signal as often as it is asked for", async () => {
    const { eeg } = await read(edfBytes({ ECG: (index) => index }), { channels: ["ECG", "ecg"] });
    expect(eeg).toEqual([indices(256), indices(256)]);
  });

  it("selects channels by name, and refuses names that it lacks", async () => {
    const bytes = edfBytes({ "EEG Cz": () => 1, "EEG Pz": () => 2, ECG: () => 3 });
    expect((await read(bytes, { channels: ["pz", "Cz"] })).eeg.map((channel) => channel[0])).toEqual([2, 1]);
    await expect(read(bytes, { channels: ["O1"] })).rejects.toThrow(/no O1.*Cz, Pz, ECG/);
  });
});
