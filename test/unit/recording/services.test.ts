// The real host, with a source that the test feeds by hand.

import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { SpaceWatch } from "../../../electron/host/recording/space-watch.ts";
import { nowSec } from "../../../electron/platform/clock.ts";
import { Uploads } from "../../../electron/server/uploads.ts";
import { type Feed, feedSource } from "../../../electron/sources/feed.ts";
import { cached, fileCacheOf } from "../../../electron/storage/feature-cache.ts";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { Recorder } from "../../../electron/storage/recorder/recorder.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { SampleBlock } from "../../../shared/core/stream.ts";
import { startTestHost } from "../../support/host.ts";
import {
  BODY_STREAMS,
  blockAt,
  eegStream,
  ORIGIN,
  readEvents,
  readXdfFile,
  sampleAt,
  secondOf,
  valueAt,
} from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const PATIENT = { timeout: 120_000, interval: 50 };
const consent = { formVersion: "1", date: "2026-03-02", record: true, train: true, share: false };
const who = { study: "Pilot", code: "P001" };
const closers: (() => Promise<void>)[] = [];
afterEach(async () => {
  for (const close of closers.splice(0)) await close();
});

async function rig() {
  const home = scratchFolder();
  const state = { awakeCount: 0, eeg: eegStream(), nextIndex: 0 };
  const keepAwake = () => {
    state.awakeCount++;
    return () => void state.awakeCount--;
  };
  const { host, operator, connectAs } = await startTestHost(home, { keepAwake });
  closers.push(() => host.close());
  let feed: Feed;
  const source = feedSource(async (driven) => {
    feed = driven;
    feed.announce(ORIGIN, [state.eeg]);
    await once(feed.stop, "abort");
  });
  await host.context.acquisition.connect(source, "By hand");
  await vi.waitUntil(() => host.context.acquisition.state.phase === "open", PATIENT);
  const send = async (sampleCount: number) => {
    feed.emit(blockAt(state.eeg, state.nextIndex, sampleCount));
    state.nextIndex += sampleCount;
    await setImmediate();
  };
  const switchTo = (rateHz: number) => {
    Object.assign(state, { eeg: eegStream(rateHz), nextIndex: 0 });
    feed.announce(ORIGIN, [state.eeg]);
  };
  const list = async () => (await operator.call("library.list")).recordings;
  const pathOf = async (id: string) => host.context.files.pathOf((await operator.call("library.handle", { id })).id);
  const alarmCodes = () => (operator.topics.alarms ?? []).map(({ code }) => code);
  return { home, host, operator, connectAs, state, feed, send, switchTo, list, pathOf, alarmCodes };
}

async function simulatorRig() {
  const rigged = await rig();
  const { acquisition } = rigged.host.context;
  await rigged.operator.call("sources.connect", { source: "simulator" });
  await vi.waitUntil(() => acquisition.state.origin?.name === "Simulator", PATIENT);
  return { ...rigged, acquisition };
}

