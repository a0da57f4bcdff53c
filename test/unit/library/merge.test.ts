import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { updateInfo } from "../../../electron/storage/library/identity.ts";
import { Library } from "../../../electron/storage/library/library.ts";
import { mergeLibraries } from "../../../electron/storage/library/merge.ts";
import { deleteRecording, listRecordings } from "../../../electron/storage/library/recordings.ts";
import { changeExclusion, readStudyData } from "../../../electron/storage/library/study-data.ts";
import { withdraw } from "../../../electron/storage/library/withdrawal.ts";
import { ProtocolStore } from "../../../electron/storage/protocols/store.ts";
import { openStudyFile, saveStudyFile } from "../../../electron/storage/protocols/study-file.ts";
import { readStudyPlan, saveStudyPlan } from "../../../electron/storage/protocols/study-plans.ts";
import { readAddedMarkers, replaceAddedMarker } from "../../../electron/storage/review/added-markers.ts";
import { loadStudy } from "../../../electron/storage/studies/index.ts";
import { addVisit, laptopWith, recordingOf, STUDY, who } from "../../support/library.ts";
import { projectRoot } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { CONSENT, storeShortProtocol } from "../../support/visit.ts";

const NOTHING = { participants: 0, visits: 0, recordings: 0, exclusions: 0, consents: 0 };

const contentsOf = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .sort()
    .map((name) => [name, statSync(join(folder, name)).isFile() && readFileSync(join(folder, name), "latin1")])
    .map(([name, text]) => [name, name.endsWith(".json") ? JSON.parse(text) : text]);

/** Merges, and checks what holds for every merge: the preview is true, the source is unchanged, and a repeat does nothing. */
async function merge(from, into, decisions = {}) {
  const request = { from: from.library.folder, into: into.library.folder, homeFolder: into.home, decisions };
  const before = [from, into].map(({ library }) => contentsOf(library.folder));
  const preview = await mergeLibraries({ ...request, isPreview: true });
  expect(contentsOf(into.library.folder)).toEqual(before[1]);
  const result = await mergeLibraries(request);
  expect([result.added, result.withdrawn]).toEqual([preview.added, preview.withdrawn]);
  const after = contentsOf(into.library.folder);
  expect(await mergeLibraries(request)).toMatchObject({ added: NOTHING, withdrawn: [] });
  expect([contentsOf(from.library.folder), contentsOf(into.library.folder)]).toEqual([before[0], after]);
  return result;
}

const idsIn = async ({ library }) => (await listRecordings(library)).map(({ id }) => id);

/** Takes out what version 1 did not store. */
async function asVersion1(laptop) {
  for (const { code, consent } of (await laptop.library.studies())[0].participants) {
    const path = join(laptop.library.participantFolder(who(code)), "participant.json");
    writeFileSync(path, JSON.stringify({ version: 1, consent, exclusions: [] }));
  }
  return laptop;
}

it.each([
  ["with ids", (laptop) => laptop],
  ["of version 1", asVersion1],
])("two different P001 %s are never pooled, and the decision is remembered", async (_, prepare) => {
  const [a, b] = [await prepare(await laptopWith("P001")), await prepare(await laptopWith("P001", "P002"))];
  const pooled = await loadStudy([a.folder, b.folder], { read: {}, cacheFolder: a.home });
  expect([pooled.participants.length, pooled.warnings]).toEqual([
    3,
    [expect.stringContaining("2 participants were enrolled as P001")],
  ]);

  expect(await merge(b, a)).toMatchObject({
    added: { participants: 1 },
    collisions: [{ code: "P001", freeCode: "B-P001" }],
  });
  await expect(merge(b, a, { P001: { rename: "p002" } })).rejects.toThrow(/is or was in use/);
  await expect(merge(b, a, { P009: "same" })).rejects.toThrow(/no participant P009/);
  await merge(b, a, { P001: { rename: "B001" } });
  await addVisit(b.library, "P001");
  expect(await merge(b, a)).toMatchObject({ added: { participants: 0, visits: 1 }, collisions: [] });
  expect(await idsIn(a)).toEqual([
    "Pilot/B001/visit-01/B001_visit-01_run-1.xdf",
    "Pilot/B001/visit-02/B001_visit-02_run-1.xdf",
    "Pilot/P001/visit-01/P001_visit-01_run-1.xdf",
    "Pilot/P002/visit-01/P002_visit-01_run-1.xdf",
  ]);

  await withdraw(b.library, who("P001"), b.home);
  expect((await merge(b, a)).withdrawn).toEqual([who("B001")]);
  expect((await a.library.studies())[0]).toMatchObject({
    withdrawalCount: 1,
    participants: [{ code: "P001" }, { code: "P002" }],
  });
});

