import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { nowSec } from "../../../electron/platform/clock.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { commands } from "../../../shared/contract/index.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { CONSENT, sitAt, stepOf, until, WHO } from "../../support/visit.ts";
import { visitHost } from "./support.ts";

describe.concurrent("a guided visit, in tests that wait for several seconds of signal", () => {
  test("the gate names a poor electrode, and opens for a logged reason or a good fit", async (context) => {
    const { operator, visit, finish, visitFolder } = await visitHost(1, 0.1, context);
    await operator.call("sources.steer", { badContacts: ["T7"] });
    await until(() => visit().gate.poorElectrodes.includes("T7"));
    await expect(operator.call("visit.passGate", {})).rejects.toThrow("not yet good");
    await operator.call("visit.passGate", { overrideReason: "A scar" });
    await operator.call("sources.steer", { badContacts: [] });
    await until(() => visit().gate.verdict === "good");
    await operator.call("visit.passGate", {});
    const { labelled } = await finish();
    expect(labelled("fit-overridden").at(-1).data).toEqual({ poorElectrodes: ["T7"], note: "A scar" });
    expect(labelled("fit-passed").length).toBeGreaterThan(0);
    expect(JSON.parse(readFileSync(join(visitFolder(), "visit.json"), "utf8")).gateOverrides).toContain("A scar");
  });

  test("the checks find the simulated wearer's blinks and alpha, and the baseline is marked", async (context) => {
    const { operator, participant, visit, finish } = await visitHost(1, 0.1, context);
    sitAt(participant);
    await operator.call("visit.runCheck");
    expect(await until(() => visit().checks)).toMatchObject({
      blinks: { verdict: "passed" },
      alpha: { verdict: "passed" },
    });
    await operator.call("visit.runBaseline", { durationSec: 2 });
    expect((await until(() => visit().baseline)).closedCleanSec).toBeGreaterThan(1);
    const { labelled, trials } = await finish();
    expect(labelled("baseline-eyes-open")[0].durationSec).toBeGreaterThanOrEqual(2);
    expect(trials).toEqual([]);
  });

  test("unplugged for 10 s in trial 7: one recording, one gap, fresh filters, and the trial flagged and offered again", async (context) => {
    const { operator, participant, visit, finish } = await visitHost(7, 4, context);
    sitAt(participant, () => 5);
    await operator.call("visit.runProtocol");
    for (let skipped = 0; skipped < 5; skipped++) await operator.call("visit.skip");
    await until(() => operator.feed.some(({ label, data }) => label === "stimulus" && data.trial === 7));
    await operator.call("sources.steer", { link: "unplugged" });
    await sleep(10_000);
    await operator.call("sources.steer", { link: "on" });
    await until(() => operator.topics.live.status.state === "streaming");
    expect(visit().activity).toMatchObject({ trial: 7, pauseReason: "dropout" });
    expect(visit().trials[6].outcome).toMatchObject({ status: "interrupted", faults: ["loss"] });
    await operator.call("visit.resume");
    await until(() => visit().stage === "summary");

    const { gaps, trials, events, labelled } = await finish();
    const outages = gaps.filter(({ lostSampleCount }) => lostSampleCount > 12);
    expect(outages).toHaveLength(1);
    expect(outages[0].lostSampleCount / 128).toBeGreaterThan(9.5);
    expect(labelled("trial-interrupted").map(({ data }) => data)).toEqual([{ trial: 7, faults: ["loss"] }]);
    expect(trials.map(({ data }) => data.trial)).toEqual([6, 7]);
    const next = events.find((event) => event.kind === "estimate" && event.timeSec > outages[0].timeSec + 9);
    expect(["settling", "gap"]).toContain(next.withheld?.code);
  });

  test("a trial with a moving head is flagged, and its repeat stands", async (context) => {
    const { operator, participant, visit, finish } = await visitHost(1, 4, context);
    sitAt(participant, () => 5);
    await operator.call("sources.steer", { movement: 1 });
    await operator.call("visit.runProtocol");
    await until(() => visit().stage === "summary");
    expect(visit().summary).toMatchObject({ usableCount: 0, unusable: [1] });
    await operator.call("sources.steer", { movement: 0 });
    await operator.call("visit.repeat", { trials: [1] });
    await until(() => operator.feed.findLast(({ kind }) => kind === "estimate").withheld === null);
    await operator.call("visit.resume");
    await until(() => visit().stage === "summary");
    expect((await finish()).trials.map(({ data }) => data.faults.includes("movement"))).toEqual([true, false]);
  });
});