describe("recording in the app", () => {
  it("started and stopped 20 times stores each sample once, in order, and leaves nothing held", async () => {
    const { operator, send, list, pathOf, state, host } = await rig();
    await operator.call("library.enrol", { ...who, consent });
    for (const _ of indices(20)) {
      await operator.call("recording.start", { who });
      await send(3);
      await send(2);
      await operator.call("recording.stop");
      await send(1);
    }
    const stored = await Promise.all((await list()).map(async ({ id }) => readXdfFile(await pathOf(id))));
    expect(
      stored.map(({ eeg }) => eeg.flatMap(({ values, sampleCount }) => [...values.subarray(0, sampleCount)])),
    ).toEqual(indices(20).map((run) => indices(5).map((at) => valueAt(0, 6 * run + at))));
    expect([state.awakeCount, host.busy()]).toEqual([0, []]);
  });

  it("keeps the computer awake, the source in place and the file from deletion, and is ended by quitting", async () => {
    const { operator, send, list, pathOf, state, host, connectAs } = await rig();
    await operator.call("recording.start", {});
    await send(8);
    const [{ id, isRunning }] = await list();
    const path = await pathOf(id);
    expect([state.awakeCount, host.busy(), isRunning]).toEqual([1, ["A recording is running."], true]);
    await expect(operator.call("recording.start", {})).rejects.toMatchObject({ code: "already-recording" });
    await expect(operator.call("live.disconnect")).rejects.toMatchObject({ code: "source-in-use" });
    await expect(operator.call("library.delete", { ids: [id] })).rejects.toMatchObject({ code: "still-recording" });
    await expect(connectAs("viewer").call("recording.stop")).rejects.toThrow();
    await closers.pop()?.();
    expect(await readXdfFile(path)).toMatchObject({ eegIndices: indices(8), warnings: [] });
  });

  it("stores a marker at its key press, once, and tells free text from a preset", async () => {
    const { operator, send, list, pathOf } = await rig();
    await operator.call("recording.start", {});
    await send(128);
    await operator.call("recording.stamp", { timeSec: 0.25 });
    const path = await pathOf((await list())[0].id);
    expect((await readXdfFile(path)).markers.map(({ label }) => label)).toEqual(["note"]);
    await operator.call("recording.mark", { timeSec: 0.5, label: "talked" });
    await operator.call("recording.mark", { timeSec: 0.25, label: "door slammed" });
    expect(
      (await readXdfFile(path)).markers.map(({ label, timeSec, data }) => [label, timeSec.toFixed(6), data]),
    ).toEqual([
      ["talked", "0.500000", undefined],
      ["door slammed", "0.250000", { note: true }],
    ]);
  });

  it("goes on in the same file through an outage and a sleep, each one gap of its true length", async () => {
    const { operator, send, list, pathOf, feed, state } = await rig();
    await operator.call("recording.start", {});
    for (const [cause, seconds] of [
      ["outage", 10],
      ["sleep", 300],
    ] as const) {
      await send(128);
      const lost = { firstIndex: state.nextIndex, timeSec: state.nextIndex / 128, lostSampleCount: 128 * seconds };
      feed.emit({ kind: "gap", streamId: "eeg", cause, ...lost });
      state.nextIndex += lost.lostSampleCount;
    }
    await send(128);
    await operator.call("recording.stop");
    const { gaps, eeg } = await readXdfFile(await pathOf((await list())[0].id));
    expect(gaps.map(({ cause, lostSampleCount }) => [cause, lostSampleCount / 128])).toEqual([
      ["outage", 10],
      ["sleep", 300],
    ]);
    expect(eeg.map(({ timeSec }) => Math.round(timeSec))).toEqual([0, 11, 312]);
  });

  it("shows and stores streams of any kind, regular or not, and keeps them in step through a sleep", async () => {
    const { operator, list, pathOf, feed, state, host } = await rig();
    const [ecg, , , beats] = BODY_STREAMS;
    const streams = [state.eeg, ecg, beats];
    feed.announce(ORIGIN, streams);
    await vi.waitUntil(() => host.context.acquisition.state.streams.length === 3, PATIENT);
    await operator.call("recording.start", {});
    const regular = streams.slice(0, 2);
    for (const stream of regular) feed.emit(blockAt(stream, 0, stream.rateHz));
    feed.emit(secondOf(beats, 0)[0]);
    // The host's clock stands still during the 300 s of sleep.
    for (const stream of regular) {
      const { id: streamId, rateHz } = stream;
      feed.emit({
        kind: "gap",
        streamId,
        cause: "sleep",
        timeSec: 1,
        firstIndex: rateHz,
        lostSampleCount: 300 * rateHz,
      });
      feed.emit(blockAt(stream, 301 * rateHz, rateHz, -300));
    }
    feed.emit(secondOf(beats, 1)[0]);
    const shown = () => operator.feed.flatMap((item) => (item.kind === "samples" ? item.streamId : []));
    await vi.waitFor(() => expect(shown()).toEqual([...streams, ...streams].map(({ id }) => id)), PATIENT);
    await operator.call("recording.stop");
    const { blocks } = await readXdfFile(await pathOf((await list())[0].id));
    const timesOf = (id) => blocks.flatMap(({ streamId, timeSec }) => (streamId === id ? +timeSec.toFixed(3) : []));
    expect(streams.map(({ id }) => timesOf(id))).toEqual([
      [0, 301],
      [0, 301],
      [0.25, 301.375],
    ]);
  });

  it("stores the samples that come while its file is being created, also across changes of rate", async () => {
    const { operator, send, switchTo, list, pathOf, alarmCodes } = await rig();
    const { start } = Recorder;
    const slow = vi.spyOn(Recorder, "start").mockImplementationOnce(async (options) => {
      await send(8);
      for (const rateHz of [256, 512]) {
        switchTo(rateHz);
        await send(rateHz / 16);
      }
      return start(options);
    });
    await operator.call("recording.start", {}).finally(() => slow.mockRestore());
    await vi.waitUntil(async () => (await list()).length === 3, PATIENT);
    await send(1);
    await operator.call("recording.stop");
    const stored = await Promise.all((await list()).map(async ({ id }) => readXdfFile(await pathOf(id))));
    expect(stored.map(({ recording, eegIndices }) => [recording.streams[0].rateHz, eegIndices]).sort()).toEqual([
      [128, indices(8)],
      [256, indices(16)],
      [512, indices(33)],
    ]);
    expect(alarmCodes()).toContain("source-changed");
  });

  it("keeps the signal at a new rate while the disk fails, and goes on by itself when it is back", async () => {
    const { operator, send, switchTo, list, pathOf, alarmCodes, home } = await rig();
    await operator.call("recording.start", {});
    await send(8);
    const folders = [join(home, "library"), join(home, "away")] as const;
    renameSync(...folders);
    switchTo(256);
    await send(16);
    await vi.waitUntil(() => alarmCodes().includes("folder-vanished"), PATIENT);
    renameSync(folders[1], folders[0]);
    await vi.waitUntil(() => alarmCodes().includes("source-changed"), PATIENT);
    await operator.call("recording.stop");
    const stored = await Promise.all((await list()).map(async ({ id }) => readXdfFile(await pathOf(id))));
    expect(stored.map(({ eegIndices }) => eegIndices.length).sort()).toEqual([16, 8]);
  });

  it("ends when its participant, and no other, takes back their consent to be recorded", async () => {
    const { operator, send, list, pathOf, alarmCodes, host } = await rig();
    for (const code of ["P001", "P002"]) await operator.call("library.enrol", { ...who, code, consent });
    await operator.call("recording.start", { who });
    for (const change of [
      { code: "P002", consent: { ...consent, record: false } },
      { consent: { ...consent, train: false } },
      { consent: { ...consent, record: false } },
    ]) {
      await send(8);
      await operator.call("library.changeConsent", { ...who, ...change });
    }
    await send(8);
    await vi.waitFor(() => expect([host.busy(), alarmCodes()]).toEqual([[], ["consent-revoked"]]), PATIENT);
    expect(await readXdfFile(await pathOf((await list())[0].id))).toMatchObject({
      eegIndices: indices(24),
      warnings: [],
    });
  });

  it("is withdrawn from every folder that it moved through, without a restart", async () => {
    const { operator, send, host, home } = await rig();
    await operator.call("library.enrol", { ...who, consent });
    await operator.call("recording.start", { who });
    const spares = [scratchFolder(), scratchFolder()];
    for (const spare of spares) {
      await send(8);
      await operator.call("recording.continueIn", { folderId: host.grant(spare).id });
    }
    await operator.call("recording.stop");
    expect((await operator.call("library.withdraw", who)).unreachable).toEqual([]);
    expect([...spares, join(home, "unfinished")].flatMap((folder) => readdirSync(folder))).toEqual([]);
  });

  it("raises an alarm when its folder is deleted, and goes on whole in the folder that is chosen", async () => {
    const { operator, send, list, pathOf, host, alarmCodes } = await rig();
    await operator.call("library.enrol", { ...who, consent });
    await operator.call("recording.start", { who });
    await send(64);
    rmSync(dirname(await pathOf((await list())[0].id)), { recursive: true });
    await vi.waitUntil(() => alarmCodes().includes("folder-vanished"), PATIENT);
    await expect(operator.call("recording.stop")).rejects.toMatchObject({ code: "folder-vanished" });
    const spare = scratchFolder();
    await operator.call("recording.continueIn", { folderId: host.grant(spare).id });
    await send(64);
    await operator.call("recording.stop");
    await vi.waitFor(() => expect(alarmCodes()).toEqual(["recording-moved"]), PATIENT);
    expect((await readXdfFile(join(spare, "Pilot/P001/visit-01/P001_visit-01_run-1.xdf"))).eegIndices).toEqual(
      indices(128),
    );
    expect(existsSync(join(spare, "Pilot/P001/participant.json"))).toBe(true);
  });

  it("is put in a rescue folder if its own is gone at quitting, and the next start says where", async () => {
    const { operator, send, home } = await rig();
    await operator.call("recording.start", {});
    await send(64);
    rmSync(join(home, "library"), { recursive: true });
    await closers.pop()?.();
    const name = readdirSync(join(home, "rescued")).find((each) => each.endsWith(".xdf"));
    const path = join(home, "rescued", name);
    expect((await readXdfFile(path)).eegIndices).toHaveLength(64);
    const next = await startTestHost(home);
    closers.push(() => next.host.close());
    const notice = expect.objectContaining({ code: "recording-rescued", problem: expect.stringContaining(path) });
    await vi.waitFor(() => expect(next.operator.topics.alarms).toContainEqual(notice), PATIENT);
    expect(readdirSync(join(home, "rescued"))).toEqual([name]);
  });

  it("only warns of a free-space figure of nothing, and takes the warning back", async () => {
    const alarms = { raise: vi.fn(), clear: vi.fn() };
    const hours = [0, 5000];
    const watch = new SpaceWatch(alarms, async () => hours.shift() ?? null, 0);
    for (const _ of indices(2)) {
      watch.check("anywhere", [eegStream()], true);
      await setImmediate();
    }
    expect(alarms.raise.mock.calls.map(([key, , level]) => [key, level])).toEqual([["space", "warning"]]);
    expect(alarms.clear).toHaveBeenCalledWith("space");
  });
});

