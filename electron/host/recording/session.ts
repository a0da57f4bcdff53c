import pLimit from "p-limit";
import { fromProblem, type Problem, toProblem } from "../../../shared/core/errors.ts";
import {
  type Marker,
  mainStream,
  nextStreamId,
  type StreamEvent,
  type StreamId,
  type StreamInfo,
} from "../../../shared/core/stream.ts";
import type { Participant } from "../../../shared/formats/library.ts";
import { isDraft } from "../../../shared/formats/xdf/layout.ts";
import { checkConsent, type Owner, ownerOf } from "../../storage/library/consent.ts";
import { continuationPath } from "../../storage/library/continuations.ts";
import { noteCopy } from "../../storage/library/copies.ts";
import { updateInfo } from "../../storage/library/identity.ts";
import { rescueFolders } from "../../storage/recorder/disk.ts";
import { notRecording } from "../../storage/recorder/problems.ts";
import { BUFFER_SEC, Recorder, type RecorderStatus } from "../../storage/recorder/recorder.ts";
import { orNothing } from "../../storage/recorder/timeout.ts";
import type { Acquisition } from "../acquisition.ts";
import { EventBuffer } from "./event-buffer.ts";
import * as problems from "./problems.ts";

const CHECK_EVERY_MS = 500;
/** In lockstep, the disk is given the signal in batches of this length. */
const BATCH_SEC = 1;
/** An unattended recording is moved this long before the recorder's buffer would start to lose signal. */
const RESCUE_MARGIN_SEC = 10;

/** An irregular stream that does not come from the source, such as a participant's continuous rating. */
export type AddedStream = Omit<StreamInfo, "id">;

export type RecordingOptions = {
  readonly acquisition: Acquisition;
  readonly homeFolder: string;
  /** Called for each file. A new file starts whenever the source's streams change. */
  nextPath(): Promise<string>;
  /** Blocks system sleep until the returned function is called. */
  keepAwake?(): () => void;
  /** The library then keeps track of a file that moves to another folder. */
  readonly isInLibrary?: boolean;
  /**
   * With no operator, the session reads the participant's consent from disk, and itself moves a recording whose disk
   * fails: at once if there is a spare folder, and otherwise to a rescue folder when signal is about to be lost.
   */
  readonly unattended?: { readonly spareFolder?: string };
  /** Its samples come through `saveSample`. */
  readonly addedStream?: AddedStream;
  /** False leaves the pipeline's outputs out of the file. */
  readonly withEstimates?: boolean;
  /** The clock of the events' times, if that is not the host's. */
  nowSec?(): number;
  /** Hears what the user must be told. Only the level `alarm` means that signal is not being recorded. */
  notify?(notice: Problem, level: "alarm" | "warning"): void;
  /** Hears that the disk has failed, or with null that it is back. */
  onDisk?(failure: Problem | null): void;
  /** Called after a file has been started, moved or ended. */
  onChange?(): void;
};

type OpenFile = {
  /** Where the file was started. The recorder's status says where it is. */
  readonly path: string;
  readonly buffer: EventBuffer;
  readonly owner: Owner | undefined;
  readonly recorder: Recorder;
  readonly added?: { readonly id: StreamId; sampleCount: number };
  markerCount: number;
  /** A move could not copy what had been written, so the recording is in more than one file. */
  isInParts: boolean;
};

/** One recording from start to stop: its files, the participant's consent, the sleep block and the rescue from a failed disk. */
export class RecordingSession {
  /** Every file that holds a part of the recording. */
  readonly paths: string[] = [];
  /** The disk failure that last made the session move the recording by itself. */
  rescuedFrom: Problem | undefined;
  /** The signal that was due between the last sample of each file and its end. */
  readonly lostAtEnd = { sampleCount: 0, durationSec: 0 };
  private file: OpenFile | undefined;
  /** Signal that has no file yet, oldest first. */
  private readonly waiting: EventBuffer[] = [];
  private isFollowing = true;
  private owner: Owner | undefined;
  private untriedFolders: string[] | undefined;
  private diskCode: string | undefined;
  private isChecking = false;
  private batchEndSec = Number.NEGATIVE_INFINITY;
  private readonly alreadySaved = new WeakSet<StreamEvent>();
  private readonly releases: (() => void)[];
  /** Starting, moving and ending a file never overlap. */
  private readonly queue = pLimit(1);

  private constructor(private readonly options: RecordingOptions) {
    const { acquisition, unattended, homeFolder } = options;
    const spare = unattended?.spareFolder;
    if (unattended) this.untriedFolders = [...(spare ? [spare] : []), ...rescueFolders(homeFolder)];
    const timer = setInterval(() => void this.check(), CHECK_EVERY_MS).unref();
    this.bufferSignal();
    this.releases = [
      () => clearInterval(timer),
      options.keepAwake?.() ?? (() => {}),
      acquisition.waitFor((event) => this.keepUp(event)),
      acquisition.changes.add((state, previous) => {
        if (state.phase === previous.phase && state.streams === previous.streams) return;
        // Another source may have been chosen while this one was away.
        if (state.sourceName !== previous.sourceName) this.stopFollowing();
        if (this.isFollowing) this.bufferSignal();
        this.followSource();
      }),
    ];
  }

