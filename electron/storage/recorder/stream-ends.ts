import { blockEndSec, type Gap, type StreamEvent, type StreamId } from "../../../shared/core/stream.ts";
import { SILENCE_SEC } from "../../../shared/devices/sink.ts";
import { isRegular } from "./backlog.ts";

/** Where a stream's next sample is due. */
type End = { readonly index: number; readonly timeSec: number; readonly periodSec: number };

/** A stream that is well may lag the main stream by this much, since some senders push whole seconds. */
const LAG_SEC = 3;

/** A source reports a gap only when its signal returns. This finds the gaps that are still open when a recording ends. */
export class StreamEnds {
  hasSamples = false;
  private readonly ends = new Map<StreamId, End>();

  constructor(private readonly mainId: StreamId) {}

  add(event: StreamEvent): void {
    if (event.kind === "samples" && event.streamId === this.mainId) this.hasSamples = true;
    if (!isRegular(event)) return;
    const { streamId, firstIndex, timeSec } = event;
    const periodSec = event.kind === "samples" ? event.periodSec : this.ends.get(streamId)?.periodSec;
    if (periodSec === undefined) return;
    const count = event.kind === "samples" ? event.sampleCount : event.lostSampleCount;
    const endSec = event.kind === "samples" ? blockEndSec(event) : timeSec + count * periodSec;
    this.ends.set(streamId, { index: firstIndex + count, timeSec: endSec, periodSec });
  }

  /** The gaps up to `silentUntilSec` if the source is silent, and otherwise up to the main stream's last sample. */
  openGaps(silentUntilSec: number | undefined): Gap[] {
    const mainEndSec = this.ends.get(this.mainId)?.timeSec ?? Number.NaN;
    const isSilent = silentUntilSec !== undefined && silentUntilSec - mainEndSec >= SILENCE_SEC;
    const endSec = isSilent ? silentUntilSec : mainEndSec;
    return [...this.ends].flatMap(([streamId, { index, timeSec, periodSec }]): Gap[] => {
      const isLost = endSec - timeSec >= (isSilent ? periodSec : LAG_SEC + periodSec);
      const lostSampleCount = Math.round((endSec - timeSec) / periodSec);
      return isLost ? [{ kind: "gap", streamId, firstIndex: index, timeSec, lostSampleCount, cause: "outage" }] : [];
    });
  }
}
