import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { studyTables, unblind } from "../../../electron/api/library.ts";
import { cliJson } from "../../support/cli.ts";
import { startTestHost } from "../../support/host.ts";
import { projectRoot } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { starter, writeStarterCopy } from "../../support/starter-model.ts";
import { CONSENT, storeProtocol, storeShortProtocol, until, WHO } from "../../support/visit.ts";

const PLAN_PATH = join(projectRoot, "test/fixtures/stored/study-plan-v1.json");
const { version: _, ...PLAN } = JSON.parse(readFileSync(PLAN_PATH, "utf8"));
const { study } = WHO;

/** A host without a source, since beginning and leaving a visit need none. */
async function lab() {
  const home = scratchFolder();
  storeShortProtocol(home, 1, 0.1);
  const blocks = ["How to watch", "Watch", "Reappraise"].map((name) => ({
    name,
    steps: [{ type: "rest", durationSec: 1 }],
  }));
  storeProtocol(home, "blocks", { format: "circumplex-protocol", version: 1, name: "Blocks", blocks });
  const { host, operator, connectAs } = await startTestHost(home);
  onTestFinished(() => host.close());
  const { call } = operator;
  const visitPath = (code: string, number: number) =>
    join(home, "library", study, code, `visit-0${number}`, "visit.json");
  const stored = (code: string, number: number) => JSON.parse(readFileSync(visitPath(code, number), "utf8"));
  const enrol = (code: string) => call("library.enrol", { study, code, consent: CONSENT });
  async function visit(code: string, request = {}) {
    await call("visit.begin", { study, code, ...request });
    await call("visit.leave", { finished: true });
  }
  return {
    home,
    host,
    operator,
    connectAs,
    call,
    visitPath,
    stored,
    enrol,
    visit,
    design: () => call("plans.design", { study }),
  };
}

test("a plan of version 1 opens whole, and a newer one is refused", async () => {
  const { home, enrol, design } = await lab();
  await enrol("P001");
  cpSync(PLAN_PATH, join(home, "library", study, "plan.json"));
  expect((await design()).plan).toEqual(PLAN);
  writeFileSync(join(home, "library", study, "plan.json"), JSON.stringify({ ...PLAN, version: 2 }));
  await expect(design()).rejects.toThrow("Update Circumplex");
});

test("the plan gives each visit its protocol, block order, condition and language, and hides the groups until unblinding", async () => {
  const { home, call, stored, enrol, visit, design } = await lab();
  await expect(call("plans.save", { study, plan: { ...PLAN, sessions: PLAN.sessions.slice(0, 2) } })).rejects.toThrow(
    "Sessions, row 2",
  );
  await call("plans.save", { study, plan: PLAN });
  const codes = ["P001", "P002", "P003", "P004", "P005", "P006"];
  for (const code of codes) {
    await enrol(code);
    // A double click must not take two places in the list.
    await Promise.all([1, 2].map(() => call("plans.allocate", { study, code, session: "Before" })));
    await visit(code, code === "P001" ? { language: "ar" } : {});
  }
  const blinded = await design();
  expect(JSON.stringify([blinded.participants, blinded.groupSizes])).not.toMatch(/Training|Control|sham|real/);
  expect(blinded.participants.map(({ dueSession }) => dueSession)).toEqual(codes.map(() => "After"));
  await expect(
    call("plans.save", { study, plan: { ...PLAN, groups: PLAN.groups.map(({ name }) => ({ name })), blinded: false } }),
  ).rejects.toThrow("cannot change");

  await call("plans.unblind", { study, code: "P002", reason: "An adverse event" });
  expect((await design()).participants.filter(({ group }) => group !== "blinded").map(({ code }) => code)).toEqual([
    "P002",
  ]);
  for (const code of codes) await visit(code);
  await expect(visit("P001")).rejects.toThrow("has done every session");
  const folder = join(home, "library", study);
  const cellsOf = async () => (await studyTables(folder)).sessions.map(({ feedback }) => feedback);
  expect((await cellsOf()).filter((cell) => cell === "blinded")).toHaveLength(10);
  await expect(unblind(folder, { reason: " " })).rejects.toThrow("needs a reason");
  expect(await cliJson(["unblind", folder, "--reason", "The study is over"])).toEqual({ codes });
  expect(new Set(await cellsOf())).toEqual(new Set(["real", "sham"]));

  const { participants, groupSizes } = await design();
  expect(Math.abs(groupSizes[0].count - groupSizes[1].count)).toBeLessThanOrEqual(2);
  for (const [group, protocolId, condition] of [
    ["Training", "blocks", "real"],
    ["Control", "short", "sham"],
  ]) {
    const members = participants.filter((one) => one.group === group);
    const orders = members.map(({ code }) =>
      stored(code, 1)
        .plan.map(({ block }) => block)
        .join(", "),
    );
    expect(orders.slice(0, 2).sort()).toEqual(["How to watch, Watch, Reappraise", "Reappraise, How to watch, Watch"]);
    for (const [index, { code, visits }] of members.entries()) {
      expect(visits).toMatchObject([
        { session: "Before", feedback: condition, blockOrder: orders[index].split(", ") },
        { session: "After", feedback: condition },
      ]);
      expect([stored(code, 2).protocol.id, stored(code, 2).language.code]).toEqual([
        protocolId,
        code === "P001" ? "ar" : "de",
      ]);
    }
  }
  expect(["P001", "P002"].map((code) => stored(code, 1).blinding.unblinded.reason)).toEqual([
    "The study is over",
    "An adverse event",
  ]);
});