describe("a guided visit", () => {
  test("an onset that is reported 200 ms late is placed when it was stamped, plus the display's offset", async () => {
    const { host, operator, participant, finish } = await visitHost(1, 0.3);
    await operator.call("presentation.set", { displayOffsetMs: 14 });
    await operator.call("visit.runProtocol");
    const shown = (type: string) =>
      until(() => stepOf(participant.topics.screen)?.type === type && participant.topics.screen);
    await participant.call("participant.onset", {
      screenId: (await shown("fixation")).id,
      timeSec: nowSec(),
      uncertaintySec: 0,
    });
    const [screenId, timeSec] = [(await shown("stimulus")).id, nowSec()];
    host.context.acquisition.addMarker({ kind: "marker", label: "at once", timeSec, durationSec: 0 });
    await sleep(200);
    await participant.call("participant.onset", { screenId, timeSec, uncertaintySec: 0.001 });
    const { labelled } = await finish();
    expect(labelled("stimulus")[0].timeSec - labelled("at once")[0].timeSec).toBeCloseTo(0.014, 6);
  });

  test("a headset that falls silent raises the alarm and pauses the protocol, which waits for the signal", async () => {
    const { operator, participant, visit } = await visitHost(1, 600);
    sitAt(participant);
    await operator.call("visit.runProtocol");
    await operator.call("sources.steer", { link: "headset-off" });
    expect(await until(() => visit().activity?.pauseReason)).toBe("dropout");
    expect(operator.topics.alarms.map(({ key }) => key)).toContain("signal");
    await until(() => participant.topics.screen.content.kind === "message");
    await expect(operator.call("visit.resume")).rejects.toThrow("No signal");
  });

  test("a sleep of 300 s leaves a gap that long and pauses the protocol", async () => {
    const { host, operator, participant, visit, finish } = await visitHost(1, 600);
    sitAt(participant);
    await operator.call("visit.runProtocol");
    await until(() => operator.feed.some(({ label }) => label === "stimulus"));
    host.context.acquisition.slept(300);
    await until(() => visit().activity?.pauseReason === "sleep");
    const [gap] = (await finish()).gaps.filter(({ cause }) => cause === "sleep");
    expect(gap.lostSampleCount / 128).toBeCloseTo(300, -1);
  });

  test("the stop key, a closed window and a broken stimulus each pause, and no rating is lost", async () => {
    const { operator, participant, connectAs, visit, finish } = await visitHost(1, 0.1);
    sitAt(participant, (screen) => (stepOf(screen).name === "valence" ? 9 : undefined));
    await operator.call("visit.runProtocol");
    await until(() => stepOf(participant.topics.screen)?.name === "arousal");
    const firstAwareId = await participant.call("participant.stop");
    await until(() => visit().activity.pauseReason === "stop-key" && participant.topics.screen.id >= firstAwareId);
    expect(participant.topics.screen.content).toEqual({ kind: "message", text: "" });

    await operator.call("visit.resume");
    await until(() => stepOf(participant.topics.screen));
    await participant.call("participant.failure", { screenId: participant.topics.screen.id });
    await until(() => visit().activity.pauseReason === "stimulus");

    await operator.call("visit.resume");
    participant.close();
    await until(() => visit().activity.pauseReason === "window");
    await expect(operator.call("visit.resume")).rejects.toThrow("not open");
    const reopened = connectAs("participant");
    sitAt(reopened, () => 2);
    await until(() => operator.topics.presentation.connectedCount === 1);
    await operator.call("visit.resume");
    await until(() => visit().stage === "summary");
    reopened.close();
    expect((await finish()).trials.map(({ data }) => data.labels)).toEqual([{ valence: 9, arousal: 2 }]);
  });

  test("a participant's window gets screens only, and can send only its four reports", async () => {
    const { operator, participant } = await visitHost(1, 0.1);
    const permitted = Object.keys(commands).filter((name) => commands[name].roles.includes("participant"));
    expect(permitted.sort()).toEqual([
      "app.clock",
      "participant.answer",
      "participant.failure",
      "participant.onset",
      "participant.stop",
    ]);
    await expect(participant.call("visit.runProtocol")).rejects.toThrow("cannot ask");
    await expect(operator.call("participant.answer", { screenId: 1, timeSec: 0, value: 5 })).rejects.toThrow(
      "cannot ask",
    );
    expect([Object.keys(participant.topics), participant.feed]).toEqual([["language", "screen"], []]);
  });

  test("bad stimuli are named before a visit begins, and consent is needed to train", async () => {
    const { operator, protocolFolder, finish } = await visitHost(3, 0.1);
    await operator.call("library.changeConsent", { ...WHO, consent: { ...CONSENT, train: false } });
    await expect(operator.call("visit.train")).rejects.toThrow("has not consented to the training");
    await finish();
    rmSync(join(protocolFolder, "demonstration/picture-01.svg"));
    writeFileSync(join(protocolFolder, "demonstration/picture-11.svg"), "<html>404</html>");
    await expect(operator.call("visit.begin", { ...WHO, protocolId: "short" })).rejects.toThrow(
      '"demonstration/picture-01.svg" is missing; "demonstration/picture-11.svg" is not a picture',
    );
  });
});

