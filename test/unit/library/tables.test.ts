import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  exclude,
  exportBids,
  loadStudy,
  studyOverview,
  studyTables,
  undoExclusion,
} from "../../../electron/api/index.entry.ts";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { addToLog, recordingLogPath } from "../../../electron/storage/library/exclusions.ts";
import { usableTrialsIn } from "../../../electron/storage/library/study-data.ts";
import { changeAssignment, saveStudyPlan } from "../../../electron/storage/protocols/study-plans.ts";
import { channelNames, channelOf } from "../../../shared/core/stream.ts";
import { badSpanLabel } from "../../../shared/formats/library.ts";
import { withoutBadElectrodes } from "../../../shared/pipelines/bad-electrodes.ts";
import { AFFECT_RATINGS } from "../../../shared/protocols/routines.ts";
import { applyExclusions, badElectrodesIn } from "../../../shared/study/study.ts";
import { runCli } from "../../support/cli.ts";
import { addVisit, answerAt, laptopWith, recordingOf, rowsIn, STUDY, trialAt, who } from "../../support/library.ts";
import { projectRoot } from "../../support/outside.ts";
import { blockAt, eegStream, markerAt, readEvents } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { noiseSignals } from "../../support/signals.ts";
import { CONSENT } from "../../support/visit.ts";

const STORED_VISIT = JSON.parse(readFileSync(join(projectRoot, "test/fixtures/stored/visit-v1.json"), "utf8"));
const [VALENCE] = AFFECT_RATINGS;
const stress = { ...VALENCE, name: "stress", prompt: "How stressed are you?" };
const shown = (block: string, trial: number) => ({
  block,
  trial,
  stimulus: { file: "a.jpg" },
  steps: [{ type: "stimulus", durationSec: 1 }, VALENCE],
});
const PLAN = [
  { block: "Before", steps: [stress, { type: "rest", durationSec: 1, marker: "calm" }] },
  shown("Watch", 1),
  shown("Reappraise", 2),
  { block: "After", steps: [stress] },
];

/** A visit as version 1 recorded it, with a block that started again after a pause and a trial that a crash repeated. */
async function studyOfVersion1(blinding = null) {
  const laptop = await laptopWith();
  await laptop.library.enrol({ ...who("P001"), consent: CONSENT });
  const first = [
    answerAt(0.1, "stress", 9),
    markerAt(0.2, "protocol-paused"),
    answerAt(0.3, "stress", 7),
    markerAt(0.4, "calm", { durationSec: 1 }),
    answerAt(3, "valence", 1, { trial: 1 }),
    trialAt(2, 1, { responseTimesSec: { valence: 0.5 } }),
    answerAt(5, "valence", 9, { trial: 2 }),
    trialAt(4, 2),
  ];
  const second = [
    answerAt(2, "valence", 2, { trial: 2 }),
    trialAt(1, 2),
    answerAt(3, "stress", 4),
    answerAt(4, "valence", 6),
    answerAt(5, "guess", "=A1"),
  ];
  const visit = await addVisit(laptop.library, "P001", recordingOf(first), recordingOf(second));
  const record = { ...STORED_VISIT, closed: true, plan: PLAN, progress: { pending: [], outcomes: [] }, blinding };
  writeFileSync(join(visit.folder, "visit.json"), JSON.stringify(record));
  return { ...laptop, paths: visit.paths };
}

const UNBLINDED = { at: "2026-03-03T10:00:00Z", reason: "Done" };

