import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { updateInfo } from "../../../electron/storage/library/identity.ts";
import { loadStudy } from "../../../electron/storage/studies/index.ts";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { applyExclusions, exclusionReason } from "../../../shared/study/study.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { blockAt, eegStream, markerAt, writeBatches } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated, featureTable, request, writeCsv } from "./support.ts";

const manifest = writePlantedStudy(scratchFolder());
const folder = dirname(manifest);
const load = (path: string, targets?: string[]) =>
  loadStudy([path], { read: {}, cacheFolder: folder, targets, purpose: "train" });

function listed(text: string | Uint8Array) {
  writeFileSync(join(folder, "other.csv"), text);
  return load(join(folder, "other.csv"));
}

describe("a list of trials", () => {
  const clean = "file,subject,onset_s,duration_s,valence\n0.csv,A,0.5,2,7.5\n1.csv,B,4,2,\n";

  test("gives each file its trials, and leaves a blank rating out", async () => {
    expect((await listed(clean)).recordings).toMatchObject([
      { participant: "A", trials: [{ labels: { valence: 7.5 }, span: { startSec: 0.5, endSec: 2.5 } }] },
      { path: join(folder, "1.csv"), trials: [{ labels: {} }] },
    ]);
  });

  test.each([
    [
      "German Excel",
      "\uFEFFFile;Subject;Onset (s);Duration (s);Valence\r\n0.csv;A;0,5;2;7,5\r\n1.csv;B;4;2;\r\n;;;;\r\n",
    ],
    ["a title and blank rows", `My study\n\n${clean.replace("\n1", "\n\n1")}`],
    ["Unicode text with tabs", Buffer.from(`\uFEFF${clean.replaceAll(",", "\t")}`, "utf16le")],
    ["unnamed row numbers at the end", clean.replace(/\n/g, (_, at) => (at < 45 ? ",\n" : `,${at}\n`))],
    ["Windows paths", clean.replace("1.csv", ".\\1.csv")],
  ])("reads the same from %s", async (_, text) => {
    // Titles and blank rows move the lines.
    const withoutLines = ({ recordings }) =>
      recordings.map((each) => ({ ...each, trials: each.trials.map(({ row: _, ...trial }) => trial) }));
    expect(withoutLines(await listed(text))).toEqual(withoutLines(await listed(clean)));
  });

  test.each([
    ["file,subject\nabsent.csv,A", /Line 2 .* "absent.csv", which does not exist/],
    ["file,valence\n0.csv,3", /no column "subject"/],
    ["file,subject\n0.csv,A\n1.csv,", /Line 3 .* has no subject/],
    ["file,subject,duration_s\n0.csv,A,-1", /duration of -1/],
    ["file,subject,valence\n0.csv,A,1\n1.csv,B,2\n2.csv,C,7a", /7a/],
    ["file,subject,onset_s,duration_s\n0.csv,A,4,2\n1.csv,A,n/a,2", /Line 3 .* no onset/],
    ["file,subject\n", /rows/],
  ])("is refused with the cause: %j", async (text, cause) => {
    await expect(listed(text)).rejects.toThrow(cause);
  });

  test("warns of a person or class that is spelled in two ways", async () => {
    const { warnings } = await listed("file,subject,emotion\n0.csv,S01,joy\n1.csv,s1,Joy\n2.csv,S10,fear");
    expect(warnings).toEqual([expect.stringMatching(/"S01" and "s1"/), expect.stringMatching(/"joy" and "Joy"/)]);
  });

  test("lists its participants, sessions and exclusions, even where an excluded row cannot be read", async () => {
    const study = await listed(
      [
        "file,subject,session,trial,group,valence,valence_response_time,onset_s,duration_s,excluded",
        "0.csv,A,pre,t,control,1,0.5,0,1,blink",
        "0.csv,A,pre,t,control,2,0.7,2,1,",
        "1.csv,B,pre,t,patient,3,,0,1,no",
        "2.csv,B,post,t,patient,4,,0,1,1",
        "absent.csv,C,pre,t,patient,?,,0,1,file lost",
      ].join("\n"),
    );
    expect(study.participants.map(({ id, attributes }) => [id, attributes.group, attributes.valence])).toEqual([
      ["A", "control", undefined],
      ["B", "patient", undefined],
    ]);
    expect(study.sessions.map(({ participant, id }) => participant + id)).toEqual(["Apre", "Bpre", "Bpost"]);
    expect(study.exclusions).toEqual([
      { participant: "C", session: "pre", trial: "line 6", reason: "file lost" },
      { participant: "A", session: "pre", trial: "t", reason: "blink" },
      { participant: "B", session: "post", recording: join(folder, "2.csv"), reason: "no trial left" },
      { participant: "B", session: "post", trial: "t", reason: "marked as excluded" },
    ]);
    expect(applyExclusions(study)).toMatchObject({
      recordings: { length: 2 },
      trials: [{ id: "t (2)", responseTimesSec: { valence: 0.7 } }, { labels: { valence: 3 } }],
    });
    const narrowed = (exclusion: object) =>
      applyExclusions({ ...study, exclusions: [{ participant: "B", reason: "asleep", ...exclusion }] }).trials.length;
    expect([{}, { session: "post" }, { electrode: "O1" }].map(narrowed)).toEqual([2, 3, 4]);
  });

  test("warns of trials that share signal", async () => {
    const { warnings } = await listed("file,subject,onset_s,duration_s\n0.csv,A,0,5\n0.csv,A,4,5");
    expect(warnings).toEqual([expect.stringContaining("Lines 2 and 3")]);
  });
});

