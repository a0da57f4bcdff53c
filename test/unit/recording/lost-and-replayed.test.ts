// Recordings that are not what they seem: those whose signal never returned, and replays.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Acquisition } from "../../../electron/host/acquisition.ts";
import { RecordingSession } from "../../../electron/host/recording/session.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { Library } from "../../../electron/storage/library/library.ts";
import { summariseQuality } from "../../../electron/storage/library/summary.ts";
import { StreamEnds } from "../../../electron/storage/recorder/stream-ends.ts";
import { loadRecordings } from "../../../electron/storage/studies/recordings.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { PATIENTLY } from "../../support/devices.ts";
import { startTestHost } from "../../support/host.ts";
import { blockAt, eegStream } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** Five seconds of the simulator, and then 23 s with its headset off. */
async function recordUntilLost(path: string) {
  const acquisition = new Acquisition({ lockstep: true });
  const source = createSource("simulator", { speed: Number.POSITIVE_INFINITY });
  const notices = [];
  let session: RecordingSession;
  let [startSec, nowSec] = [0, 0];
  acquisition.events.add((event) => {
    if (event.kind !== "samples" || event.streamId !== "eeg") return;
    if (event.firstIndex === 0) startSec = event.timeSec;
    if (event.firstIndex >= 5 * 128) source.simulator.steer({ link: "headset-off" });
  });
  acquisition.changes.add(({ status }) => status?.state === "signal-lost" && acquisition.stop());
  await acquisition.run(source, "Simulator", async () => {
    nowSec = source.clockSec();
    const options = { acquisition, homeFolder: scratchFolder(), nextPath: async () => path, nowSec: () => nowSec };
    session = await RecordingSession.start({ ...options, notify: ({ problem }) => notices.push(problem) });
  });
  nowSec = startSec + 28;
  await session.stop();
  return { session, notices };
}

test("signal that is lost at the end is a gap in the Library, in info and in exports", async () => {
  const folder = scratchFolder();
  const path = join(folder, "lost.xdf");
  const { session, notices } = await recordUntilLost(path);
  expect(notices).toEqual(["No signal came in the last 23 s of the recording."]);
  expect(session.lostAtEnd.durationSec).toBeCloseTo(23, 0);
  expect(await summariseQuality(path)).toMatchObject({
    durationSec: expect.closeTo(28, 1),
    lostShare: expect.closeTo(23 / 28, 1),
    gapCount: 1,
  });
  const [edf, csv] = ["lost.edf", "lost.csv"].map((name) => join(folder, name));
  const [info] = await Promise.all([
    cliJson(["info", path]),
    runCli(["convert", path, edf]),
    runCli(["convert", path, csv]),
  ]);
  expect(info).toMatchObject({ durationSec: expect.closeTo(28, 1), gaps: [{ timeSec: expect.closeTo(5, 0) }] });
  const recordCount = Number(readFileSync(edf, "latin1").slice(236, 244));
  expect(recordCount).toBeGreaterThanOrEqual(28);
  for (const file of [edf, csv]) expect(readFileSync(file, "latin1")).toContain("BAD_signal_lost");
});

test("a second stream that stopped has a gap up to the EEG's end, and one that only lags has none", () => {
  const ends = new StreamEnds("eeg");
  for (const [id, durationSec] of [
    ["eeg", 20],
    ["ecg", 5],
    ["motion", 19],
  ] as const)
    ends.add({ ...blockAt(eegStream(), 0, 128 * durationSec), streamId: id, timeSec: 0, periodSec: 1 / 128 });
  expect(ends.openGaps(undefined)).toMatchObject([{ streamId: "ecg", firstIndex: 640, lostSampleCount: 15 * 128 }]);
});

test("Record is refused while the headset is off", async () => {
  const { host, operator } = await startTestHost(scratchFolder());
  onTestFinished(() => host.close());
  await operator.call("sources.connect", { source: "simulator" });
  await vi.waitUntil(() => host.context.acquisition.state.phase === "open", PATIENTLY);
  await operator.call("sources.steer", { link: "headset-off" });
  await vi.waitUntil(() => host.context.acquisition.state.status.state === "signal-lost", PATIENTLY);
  await expect(operator.call("recording.start", {})).rejects.toMatchObject({ code: "no-signal" });
});

test("a recorded replay names its source, and is kept out of a participant's data", async () => {
  const library = new Library(join(scratchFolder(), "library"));
  const who = { study: "Pilot", code: "P001" };
  await library.enrol({
    ...who,
    consent: { formVersion: "1", date: "2026-03-02", record: true, train: true, share: false },
  });
  const [own, replay] = ["own.xdf", "replay.xdf"].map((name) => join(library.participantFolder(who), name));
  await cliJson(["record", "--source", "simulator", "--seconds", "2", "--speed", "max", "--out", own]);
  await cliJson(["record", "--source", own, "--speed", "max", "--out", replay]);
  expect(await summariseQuality(replay)).toMatchObject({ source: "Replay of own.xdf", replayOf: "own.xdf" });
  const { recordings, warnings } = await loadRecordings([library.participantFolder(who)], { purpose: "train" });
  expect(recordings.map(({ path }) => path)).toEqual([own]);
  expect(warnings).toContain('"replay" is a replay of "own.xdf", and was left out.');
  await expect(loadRecordings([replay], { purpose: "train" })).rejects.toMatchObject({ code: "only-replays" });
});