it("a visit of version 1 gives every answer its name and block, in the tables, the study and BIDS", async () => {
  const { folder, paths } = await studyOfVersion1({ condition: "sham", unblinded: UNBLINDED });
  const { answers, trials, sessions } = await studyTables(folder);
  expect(answers.map((row) => [row.block, row.name, row.value, row.exclusion_reason])).toEqual([
    ["Before", "stress", 9, "repeated"],
    ["Before", "stress", 7, undefined],
    ["Watch", "valence", 1, undefined],
    ["Reappraise", "valence", 9, "repeated"],
    ["Reappraise", "valence", 2, undefined],
    ["After", "stress", 4, undefined],
    ["Ratings during feedback", "valence", 6, undefined],
    ["The participant's guess", "guess", "=A1", undefined],
  ]);
  expect(trials).toMatchObject([
    { block: "Watch", feedback: "sham", onset_s: 2, valence_response_time: 0.5, excluded: false },
    { block: "Reappraise", exclusion_reason: "repeated" },
    { block: "Reappraise", excluded: false },
  ]);
  const ofSession = { stress_Before: 7, stress_After: 4, valence_Ratings_during_feedback: 6 };
  expect(sessions).toMatchObject([{ ...ofSession, usable_trials: 2, planned_trials: 2 }]);
  expect(await Promise.all(paths.map(usableTrialsIn))).toEqual([1, 1]);

  const study = applyExclusions(await loadStudy(folder));
  expect(study.trials.map(({ labels }) => labels)).toMatchObject([
    { valence: 1, block: "Watch", feedback: "sham", ...ofSession },
    { valence: 2, block: "Reappraise" },
  ]);
  expect(study.recordings[0].restSpans).toMatchObject([{ label: "calm", startSec: expect.closeTo(0.4) }]);

  for (const strip of [false, true]) {
    const out = join(scratchFolder(), "bids");
    await exportBids(folder, out, { strip });
    const events = rowsIn(out, "sub-P001/ses-01/eeg/sub-P001_ses-01_task-emotion_run-1_events.tsv");
    expect(events.filter((row) => row.trial_type === "trial")).toMatchObject([
      { block: "Watch", feedback: "sham", faults: "n/a" },
      { block: "Reappraise", faults: "repeated" },
    ]);
    expect(events.find((row) => row.marker_value === "7")).toMatchObject({
      answer_name: "stress",
      block: "Before",
      response_time: "0.5",
    });
    expect(rowsIn(out, "participants.tsv")).toMatchObject([{ participant_id: "sub-P001", feedback: "sham" }]);
    expect(rowsIn(out, "phenotype/questions.tsv")).toMatchObject([
      { stress_Before: "7", stress_After: "4", guess: "'=A1" },
    ]);
    expect(readFileSync(join(out, "phenotype/questions.json"), "utf8")).toContain("How stressed are you?");
  }
});

it("nothing shows a blinded group or feedback condition", async () => {
  const { library, folder } = await studyOfVersion1({ condition: "sham" });
  const sessions = [{ name: "1", protocolId: "pictures", blockSets: [] }];
  await saveStudyPlan(library, STUDY, { groups: [{ name: "Verum" }, { name: "Placebo" }], blinded: true, sessions });
  await changeAssignment(library, who("P001"), { allocation: { group: "Placebo", orderIndex: 0 } });
  const out = join(scratchFolder(), "bids");
  await exportBids(folder, out);
  const tables = readdirSync(out, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".tsv"));
  const all = [
    await studyTables(folder),
    await studyOverview(folder),
    await loadStudy(folder),
    tables.map((name) => rowsIn(out, name)),
  ];
  expect(JSON.stringify(all)).not.toMatch(/sham|Placebo|Verum/);
  expect(rowsIn(out, "participants.tsv")).toMatchObject([{ group: "blinded", feedback: "blinded" }]);
});

it("typed text, and people who decline sharing, stay in the lab", async () => {
  const { library, folder } = await laptopWith("P002");
  await library.changeConsent({ ...who("P002"), consent: { ...CONSENT, share: false } });
  await library.enrol({ ...who("P001"), consent: CONSENT });
  await addVisit(library, "P001", recordingOf([answerAt(1, "remark", "I am Anna", { isFreeText: true })]));
  expect(await studyTables(folder)).toMatchObject({ participants: { length: 2 }, answers: [{ value: "I am Anna" }] });
  const shared = await studyTables(folder, { purpose: "share" });
  expect([shared.participants.length, shared.warnings]).toEqual([
    1,
    [expect.stringContaining("P002 has not consented")],
  ]);
  const out = join(scratchFolder(), "bids");
  expect((await exportBids(folder, out)).failures).toHaveLength(1);
  const files = readdirSync(out, { recursive: true, encoding: "utf8" }).filter((name) => /\.\w+$/.test(name));
  expect(JSON.stringify(shared) + files.map((name) => readFileSync(join(out, name), "latin1"))).not.toContain("Anna");
  expect((await exportBids(folder, out, { purpose: "lab", force: true })).failures).toEqual([]);
  expect(readFileSync(join(out, "README"), "utf8")).toContain("FOR USE IN THE LAB ONLY");
});