it("one person who was enrolled twice gets both visits, with each exclusion on its own visit", async () => {
  const [a, b] = [await laptopWith("P001"), await laptopWith("P001")];
  await changeExclusion(b.library, { ...who("P001"), action: "exclude", visit: 1, trial: 2, reason: "sneezed" });
  expect((await merge(b, a, { "Pilot/P001": "same" })).notes).toEqual([expect.stringContaining("becomes visit 2")]);
  const excludedTrials = async () =>
    (await readStudyData(a.library, STUDY)).participants[0].visits.map(({ exclusions }) =>
      exclusions.map(({ trial }) => trial),
    );
  expect(await excludedTrials()).toEqual([[], [2]]);
  await changeExclusion(a.library, { ...who("P001"), action: "restore", visit: 2, trial: 2 });
  await merge(b, a);
  expect(await excludedTrials()).toEqual([[], []]);
});

it("the later consent holds in both directions, and nothing that was withdrawn or deleted comes back", async () => {
  const [a, b] = [await laptopWith(), await laptopWith("B001", "B002", "B003")];
  await merge(b, a);
  await b.library.changeConsent({ ...who("B001"), consent: { ...CONSENT, share: false } });
  expect((await merge(a, b)).added).toEqual(NOTHING);
  await withdraw(a.library, who("B002"), a.home);
  await deleteRecording(a.library, "Pilot/B003/visit-01/B003_visit-01_run-1.xdf");
  expect(await merge(b, a)).toMatchObject({
    added: { ...NOTHING, consents: 1 },
    notes: [expect.stringContaining("B002")],
  });
  expect((await a.library.participant(who("B001"))).consent.share).toBe(false);
  expect(await idsIn(a)).toHaveLength(1);
  expect((await a.library.studies())[0].nextCode).toBe("P001");
  expect((await merge(a, b)).withdrawn).toEqual([who("B002")]);
});

it("consent of version 1 that differs on one day allows only what both allow", async () => {
  const a = await asVersion1(await laptopWith("P001"));
  const b = await laptopWith();
  cpSync(a.folder, b.folder, { recursive: true });
  await a.library.changeConsent({ ...who("P001"), consent: { ...CONSENT, train: false } });
  await b.library.changeConsent({ ...who("P001"), consent: { ...CONSENT, share: false } });
  await merge(await asVersion1(b), await asVersion1(a));
  expect((await a.library.participant(who("P001"))).consent).toMatchObject({
    record: true,
    train: false,
    share: false,
  });
});