describe("a feature table", () => {
  const header = ["subject", "trial", "timeSec", "valence", "arousal", "workload", "bandPower_alpha.O1"];

  test("never takes a rating, the target or the time for a feature", async () => {
    const path = writeCsv([header, ["A", 1, 0, 3, 4, 2, 0.5], ["A", 1, 1, 3, 4, 2, 0.7], ["B", 1, 0, 6, 1, 9, null]]);
    const { featureNames, trials, warnings } = await load(path, ["workload"]);
    expect(featureNames).toEqual(["bandPower_alpha.O1"]);
    expect(trials.map(({ featureRows }) => featureRows.length)).toEqual([2, 0]);
    expect(warnings).toEqual([expect.stringContaining("1 rows lack")]);
  });

  test("takes no other form of a label, and no clip's number, for a feature, even with one row a trial", async () => {
    const rows = indices(12).map((trial) => ["A", trial, trial % 9, Number(trial % 9 > 4), trial % 9, trial / 7]);
    const path = writeCsv([["subject", "trial", "valence", "valence_class", "video_id", "arousal_index"], ...rows]);
    const { featureNames, warnings } = await load(path);
    expect([featureNames, warnings]).toEqual([["arousal_index"], [expect.stringContaining('"valence_class"')]]);
  });

  test("keeps apart the trials of two sessions, and names the column that costs rows", async () => {
    const rows = [
      ["A", 1, 1, 3, 0.5],
      ["A", 1, 1, 3, "-inf"],
      ["A", 2, 1, 7, 0.6],
    ];
    const { trials, warnings } = await load(
      writeCsv([["subject", "session", "trial", "valence", "logPower"], ...rows]),
    );
    expect(trials.map(({ labels, featureRows }) => [labels.valence, featureRows.length])).toEqual([
      [3, 1],
      [7, 1],
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^1 rows lack.*"logPower"/)]);
  });

  test("is refused if a trial has two ratings", async () => {
    const path = writeCsv([header, ["A", 1, 0, 3, 4, 2, 0.5], ["A", 1, 1, 5, 4, 2, 0.7]]);
    await expect(load(path)).rejects.toThrow(/Line 3 .* another "valence" than line 2/);
  });
});

