import { fromProblem, type Problem, type UserError } from "../../../shared/core/errors.ts";
import {
  type Marker,
  mainStream,
  type Origin,
  type StreamEvent,
  type StreamId,
  type StreamInfo,
} from "../../../shared/core/stream.ts";
import { XdfWriter } from "../../../shared/formats/xdf/writer.ts";
import { nowSec as hostNowSec } from "../../platform/clock.ts";
import { noteAbandoned, noteFinished } from "../recovery/unfinished.ts";
import { Backlog } from "./backlog.ts";
import { type CreateFile, createDiskFile } from "./disk.ts";
import { diskProblem, notRecording, stalled, vanished } from "./problems.ts";
import { createRecordingFile, type RecordingFile } from "./recording-file.ts";
import { SleepClock } from "./sleep-clock.ts";
import { StreamEnds } from "./stream-ends.ts";
import { orNothing, succeeds } from "./timeout.ts";

const APPEND_EVERY_MS = 250;
export const BUFFER_SEC = 60;
const SYNC_EVERY_SEC = 0.9;
/** A disk that has saved nothing of this much signal is taken to have failed. */
const STALL_SEC = 10;

export type RecorderOptions = {
  readonly path: string;
  readonly origin: Origin;
  readonly streams: readonly StreamInfo[];
  /** Where the next start looks for recordings that never ended. */
  readonly homeFolder: string;
  /** The clock of the events' times. */
  readonly nowSec?: () => number;
  readonly createFile?: CreateFile;
};

export type RecorderStatus = {
  readonly path: string;
  readonly elapsedSec: number;
  readonly savedAgoSec: number;
  /** Why nothing is being saved. The recorder keeps trying, and keeps the newest `BUFFER_SEC` of signal meanwhile. */
  readonly failure: Problem | null;
  readonly bufferedSec: number;
  readonly droppedSec: number;
};

type Waiter = { readonly resolve: () => void; readonly reject: (error: UserError) => void };

/** The writes in progress on one file. It is replaced whole when the recording moves, since a failed disk may never answer. */
type Target = {
  readonly file: RecordingFile;
  appending?: Promise<void>;
  syncing?: Promise<void>;
  unsyncedCount: number;
  /** The last append failed. */
  isBehind?: boolean;
  mustRewind?: boolean;
};

/** Writes a stream of events to an XDF file: appended four times a second, synced every second, never overwriting. */
export class Recorder {
  /** The samples of the main stream that were due between its last one and the stop. */
  lostAtEndCount = 0;
  readonly ends: StreamEnds;
  private readonly mainId: StreamId;
  private readonly backlog: Backlog;
  private readonly sleepClock: SleepClock;
  private readonly waiters = new Map<StreamEvent, Waiter>();
  /** Pipeline events refer to EEG indices, which the file counts from its first sample. They wait here for that sample. */
  private early: StreamEvent[] | undefined = [];
  private failure: Problem | null = null;
  private savedSec: number;
  private target: Target;
  private moving = false;
  private stopped = false;
  private readonly timer = setInterval(() => void this.tick(), APPEND_EVERY_MS);

  private constructor(
    private readonly options: Required<RecorderOptions>,
    private readonly newWriter: () => XdfWriter,
    private readonly startSec: number,
    file: RecordingFile,
  ) {
    this.mainId = mainStream(options.streams).id;
    this.backlog = new Backlog(this.mainId);
    this.sleepClock = new SleepClock(this.mainId);
    this.ends = new StreamEnds(this.mainId);
    this.savedSec = startSec;
    this.target = { file, unsyncedCount: 0 };
  }

  /** Resolves once the file exists under its final name. */
  static async start(given: RecorderOptions): Promise<Recorder> {
    const options = { nowSec: hostNowSec, createFile: createDiskFile, ...given };
    const { origin, streams, path } = options;
    const [startSec, clockZeroAt] = [options.nowSec(), new Date().toISOString()];
    const newWriter = (): XdfWriter => new XdfWriter({ origin, streams, clockZeroAt }, startSec);
    const file = await createRecordingFile(path, options, newWriter(), (created) => created.begin());
    return new Recorder(options, newWriter, startSec, file);
  }

  get status(): RecorderStatus {
    const [nowSec, bufferedSec] = [this.options.nowSec(), this.backlog.durationSec];
    const { path } = this.target.file;
    const failure =
      this.failure ?? (bufferedSec > STALL_SEC && nowSec - this.savedSec > STALL_SEC ? stalled(path) : null);
    const { droppedSec } = this.backlog;
    return {
      path,
      elapsedSec: nowSec - this.startSec,
      savedAgoSec: nowSec - this.savedSec,
      failure,
      bufferedSec,
      droppedSec,
    };
  }

  /** Never waits and never throws. */
  push(given: StreamEvent): void {
    if (this.stopped) return;
    this.ends.add(given);
    const event = this.sleepClock.adjust(given);
    if (this.early && (event.kind === "estimate" || event.kind === "reconfigure")) this.early.push(event);
    else this.backlog.add(event);
    if (this.early && event.kind === "samples" && event.streamId === this.mainId) {
      for (const waiting of this.early) this.backlog.add(waiting);
      this.early = undefined;
    }
  }

  /** Resolves once the marker is synced to disk. If it rejects, the marker is still kept, and saved when a disk takes it. */
  saveMarker(marker: Marker): Promise<void> {
    if (this.stopped) return Promise.reject(notRecording());
    const event = this.sleepClock.adjust({ ...marker });
    this.backlog.add(event);
    if (this.status.failure) return Promise.reject(fromProblem(this.status.failure));
    const saved = new Promise<void>((resolve, reject) => this.waiters.set(event, { resolve, reject }));
    void this.flush();
    return saved;
  }

