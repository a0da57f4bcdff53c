import { join } from "node:path";
import { expect, test } from "vitest";
import { nowSec } from "../../../electron/platform/clock.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { sitAt, stepOf, until, WHO } from "../../support/visit.ts";
import { visitHost } from "./support.ts";

const OPEN = { goal: null, blinded: false, asDemonstration: true };

test("the stop key alarms before the start and while paused, and its stimulus is not shown again unasked", async () => {
  const { operator, participant, visit, finish } = await visitHost(2, 30);
  const isAlarmed = () => operator.topics.alarms?.some(({ code }) => code === "stop-key");
  const { seen } = sitAt(participant);
  const shownCount = () => seen.filter((screen) => stepOf(screen)?.type === "stimulus").length;
  await participant.call("participant.stop");
  await until(isAlarmed);
  await operator.call("visit.runProtocol");
  await until(() => !isAlarmed());
  await operator.call("visit.pause");
  await participant.call("participant.stop");
  await until(() => isAlarmed() && visit().activity.pauseReason === "stop-key");
  expect(visit().trials.map(({ wasStoppedOn }) => wasStoppedOn)).toEqual([false, false]);

  await operator.call("visit.resume");
  await until(() => stepOf(participant.topics.screen)?.type === "stimulus" && stepOf(seen.at(-1))?.type === "stimulus");
  await participant.call("participant.stop");
  await until(() => visit().trials[0].wasStoppedOn);
  const { stimulus } = visit().trials[0];
  await operator.call("visit.leave", { finished: false });
  await operator.call("visit.reopen", { ...WHO, number: 1 });
  await operator.call("visit.passGate", { overrideReason: "Going on" });
  const before = shownCount();
  await operator.call("visit.runProtocol");
  await until(() => visit()?.activity?.pauseReason === "stopped-on");
  await operator.call("visit.resume");
  await until(() => shownCount() === before + 1 && !visit().trials[0].wasStoppedOn);
  expect((await finish()).labelled("stop-key").map(({ data }) => data.stimulus)).toEqual([
    undefined,
    undefined,
    stimulus,
  ]);
});

test("feedback that the stop key interrupted during ratings stays hidden until the operator goes on", async () => {
  const { host, operator, participant, visit } = await visitHost(1, 0.1);
  sitAt(participant);
  await operator.call("visit.startFeedback", OPEN);
  await operator.call("visit.ask", "feeling");
  await participant.call("participant.stop");
  await operator.call("visit.endActivity");
  await until(() => !visit().activity && visit().feedback?.stopped);
  await new Promise((resolve) =>
    host.context.acquisition.events.add(({ kind }) => kind === "estimate" && resolve(kind)),
  );
  await participant.call("app.clock");
  expect(participant.topics.screen.content.kind).toBe("message");
  await operator.call("visit.resume");
  await until(() => participant.topics.screen.content.kind === "feedback" && visit().mirror.kind === "feedback");
});

test("the operator's mirror drops the last feedback when the signal is lost", async () => {
  const { operator, participant, visit } = await visitHost(1, 0.1);
  sitAt(participant);
  await operator.call("visit.startFeedback", OPEN);
  await until(() => visit().mirror.reading);
  await operator.call("sources.steer", { link: "headset-off" });
  await until(() => participant.topics.screen.content.reading === null);
  await until(() => visit().mirror.reading === null);
});

test("a source that ends mid-trial pauses for that reason, and keeps the rating and the marker text so far", async () => {
  const { host, operator, participant, visit, visitFolder } = await visitHost(1, 0.1);
  const { acquisition } = host.context;
  const end = new AbortController();
  const open = (context) =>
    createSource("simulator", {}).open({ ...context, stop: AbortSignal.any([context.stop, end.signal]) });
  await operator.call("recording.stop");
  await acquisition.connect({ finite: true, open }, "Ending");
  await until(() => acquisition.state.phase === "open" && acquisition.state.status.state === "streaming");
  sitAt(participant, (screen) => (stepOf(screen).name === "valence" ? 7 : undefined));
  await operator.call("visit.runProtocol");
  await until(() => stepOf(participant.topics.screen)?.name === "arousal");
  const timeSec = nowSec();
  for (const label of [undefined, "cou", "coughed"]) await operator.call("recording.stamp", { timeSec, label });
  end.abort();
  await until(() => visit().activity.pauseReason && !operator.topics.recording.running);
  expect([visit().activity.pauseReason, visit().trials[0].outcome.status]).toEqual(["recording-ended", "interrupted"]);
  expect(participant.topics.screen.content.kind).toBe("message");
  const { markers } = await readXdfFile(join(visitFolder(), "P001_visit-01_run-2.xdf"));
  const dataOf = (wanted: RegExp) =>
    markers.filter(({ label }) => wanted.test(label)).map(({ label, data }) => ({ label, ...data }));
  expect(dataOf(/^answer|paused/)).toMatchObject([{ name: "valence", value: 7 }, { reason: "recording-ended" }]);
  expect(dataOf(/^cou|^note/)).toEqual([{ label: "coughed", note: true }]);
});
