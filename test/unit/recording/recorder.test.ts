import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { freeHours } from "../../../electron/storage/recorder/disk.ts";
import { Recorder } from "../../../electron/storage/recorder/recorder.ts";
import { SleepClock } from "../../../electron/storage/recorder/sleep-clock.ts";
import { recoverUnfinished } from "../../../electron/storage/recovery/recover.ts";
import { listUnfinished } from "../../../electron/storage/recovery/unfinished.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { faultyDisk } from "../../support/faulty-disk.ts";
import {
  blockAt,
  eegStream,
  MOTION,
  markerAt,
  ORIGIN,
  quarterSecond,
  readXdfBytes,
  readXdfFile,
  wrongBlocks,
} from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const EEG = eegStream(128, ["O1", "O2"]);
const streams = [EEG, MOTION];

// The tests tick the recorder themselves.
beforeEach(() => void vi.useFakeTimers({ toFake: ["setInterval", "Date"] }));
afterEach(() => void vi.useRealTimers());

async function rig() {
  const [folder, homeFolder] = [scratchFolder(), scratchFolder()];
  const { disk, createFile } = faultyDisk(folder);
  const path = join(folder, "a.xdf");
  let quarter = 0;
  const recorder = await Recorder.start({
    path,
    origin: ORIGIN,
    streams,
    homeFolder,
    createFile,
    nowSec: () => quarter / 4,
  });
  const run = async (seconds: number) => {
    for (let step = 0; step < 4 * seconds; step++) {
      for (const block of quarterSecond(streams, quarter++)) recorder.push(block);
      if (disk.hangs) void recorder.tick();
      else await recorder.tick();
    }
  };
  const afterPowerCut = () => readXdfBytes(readFileSync(path).subarray(0, disk.syncedBytes));
  return { folder, homeFolder, path, disk, recorder, run, afterPowerCut, elsewhere: join(scratchFolder(), "b.xdf") };
}

async function expectWhole(path: string, seconds: number) {
  const read = await readXdfFile(path);
  expect(read.eegIndices).toEqual(indices(128 * seconds));
  expect(wrongBlocks(read.blocks)).toEqual([]);
  expect(read.warnings).toEqual([]);
  return read;
}

describe("the recorder", () => {
  it("never leaves more than 1.25 s unsynced", async () => {
    const { run, afterPowerCut, recorder } = await rig();
    for (let quarter = 1; quarter <= 20; quarter++) {
      await run(0.25);
      expect((await afterPowerCut()).eegIndices.length).toBeGreaterThanOrEqual(32 * (quarter - 4));
      expect(recorder.status.savedAgoSec).toBeLessThanOrEqual(1);
    }
    await recorder.stop();
  });

  it("acknowledges a marker only once it is synced", async () => {
    const { run, afterPowerCut, recorder } = await rig();
    await run(0.5);
    await Promise.all(
      indices(10).map(async (number) => {
        await recorder.saveMarker(markerAt(0.1, `rating ${number}`));
        expect((await afterPowerCut()).markers.map(({ label }) => label)).toContain(`rating ${number}`);
      }),
    );
    await recorder.stop();
    await expect(recorder.saveMarker(markerAt(1, "late"))).rejects.toMatchObject({ code: "not-recording" });
  });

  it("never overwrites", async () => {
    const path = join(scratchFolder(), "taken.xdf");
    writeFileSync(path, "precious");
    const start = Recorder.start({ path, origin: ORIGIN, streams, homeFolder: scratchFolder() });
    await expect(start).rejects.toMatchObject({ code: "EEXIST" });
    expect(readFileSync(path, "utf8")).toBe("precious");
  });

  it("stores lost samples as a gap that keeps the duration, and all markers on and between samples", async () => {
    const { recorder, path } = await rig();
    recorder.push(blockAt(EEG, 10, 2));
    recorder.push({
      kind: "gap",
      streamId: "eeg",
      firstIndex: 12,
      timeSec: 12 / 128,
      lostSampleCount: 3,
      cause: "packet-loss",
    });
    recorder.push(blockAt(EEG, 15, 100));
    const markerIndices = [10, 10, 13, ...indices(97).map((at) => 15 + at)];
    for (const index of markerIndices) recorder.push(markerAt(index / 128, "cue"));
    await recorder.stop();
    const read = await readXdfFile(path);
    expect(read.gaps).toMatchObject([{ firstIndex: 2, lostSampleCount: 3 }]);
    expect(read.eeg.map(({ timeSec }) => timeSec * 128)).toEqual([0, 5]);
    expect(read.markers.map(({ timeSec }) => timeSec * 128 + 10)).toEqual(markerIndices);
  });

  it("keeps a pipeline reset that is announced before the first sample", async () => {
    const { recorder, path } = await rig();
    recorder.push({ kind: "reconfigure", change: "reset", timeSec: 4, effectiveIndex: 516 });
    await recorder.flush();
    recorder.push(blockAt(EEG, 512, 8));
    await recorder.stop();
    expect((await readXdfFile(path)).events[0]).toMatchObject({ change: "reset", effectiveIndex: 4 });
  });

  it("is not disturbed by a change of the wall clock", async () => {
    const { run, recorder, path } = await rig();
    const startedAt = new Date().toISOString();
    await run(1);
    vi.setSystemTime(Date.now() - 3_600_000);
    await run(1);
    expect(recorder.status).toMatchObject({ elapsedSec: 2, failure: null });
    await recorder.stop();
    expect((await expectWhole(path, 2)).recording.startedAt).toBe(startedAt);
  });

  it("gives the free space in hours at the rate that it really writes", async () => {
    const { recorder, path, folder } = await rig();
    for (let quarter = 0; quarter < 4 * 60; quarter++) {
      // Blocks as a live source cuts them: two EEG samples, or one of motion.
      const blocks = [...quarterSecond([EEG], quarter, 0, 64), ...quarterSecond([MOTION], quarter)];
      for (const block of blocks) recorder.push(block);
      await recorder.tick();
    }
    await recorder.stop();
    const { bavail, bsize } = statfsSync(folder);
    const trueHours = (bavail * bsize) / statSync(path).size / 60;
    expect(((await freeHours(folder, streams)) ?? 0) / trueHours).toBeCloseTo(0.9, 0.6);
    expect(await freeHours(join(folder, "gone"), streams)).toBeNull();
  });
});