it("a file is imported, summarised, marked in review and exported with that mark, but only with consent", async () => {
  const { operator, host, list, pathOf } = await rig();
  const folder = scratchFolder();
  const [good, bad, out] = ["good.csv", "bad.edf", "out"].map((name) => join(folder, name));
  writeFileSync(good, ["timeSec,O1,O2", ...indices(1280).map((row) => `${row / 128},${valueAt(0, row)},0`)].join("\n"));
  writeFileSync(bad, Uint8Array.of(1, 2, 3));
  mkdirSync(out);
  await operator.call("library.enrol", { ...who, consent });
  const imported = await operator.call("library.import", {
    fileIds: [bad, good].map((path) => host.grant(path).id),
    who,
  });
  expect(imported).toMatchObject({ doneCount: 1, failures: [{ name: "bad.edf" }] });
  const { id, summary } = await vi.waitUntil(
    async () => (await list()).find((recording) => recording.summary),
    PATIENT,
  );
  expect(summary).toMatchObject({ durationSec: 10, electrodes: [{ usableShare: 1 }, { usableShare: 0 }] });

  const { id: fileId } = await operator.call("library.handle", { id });
  const before = readFileSync(await pathOf(id));
  await operator.call("review.open", { fileId });
  const page = await operator.call("review.page", {
    fileId,
    startSec: 0,
    durationSec: 10,
    columnCount: 2,
    cleaned: false,
  });
  expect([...page.raw.high]).toEqual([4225, 4225, 0, 0]);
  await operator.call("review.saveMarker", {
    fileId,
    marker: { id: "a", label: "BAD_jaw", timeSec: 2, durationSec: 3 },
  });
  expect(readFileSync(await pathOf(id)).equals(before)).toBe(true);

  const exporting = {
    ids: [id],
    folderId: host.grant(out).id,
    format: "edf",
    strip: false,
    mainsHz: 50,
    purpose: "share",
  } as const;
  const refused = await operator.call("library.export", exporting).then(
    ({ failures }) => failures[0].problem,
    (error) => error,
  );
  expect(refused).toMatchObject({ code: "no-consent" });
  await operator.call("library.changeConsent", { ...who, consent: { ...consent, share: true } });
  await operator.call("library.export", exporting);
  const edfPath = join(out, "P001_visit-01_run-1.edf");
  const edf = await openRecording(edfPath);
  expect((await readEvents(edf)).markers).toMatchObject([{ label: "BAD_jaw", timeSec: 2, durationSec: 3 }]);
  await edf.close();
  expect((await operator.call("library.withdraw", who)).unreachable.map(({ path }) => path)).toEqual([good, edfPath]);
  expect(await list()).toEqual([]);
});