  /** Appends, and syncs if that is due. The recorder's timer calls this, and so must a caller that runs faster than real time. */
  async tick(): Promise<void> {
    const { target } = this;
    const { failure } = this.status;
    if (failure) {
      this.fail(failure);
      this.backlog.trim(BUFFER_SEC);
    }
    if (target.appending || this.moving) return;
    await this.append(target);
    if (failure || this.options.nowSec() - this.savedSec >= SYNC_EVERY_SEC) await this.sync(target);
  }

  /** Resolves when every event pushed so far is synced, or the disk has failed. */
  async flush(): Promise<void> {
    const { target } = this;
    await target.appending;
    await this.append(target);
    await target.syncing;
    await this.sync(target);
  }

  /** Continues in a new file, which starts as a copy of the old one if that can still be read. Resolves to whether it could. */
  async continueIn(path: string): Promise<boolean> {
    if (this.stopped || this.moving) throw notRecording();
    const old = this.target;
    let isWhole = false;
    this.moving = true;
    try {
      await orNothing(Promise.all([old.appending, old.syncing]));
      // From here on, a late answer from the old disk is ignored.
      this.target = { file: old.file, unsyncedCount: 0, mustRewind: true };
      this.backlog.putBack();
      const file = await createRecordingFile(path, this.options, this.newWriter(), async (created) => {
        isWhole = await created.beginAsCopyOf(old.file);
        if (!isWhole) await created.begin();
      });
      this.target = { file, unsyncedCount: 0 };
      void old.file.close();
      await noteAbandoned(this.options.homeFolder, old.file.path);
    } finally {
      this.moving = false;
    }
    await this.flushOrFail();
    return isWhole;
  }

  /**
   * Saves the rest and ends the file, with a gap up to this moment if the source `isSilent`. If the disk will not take
   * it, this rejects and the recording can still be moved.
   */
  async stop({ isSilent = false } = {}): Promise<void> {
    if (this.stopped) return;
    const silentUntilSec = isSilent ? this.options.nowSec() : undefined;
    await this.flushOrFail();
    const { failure } = this.status;
    if (failure || this.moving) throw failure ? fromProblem(failure) : notRecording();
    for (const gap of this.ends.openGaps(silentUntilSec)) {
      this.push(gap);
      if (gap.streamId === this.mainId) this.lostAtEndCount = gap.lostSampleCount;
    }
    this.stopped = true;
    clearInterval(this.timer);
    await this.flushOrFail();
    const { file } = this.target;
    // A file without footers still holds all its data, and the next start adds them.
    if (this.failure || !(await succeeds(file.finish(), STALL_SEC))) return this.abandon();
    await orNothing(file.close());
    await noteFinished(this.options.homeFolder, file.path);
  }

  /** Gives up what could not be saved. The file keeps what was written, and the next start ends it. */
  async abandon(): Promise<void> {
    this.stopped = true;
    clearInterval(this.timer);
    this.fail(this.failure ?? notRecording());
    await orNothing(this.target.file.close());
    await noteAbandoned(this.options.homeFolder, this.target.file.path);
  }

  /** A disk that hangs must not keep the recording from being moved, or the app from quitting. */
  private async flushOrFail(): Promise<void> {
    const hasAnswered = await succeeds(this.flush(), this.status.failure ? undefined : STALL_SEC);
    if (!hasAnswered) this.fail(this.failure ?? stalled(this.target.file.path));
  }

  private append(target: Target): Promise<void> {
    const work = async (): Promise<void> => {
      if (target.mustRewind) {
        target.file.rewind();
        this.backlog.putBack();
        Object.assign(target, { unsyncedCount: 0, mustRewind: false });
      }
      if (this.failure) this.backlog.trim(BUFFER_SEC);
      const events = this.backlog.take();
      try {
        if (events.length > 0) await target.file.append(events);
        target.unsyncedCount += events.length;
        target.isBehind = false;
      } catch (error) {
        if (target !== this.target) return;
        this.backlog.putBack(events.length);
        target.isBehind = true;
        this.fail(diskProblem(error, target.file.path));
      }
    };
    if (target !== this.target || this.moving) return Promise.resolve();
    target.appending ??= work().finally(() => {
      target.appending = undefined;
    });
    return target.appending;
  }

  private sync(target: Target): Promise<void> {
    const work = async (): Promise<void> => {
      const count = target.unsyncedCount;
      let isInPlace: boolean;
      try {
        ({ isInPlace } = await target.file.sync());
      } catch (error) {
        // After a failed sync the system may have dropped what was written since the last one.
        target.mustRewind = true;
        if (target === this.target) this.fail(diskProblem(error, target.file.path));
        return;
      }
      if (target !== this.target) return;
      // A vanished file is still written to, since a continuation can copy all of it for as long as it is open.
      if (!isInPlace) this.fail(vanished(target.file.path));
      target.unsyncedCount -= count;
      for (const event of this.backlog.release(count)) {
        this.waiters.get(event)?.resolve();
        this.waiters.delete(event);
      }
      if (isInPlace && !target.isBehind) [this.failure, this.savedSec] = [null, this.options.nowSec()];
    };
    if (target !== this.target || this.moving || target.mustRewind) return Promise.resolve();
    target.syncing ??= work().finally(() => {
      target.syncing = undefined;
    });
    return target.syncing;
  }

  private fail(problem: Problem): void {
    this.failure = problem;
    for (const { reject } of this.waiters.values()) reject(fromProblem(problem));
    this.waiters.clear();
  }
}
