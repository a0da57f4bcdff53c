import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportBids } from "../../../electron/storage/export/bids.ts";
import { convertAll, convertFile } from "../../../electron/storage/export/convert.ts";
import { listInputs } from "../../../electron/storage/export/inputs.ts";
import { runExport } from "../../../electron/storage/export/job.ts";
import { writeRecording } from "../../../electron/storage/export/write.ts";
import { listCopies } from "../../../electron/storage/library/copies.ts";
import { Library } from "../../../electron/storage/library/library.ts";
import { bidsStudy } from "../../../electron/storage/studies/bids.ts";
import { loadStudy } from "../../../electron/storage/studies/index.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { trialsOfEvents } from "../../../shared/formats/bids/read-events.ts";
import { readTable } from "../../../shared/formats/text/table.ts";
import { applyExclusions } from "../../../shared/study/study.ts";
import exportKills from "../../soak/cases/export-kills.ts";
import { blockAt, eegStream, MOTION, markerAt, valueAt } from "../../support/recorded-events.ts";
import { contentOf, fileIn, recordingOf } from "../../support/recording-files.ts";
import { expectClose } from "../../support/reference.ts";
import { scratchFolder } from "../../support/scratch.ts";

const eeg = eegStream(128, ["AF3", "O1"]);
const quiet = () => {};
const fresh = (name) => join(scratchFolder(), name);
const saved = async (recording, path) => (await writeRecording(recording, path)).paths[0];
const allText = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => name + (statSync(join(folder, name)).isFile() ? readFileSync(join(folder, name), "latin1") : ""))
    .join();
const trial = (number, timeSec, valence, more = {}) =>
  markerAt(timeSec, "trial", {
    durationSec: 1,
    data: { trial: number, stimulus: `I${number}`, labels: { valence }, scales: { valence: [1, 10] }, ...more },
  });