it("a browser's copies go once they are imported, or their server has died, and withdrawal names the original", async () => {
  const { operator, host } = await rig();
  const orphan = join(tmpdir(), `circumplex-drop-${spawnSync(process.execPath, ["--version"]).pid}-abcdef`);
  mkdirSync(orphan);
  const uploads = new Uploads();
  const rows = indices(256).map((row) => `${valueAt(0, row)}\n`);
  const paths = [
    await uploads.receive(
      "a",
      "timed.csv",
      Readable.from(["timeSec,O1\n", ...rows.map((row, at) => `${at / 128},${row}`)]),
    ),
    await uploads.receive("a", "no rate.csv", Readable.from(["O1\n", ...rows])),
    await uploads.receive("a", "other.json", Readable.from(["{}"])),
  ];
  await operator.call("library.enrol", { ...who, consent });
  const { failures } = await operator.call("library.import", {
    fileIds: paths.map((path) => host.grant(path).id),
    who,
  });
  expect(paths.map(existsSync)).toEqual([false, true, true]);
  await operator.call("library.import", { fileIds: [failures[0].fileId], who, read: { rateHz: 128 } });
  expect(paths.map(existsSync)).toEqual([false, false, false]);
  const { unreachable } = await operator.call("library.withdraw", who);
  expect(unreachable.map(({ path }) => path)).toEqual(["timed.csv", "no rate.csv"]);
  await uploads.remove();
  expect(existsSync(orphan)).toBe(false);
});

