import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportBids } from "../../../electron/storage/export/bids.ts";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { cached, fileCacheOf } from "../../../electron/storage/feature-cache.ts";
import { ownerOf } from "../../../electron/storage/library/consent.ts";
import {
  continuationPath,
  unlistedRescues,
  updateConsentCopies,
} from "../../../electron/storage/library/continuations.ts";
import { noteCopies, noteCopy } from "../../../electron/storage/library/copies.ts";
import { updateInfo } from "../../../electron/storage/library/identity.ts";
import { importablePaths, importRecording } from "../../../electron/storage/library/import.ts";
import { Library } from "../../../electron/storage/library/library.ts";
import { safeName } from "../../../electron/storage/library/names.ts";
import { noteRecordedReplay, requireConsent } from "../../../electron/storage/library/owners.ts";
import { removePartialImports } from "../../../electron/storage/library/partial-imports.ts";
import {
  deleteRecording,
  filedPath,
  fileRecording,
  listRecordings,
} from "../../../electron/storage/library/recordings.ts";
import { summariseQuality } from "../../../electron/storage/library/summary.ts";
import { planWithdrawal, withdraw } from "../../../electron/storage/library/withdrawal.ts";
import { listModels, STARTER_MODEL_PATH, saveModel } from "../../../electron/storage/models.ts";
import { noteAbandoned, noteUnfinished } from "../../../electron/storage/recovery/unfinished.ts";
import { replaceAddedMarker } from "../../../electron/storage/review/added-markers.ts";
import { loadStudy } from "../../../electron/storage/studies/index.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { channelOf, type StreamEvent } from "../../../shared/core/stream.ts";
import { matchesSearch } from "../../../shared/formats/library.ts";
import {
  blockAt,
  eegStream,
  markerAt,
  quarterSecond,
  readXdfFile,
  writeBatches,
} from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const consent = { formVersion: "2", date: "2026-03-02", record: true, train: true, share: false };
const who = { study: "Pictures", code: "P017" };
const EEG = eegStream();
const recordingBytes = (label: string) => writeBatches([EEG], [[...quarterSecond([EEG], 0), markerAt(0, label)]]).bytes;

async function libraryWith(...codes: string[]) {
  const home = scratchFolder();
  const library = new Library(join(home, "library"));
  const paths: string[] = [];
  for (const code of codes) {
    await library.enrol({ ...who, code, consent });
    paths.push(await library.nextRecordingPath(await library.newVisit({ ...who, code })));
    writeFileSync(paths[paths.length - 1], recordingBytes(String(paths.length)));
  }
  return { home, library, paths };
}

describe("enrolment", () => {
  it("offers the next code, and refuses one that is in use in any letter case", async () => {
    const { library } = await libraryWith("P017");
    expect(await library.studies()).toMatchObject([
      { name: "Pictures", nextCode: "P018", participants: [{ consent }] },
    ]);
    for (const code of ["P017", "p017"]) {
      await expect(library.enrol({ ...who, code, consent })).rejects.toMatchObject({ code: "name-taken" });
    }
  });

  it.each(["Anna", "Anna Smith 1", "../P1", "", "COM1"])("refuses %j as a code", async (code) => {
    const { library } = await libraryWith();
    await expect(library.enrol({ ...who, code, consent })).rejects.toMatchObject({ code: "bad-code" });
  });

  it.each(["..", "a/b", "a\\b", "unfiled", "NUL", "x.", ""])("refuses %j as a study's name", async (study) => {
    await expect((await libraryWith()).library.createStudy(study)).rejects.toMatchObject({ code: "bad-study-name" });
  });

  it("makes of any text a name that stays in its folder", () => {
    fc.assert(fc.property(fc.string({ unit: "binary" }), (text) => !/^\.|[/\\:\p{Cc}]|[. ]$/u.test(safeName(text))));
  });

  it("starts its codes with the station's prefix", async () => {
    const { library } = await libraryWith("P002");
    await expect(library.setStation("A1")).rejects.toMatchObject({ code: "bad-station" });
    await library.setStation(" b");
    expect(await library.studies()).toMatchObject([{ nextCode: "B003" }]);
  });

  it.each(["2062-03-02", "0202-03-02"])("refuses consent that is dated %s", async (date) => {
    const { library } = await libraryWith("P017");
    const refusal = { code: "bad-consent-date" };
    await expect(library.enrol({ ...who, code: "P1", consent: { ...consent, date } })).rejects.toMatchObject(refusal);
    await expect(library.changeConsent({ ...who, consent: { ...consent, date } })).rejects.toMatchObject(refusal);
  });

  it("gives each visit and run a name of its own, and none without consent to record", async () => {
    const { library, paths } = await libraryWith("P017");
    const [first] = await library.visits(who);
    expect(paths[0]).toBe(join(library.folder, "Pictures/P017/visit-01/P017_visit-01_run-1.xdf"));
    expect(await library.nextRecordingPath(first)).toMatch(/visit-01_run-2\.xdf$/);
    expect((await library.newVisit(who)).number).toBe(2);
    await library.changeConsent({ ...who, consent: { ...consent, record: false } });
    await expect(library.newVisit(who)).rejects.toMatchObject({ code: "no-consent" });
  });
});