describe("a failing disk", () => {
  it("that fills at 60 s keeps those readable, and the recording goes on whole in another folder", async () => {
    const { run, recorder, disk, path, elsewhere, homeFolder } = await rig();
    await run(60);
    disk.roomBytes = disk.writtenBytes + 100;
    await run(0.25);
    expect(recorder.status.failure?.code).toBe("disk-full");
    await expect(recorder.saveMarker(markerAt(60, "rating"))).rejects.toMatchObject({ code: "disk-full" });
    await run(19.75);
    await expect(recorder.stop()).rejects.toMatchObject({ code: "disk-full" });
    expect((await readXdfFile(path)).eegIndices).toHaveLength(60 * 128);

    expect(await recorder.continueIn(elsewhere)).toBe(true);
    await run(5);
    expect(recorder.status).toMatchObject({ failure: null, path: elsewhere, droppedSec: 0 });
    await recorder.stop();
    expect((await expectWhole(elsewhere, 85)).markers).toEqual([markerAt(60, "rating")]);
    expect(await recoverUnfinished(homeFolder)).toMatchObject([{ path }]);
  });

  it("is written to again by itself once there is room, with a gap only for what 60 s could not hold", async () => {
    const { run, recorder, disk, path } = await rig();
    await run(2);
    disk.roomBytes = disk.writtenBytes;
    recorder.push(markerAt(2, "kept"));
    await run(70);
    disk.roomBytes = Number.POSITIVE_INFINITY;
    await recorder.stop();
    const read = await readXdfFile(path);
    expect(read.gaps).toMatchObject([{ timeSec: 2, lostSampleCount: 10 * 128, cause: "outage" }]);
    expect(read.eegIndices).toHaveLength(62 * 128);
    expect(read.markers).toHaveLength(1);
    expect(recorder.status.droppedSec).toBe(10);
  });

  it("that drops data on a failed sync is given that data again", async () => {
    const { run, recorder, disk, path } = await rig();
    await run(2);
    disk.syncFails = true;
    await run(3);
    expect(recorder.status.failure?.code).toBe("disk-failed");
    disk.syncFails = false;
    await run(1);
    await recorder.stop();
    await expectWhole(path, 6);
  });

  it("whose folder is deleted loses nothing, however long it takes to choose another", async () => {
    const { run, recorder, folder, elsewhere } = await rig();
    await run(2);
    rmSync(folder, { recursive: true });
    await run(70);
    expect(recorder.status.failure?.code).toBe("folder-vanished");
    await recorder.continueIn(elsewhere);
    await recorder.stop();
    await expectWhole(elsewhere, 72);
  });

  it("whose folder is moved and put back clears its alarm", async () => {
    const { run, recorder, folder, path } = await rig();
    renameSync(folder, `${folder}-moved`);
    await run(2);
    expect(recorder.status.failure).not.toBeNull();
    renameSync(`${folder}-moved`, folder);
    await recorder.stop();
    await expectWhole(path, 2);
  });

  it("that is unplugged keeps the first part, and the next file starts where its last sync ended", async () => {
    const { run, recorder, disk, elsewhere, afterPowerCut } = await rig();
    await run(2.5);
    disk.failsWith = "EIO";
    await run(2.5);
    expect(await recorder.continueIn(elsewhere)).toBe(false);
    await recorder.stop();
    const [first, second] = [await afterPowerCut(), await readXdfFile(elsewhere)];
    expect(first.eegIndices.length + second.eegIndices.length).toBe(5 * 128);
    const apartMs = Date.parse(second.recording.startedAt ?? "") - Date.parse(first.recording.startedAt ?? "");
    expect(apartMs).toBe((1000 * first.eegIndices.length) / 128);
  });

  it("that stops answering raises an alarm and refuses the marker that waits", async () => {
    const { run, recorder, disk } = await rig();
    await run(1);
    disk.hangs = true;
    const saved = expect(recorder.saveMarker(markerAt(1, "rating"))).rejects.toMatchObject({ code: "disk-stalled" });
    await run(11);
    await saved;
    await recorder.abandon();
  });

  it("is kept when the other folder fails too", async () => {
    const { run, recorder, disk, folder, path } = await rig();
    await run(1);
    disk.roomBytes = 1000;
    await run(1);
    await expect(recorder.continueIn(join(folder, "same-disk.xdf"))).rejects.toMatchObject({ code: "disk-full" });
    expect(existsSync(join(folder, "same-disk.xdf"))).toBe(false);
    disk.roomBytes = Number.POSITIVE_INFINITY;
    await recorder.stop();
    await expectWhole(path, 2);
  });
});

