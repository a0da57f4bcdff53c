import { basename } from "node:path";
import type { RunningRecording } from "../../../../shared/contract/areas/recording.ts";
import type { Problem } from "../../../../shared/core/errors.ts";
import type { Marker, StreamEvent } from "../../../../shared/core/stream.ts";
import { isDraft } from "../../../../shared/formats/xdf/layout.ts";
import { noteCopy, type Owner, ownerOf } from "../../../storage/library/consent.ts";
import { continuationPath } from "../../../storage/library/continuations.ts";
import type { Visit } from "../../../storage/library/library.ts";
import { updateInfo } from "../../../storage/library/recordings.ts";
import { orNothing } from "../../../storage/recorder/patience.ts";
import { BUFFER_SEC, Recorder } from "../../../storage/recorder/recorder.ts";
import type { HostContext } from "../../service.ts";
import type { Intake } from "./intake.ts";

export type TakeOptions = { readonly path: string; readonly intake: Intake; readonly visit?: Visit };

/** One recording of the live source, which keeps the computer awake while it lasts. */
export class Take {
  isForVisit = false;
  private markerCount = 0;
  private readonly alreadySaved = new WeakSet<StreamEvent>();
  private readonly letSleep: () => void;
  /** Set when a new file could not start as a copy of the first. */
  private isInParts = false;

  private constructor(
    private readonly context: HostContext,
    readonly options: TakeOptions,
    private readonly owner: Owner | undefined,
    readonly recorder: Recorder,
  ) {
    this.letSleep = context.shell.keepAwake();
    options.intake.passTo((event) => {
      if (event.kind === "marker") this.markerCount++;
      if (!this.alreadySaved.has(event)) recorder.push(event);
    });
  }

  static async start(context: HostContext, options: TakeOptions): Promise<Take> {
    const { path, intake } = options;
    const { origin, streams } = intake;
    const owner = await ownerOf(path);
    return new Take(
      context,
      options,
      owner,
      await Recorder.start({ path, origin, streams, homeFolder: context.homeFolder }),
    );
  }

  get state(): RunningRecording {
    const { path, bufferedSec, ...status } = this.recorder.status;
    const { markerCount, isForVisit } = this;
    return {
      ...status,
      name: basename(path, ".xdf"),
      markerCount,
      isForVisit,
      bufferLeftSec: Math.max(0, BUFFER_SEC - bufferedSec),
    };
  }

  isOf({ folder }: Visit): boolean {
    return this.options.visit?.folder === folder;
  }

  /** Also shows the marker, and sends it to the outlets. */
  saveMarker(marker: Marker): Promise<void> {
    const saved = this.recorder.saveMarker(marker);
    this.alreadySaved.add(marker);
    if (!isDraft(marker)) this.context.acquisition.addMarker(marker);
    return saved;
  }

  async continueIn(folder: string): Promise<void> {
    const left = this.recorder.status.path;
    const isWhole = await this.recorder.continueIn(await continuationPath(this.options.path, folder, this.owner));
    this.isInParts ||= !isWhole;
    await this.link();
    // The library's entry no longer leads to an earlier continuation.
    if (left !== this.options.path) await orNothing(noteCopy(this.options.path, left, "continuation"));
  }

  /** Resolves to what the operator must know of where the recording now is, if anything. */
  async stop(): Promise<Problem | undefined> {
    await this.recorder.stop();
    this.release();
    const { path } = this.recorder.status;
    const droppedSec = this.recorder.status.droppedSec + this.options.intake.droppedSec;
    const where = `The recording ${this.isInParts ? "goes on" : "is"} in "${path}".`;
    if (!(await this.link())) {
      return {
        code: "recording-moved",
        problem: `${where} The library could not take note of it.`,
        remedy: "Import it when the library's disk is back.",
      };
    }
    if (droppedSec === 0) return undefined;
    const problem = `${Math.round(droppedSec)} s of signal could not be saved while the disk failed.`;
    return { code: "signal-dropped", problem, remedy: "The recording shows a gap there." };
  }

  async abandon(): Promise<void> {
    this.release();
    await this.recorder.abandon();
  }

  private release(): void {
    this.options.intake.close();
    this.letSleep();
  }

  /** Points the library's entry at the continuation. The disk that failed may not take even that. */
  private async link(): Promise<boolean> {
    const { path } = this.recorder.status;
    if (path === this.options.path) return true;
    if (!this.isInParts && (await orNothing(updateInfo(this.options.path, { continuedIn: path })))) return true;
    await orNothing(noteCopy(this.options.path, path, "continuation"));
    return false;
  }
}
