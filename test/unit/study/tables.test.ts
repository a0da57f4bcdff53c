import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readPictureFolder } from "../../../electron/storage/protocols/picture-folder.ts";
import { loadStudy } from "../../../electron/storage/studies/index.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { applyExclusions } from "../../../shared/study/study.ts";
import { scratchFolder } from "../../support/scratch.ts";

const folder = scratchFolder();
function write(name: string, text: string) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
for (let file = 0; file < 24; file++) write(`${file}.edf`, `signal ${file}`);

const load = (path, options = {}) => loadStudy([path], { read: {}, cacheFolder: folder, ...options });
const table = (text, options) => load(write("t.csv", text), options);
/** A table with a file of its own on each line. */
const column = (name, cells, options) =>
  table([`file,subject,${name}`, ...cells.map((cell, at) => `${at}.edf,S${at % 3},${cell}`)].join("\n"), options);

describe("trial bounds", () => {
  test.each([
    ["onset_s,offset_s", "2,5"],
    ["start,end", "2,5"],
    ["Start Time (s),Stop Time (s)", "2,5"],
    ["onset_ms,duration_ms", "2000,3000"],
    ["trialStartMs,trialEndMs", "2000,5000"],
    ["stim_onset,stim_dur", "2,3"],
    ["tmin,tmax", "2,5"],
    ["image.started,image.stopped,key_resp.started,key_resp.rt,thisRow.t", "2,5,5,0.8,1"],
    ["onset_s,duration_s,offset_s,fixation.started,time", "2,3,5,1,77"],
    ["onset_s,duration_s,onset_sample", "2,3,256"],
  ])("are read from %s", async (names, cells) => {
    const { trials, cutting } = await column(names, [cells]);
    expect(trials[0].span).toEqual({ startSec: 2, endSec: 5 });
    expect(cutting).toContain(names.split(",")[0]);
  });

  test.each([
    ["fixation.started,image.started,image.stopped", "1,2,5", /"fixation.started", "image.started".*onset_s/],
    ["time", "12.5", /"time", which looks like a time/],
    ["offset,duration", "2,3", /"offset", which looks like a time/],
    ["start_sample,end_sample", "256,640", /cannot be turned into seconds/],
    ["onset_ms,duration", "2000,3", /not all of them state their unit/],
    ["onset,clip_duration", "2,3", /whether that is where a trial ends/],
    ["onset,duration,end", "2,3,9", /Line 2.*different times/],
    ["start,end", "5,2", /Line 2.*duration of -3/],
    ["start,end", "1:30,1:45", /Line 2.*"1:30"/],
    ["start,end", "1700000000,1700000005", /Line 2.*onset of 1700000000/],
  ])("are refused as unclear in %s", (names, cells, message) =>
    expect(column(names, [cells])).rejects.toThrow(message),
  );

  test("leave conditions and response times as labels, and say when a trial is a whole recording", async () => {
    const { trials, cutting } = await column("time,word_length,response_time,ending", ["1,7,0.8,happy"]);
    expect(trials[0]).toMatchObject({ span: undefined, labels: { time: 1, word_length: 7, response_time: 0.8 } });
    expect(cutting).toMatch(/whole recording/);
  });

  test("are the same in any spelling, unit and order of columns", async () => {
    const words = [
      fc.constantFrom("onset", "Start", "trial begin"),
      fc.constantFrom("offset", "END", "stop", "duration", "length"),
    ];
    const unit = fc.constantFrom(["", 1], ["_s", 1], [" (sec)", 1], ["_ms", 1000], [" [min]", 1 / 60]);
    const times = [fc.integer({ min: 0, max: 5000 }), fc.integer({ min: 1, max: 600 })];
    const property = fc.asyncProperty(
      ...words,
      unit,
      ...times,
      fc.boolean(),
      async (start, end, [suffix, factor], startSec, lengthSec, flips) => {
        const pairs = [
          [start, startSec],
          [end, /duration|length/.test(end) ? lengthSec : startSec + lengthSec],
        ];
        if (flips) pairs.reverse();
        const { trials } = await column(pairs.map(([name]) => name + suffix).join(), [
          pairs.map(([, sec]) => (sec * factor).toFixed(8)).join(),
        ]);
        expect(trials[0].span).toEqual({
          startSec: expect.closeTo(startSec, 4),
          endSec: expect.closeTo(startSec + lengthSec, 4),
        });
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });
});

describe("BIDS events", () => {
  function bids(rows, options) {
    write("bids/dataset_description.json", "{}");
    write("bids/sub-1/eeg/sub-1_task-a_eeg.edf", "");
    write("bids/sub-1/eeg/sub-1_task-a_events.tsv", rows.join("\n").replaceAll(" ", "\t"));
    return load(join(folder, "bids"), options);
  }

  test("lose no trial to n/a in an unrelated column", async () => {
    const rows = ["onset duration trial_type accuracy valence", "0 3 happy 1 7", "4 3 sad n/a n/a"];
    expect((await bids(rows, { targets: ["trial_type"] })).trials).toHaveLength(2);
    expect((await bids(rows.map((row) => row.replace(/ \S+$/, "")))).trials).toHaveLength(2);
  });

  test("of no duration need a trial length, and are named if others have one", async () => {
    const rows = ["onset duration trial_type", "1 0 happy", "5 n/a sad"];
    await expect(bids(rows)).rejects.toThrow(/--trial-length/);
    expect((await bids(rows, { stated: { trialSec: 2 } })).trials.map(({ span }) => span.endSec)).toEqual([3, 7]);
    expect((await bids([...rows, "9 2 sad"])).warnings).toEqual([expect.stringMatching(/line 2 of .*line 3 of /)]);
  });
});

describe("slips", () => {
  const ratings = [2, 8, 3, 7, 5, 4, 6, 9, 1, 5, 3, 7];
  const valuesOf = ({ trials }) => trials.map(({ labels }) => labels.valence);

  test.each([77, 12, -3])("a rating of %i is used, and named with its line", async (slip) => {
    const study = await column("valence", ratings.with(3, slip));
    expect(study.warnings).toEqual([expect.stringMatching(`far outside the other ratings: ${slip} on line 5 `)]);
    expect(valuesOf(study)[3]).toBe(slip);
  });

  test("a code for a missing rating, or a value outside a stated scale, is left out and named", async () => {
    const coded = await column("valence", [-999, 2, -999, 8, -999, 5, -999, 3]);
    expect(valuesOf(coded)).toEqual([undefined, 2, undefined, 8, undefined, 5, undefined, 3]);
    expect(coded.warnings).toEqual([expect.stringMatching(/4 values with a code.*line 2 .*line 8 /)]);
    const inTable = await column("valence,valence_scale_min,valence_scale_max", ["2,1,7", "8,1,7"]);
    for (const study of [inTable, await column("valence", [2, 8], { stated: { scales: { Valence: [1, 7] } } })]) {
      expect(study).toMatchObject({
        scales: { valence: [1, 7] },
        warnings: [expect.stringMatching(/from 1 to 7: 8 on line 3 /)],
      });
      expect(valuesOf(study)).toEqual([2, undefined]);
    }
  });

  test("sound ratings on any usual scale raise no doubt", async () => {
    const scales = fc.constantFrom([1, 5], [1, 7], [1, 9], [0, 10], [-4, 4]);
    const lists = scales.chain(([min, max]) => fc.array(fc.integer({ min, max }), { minLength: 2, maxLength: 24 }));
    const property = fc.asyncProperty(
      lists,
      async (values) => void expect((await column("valence", values)).warnings).toEqual([]),
    );
    await fc.assert(property, { numRuns: 60 });
  });

  test("a misspelt class or person is named with its line, and names that are meant to differ are not", async () => {
    const classes = await column("eyes", ["open", "closed", "open", "opne", "closed", "clsed"]);
    expect(classes.warnings).toEqual([
      expect.stringMatching(/"open" and "opne".*line 5 /),
      expect.stringMatching(/"clsed".*line 7 /),
    ]);
    const people = await table("file,subject\n0.edf,S02\n1.edf,SO2\n2.edf,S03\n3.edf,S03\n4.edf,S30");
    expect(people.warnings).toEqual([expect.stringMatching(/"S02" and "SO2".*line 3 /)]);
    expect((await column("kind", ["HVHA", "LVHA", "HVHA", "LVHA", "clip1", "clip1", "clip2"])).warnings).toEqual([]);
  });

  test("one recording, or its copy, given to two people is named with both lines", async () => {
    copyFileSync(join(folder, "0.edf"), join(folder, "copy.edf"));
    for (const second of ["0.edf", "copy.edf"]) {
      const { warnings } = await table(`file,subject,onset,duration\n0.edf,A,0,2\n1.edf,B,0,2\n${second},C,5,2`);
      expect(warnings).toEqual([expect.stringMatching(/to A on line 2 and.* to C on line 4/)]);
    }
  });

  test("a column named twice is refused", () =>
    expect(column("valence,Valence", ["1,2"])).rejects.toThrow(/"Valence" twice, as columns 3 and 4/));

  test.each([
    ["excluded", ["Y", "N", "n"]],
    ["exclude", ["TRUE", "FALSE", ""]],
    ["Rejected?", ["blinked", "0.0", "no"]],
    ["include", ["no", "yes", "1"]],
  ])("%s leaves out the first trial alone, in a list and in a feature table", async (name, cells) => {
    const features = await table(
      [`subject,trial,alpha,${name}`, ...cells.map((cell, at) => `A,${at},0.5,${cell}`)].join("\n"),
    );
    expect(features.featureNames).toEqual(["alpha"]);
    for (const study of [features, applyExclusions(await column(name, cells))]) {
      expect(study.trials.map(({ row }) => row.line)).toEqual([3, 4]);
      expect(study.warnings).toContainEqual(expect.stringMatching(/marked as excluded.*line 2/));
    }
  });

  test("PsychoPy's [7] is a rating", async () => {
    expect(valuesOf(await column("valence", ["[7]", "['2']", "[]", "[4.5]"]))).toEqual([7, 2, undefined, 4.5]);
  });

  test("a table of any cells is read or refused, and never crashes the reader", async () => {
    const names = fc.subarray([
      "onset_ms",
      "end",
      "duration",
      "time",
      "excluded",
      "include",
      "valence",
      "__proto__",
      "constructor",
      "valence_scale_min",
      "valence_scale_max",
      "a.started",
      "",
    ]);
    const cell = fc.oneof(
      fc.constantFrom("", "n/a", "-999", "[7]", "1e308", "0", "3", "Y", "-1"),
      fc.string({ maxLength: 4 }),
    );
    const rows = fc.array(fc.array(cell, { minLength: 13, maxLength: 13 }), { maxLength: 5 });
    const property = fc.asyncProperty(names, rows, async (header, cells) => {
      const outcome = await column(
        header.join(),
        cells.map((row) => row.slice(0, header.length).join()),
      ).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(UserError);
      else
        expect(outcome.trials.every(({ span }) => !span || (span.startSec >= 0 && span.endSec > span.startSec))).toBe(
          true,
        );
    });
    await fc.assert(property, { numRuns: 200 });
  });
});

test.each([
  "ID,Valence_M,Valence_SD,Arousal_M\nLake 1,6,1,5\nStorm,2,1,4",
  "name,V.Mean.Sum,A.Mean.Sum\nLake 1,6,5\nStorm,2,4",
  "file,M_valence,M_arousal\nimages\\Lake 1.jpg,6,5\nC:\\set\\bad\\Storm.jpg,2,4\nC:\\set\\other\\Storm.jpg,7,7",
  "path,valence,arousal\n./all/Lake 1,6,5\n/home/x/Storm.jpg,2,4",
])("norms are joined to their pictures from %j", async (text) => {
  for (const name of ["Lake 1.jpg", "bad/Storm.jpg"]) write(`pictures/${name}`, "");
  const { pictures } = await readPictureFolder(join(folder, "pictures"), write("norms.csv", text));
  expect(pictures.map(({ norms }) => norms)).toEqual([
    { valence: 6, arousal: 5 },
    { valence: 2, arousal: 4 },
  ]);
});
