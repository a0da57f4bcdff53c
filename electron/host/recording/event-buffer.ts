import { isSilent } from "../../../shared/core/source.ts";
import { mainStream, type Origin, type StreamEvent, type StreamInfo } from "../../../shared/core/stream.ts";
import { Backlog } from "../../storage/recorder/backlog.ts";
import { BUFFER_SEC } from "../../storage/recorder/recorder.ts";
import type { Acquisition } from "../acquisition.ts";

/** Collects the events of the open streams from this moment on, and keeps them until their file has been created. */
export class EventBuffer {
  readonly streams: readonly StreamInfo[];
  /** The source has reported a silence, and its main stream has sent nothing since. */
  isSilent = false;
  private readonly kept: Backlog;
  private readonly releases: readonly (() => void)[];
  private isClosed = false;
  private pass = (event: StreamEvent): void => {
    this.kept.add(event);
    this.kept.trim(BUFFER_SEC);
  };

  constructor(
    private readonly acquisition: Acquisition,
    readonly origin: Origin,
  ) {
    const { streams, link } = acquisition.state;
    this.streams = streams;
    const mainId = mainStream(streams).id;
    this.kept = new Backlog(mainId);
    // The pipeline starts afresh at the first recorded sample, so that the file alone gives the same estimates again.
    if (link.receivedSampleCount > 0) acquisition.resetPipeline("recording");
    this.releases = [
      acquisition.hold("A recording is running."),
      acquisition.events.add((event) => {
        if (acquisition.state.streams !== streams) return;
        if (event.kind === "samples" && event.streamId === mainId) this.isSilent = false;
        this.pass(event);
      }),
      acquisition.changes.add((state) => {
        if (state.streams === streams && isSilent(state.status)) this.isSilent = true;
      }),
    ];
  }

  /** No more events will come. */
  get isOver(): boolean {
    const { phase, streams } = this.acquisition.state;
    return this.isClosed || phase !== "open" || streams !== this.streams;
  }

  /** Signal that waited too long for its file. */
  get droppedSec(): number {
    return this.kept.droppedSec;
  }

  /** Hands over what was kept, and then each event as it comes. */
  passTo(listener: (event: StreamEvent) => void): void {
    for (const event of this.kept.release(this.kept.take().length)) listener(event);
    this.pass = listener;
  }

  close(): void {
    this.isClosed = true;
    for (const release of this.releases) release();
  }
}