it("a fast replay gives the file's own times, and is not recorded", async () => {
  const { operator, host } = await rig();
  const path = join(scratchFolder(), "long.csv");
  writeFileSync(path, ["timeSec,O1", ...indices(128 * 600).map((row) => `${row / 128},${valueAt(0, row)}`)].join("\n"));
  const blocks: SampleBlock[] = [];
  host.context.acquisition.events.add((event) => event.kind === "samples" && blocks.push(event));
  await operator.call("sources.replay", { fileId: host.grant(path).id, speed: 8 });
  const later = await vi.waitUntil(() => blocks.find(({ timeSec }) => timeSec > nowSec() + 1), PATIENT);
  expect(later.timeSec - blocks[0].timeSec).toBeCloseTo(later.firstIndex / 128, 3);
  await expect(operator.call("recording.start", {})).rejects.toMatchObject({ code: "fast-replay" });
});

it("setting the wall clock forth and back leaves no trace in the signal, its markers or the time recorded", async () => {
  const { operator, list, pathOf, acquisition } = await simulatorRig();
  const blocks: SampleBlock[] = [];
  const startSec = nowSec();
  await operator.call("recording.start", {});
  acquisition.events.add((event) => event.kind === "samples" && event.streamId === "eeg" && blocks.push(event));
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const marked: SampleBlock[] = [];
  for (const hours of [24, -48]) {
    vi.setSystemTime(Date.now() + hours * 3_600_000);
    const count = blocks.length;
    const block = await vi.waitUntil(() => blocks[count + 40], PATIENT);
    marked.push(block);
    await operator.call("recording.mark", { timeSec: block.timeSec, label: "talked" });
    const { elapsedSec, savedAgoSec, failure } = operator.topics.recording.running;
    expect([failure, ...[elapsedSec, savedAgoSec].map((sec) => sec >= 0 && sec < nowSec() - startSec)]).toEqual([
      null,
      true,
      true,
    ]);
    expect((await list())[0].isRunning).toBe(true);
  }
  await operator.call("recording.stop");
  const { eeg, eegIndices, markers } = await readXdfFile(await pathOf((await list())[0].id));
  expect(eegIndices).toEqual(indices(eegIndices.length));
  for (const { timeSec, firstIndex } of eeg) expect(timeSec).toBeCloseTo(firstIndex / 128, 1);
  expect(markers.map((marker) => sampleAt(eeg, marker.timeSec))).toEqual(
    marked.map(({ timeSec }) => sampleAt(blocks, timeSec)),
  );
});