describe("the library's folders", () => {
  it("carry their consent wherever they are copied", async () => {
    const { library } = await libraryWith("P017");
    const copy = new Library(scratchFolder());
    cpSync(library.studyFolder("Pictures"), join(copy.folder, "Renamed"), { recursive: true });
    const [{ path, ...entry }] = await listRecordings(copy);
    expect(entry).toMatchObject({ study: "Renamed", code: "P017", visit: 1 });
    await requireConsent(path, "train");
    await expect(requireConsent(path, "share")).rejects.toMatchObject({ code: "no-consent" });
  });

  it("are listed around a file that is damaged or from a newer release, whose recordings stay locked", async () => {
    const { library, paths } = await libraryWith("P1", "P2", "P3");
    const fileOf = (code: string) => join(library.participantFolder({ ...who, code }), "participant.json");
    writeFileSync(fileOf("P1"), "{ oops");
    writeFileSync(fileOf("P2"), JSON.stringify({ version: 2, consent }));
    const errors: unknown[] = [];
    const [study] = await library.studies((error) => void errors.push(error));
    expect(study.participants.map(({ code }) => code)).toEqual(["P3"]);
    expect(errors.map((error) => (error as { code: string }).code).sort()).toEqual(["damaged-file", "newer-version"]);
    await expect(requireConsent(paths[0], "train")).rejects.toMatchObject({ code: "damaged-file" });
  });

  it("cannot be left through a recording's id", async () => {
    const { library, home } = await libraryWith("P1");
    writeFileSync(join(home, "outside.xdf"), "");
    for (const id of [
      "../outside.xdf",
      "Pictures/../../outside.xdf",
      join(home, "outside.xdf"),
      "Pictures/study.json",
    ]) {
      expect(() => filedPath(library, id)).toThrow(/no recording/);
    }
  });

  it("keep every one of many changes made at once", async () => {
    const { library, paths } = await libraryWith("P1");
    const marker = (id: number) => ({ id: `${id}`, label: "x", timeSec: id, durationSec: 0 });
    const results = await Promise.all(indices(12).map((id) => replaceAddedMarker(paths[0], `${id}`, marker(id))));
    expect(results.at(-1)).toEqual(indices(12).map(marker));
    await deleteRecording(library, (await listRecordings(library))[0].id);
    expect(readdirSync(join(paths[0], ".."))).toEqual([]);
  });

  it("are searched by every word, whatever the case and accents", async () => {
    const { library, paths } = await libraryWith("P1", "P2");
    await updateInfo(paths[1], { notes: "Café noise; re-wetted T7" });
    const entries = await listRecordings(library);
    const found = (query: string) => entries.filter((entry) => matchesSearch(entry, query)).map(({ code }) => code);
    expect([found("CAFE pictures"), found(" "), found("cafe p1")]).toEqual([["P2"], ["P1", "P2"], []]);
  });
});