describe("recovery", () => {
  it("leaves a running recording alone, and ends a torn one at its last whole chunk, once", async () => {
    const { run, recorder, path, homeFolder } = await rig();
    await run(3);
    expect(await recoverUnfinished(homeFolder)).toEqual([]);
    await recorder.abandon();
    truncateSync(path, statSync(path).size - 10);
    expect(await recoverUnfinished(homeFolder)).toEqual([{ path, durationSec: 2.75 - 1 / 128 }]);
    const read = await readXdfFile(path);
    expect(read.eegIndices).toHaveLength(2.75 * 128);
    expect(read.warnings).toEqual([expect.stringMatching(/recovered/)]);
    expect(readFileSync(path, "latin1")).toContain("<sample_count>352</sample_count>");
    expect(await recoverUnfinished(homeFolder)).toEqual([]);
  });
});

it("stopping on a disk that has just hung gives up in time, and the recording can still be moved whole", async () => {
  const { run, disk, recorder, elsewhere } = await rig();
  await run(1);
  disk.hangs = true;
  await run(1);
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const refused = expect(recorder.stop()).rejects.toMatchObject({ code: "disk-stalled" });
  await vi.advanceTimersByTimeAsync(10_000);
  await refused;
  disk.hangs = false;
  const moved = recorder.continueIn(elsewhere);
  vi.advanceTimersByTime(5000);
  vi.useRealTimers();
  await moved;
  await recorder.stop();
  await expectWhole(elsewhere, 2);
});

it("a recording from before the computer's start is not taken to be running because its process number is", async () => {
  const { recorder, homeFolder, path } = await rig();
  const note = join(homeFolder, "unfinished", readdirSync(join(homeFolder, "unfinished"))[0]);
  writeFileSync(note, JSON.stringify({ version: 1, path, pid: process.ppid, uptimeSec: 0 }));
  utimesSync(note, 0, 0);
  expect(await listUnfinished(homeFolder)).toEqual([{ path, isBeingWritten: true }]);
  utimesSync(path, 0, 0);
  expect(await listUnfinished(homeFolder)).toEqual([{ path, isBeingWritten: false }]);
  await recorder.abandon();
});

it("a sleep counts once, even for a stream that had sent nothing before it", () => {
  const clock = new SleepClock("eeg");
  clock.adjust(blockAt(EEG, 0, 128));
  for (const stream of streams) {
    const [firstIndex, lostSampleCount] = [stream.rateHz, 300 * stream.rateHz];
    clock.adjust({ kind: "gap", streamId: stream.id, cause: "sleep", timeSec: 1, firstIndex, lostSampleCount });
    expect(clock.adjust({ ...blockAt(stream, firstIndex + lostSampleCount, 1), timeSec: 1 }).timeSec).toBe(301);
  }
  expect(clock.adjust(markerAt(2, "after")).timeSec).toBe(302);
});