describe("a visit whose source opens anew, as at a change of rate", () => {
  async function reopenedWhileRating() {
    const rig = await visitHost(1, 0.1);
    const { host, operator, participant, visit } = rig;
    let cut = new AbortController();
    const open = (context) => {
      cut = new AbortController();
      return createSource("simulator").open({ ...context, stop: AbortSignal.any([context.stop, cut.signal]) });
    };
    const isStreaming = () => host.context.acquisition.state.status?.state === "streaming";
    await operator.call("recording.stop");
    await host.context.acquisition.connect({ finite: false, open }, "Changing");
    await until(() => host.context.acquisition.state.sourceName === "Changing" && isStreaming());
    const answer = { value: undefined };
    const { seen } = sitAt(participant, () => answer.value);
    await operator.call("visit.runProtocol");
    await until(() => stepOf(seen.at(-1))?.type === "rating");
    cut.abort();
    await until(() => operator.topics.recording.running?.name.endsWith("run-3") && isStreaming());
    await until(() => visit().activity.pauseReason);
    return { ...rig, answer };
  }

  test("shows a half-rated trial again, so that one file holds its signal and its ratings", async () => {
    const { operator, visit, visitFolder, finish, answer } = await reopenedWhileRating();
    answer.value = 4;
    await operator.call("visit.resume");
    await until(() => visit().protocolFinished);
    await finish();
    const { markers } = await readXdfFile(join(visitFolder(), "P001_visit-01_run-3.xdf"));
    expect(markers.filter(({ label }) => label === "trial").map(({ timeSec }) => timeSec > 0)).toEqual([true]);
  });

  test("leaves no recording running when it is finished", async () => {
    const { host, finish } = await reopenedWhileRating();
    await finish();
    expect(host.busy()).toEqual([]);
  });
});

test("a visit is not recorded again once the consent to that is taken back", async () => {
  const { operator } = await visitHost(1, 0.1);
  await operator.call("recording.stop");
  await operator.call("library.changeConsent", { ...WHO, consent: { ...CONSENT, record: false } });
  await expect(operator.call("visit.runProtocol")).rejects.toMatchObject({ code: "no-consent" });
});