describe("import", () => {
  it("stores a CSV as XDF with its markers, never over another, and files it under a code", async () => {
    const { library } = await libraryWith("P017");
    const folder = scratchFolder();
    const csv = join(folder, "Anna Smith.csv");
    const rows = indices(256).map((row) => `${row / 128},${4200 + row},${row === 64 ? "cue" : ""}`);
    writeFileSync(csv, ["timeSec,O1,marker", ...rows].join("\n"));
    writeFileSync(join(folder, "Anna Smith_intervalMarker.csv.txt.json"), "{}");
    writeFileSync(join(folder, "Anna Smith.md.edf"), "");
    expect(await importablePaths([folder])).toEqual([csv]);
    await importRecording(library, csv, {});
    await expect(importRecording(library, csv, { who })).rejects.toThrow(
      /already in the Library, as "Unfiled\/Anna Smith.xdf"/,
    );
    await importRecording(library, csv, { read: { units: "uv" } });
    const unfiled = (await listRecordings(library)).filter(({ code }) => !code);
    expect(unfiled.map(({ name }) => name).sort()).toEqual(["Anna Smith", "Anna Smith (2)"]);

    const id = await fileRecording(library, unfiled[0].id, who);
    expect(id).toBe("Pictures/P017/visit-02/P017_visit-02_run-1.xdf");
    const { eeg, markers } = await readXdfFile(filedPath(library, id));
    expect(eeg.flatMap((block) => [...block.values])).toEqual(indices(256).map((row) => 4200 + row));
    expect(markers).toMatchObject([{ label: "cue", timeSec: 0.5 }]);
  });

  it("leaves neither a part nor an empty visit when it was cut short", async () => {
    const { library, paths } = await libraryWith("P017");
    writeFileSync(`${await library.nextRecordingPath(await library.newVisit(who))}.0a1b2c3d.partial`, "XDF:");
    await removePartialImports(library, who);
    expect([(await library.visits(who)).length, existsSync(paths[0])]).toEqual([1, true]);
  });

  it("leaves nothing behind of a file that cannot be read", async () => {
    const { library } = await libraryWith("P017");
    const path = join(scratchFolder(), "photo.edf");
    writeFileSync(path, Uint8Array.of(0xff, 0xd8, 0, 1));
    await expect(importRecording(library, path, { who })).rejects.toHaveProperty("remedy");
    expect(await library.visits(who)).toHaveLength(1);
  });
});

it("the quality summary finds the loss, the dead electrode and the usable trials", async () => {
  const random = new Random(1);
  const trial = (number: number, more = {}) =>
    markerAt(number, "trial", { data: { trial: number, labels: {}, ...more } });
  const events: StreamEvent[] = [
    trial(1, { faults: ["loss"] }),
    trial(1),
    trial(2, { faults: ["contact"] }),
    trial(0, { practice: true }),
  ];
  for (const second of indices(10)) {
    const block = blockAt(EEG, 128 * second, 128);
    block.values.set(block.values.map(() => 4200 + 10 * random.normal()));
    if (second >= 7) channelOf(block, 4).fill(4200);
    const gap = {
      kind: "gap",
      streamId: "eeg",
      firstIndex: 128,
      timeSec: 1,
      lostSampleCount: 128,
      cause: "outage",
    } as const;
    events.push(second === 1 ? gap : block);
  }
  const path = join(scratchFolder(), "a.xdf");
  writeFileSync(path, writeBatches([EEG], [events]).bytes);
  const summary = await summariseQuality(path);
  expect(summary).toMatchObject({
    durationSec: 10,
    lostShare: 0.1,
    gapCount: 1,
    trialCount: 2,
    usableTrialCount: 1,
    simulated: true,
  });
  expect(summary.electrodes.filter(({ usableShare }) => usableShare < 1)).toEqual([{ name: "T7", usableShare: 6 / 9 }]);
});