describe("Circumplex recordings", () => {
  const trial = (timeSec: number, data: object) =>
    markerAt(timeSec, "trial", { durationSec: 1, data: { labels: { valence: timeSec }, ...data } });

  function visit(study: string, code: string, train: boolean, files: ReturnType<typeof trial>[][]) {
    mkdirSync(join(study, code, "visit-01"), { recursive: true });
    const participant = {
      version: 1,
      consent: { formVersion: "1", date: "2026-01-05", record: true, train, share: false },
    };
    writeFileSync(join(study, code, "participant.json"), JSON.stringify(participant));
    for (const [index, markers] of files.entries()) {
      const { bytes } = writeBatches([eegStream()], [[blockAt(eegStream(), 0, 1280), ...markers]]);
      writeFileSync(join(study, code, "visit-01", `part-${index}.xdf`), bytes);
    }
  }

  const study = join(scratchFolder(), "Pilot");
  const baseline = markerAt(0, "baseline", { durationSec: 1 });
  const first = [
    baseline,
    trial(1, { trial: 1, practice: true }),
    trial(2, { trial: 2, responseTimesSec: { valence: 0.8 } }),
    trial(3, { trial: 3 }),
  ];
  const resumed = [trial(4, { trial: 3, scales: { valence: [1, 10] } }), trial(5, { trial: 4, faults: ["loss"] })];
  visit(study, "P001", true, [first, resumed]);
  visit(study, "P002", false, [first]);

  test("give rated trials only: no baseline, practice, faulty or superseded one, and no one without consent", async () => {
    const { recordings, scales, warnings } = applyExclusions(await load(study));
    expect(recordings.map(({ trials }) => trials.map(({ labels }) => labels.valence))).toEqual([[2], [4]]);
    expect(scales).toEqual({ valence: [1, 10] });
    expect(recordings.map(({ owner }) => owner)).toEqual(Array(2).fill({ study: "Pilot", code: "P001" }));
    expect(warnings.join()).toMatch(/1 trials were marked as faulty.*P002 has not consented/);
  });

  test("list what is left out with its reason, and nothing else of someone without consent", async () => {
    const { participants, sessions, recordings, trials, exclusions } = await load(study);
    expect([participants, sessions]).toEqual([[{ id: "P001", attributes: {} }], [{ participant: "P001", id: "1" }]]);
    expect(trials.map(({ id }) => id)).toEqual(["1", "2", "3", "3 (2)", "4"]);
    expect(trials[1].responseTimesSec).toEqual({ valence: 0.8 });
    expect(recordings[0].restSpans).toEqual([{ label: "baseline", startSec: 0, endSec: 1 }]);
    expect(exclusions).toEqual([
      { participant: "P002", reason: "no consent" },
      { participant: "P001", session: "1", trial: "1", reason: "practice" },
      { participant: "P001", session: "1", trial: "3", reason: "repeated" },
      { participant: "P001", session: "1", trial: "4", reason: "loss" },
    ]);
  });

  test("that went on elsewhere after a full disk are read from there", async () => {
    const [filed, elsewhere] = [scratchFolder(), scratchFolder()];
    visit(filed, "P001", true, [first]);
    visit(elsewhere, "P001", false, [[...first, trial(6, { trial: 4 })]]);
    const [path, continuedIn] = [filed, elsewhere].map((root) => join(root, "P001/visit-01/part-0.xdf"));
    await updateInfo(path, { continuedIn });
    expect(applyExclusions(await load(filed)).recordings).toMatchObject([{ path: continuedIn, trials: { length: 3 } }]);
  });

  test("outside a library are each a person, even under one name, and say so", async () => {
    const root = scratchFolder();
    for (const name of ["a", "b"]) {
      mkdirSync(join(root, name));
      copyFileSync(join(study, "P001/visit-01/part-0.xdf"), join(root, name, "eeg.xdf"));
    }
    const { recordings, warnings } = await load(root);
    expect(new Set(recordings.map(({ participant }) => participant)).size).toBe(2);
    expect(warnings).toEqual([expect.stringContaining("each counts as a person")]);
  });

  test("of a person who has not consented are refused, even through a list of trials", async () => {
    const path = writeCsv([
      ["file", "subject", "valence"],
      [join(study, "P002/visit-01/part-0.xdf"), "X", 3],
    ]);
    for (const given of [join(study, "P002"), path])
      await expect(load(given)).rejects.toMatchObject({ code: "no-consent" });
  });
});