it("exclusions are logged, reach the study and the exports, and can be undone", async () => {
  const { library, folder } = await laptopWith("P001", "P002");
  const [path] = (await addVisit(library, "P001")).paths;
  for (const wrong of [
    { reason: " " },
    { visit: 9 },
    { trial: 1 },
    { visit: 1, trial: 9 },
    { electrode: "Cz" },
    { code: "P009" },
  ])
    await expect(exclude(folder, { code: "P001", reason: "why", ...wrong })).rejects.toHaveProperty("remedy");
  await exclude(folder, { code: "P002", reason: "fell asleep" });
  await exclude(folder, { code: "P001", session: "1", reason: "fire alarm" });
  await exclude(folder, { code: "P001", visit: 2, trial: 1, reason: "sneezed" });
  await exclude(folder, { code: "P001", electrode: "t7", reason: "broken" });
  await addToLog(recordingLogPath(path), { action: "exclude", electrode: "O1", reason: "dry" });
  const study = applyExclusions(await loadStudy(folder));
  expect(study.trials).toMatchObject([{ participant: "P001", session: "2", id: "2" }]);
  expect(badElectrodesIn(study, study.recordings[0])).toEqual(["T7", "O1"]);

  const out = scratchFolder();
  await exportBids(folder, join(out, "bids"));
  const channels = rowsIn(out, "bids/sub-P001/ses-02/eeg/sub-P001_ses-02_task-emotion_run-1_channels.tsv");
  expect(channels.filter(({ status }) => status === "bad").map((row) => [row.name, row.status_description])).toEqual([
    ["T7", "broken"],
    ["O1", "dry"],
  ]);
  expect(applyExclusions(await loadStudy(join(out, "bids"))).trials).toMatchObject([
    { participant: "P001", session: "02", id: "2" },
  ]);
  await convertFile(path, join(out, "a.edf"), {});
  expect(rowsIn(out, "a.edf.trials.csv").map(({ excluded }) => excluded)).toEqual(["sneezed", ""]);

  for (const scope of [
    { code: "P002" },
    { visit: 1 },
    { visit: 2, trial: 1 },
    { electrode: "T7" },
    { visit: 2, electrode: "O1" },
  ])
    await undoExclusion(folder, { code: "P001", ...scope });
  await expect(undoExclusion(folder, { code: "P002" })).rejects.toMatchObject({ code: "not-excluded" });
  expect((await loadStudy(folder)).exclusions).toEqual([]);
  expect((await studyTables(folder)).exclusions).toHaveLength(10);
});

it("no part of a bad electrode's signal reaches prediction", async () => {
  async function read(stream, badValue: number) {
    const block = blockAt(stream, 0, 4);
    block.values.fill(7);
    channelOf(block, 1).fill(badValue);
    const source = {
      streams: [stream],
      warnings: [],
      read: async function* () {
        yield block;
      },
    };
    const recording = withoutBadElectrodes(source, [stream.channels[1].name]);
    return { names: channelNames(recording.streams[0]), values: [...(await readEvents(recording)).eeg[0].values] };
  }
  // The weights of a spherical spline sum to 1.
  expect((await read(eegStream(), Number.NaN)).values).toEqual(Array(14 * 4).fill(expect.closeTo(7, 4)));
  const few = { ...eegStream(), channels: eegStream().channels.slice(0, 3) };
  expect(await read(few, 1e4)).toEqual({ names: ["AF3", "F3"], values: Array(8).fill(7) });
});

it("whatever is typed for a bad span gives a label that analyses leave out", () => {
  expect(["bad jaw", "jaw", "Bad_jaw", "BAD jaw", "bad", "badge"].map(badSpanLabel)).toEqual([
    "BAD_jaw",
    "BAD_jaw",
    "BAD_jaw",
    "BAD jaw",
    "BAD_manual",
    "BAD_badge",
  ]);
});

it("a cleaned copy holds nothing of an excluded electrode's signal", async () => {
  const names = ["F3", "F4", "T7", "T8", "O1", "O2"];
  const signals = noiseSignals(names.length, 128 * 20, 1);
  async function cleaned(gainOfT7: number, isExcluded: boolean) {
    const [input, output] = ["raw.csv", "clean.csv"].map((name) => join(scratchFolder(), name));
    const rows = Array.from(signals[0], (_, at) =>
      signals.map((signal, channel) => signal[at] * (channel === 2 ? gainOfT7 : 10)),
    );
    writeFileSync(input, [names, ...rows].join("\n"));
    if (isExcluded) await addToLog(recordingLogPath(input), { action: "exclude", electrode: "T7", reason: "dry" });
    const { stderr } = await runCli(["clean", input, output, "--rate", "128"]);
    expect(stderr.includes("The signal of T7 is excluded, and was interpolated")).toBe(isExcluded);
    return readFileSync(output, "utf8");
  }
  expect(await cleaned(10, true)).toBe(await cleaned(30, true));
  expect(await cleaned(10, false)).not.toBe(await cleaned(30, false));
});