  /** Records the open source from this moment on. Resolves once the first file exists. */
  static async start(options: RecordingOptions): Promise<RecordingSession> {
    if (options.acquisition.state.phase !== "open") throw fromProblem(problems.NO_SIGNAL);
    const session = new RecordingSession(options);
    await session.enqueue(() => session.openFile());
    return session;
  }

  /** True from the start to the end, also between two files. */
  get isRunning(): boolean {
    return this.file !== undefined || this.isFollowing;
  }

  /** Null between two files and after the end. `startPath` is where the file was started, and `path` where it is. */
  get status(): (RecorderStatus & { readonly startPath: string; readonly markerCount: number }) | null {
    const { file } = this;
    return file ? { ...file.recorder.status, startPath: file.path, markerCount: file.markerCount } : null;
  }

  /** Resolves once the marker is synced to disk. The windows and the outlets get the marker too. */
  async saveMarker(marker: Marker): Promise<void> {
    if (!this.file) throw notRecording();
    const saved = this.file.recorder.saveMarker(marker);
    this.alreadySaved.add(marker);
    if (!isDraft(marker)) this.options.acquisition.addMarker(marker);
    await saved;
  }

  /** Adds a sample to the `addedStream`. It reaches the disk with the signal. */
  saveSample(timeSec: number, values: readonly number[]): void {
    const { added, recorder } = this.file ?? {};
    if (!added) throw notRecording();
    const place = { streamId: added.id, segment: 0, firstIndex: added.sampleCount++, timeSec };
    recorder?.push({ kind: "samples", ...place, sampleCount: 1, periodSec: 0, values: Float32Array.from(values) });
  }

  /** Ends the recording if it is this participant's and they have withdrawn their consent to be recorded. */
  applyConsent({ study, code, consent }: Pick<Participant, "study" | "code" | "consent">): void {
    if (consent.record || !this.isFollowing || this.owner?.study !== study || this.owner.code !== code) return;
    // No further sample is taken, even if a failed disk keeps the file from being ended.
    this.file?.buffer.close();
    this.stopFollowing();
    this.followSource();
    this.options.notify?.(problems.consentRevoked(code), "warning");
  }

  async continueIn(folder: string): Promise<void> {
    await this.enqueue(() => this.move(folder));
    this.followSource();
  }

  /** If the disk has failed this rejects, and an attended recording goes on so that the operator can move it. */
  stop(): Promise<void> {
    return this.enqueue(async () => {
      await this.closeFile();
      while (this.waiting.length > 0) await this.openFile().then(() => this.closeFile());
      this.stopFollowing();
    });
  }

  /** For quitting, when the operator can no longer be asked for another folder. */
  stopUnattended(): Promise<void> {
    this.untriedFolders ??= rescueFolders(this.options.homeFolder);
    return this.stop();
  }

  private enqueue(work: () => Promise<unknown>): Promise<void> {
    return this.queue(async () => {
      try {
        await work();
      } finally {
        if (!this.file && !this.isFollowing) for (const release of this.releases.splice(0)) release();
        this.reportDisk();
        this.options.onChange?.();
      }
    });
  }

  private bufferSignal(): void {
    const { acquisition } = this.options;
    const { phase, origin } = acquisition.state;
    if (phase === "open" && origin) this.waiting.push(new EventBuffer(acquisition, origin));
  }

  private stopFollowing(): void {
    for (const buffer of this.waiting.splice(0)) buffer.close();
    this.isFollowing = false;
  }

  /** Ends a file whose streams have ended, and starts the next if the source has opened again. */
  private followSource(): void {
    if (this.file && !this.file.buffer.isOver) return;
    const { acquisition, notify } = this.options;
    void this.enqueue(async () => {
      if (this.file?.buffer.isOver) await this.closeFile();
      if (this.file || !this.isFollowing) return;
      if (this.waiting.length > 0) {
        await this.openFile();
        notify?.(problems.SOURCE_CHANGED, "warning");
      } else if (acquisition.state.phase !== "opening") {
        this.stopFollowing();
        notify?.(problems.SOURCE_ENDED, "warning");
      }
    }).catch((error) => this.file || notify?.(toProblem(error), "alarm"));
  }

  private async openFile(): Promise<void> {
    const { nextPath, homeFolder, nowSec, addedStream, withEstimates = true } = this.options;
    const [buffer] = this.waiting;
    try {
      const path = await nextPath();
      const owner = await ownerOf(path);
      if (owner) checkConsent(owner, "record");
      this.owner = owner;
      const { origin } = buffer;
      const stream = addedStream && { ...addedStream, id: nextStreamId(buffer.streams, addedStream.kind) };
      const streams = stream ? [...buffer.streams, stream] : buffer.streams;
      const recorder = await Recorder.start({ path, origin, streams, homeFolder, ...(nowSec && { nowSec }) });
      const added = stream && { id: stream.id, sampleCount: 0 };
      const file = { path, buffer, owner, recorder, added, markerCount: 0, isInParts: false };
      buffer.passTo((event) => {
        if (event.kind === "marker") file.markerCount++;
        const isLeftOut = !withEstimates && (event.kind === "estimate" || event.kind === "reconfigure");
        if (!isLeftOut && !this.alreadySaved.has(event)) recorder.push(event);
      });
      this.file = file;
      this.paths.push(path);
      this.waiting.shift();
    } catch (error) {
      this.stopFollowing();
      throw error;
    }
    // The source may have changed while the file was being created.
    this.followSource();
  }

