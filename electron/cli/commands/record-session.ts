import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import type { OpenSource } from "../../../shared/core/source.ts";
import type { StreamEvent } from "../../../shared/core/stream.ts";
import { stemOf } from "../../platform/files.ts";
import { homeFolder } from "../../platform/paths.ts";
import { noteCopy, type Owner } from "../../storage/library/consent.ts";
import { continuationPath } from "../../storage/library/continuations.ts";
import { freePath } from "../../storage/library/library.ts";
import { removeRecordingFiles } from "../../storage/library/recordings.ts";
import { rescueFolders } from "../../storage/recorder/disk.ts";
import { BUFFER_SEC, Recorder } from "../../storage/recorder/recorder.ts";
import { warn } from "../output.ts";
import type { LiveOptions, Sink } from "./live-run.ts";

export type RecordOptions = LiveOptions & { readonly out: string; readonly spare?: string };

/** Signal between two appends, when the source runs faster than the recorder's timer. */
const FAST_BATCH_SEC = 1;
/** The recording is moved this long before the buffer would start to lose signal. */
const RESCUE_MARGIN_SEC = 10;

/** The files of one run: one, unless the source changes its streams or the disk fails. */
export class RecordSession {
  readonly files: string[] = [];
  readonly counts = { durationSec: 0, sampleCount: 0, lostSampleCount: 0, markerCount: 0, estimateCount: 0 };
  simulated = false;
  /** Why the recording is not where it was asked for, if no spare folder was named. */
  failure: Problem | undefined;
  private readonly untriedFolders: string[];
  private warnedCode: string | undefined;
  private moving: Promise<unknown> | undefined;

  constructor(
    private readonly out: string,
    private readonly options: RecordOptions,
    private readonly owner: Owner | undefined,
  ) {
    this.untriedFolders = [
      ...(options.spare === undefined ? [] : [resolve(options.spare)]),
      ...rescueFolders(homeFolder()),
    ];
  }

  async begin({ origin, streams }: OpenSource): Promise<Sink> {
    const { out, options, counts } = this;
    const isFirst = this.files.length === 0;
    if (isFirst && options.force && existsSync(out)) await removeRecordingFiles([out]);
    const path = isFirst ? out : freePath(dirname(out), stemOf(out), ".xdf");
    const recorder = await Recorder.start({ path, origin, streams, homeFolder: homeFolder() });
    this.files.push(path);
    this.simulated = origin.simulated;
    if (!isFirst) warn(`The source changed its rate or channels, so the recording goes on in "${path}".`);
    if (origin.simulated) warn("The signal is simulated.");
    let tickedSec = counts.durationSec;
    return {
      push: async (event) => {
        recorder.push(event);
        this.count(event, streams.find(({ id }) => id === "eeg")?.rateHz ?? 1);
        if (event.kind !== "samples" || counts.durationSec - tickedSec < FAST_BATCH_SEC) return;
        tickedSec = counts.durationSec;
        if (options.speed > 1) await recorder.tick();
        this.watch(recorder);
        if (options.speed > 1) await this.moving;
      },
      end: () => this.end(recorder),
    };
  }

  private count(event: StreamEvent, rateHz: number): void {
    const { counts } = this;
    if (event.kind === "marker") counts.markerCount++;
    if (event.kind === "estimate") counts.estimateCount++;
    if (!("streamId" in event) || event.streamId !== "eeg") return;
    const count = event.kind === "gap" ? event.lostSampleCount : event.sampleCount;
    counts[event.kind === "gap" ? "lostSampleCount" : "sampleCount"] += count;
    counts.durationSec += count / rateHz;
  }

  private watch(recorder: Recorder): void {
    const { failure, bufferedSec } = recorder.status;
    if (failure?.code !== this.warnedCode) {
      warn(
        failure ? `\u0007The recording is not being saved. ${failure.problem}` : "The recording is being saved again.",
      );
      this.warnedCode = failure?.code;
    }
    const mustMove = failure && (this.options.spare !== undefined || bufferedSec > BUFFER_SEC - RESCUE_MARGIN_SEC);
    if (!mustMove || this.moving) return;
    this.moving = this.move(recorder, failure).finally(() => {
      this.moving = undefined;
    });
  }

  /** Each folder is tried once. False if none would take it. */
  private async move(recorder: Recorder, failure: Problem): Promise<boolean> {
    for (let folder = this.untriedFolders.shift(); folder !== undefined; folder = this.untriedFolders.shift()) {
      try {
        const path = await continuationPath(this.out, folder, this.owner);
        if (await recorder.continueIn(path)) this.files.pop();
        this.files.push(path);
      } catch {
        continue;
      }
      if (recorder.status.failure) continue;
      warn(`The recording goes on in "${recorder.status.path}".`);
      if (this.options.spare === undefined) this.failure = failure;
      await noteCopy(this.out, recorder.status.path, "continuation").catch(() => {});
      return true;
    }
    return false;
  }

  private async end(recorder: Recorder): Promise<void> {
    await this.moving;
    try {
      await recorder.stop().catch(async (error) => {
        if (!(await this.move(recorder, toProblem(error)))) throw error;
        await recorder.stop();
      });
    } catch (error) {
      await recorder.abandon();
      throw new UserError(toProblem(error).code, {
        problem: `${toProblem(error).problem} No other folder could take the rest.`,
        remedy: "The file keeps all that was saved before. Free some space before you record again.",
      });
    }
    if (recorder.status.droppedSec > 0)
      warn(`${Math.round(recorder.status.droppedSec)} s could not be saved, and are a gap.`);
  }
}