describe.each(["edf", "bdf", "csv", "xdf"])("writing .%s and reading it back", (ending) => {
  it("keeps every sample, gap and marker", async () => {
    const runs = fc.array(fc.tuple(fc.integer({ min: 20, max: 400 }), fc.integer({ min: 1, max: 700 })), {
      minLength: 1,
      maxLength: 4,
    });
    const labels = fc.array(fc.constantFrom("go", "0", "=1+1", 'a,"b"', "x|y\\", "nan", "größer"), { maxLength: 6 });
    const path = fresh(`a.${ending}`);
    const property = fc.asyncProperty(runs, labels, async (lengths, texts) => {
      let next = 0;
      const events = lengths.flatMap(([count, lostSampleCount], run) => {
        const gap = {
          kind: "gap",
          streamId: "eeg",
          firstIndex: next + count,
          timeSec: (next + count) / 128,
          lostSampleCount,
          cause: "packet-loss",
        };
        const block = blockAt(eeg, next, count);
        next += count + lostSampleCount;
        return run < lengths.length - 1 ? [block, gap] : [block];
      });
      const recording = recordingOf(
        [eeg],
        [...events, ...texts.map((label, index) => markerAt((index >> 1) / 128, label, { durationSec: index % 2 }))],
      );
      await writeRecording(recording, path, { force: true });
      const [before, after] = [await contentOf(recording), await contentOf(path)];
      expectClose(after.eeg, before.eeg, { abs: 1e-3 });
      expect(after.gaps.map((gap) => [gap.firstIndex, gap.lostSampleCount])).toEqual(
        before.gaps.map((gap) => [gap.firstIndex, gap.lostSampleCount]),
      );
      expect(after.markers).toEqual(
        before.markers.map((marker) => ({ ...marker, timeSec: expect.closeTo(marker.timeSec, 6) })),
      );
    });
    await fc.assert(property, { numRuns: 25 });
  });

  it("keeps motion, and the mark of simulated data", async () => {
    const motion = { ...blockAt(MOTION, 0, 70), values: Float32Array.from(indices(210), (index) => index / 256) };
    const more = { origin: { name: "Simulator", simulated: true }, startedAt: "2026-03-02T10:00:00.750Z" };
    const content = await contentOf(
      await saved(recordingOf([eeg, MOTION], [motion, blockAt(eeg, 0, 280)], more), fresh(`a.${ending}`)),
    );
    expect([content.origin.simulated, content.streams[1]]).toEqual([true, MOTION]);
    expectClose(content.motion, motion.values, { abs: 1e-5 });
    if (ending !== "csv") expect(Date.parse(content.startedAt)).toBe(Date.parse(more.startedAt));
  });

  it("leaves nothing behind when the recording fails part way", async () => {
    const folder = scratchFolder();
    let passCount = 0;
    async function* read() {
      yield blockAt(eeg, 0, 99_000);
      if (++passCount > 1 || ending === "xdf") throw new Error("unplugged");
    }
    await expect(writeRecording(recordingOf([eeg], [], { read }), join(folder, `a.${ending}`))).rejects.toThrow(
      "unplugged",
    );
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe("converting", () => {
  it("writes dots, safe text and no row for a lost sample, and keeps a marker in the gap", async () => {
    const events = [blockAt(eeg, 0, 2), blockAt(eeg, 5, 1), markerAt(3 / 128, "=cmd")];
    const text = readFileSync(await saved(recordingOf([eeg], events), fresh("a.csv")), "utf8");
    expect(text).toBe(
      "timeSec,AF3,O1,marker\n0,4200,4201,\n0.0078125,4201.75,4202.75,\n0.0390625,4208.75,4209.75,'=cmd\n",
    );
  });

  it("puts a marker on its own row of a CSV despite clock drift", async () => {
    const blocks = indices(50).map((at) => ({
      ...blockAt(eeg, at * 128, 128),
      timeSec: (at * 128) / 129,
      periodSec: 1 / 129,
    }));
    const path = await saved(recordingOf([eeg], [...blocks, markerAt(6000 / 129, "late")]), fresh("a.csv"));
    expect(readFileSync(path, "utf8").split("\n")[6001]).toMatch(/,late$/);
  });

  it("puts the ratings of EDF and CSV files beside them, as a list that reads back as a study", async () => {
    const markers = [
      trial(1, 0, 5, { practice: true }),
      trial(1, 1, 2),
      trial(1, 2.5, 8, { responseTimesSec: { valence: 1.25 }, stimulus: "=cat" }),
      trial(2, 4, 1, { faults: ["movement"] }),
      trial(3, 3601, 3),
    ];
    const recording = recordingOf([eeg], [blockAt(eeg, 0, 640), blockAt(eeg, 128 * 3600, 256), ...markers]);
    const folder = scratchFolder();
    const { paths } = await writeRecording(recording, join(folder, "a.edf"), { subject: "P7" });
    expect(readFileSync(paths[2], "utf8").split("\n")).toEqual([
      "file,subject,trial,onset_s,duration_s,stimulus,excluded,valence,valence_response_time,valence_scale_min,valence_scale_max",
      "a.edf,P7,1,0,1,I1,practice,5,,1,10",
      "a.edf,P7,1,1,1,I1,repeated,2,,1,10",
      "a.edf,P7,1,2.5,1,'=cat,,8,1.25,1,10",
      "a.edf,P7,2,4,1,I2,movement,1,,1,10",
      "a_part2.edf,P7,3,1,1,I3,,3,,1,10",
      "",
    ]);

    const [path, list] = (await writeRecording(recording, join(folder, "a.csv"))).paths;
    expect(applyExclusions(await loadStudy([list], { read: {}, cacheFolder: folder }))).toMatchObject({
      scales: { valence: [1, 10] },
      warnings: [expect.stringMatching(/^3 trials .* excluded/)],
      recordings: [
        {
          path,
          participant: "a",
          trials: [
            { stimulus: "=cat", labels: { valence: 8 }, span: { startSec: 2.5, endSec: 3.5 } },
            { labels: { valence: 3 }, span: { startSec: 3601, endSec: 3602 } },
          ],
        },
      ],
    });
    expect(await listInputs([folder])).toEqual([path, paths[0], paths[1]]);
    await writeRecording(recordingOf([eeg], [blockAt(eeg, 0, 128)]), path, { force: true });
    expect(existsSync(list)).toBe(false);
  });

  it("starts a new EDF file after a long gap", async () => {
    const recording = recordingOf(
      [eeg],
      [blockAt(eeg, 0, 128), blockAt(eeg, 128 * 3600, 256), markerAt(3601, "after")],
    );
    const { paths } = await writeRecording(recording, fresh("a.edf"));
    const second = await contentOf(paths[1]);
    expect([paths[1].endsWith("a_part2.edf"), second.eeg[0].length, second.markers[0].timeSec]).toEqual([true, 256, 1]);
  });

  it("replaces a file only with force, and never its own input", async () => {
    const input = await saved(recordingOf([eeg], [blockAt(eeg, 0, 128)]), fresh("a.edf"));
    const output = fileIn(scratchFolder(), "b.csv", "kept");
    await expect(convertFile(input, output, {})).rejects.toMatchObject({ code: "exists" });
    await expect(convertFile(input, input, { force: true })).rejects.toMatchObject({ code: "same-file" });
    expect(readFileSync(output, "utf8")).toBe("kept");
    await convertFile(input, output, { force: true });
    expect(readFileSync(output, "utf8")).toMatch(/^timeSec/);
  });

  it("converts a folder in a job of its own, going on past a bad file", async () => {
    const [inputs, folder] = [scratchFolder(), fresh("out")];
    fileIn(inputs, "a.edf", "0       not a header");
    for (const name of ["b.xdf", "b.csv"]) await saved(recordingOf([eeg], [blockAt(eeg, 0, 128)]), join(inputs, name));
    const { failures } = await runExport({ format: "bdf", inputs: [inputs], folder });
    expect([readdirSync(folder), failures.map(({ problem }) => problem.code)]).toEqual([
      ["b.bdf", "b_2.bdf"],
      ["damaged-file"],
    ]);
  });

  it.each(["xdf", "edf", "csv", "bids"])("strips dates, serial numbers and notes from %s", async (format) => {
    const events = [
      blockAt(eeg, 0, 256),
      markerAt(0.5, "Maria sneezed", { data: { note: true } }),
      markerAt(1, "E5020ABC on 2026-03-02", { data: { value: "Maria" } }),
      trial(1, 1, 7),
    ];
    const more = {
      origin: { name: "EPOC X E5020ABC", serial: "E5020ABC", simulated: false },
      startedAt: "2026-03-02T10:00:00Z",
    };
    const inputs = [await saved(recordingOf([eeg], events, more), fresh("Maria 2026-03-02.xdf"))];
    const exported = async (strip) => {
      const request = { format, inputs, folder: fresh("out"), strip };
      await (format === "bids" ? exportBids(request, quiet) : convertAll(request, format, quiet));
      return allText(request.folder);
    };
    expect(await exported(false)).toMatch(/Maria sneezed/);
    expect((await exported(true)).match(/Maria|E5020ABC|2026|02\.03\.26/g)).toBeNull();
  });

  it("leaves no half-written file under a final name when killed", async () => {
    expect(await exportKills("quick")).toMatch(/kills/);
  });
});

describe("BIDS", () => {
  const motion = { ...blockAt(MOTION, 0, 320), values: Float32Array.from(indices(960), (index) => index / 1024) };
  const markers = [
    markerAt(0, "baseline", { durationSec: 1 }),
    trial(1, 1, 5, { practice: true }),
    trial(1, 2, 2),
    trial(2, 3, 9),
    trial(2, 4.5, 8, { responseTimesSec: { valence: 1.25 } }),
    trial(3, 6, 1, { faults: ["movement"] }),
  ];
  const visit = recordingOf([eeg, MOTION], [motion, blockAt(eeg, 0, 1280), ...markers], {
    origin: { name: "Simulator", simulated: true },
  });

  async function libraryOf(...people) {
    const library = new Library(scratchFolder());
    await library.prepare();
    await library.createStudy("Faces");
    const paths = [];
    for (const [code, share] of people) {
      await library.enrol({
        study: "Faces",
        code,
        consent: { formVersion: "1", date: "2026-03-02", record: true, train: true, share },
      });
      paths.push(await saved(visit, await library.nextRecordingPath(await library.newVisit({ study: "Faces", code }))));
    }
    return paths;
  }

  it("exports ratings and motion, and reads back as a study of the fit trials alone", async () => {
    const folder = fresh("bids");
    await exportBids({ format: "bids", inputs: await libraryOf(["P-01", true]), folder }, quiet);
    const events = readFileSync(
      join(folder, "sub-P01/ses-01/eeg/sub-P01_ses-01_task-emotion_run-1_events.tsv"),
      "utf8",
    ).split("\n");
    expect([events[0], events[4], events[5]]).toEqual([
      "onset\tduration\ttrial_type\ttrial\tstim_id\tvalence\tvalence_response_time\tpractice\tfaults",
      "3\t1\ttrial\t2\tI2\t9\tn/a\tn/a\trepeated",
      "4.5\t1\ttrial\t2\tI2\t8\t1.25\tn/a\tn/a",
    ]);
    expect(readFileSync(join(folder, "participants.tsv"), "utf8")).toBe("participant_id\tsimulated\nsub-P01\tyes\n");

    const study = await bidsStudy.load(folder, { read: {}, cacheFolder: "" });
    expect(study).toMatchObject({ scales: { valence: [1, 10] }, recordings: [{ participant: "P01", session: "01" }] });
    expect(study.recordings[0].trials.flatMap(({ excluded }) => excluded ?? [])).toContain("repeated");
    expect(study.recordings[0].trials.filter(({ excluded }) => !excluded)).toMatchObject([
      { name: "1", stimulus: "I1", labels: { valence: 2 }, span: { startSec: 2, endSec: 3 } },
      {
        name: "2",
        stimulus: "I2",
        labels: { valence: 8 },
        span: { startSec: 4.5, endSec: 5.5 },
        responseTimesSec: { valence: 1.25 },
      },
    ]);
    const content = await contentOf(await bidsStudy.open(study.recordings[0], {}));
    expect([content.origin.simulated, content.streams[1]]).toEqual([true, MOTION]);
    expectClose([content.motion, content.eeg[1][77]], [motion.values, valueAt(1, 77)], { abs: 1e-3 });
  });

  it("labels another lab's events by their type, and never a baseline", () => {
    const table = readTable(
      "events.tsv",
      "onset\tduration\ttrial_type\tvalue\n0\t5\tBaseline\t1\n5\t4\thappy\t2\n9\t0\tpress\t3\n10\tn/a\tsad\t4\n",
    );
    const row = { table: "events.tsv", line: 3 };
    expect(trialsOfEvents(table, { isNumeric: () => false, isWanted: () => false })).toEqual({
      trials: [{ name: "1", labels: { trial_type: "happy" }, span: { startSec: 5, endSec: 9 }, row }],
      untimedLines: [4, 5],
    });
  });

  it("leaves out people who have not agreed to sharing, and notes the copies of the rest", async () => {
    const [inputs, folder] = [await libraryOf(["P001", true], ["P002", false]), fresh("bids")];
    const { failures } = await exportBids({ format: "bids", inputs, folder }, quiet);
    expect(failures).toMatchObject([{ input: inputs[1], problem: { code: "no-consent" } }]);
    expect(allText(folder)).not.toContain("P002");
    expect(await listCopies(join(inputs[0], "../.."))).toMatchObject([{ path: join(folder, "sub-P001") }]);
    await expect(convertFile(inputs[1], fresh("a.edf"), { purpose: "share" })).rejects.toMatchObject({
      code: "no-consent",
    });
  });

  it("refuses two codes that would share a label, and leaves no folder", async () => {
    const parent = scratchFolder();
    const inputs = await libraryOf(["P-01", true], ["P01", true]);
    await expect(exportBids({ format: "bids", inputs, folder: join(parent, "bids") }, quiet)).rejects.toMatchObject({
      code: "label-collision",
    });
    expect(readdirSync(parent)).toEqual([]);
  });

  it("replaces only a BIDS data set, and only with force", async () => {
    const request = { format: "bids", inputs: [await saved(visit, fresh("a.xdf"))], folder: fresh("bids") };
    mkdirSync(request.folder);
    await exportBids(request, quiet);
    await expect(exportBids(request, quiet)).rejects.toThrow(/--force/);
    await exportBids({ ...request, force: true, subject: "P9" }, quiet);
    expect(readdirSync(request.folder).filter((name) => name.startsWith("sub-"))).toEqual(["sub-P9"]);
    const thesis = fileIn(scratchFolder(), "thesis.txt", "");
    await expect(exportBids({ ...request, force: true, folder: join(thesis, "..") }, quiet)).rejects.toThrow(
      /not a BIDS/,
    );
    expect(existsSync(thesis)).toBe(true);
  });
});

describe("files that are there already", () => {
  const plainIn = (folder, name) => fileIn(folder, name, "timeSec,O1\n0,1\n0.01,2\n0.02,3\n");

  it("never replaces one of a batch's recordings with the copy of another", async () => {
    const folder = scratchFolder();
    const inputs = [plainIn(folder, "a.csv"), join(folder, "a.xdf")];
    await convertFile(fileIn(folder, "other.csv", "timeSec,Cz\n0,7\n0.01,8\n"), inputs[1], {});
    const { failures } = await convertAll({ format: "xdf", inputs, folder, force: true }, "xdf", quiet);
    expect(failures).toMatchObject([{ input: inputs[0], problem: { code: "same-file" } }]);
    expect((await contentOf(inputs[1])).eeg).toEqual([[7, 8]]);
  });

  it("does not leave another recording's motion beside a new EDF file", async () => {
    const folder = scratchFolder();
    const [input, output, stale] = [
      plainIn(folder, "a.csv"),
      join(folder, "b.edf"),
      fileIn(folder, "b.motion.edf", ""),
    ];
    await expect(convertFile(input, output, {})).rejects.toThrow(/b\.motion\.edf" already exists/);
    await convertFile(input, output, { force: true });
    expect(existsSync(stale)).toBe(false);
  });
});