describe("withdrawal", () => {
  const modelOf = (id: string, code: string) => {
    const model = JSON.parse(readFileSync(STARTER_MODEL_PATH, "utf8"));
    return JSON.stringify({ ...model, card: { ...model.card, id, participants: [{ ...who, code }] } });
  };
  const mentions = (folder: string, text: string) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).filter(
      (name) =>
        name.includes(text) ||
        (statSync(join(folder, name)).isFile() && readFileSync(join(folder, name)).includes(text)),
    );

  it("leaves the code nowhere, spares everyone else, and lists what it removed and what it cannot reach", async () => {
    const { home, library, paths } = await libraryWith("P017", "P002");
    const spare = join(home, "spare drive");
    mkdirSync(spare);
    const continuedIn = await continuationPath(paths[0], spare, await ownerOf(paths[0]));
    writeFileSync(continuedIn, recordingBytes("longer"));
    await updateInfo(paths[0], { continuedIn, notes: "P017 sneezed" });
    await replaceAddedMarker(continuedIn, "a", { id: "a", label: "BAD", timeSec: 0, durationSec: 1 });
    await noteCopy(paths[0], "/exports/one.edf");
    await noteCopy(continuedIn, "/exports/two.edf");
    await noteUnfinished(home, paths[0]);
    await noteAbandoned(home, paths[0]);
    for (const [index, path] of [continuedIn, paths[1]].entries()) {
      await cached(await fileCacheOf(path, join(home, "cache")), {}, async () => ({
        facts: ["P017", "P002"][index],
        arrays: [],
      }));
    }
    await saveModel(join(home, "models"), modelOf("aaaaaaaaaaaa", "P017"));
    await saveModel(join(home, "models"), modelOf("bbbbbbbbbbbb", "P002"));
    writeFileSync(
      join(home, "models/cccccccccccc.json.0a1b2c3d.partial"),
      modelOf("cccccccccccc", "P017").slice(0, 50_000),
    );

    const done = await withdraw(library, who, home);
    expect(mentions(home, "P017")).toEqual([]);
    expect(done.files).toEqual(expect.arrayContaining([paths[0], continuedIn]));
    expect([done.models.length, done.caches.length]).toEqual([1, 1]);
    expect(done.unreachable.map(({ path }) => path)).toEqual(["/exports/one.edf", "/exports/two.edf"]);
    expect(existsSync(paths[1])).toBe(true);
    expect(mentions(join(home, "cache"), "P002")).toHaveLength(1);
    expect((await listModels(join(home, "models"))).models.filter(({ starter }) => !starter)).toHaveLength(1);
    expect(await library.studies()).toMatchObject([{ withdrawalCount: 1, nextCode: "P018" }]);
    for (const code of ["P017", "p017"])
      await expect(library.enrol({ ...who, code, consent })).rejects.toThrow(/withdrawn/);
  });

  it("reaches a rescued file that the library could not note, and the note of a file that has gone", async () => {
    const { home, library, paths } = await libraryWith("P017");
    const rescued = await continuationPath(paths[0], join(home, "rescued"), await ownerOf(paths[0]));
    writeFileSync(rescued, recordingBytes("rest"));
    await noteUnfinished(home, paths[0]);
    await noteAbandoned(home, paths[0]);
    rmSync(paths[0]);
    expect(await unlistedRescues(await listRecordings(library), home)).toEqual([rescued]);
    await library.changeConsent({ ...who, consent: { ...consent, train: false } });
    await updateConsentCopies(library, who, home);
    await expect(requireConsent(rescued, "train")).rejects.toMatchObject({ code: "no-consent" });
    expect((await withdraw(library, who, home)).files).toContain(rescued);
    expect(mentions(home, "P017")).toEqual([]);
  });

  it("reaches what was made from a recording before it was filed, even after the recording is deleted", async () => {
    const { home, library } = await libraryWith("P017", "P002");
    const [original, exported] = ["a.xdf", "a.edf"].map((name) => join(scratchFolder(), name));
    writeFileSync(original, recordingBytes("imported"));
    await importRecording(library, original, {});
    const unfiled = filedPath(library, "Unfiled/a.xdf");
    await convertFile(unfiled, exported, {});
    const result = join(home, "saved analysis.json");
    writeFileSync(result, "{}");
    await noteCopies([unfiled], result, "result");
    const model = JSON.parse(modelOf("aaaaaaaaaaaa", "nobody"));
    model.card.recordings = [basename((await fileCacheOf(unfiled, home)).folder)];
    await saveModel(join(home, "models"), JSON.stringify(model));
    const misfiled = await fileRecording(library, "Unfiled/a.xdf", { ...who, code: "P002" });
    await deleteRecording(library, await fileRecording(library, misfiled, who));

    expect(await planWithdrawal(library, { ...who, code: "P002" }, home)).toMatchObject({
      models: [],
      unreachable: [],
    });
    const done = await withdraw(library, who, home);
    expect([done.models.length, existsSync(result)]).toEqual([1, false]);
    expect(done.unreachable.map(({ path }) => path).sort()).toEqual([original, exported].sort());
    await expect(importRecording(library, original, {})).rejects.toThrow(/has withdrawn/);
  });

  it("and the sharing check reach the copies that conversion, import and replay have made", async () => {
    const { home, library, paths } = await libraryWith("P017", "P002");
    await library.changeConsent({ ...who, code: "P002", consent: { ...consent, share: true } });
    await expect(importRecording(library, paths[0], {})).rejects.toMatchObject({ code: "already-imported" });
    const converted = join(scratchFolder(), "for the lab.edf");
    await convertFile(paths[0], converted, {});
    await importRecording(library, converted, {});
    const imported = filedPath(library, "Unfiled/for the lab.xdf");
    const replayed = await library.nextRecordingPath(await library.newVisit({ ...who, code: "P002" }));
    await noteRecordedReplay(imported, replayed);
    writeFileSync(replayed, recordingBytes("replayed"));
    for (const copy of [converted, imported, replayed]) {
      const request = { format: "bids", inputs: [copy], folder: join(home, "bids") };
      await expect(exportBids(request, () => {})).rejects.toThrow(/P017 .* has not consented to the sharing/);
    }

    expect((await withdraw(library, who, home)).unreachable).toMatchObject([{ path: converted }]);
    expect((await listRecordings(library)).map(({ path }) => path)).toEqual([paths[1]]);
    await expect(requireConsent(converted, "lab")).rejects.toThrow(/has withdrawn/);
  });

  it("has to come before a study is deleted", async () => {
    const { home, library } = await libraryWith("P017");
    writeFileSync(join(library.studyFolder(who.study), "allocation.json"), "{}");
    await expect(library.deleteStudy(who.study)).rejects.toMatchObject({ code: "study-not-empty" });
    await withdraw(library, who, home);
    await library.deleteStudy(who.study);
    expect(await library.studies()).toEqual([]);
  });

  it("is refused while the participant is being recorded", async () => {
    const { home, library, paths } = await libraryWith("P017");
    await noteUnfinished(home, paths[0]);
    await expect(withdraw(library, who, home)).rejects.toMatchObject({ code: "still-recording" });
    expect(existsSync(paths[0])).toBe(true);
  });
});