  private async closeFile(): Promise<void> {
    const { file } = this;
    if (!file) return;
    try {
      await file.recorder.stop({ isSilent: file.buffer.isSilent });
    } catch (error) {
      if (!this.untriedFolders) throw error;
      if (await this.rescue(toProblem(error))) return this.closeFile();
      file.buffer.close();
      this.stopFollowing();
      await file.recorder.abandon();
      this.file = undefined;
      throw fromProblem(problems.nowhereToSave(toProblem(error)));
    }
    file.buffer.close();
    const { notify, isInLibrary } = this.options;
    const { path, droppedSec } = file.recorder.status;
    if (!(await this.link(file)) && isInLibrary) notify?.(problems.notLinked(path, file.isInParts), "warning");
    const { lostAtEndCount, ends } = file.recorder;
    if (lostAtEndCount > 0) {
      const silentSec = lostAtEndCount / mainStream(file.buffer.streams).rateHz;
      this.lostAtEnd.sampleCount += lostAtEndCount;
      this.lostAtEnd.durationSec += silentSec;
      notify?.(problems.lostAtEnd(silentSec), "warning");
    } else if (file.buffer.isSilent && !ends.hasSamples) notify?.(problems.NOTHING_RECORDED, "warning");
    const lostSec = droppedSec + file.buffer.droppedSec;
    if (lostSec > 0) notify?.(problems.signalDropped(lostSec), "warning");
    this.file = undefined;
  }

  private async move(folder: string): Promise<void> {
    const { file } = this;
    if (!file) throw notRecording();
    const oldPath = file.recorder.status.path;
    const path = await continuationPath(file.path, folder, file.owner);
    if (await file.recorder.continueIn(path)) this.paths.pop();
    else file.isInParts = true;
    this.paths.push(path);
    await this.link(file);
    // The library's entry no longer leads to an earlier continuation, which a withdrawal must still find.
    if (oldPath !== file.path) await orNothing(noteCopy(file.path, oldPath, "continuation"));
  }

  /** Tries each spare and rescue folder once. False if none would take the recording. */
  private async rescue(failure: Problem): Promise<boolean> {
    this.reportDisk();
    for (let folder = this.untriedFolders?.shift(); folder; folder = this.untriedFolders?.shift()) {
      await this.move(folder).catch(() => {});
      const { status } = this;
      if (!status || status.failure) continue;
      if (status.path === status.startPath) return true;
      this.rescuedFrom = failure;
      this.options.notify?.(problems.rescued(status.path), "warning");
      return true;
    }
    return false;
  }

  /** Points the library's entry at the moved file. False if only a note of the copy, or nothing, could be written. */
  private async link({ path, recorder, isInParts }: OpenFile): Promise<boolean> {
    const continuedIn = recorder.status.path;
    if (continuedIn === path) return true;
    if (this.options.isInLibrary && !isInParts && (await orNothing(updateInfo(path, { continuedIn })))) return true;
    await orNothing(noteCopy(path, continuedIn, "continuation"));
    return false;
  }

  private reportDisk(): void {
    const failure = this.status?.failure ?? null;
    if (failure?.code === this.diskCode) return;
    this.diskCode = failure?.code;
    this.options.onDisk?.(failure && { ...failure, problem: `The recording is not being saved. ${failure.problem}` });
  }

  /** Runs twice a second, and after each batch in lockstep. */
  private async check(): Promise<void> {
    const { status } = this;
    const { unattended } = this.options;
    this.reportDisk();
    // A file that could not be ended is ended once its disk is back.
    if (status && !status.failure) this.followSource();
    if (!status || !unattended || this.isChecking) return;
    const { failure, bufferedSec, path } = status;
    if (failure) {
      if (!unattended.spareFolder && bufferedSec <= BUFFER_SEC - RESCUE_MARGIN_SEC) return;
      const isBusy = this.queue.activeCount + this.queue.pendingCount > 0;
      if (!isBusy) await this.enqueue(() => this.rescue(failure));
    } else if (this.owner) {
      // One read at a time, since reads that hang on a lost network drive use up the threads of the file system.
      this.isChecking = true;
      const owner = await orNothing(ownerOf(path));
      this.isChecking = false;
      if (owner) this.applyConsent(owner);
    }
  }

  /** In lockstep the source runs ahead of the recorder's timer, so it waits here for the disk. */
  private async keepUp(event: StreamEvent): Promise<void> {
    if (event.kind !== "samples" || event.timeSec < this.batchEndSec) return;
    this.batchEndSec = event.timeSec + BATCH_SEC;
    await this.queue(() => this.file?.recorder.tick());
    await this.check();
  }
}