test("blinding and its task hold at the next visit, and a finished visit can be unblinded", async () => {
  const { operator, call, visitPath, stored, enrol, visit, design } = await lab();
  await enrol("P001");
  await visit("P001", { protocolId: "short" });
  writeFileSync(
    visitPath("P001", 1),
    JSON.stringify({ ...stored("P001", 1), blinding: { condition: "sham" }, feedbackGoal: "calm" }),
  );
  await call("visit.begin", { ...WHO, protocolId: "short" });
  await until(() => operator.topics.visit?.number === 2);
  expect(operator.topics.visit).toMatchObject({ blinding: {}, feedbackGoal: "calm" });
  expect([JSON.stringify(operator.topics).includes("sham"), stored("P001", 2).blinding]).toEqual([
    false,
    { condition: "sham" },
  ]);
  await call("visit.unblind", { reason: "Debriefing" });
  await call("visit.leave", { finished: true });
  expect((await design()).participants[0].visits.map(({ feedback }) => feedback)).toEqual(["sham", "sham"]);
});

test("a personal model is unloaded for another participant and when the visit ends, and their feedback asks first", async () => {
  const { home, host, call, enrol } = await lab();
  const path = writeStarterCopy(home, { id: "personal", subjects: ["P001"], participants: [WHO], uncalibrated: false });
  await call("models.import", { fileId: host.grant(path).id });
  const liveId = () => host.context.acquisition.state.model.id;
  const feedback = (asDemonstration: boolean) =>
    call("visit.startFeedback", { goal: null, blinded: false, asDemonstration });
  await enrol("P001");
  await enrol("P002");

  await call("models.goLive", { id: "personal" });
  await call("visit.begin", { ...WHO, protocolId: "short" });
  expect(liveId()).toBe("personal");
  await expect(feedback(false)).rejects.toThrow("has not been fitted");
  await call("visit.leave", { finished: true });
  expect(liveId()).toBe(starter.card.id);

  await call("models.goLive", { id: "personal" });
  await call("visit.begin", { study, code: "P002", protocolId: "short" });
  expect(liveId()).toBe(starter.card.id);
  await call("models.goLive", { id: "personal" });
  await expect(feedback(false)).rejects.toThrow("personal model of P001, and has not been tested on P002");
  await expect(feedback(true)).rejects.toThrow("has not been fitted");
});

test("the stop key alarms the operator and the remote monitor without a visit, and the next participant is not thanked", async () => {
  const { operator, connectAs, call, enrol, visit } = await lab();
  const [participant, viewer] = [connectAs("participant"), connectAs("viewer")];
  await participant.call("participant.stop");
  await until(() => viewer.topics.alarms?.length && operator.topics.alarms?.length);
  expect(viewer.topics.alarms).toMatchObject([{ level: "alarm", problem: "The participant pressed the stop key." }]);
  await enrol("P001");
  await visit("P001", { protocolId: "short" });
  await until(() => participant.topics.screen.content.text.startsWith("Thank you"));
  await call("visit.begin", { ...WHO, protocolId: "short" });
  await until(() => participant.topics.screen.content.text === "Please wait a moment.");
});