it("deleting a recording takes its cached features, which a later withdrawal could not find", async () => {
  const { operator, send, list, pathOf, home } = await rig();
  await operator.call("recording.start", {});
  await send(8);
  await operator.call("recording.stop");
  const [{ id }] = await list();
  const shelf = await fileCacheOf(await pathOf(id), join(home, "cache"));
  expect((await cached(shelf, {}, async () => ({ facts: 1, arrays: [] }))).origin).toBe("computed");
  await operator.call("library.delete", { ids: [id] });
  expect([existsSync(shelf.folder), readdirSync(join(home, "library/Unfiled"))]).toEqual([false, []]);
});

it("a sleep that the host's clock missed is a gap in time too, and later markers stay with their samples", async () => {
  const { operator, list, pathOf, acquisition } = await simulatorRig();
  const blocks: SampleBlock[] = [];
  await operator.call("recording.start", {});
  const heard = new Set<string>();
  acquisition.events.add((event) => event.kind === "samples" && heard.add(event.streamId));
  acquisition.events.add((event) => event.kind === "samples" && event.streamId === "eeg" && blocks.push(event));
  const before = await vi.waitUntil(() => heard.size === acquisition.state.streams.length && blocks[3], PATIENT);
  acquisition.slept(300);
  const after = await vi.waitUntil(() => blocks.filter(({ segment }) => segment > before.segment)[40], PATIENT);
  for (const { timeSec } of [before, after]) await operator.call("recording.mark", { timeSec, label: "talked" });
  await operator.call("recording.stop");
  const read = await readXdfFile(await pathOf((await list())[0].id));
  expect(read.gaps).toMatchObject([{ cause: "sleep" }]);
  expect(read.gaps[0].lostSampleCount / 128).toBeGreaterThan(299.9);
  for (const { streamId, timeSec, firstIndex } of read.blocks) {
    const rateHz = read.recording.streams.find(({ id }) => id === streamId)?.rateHz ?? 0;
    expect(Math.abs(timeSec - firstIndex / rateHz)).toBeLessThan(2);
  }
  const marked = read.markers.map((marker) => sampleAt(read.eeg, marker.timeSec));
  expect(marked).toEqual([before, after].map((block) => sampleAt([block], block.timeSec)));
});
