import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { studyTables } from "../../../electron/api/library.ts";
import { readProgress, readVisit } from "../../../electron/storage/protocols/visits.ts";
import { projectRoot } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sitAt, stepOf, until, WHO } from "../../support/visit.ts";
import { visitHost } from "./support.ts";

/**
 * Both fixtures are visits of five simulated trials whose program was killed. Trials 1 and 2 were rated 3, trial 3 was
 * skipped, and a repeat of trial 1 was queued behind trial 4.
 */
const storedVisit = (version: number) => join(projectRoot, "test/fixtures/stored", `visit-unfinished-v${version}`);

async function reopen(operator) {
  await operator.call("visit.reopen", { ...WHO, number: 1 });
  await operator.call("visit.passGate", { overrideReason: "After a crash" });
  await until(() => operator.topics.visit?.gate.passed);
}

const rowsOf = ({ trials }) =>
  trials.map(({ pending, outcome }) => [pending, outcome?.labels.valence ?? outcome?.status]);

test.each([1, 2])(
  "an unfinished visit of version %i goes on where it stopped, and can be opened again",
  async (version) => {
    const { operator, participant, visit, visitFolder, finish } = await visitHost(5, 0.05);
    await finish();
    rmSync(visitFolder(), { recursive: true });
    cpSync(storedVisit(version), visitFolder(), { recursive: true });
    expect((await operator.call("visit.unfinished")).visits).toMatchObject([{ doneCount: 2, plannedCount: 5 }]);
    await reopen(operator);
    expect(rowsOf(visit())).toEqual([
      [true, 3],
      [false, 3],
      [false, "skipped"],
      [true, undefined],
      [true, undefined],
    ]);

    let askedCount = 0;
    const { acknowledged } = sitAt(participant, () => (++askedCount <= 4 ? 8 : undefined));
    await operator.call("visit.runProtocol");
    await until(() => acknowledged.length === 4 && askedCount === 5);
    await operator.call("visit.leave", { finished: false });
    await until(() => visit() === null);
    await reopen(operator);
    expect(rowsOf(visit())).toEqual([
      [false, 8],
      [false, 3],
      [false, "skipped"],
      [false, 8],
      [true, undefined],
    ]);

    await operator.call("visit.leave", { finished: true });
    const { trials } = await studyTables(join(visitFolder(), "../.."));
    const firstTrial = trials.filter(({ trial }) => trial === 1);
    expect(firstTrial.map((row) => [row.valence, row.exclusion_reason === "repeated"])).toEqual([
      [3, true],
      [8, false],
    ]);
  },
);

test("a trial that version 1 recorded, but was killed before noting in its visit file, is not asked again", async () => {
  const place = { folder: scratchFolder() };
  cpSync(storedVisit(1), place.folder, { recursive: true });
  const record = await readVisit(place);
  const progress = { pending: [1, 2, 3, 4], outcomes: record.progress.outcomes.slice(0, 1) };
  expect((await readProgress({ place, record: { ...record, progress } })).pending).toEqual([2, 3, 4]);
});

test("a rating writes nothing but the recording, and an unreadable recording is named", async () => {
  const { operator, participant, visitFolder } = await visitHost(2, 0.05);
  const readFile = () => readFileSync(join(visitFolder(), "visit.json"), "utf8");
  const before = readFile();
  let askedCount = 0;
  sitAt(participant, () => (++askedCount <= 2 ? 4 : undefined));
  await operator.call("visit.runProtocol");
  await until(() => askedCount === 3 && stepOf(participant.topics.screen));
  await operator.call("visit.leave", { finished: false });
  expect(readFile()).toBe(before);
  expect((await operator.call("visit.unfinished")).visits).toMatchObject([{ doneCount: 1 }]);

  writeFileSync(join(visitFolder(), "P001_visit-01_run-1.xdf"), "not a recording");
  const { visits, problems } = await operator.call("visit.unfinished");
  expect([visits, problems[0].problem]).toEqual([[], expect.stringContaining("P001_visit-01_run-1.xdf")]);
});

test("a protocol cannot be deleted under an open or unfinished visit, and such a visit can be closed without it", async () => {
  const { operator, protocolFolder } = await visitHost(1, 1);
  await expect(operator.call("protocols.delete", { id: "short" })).rejects.toThrow("is not finished");
  await operator.call("visit.leave", { finished: false });
  await expect(operator.call("protocols.delete", { id: "short" })).rejects.toThrow("is not finished");
  rmSync(protocolFolder, { recursive: true });
  await operator.call("visit.close", (await operator.call("visit.unfinished")).visits[0]);
  expect((await operator.call("visit.unfinished")).visits).toEqual([]);
});