it("a recording that was still growing is completed, with its notes and markers", async () => {
  const [a, b] = [await laptopWith(), await laptopWith("B001")];
  const whole = recordingOf();
  const [path] = (await addVisit(b.library, "B001", whole.subarray(0, Math.floor(0.8 * whole.length)))).paths;
  writeFileSync(await b.library.unfiledPath("spare"), recordingOf());
  await merge(b, a);
  writeFileSync(path, whole);
  await updateInfo(path, { notes: "re-wetted T7" });
  await replaceAddedMarker(path, "a", { id: "a", label: "BAD_jaw", timeSec: 1, durationSec: 1 });
  await merge(b, a);
  const [, second, unfiled, ...others] = await listRecordings(a.library);
  expect([second.byteCount, second.notes, unfiled.id, others]).toEqual([
    whole.length,
    "re-wetted T7",
    "Unfiled/spare.xdf",
    [],
  ]);
  await replaceAddedMarker(second.path, "a");
  await merge(b, a);
  expect(await readAddedMarkers(second.path)).toEqual([]);
});

it("the stored library of version 1 merges whole, and a folder that is no other library is refused", async () => {
  const a = await laptopWith();
  const library = new Library(join(projectRoot, "test/fixtures/stored/library-v1"));
  expect((await merge({ library }, a)).notes).toEqual([expect.stringContaining("does not know who")]);
  const [copy] = await listRecordings(a.library);
  expect([copy.notes, (await readAddedMarkers(copy.path)).length]).toEqual(["A made-up signal.", 1]);
  for (const from of [a.home, a.folder, scratchFolder()])
    await expect(mergeLibraries({ from, into: a.library.folder, homeFolder: a.home })).rejects.toMatchObject({
      code: "bad-merge",
    });
});

it("the stored study file and log of exclusions of version 1 open whole", async () => {
  const { library, home } = await laptopWith("P001");
  const stored = join(projectRoot, "test/fixtures/stored");
  expect(await openStudyFile(library, home, join(stored, "study-file-v1.cxstudy"))).toEqual({
    study: STUDY,
    addedProtocols: ["Short"],
  });
  cpSync(join(stored, "exclusions-v1.json"), join(library.participantFolder(who("P001")), "exclusions.json"));
  const { plan, participants } = await readStudyData(library, STUDY);
  expect(plan.sessions).toMatchObject([{ name: "day 1", protocolId: "short" }]);
  expect(participants[0].visits[0].exclusions).toMatchObject([{ visit: 1, trial: 2, reason: "sneezed" }]);
});

it("a study file carries the plan and the protocols with their stimuli, and no allocation list", async () => {
  const [a, b] = [await laptopWith("P001"), await laptopWith()];
  storeShortProtocol(a.home, 2, 1);
  storeShortProtocol(b.home, 3, 1);
  const sessions = ["short", "pictures"].map((protocolId, index) => ({
    name: `day ${index}`,
    protocolId,
    blockSets: [],
  }));
  await saveStudyPlan(a.library, STUDY, { groups: [], blinded: false, sessions });
  writeFileSync(join(a.folder, "allocation.json"), '{"version":1,"seed":987654321}');
  const path = join(scratchFolder(), "pilot.cxstudy");
  await saveStudyFile(a.library, STUDY, a.home, path);
  expect(readFileSync(path, "latin1")).not.toMatch(/987654321|P001/);

  expect(await openStudyFile(b.library, b.home, path)).toEqual({ study: STUDY, addedProtocols: ["Short"] });
  expect((await openStudyFile(b.library, b.home, path)).addedProtocols).toEqual([]);
  expect((await readStudyPlan(b.library, STUDY)).sessions.map(({ protocolId }) => protocolId)).toEqual([
    "short-2",
    "pictures",
  ]);
  expect((await new ProtocolStore(b.home).open("short-2")).protocol).toEqual(
    (await new ProtocolStore(a.home).open("short")).protocol,
  );

  const bytes = readFileSync(path);
  for (const damaged of [bytes.subarray(0, 1500), bytes.subarray(0, bytes.length / 2), "not an archive", ""]) {
    const fresh = await laptopWith();
    writeFileSync(path, damaged);
    await expect(openStudyFile(fresh.library, fresh.home, path)).rejects.toMatchObject({ code: "bad-study-file" });
    expect(readdirSync(fresh.home)).toEqual(["library"]);
  }
});