describe("another lab's BIDS data set", () => {
  function dataSet(events: string) {
    const root = scratchFolder();
    mkdirSync(join(root, "sub-01/eeg"), { recursive: true });
    const files = {
      "dataset_description.json": '{"Name": "[Unspecified]"}',
      "task-film_events.tsv": `onset\tduration\tvalence\n${events}`,
      "task-film_run-10_events.tsv": "onset\tduration\tvalence\n",
      "participants.tsv": "participant_id\tage\tgroup\nsub-01\t31\tcontrol\n",
      "sub-01/sub-01_channels.tsv": "name\ttype\tstatus\nO1\tEEG\tgood\nT7\tEEG\tbad\n",
      "sub-01/eeg/sub-01_task-film_run-1_eeg.edf": "",
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text);
    return root;
  }

  test("inherits tables from the folders above, and names its bad channels", async () => {
    const root = dataSet("2\t3\t7\n");
    expect(await load(root)).toMatchObject({
      name: basename(root),
      recordings: [{ trials: [{ labels: { valence: 7 }, span: { startSec: 2, endSec: 5 } }] }],
      warnings: [expect.stringContaining("marks T7 as bad")],
    });
  });

  test("gives its participants' attributes, and lists a bad channel as an exclusion", async () => {
    const { participants, recordings, exclusions } = await load(dataSet("2\t3\t7\n"));
    expect(participants).toEqual([{ id: "01", attributes: { age: 31, group: "control" } }]);
    const place = { participant: "01", session: "", recording: recordings[0].path };
    expect([undefined, "O1", "T7"].map((electrode) => exclusionReason(exclusions, { ...place, electrode }))).toEqual([
      undefined,
      undefined,
      "marked as bad in channels.tsv",
    ]);
  });

  test("is refused where a slip would turn its ratings into classes", async () => {
    await expect(load(dataSet("0\t1\t7\n1\t1\t3\n2\t1\tmissed\n"))).rejects.toThrow(/Line 4 .*"missed"/);
  });
});

describe("a study that cannot be learned from", () => {
  test.each([
    ["3 trials", { subjects: 1, trials: 3 }, {}, /at least 4 labelled trials, and the study has 3/],
    ["one class", { rating: () => "calm" }, {}, /one class, "calm".*At least two are needed/],
    ["one rating", { rating: () => 5 }, {}, /one value, 5/],
    ["only high ratings", { rating: ({ trial }) => 6 + (trial % 3) }, { method: "almarri" }, /threshold other than 5/],
    ["classes met once", { subjects: 1, rating: ({ trial }) => `c${trial}` }, {}, /two classes with two trials each/],
    ["one subject", { subjects: 1 }, { split: "subject" }, /at least 2 subjects/],
  ])("says what is needed: %s", async (_, table, settings, message) => {
    await expect(evaluated(featureTable(table), settings)).rejects.toThrow(message);
  });

  test("names the labels that there are", async () => {
    await expect(evaluated(manifest, { method: "garg" }, "joy")).rejects.toThrow(/no label "joy".*valence/);
  });

  const flat = writePlantedStudy(scratchFolder(), ["A"]);
  const file = join(dirname(flat), "0.csv");
  writeFileSync(file, readFileSync(file, "utf8").replace(/^([\d.]+),[^,]+/gm, "$1,4200"));

  test("names a flat channel: a refusal if it is the only one, and a warning if others can stand in", async () => {
    await expect(evaluated(flat, { method: "asiri" })).rejects.toThrow(/AF3 is flat/);
    expect((await evaluated(flat, { method: "almarri", foldCount: 2 })).warnings.join()).toMatch(/AF3 is flat/);
  });

  test("tells Almarri's method of too few electrodes, and the leaderboard goes on without it", async () => {
    const settings = { electrodes: ["o1"], treeCount: 5 };
    const { entries, skipped } = await analyse("leaderboard", { ...request(manifest), target: "valence", settings });
    expect(skipped).toEqual([{ method: "almarri", reason: expect.stringContaining("at least 4 channels") }]);
    expect(entries).toHaveLength(4);
  });
});

test("recordings of different rates and channel orders make one study", async () => {
  const random = new Random(2);
  const rows = [128, 256].flatMap((rateHz) => {
    const channels = random.shuffled(EPOC_CHANNELS).filter((name) => rateHz === 128 || name !== "T7");
    const samples = indices(12 * rateHz).map((index) => [index / rateHz, ...channels.map(() => 9 * random.normal())]);
    const path = writeCsv([["timeSec", ...channels], ...samples]);
    return indices(4).map((trial) => [path, `S${rateHz}`, 3 * trial, 3, 2 * trial + 1]);
  });
  const path = writeCsv([["file", "subject", "onset_s", "duration_s", "valence"], ...rows]);
  const { study, trials, warnings } = await evaluated(path, { method: "circumplex" });
  expect(study).toMatchObject({ rateHz: 128, channels: EPOC_CHANNELS.filter((name) => name !== "T7") });
  expect(trials).toBe(8);
  expect(warnings[0]).toContain("T7");
});