it("filing a recording that went on elsewhere brings all of it under the participant's consent", async () => {
  const { library } = await libraryWith("P017");
  const [first, continuedIn] = [await library.unfiledPath("a"), join(scratchFolder(), "a.xdf")];
  writeFileSync(first, recordingBytes("start"));
  writeFileSync(continuedIn, recordingBytes("whole"));
  await updateInfo(first, { continuedIn });
  await fileRecording(library, "Unfiled/a.xdf", who);
  const [, { path }] = await listRecordings(library, who);
  await expect(requireConsent(path, "share")).rejects.toMatchObject({ code: "no-consent" });
  expect([(await readXdfFile(path)).markers[0].label, existsSync(continuedIn)]).toEqual(["whole", false]);
});

it("statistics need consent to use in the lab, and models need consent to training", async () => {
  const { home, library } = await libraryWith("P1", "P2", "P3");
  await library.changeConsent({ ...who, code: "P2", consent: { ...consent, train: false } });
  await library.changeConsent({ ...who, code: "P3", consent: { ...consent, lab: false, train: false } });
  const loadedFor = async (purpose) =>
    (await loadStudy([library.studyFolder(who.study)], { read: {}, cacheFolder: home, purpose })).participants.map(
      ({ id }) => id,
    );
  expect([await loadedFor(undefined), await loadedFor("train")]).toEqual([["P1", "P2"], ["P1"]]);
});
