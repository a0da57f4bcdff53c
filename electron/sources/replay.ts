import { LIVE_BLOCK_SEC } from "../../shared/core/clock-blocks.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { Recording } from "../../shared/core/recording.ts";
import type { OpenSource, SourceContext } from "../../shared/core/source.ts";
import { mainStream, replayOrigin, type StreamEvent, sliceBlock } from "../../shared/core/stream.ts";
import { Pace } from "./pace.ts";
import type { LiveSource } from "./source-type.ts";

/** A file's streams are only roughly in time order, so this much is read ahead to put them in order. */
const LOOK_AHEAD_SEC = 20;
const LONGEST_PIECE_SEC = 0.5;

/** When a live source would have had the event ready. */
const dueSec = (event: StreamEvent): number =>
  event.kind === "samples" ? event.timeSec + (event.sampleCount - 1) * event.periodSec : event.timeSec;

function pieces(event: StreamEvent, pieceSec: number): StreamEvent[] {
  if (event.kind !== "samples" || event.sampleCount === 1) return [event];
  const size = Math.max(1, Math.round(pieceSec / event.periodSec));
  return Array.from({ length: Math.ceil(event.sampleCount / size) }, (_, at) =>
    sliceBlock(event, at * size, Math.min(event.sampleCount, (at + 1) * size)),
  );
}

/** The recording's events cut as small as a headset's and merged by time. Each stream keeps its own order. */
async function* inLiveOrder(recording: Recording, pieceSec: number): AsyncGenerator<StreamEvent> {
  const mainId = mainStream(recording.streams).id;
  const queues = new Map<string, StreamEvent[]>();
  function* takeUntil(limitSec: number): Generator<StreamEvent> {
    for (;;) {
      let next: StreamEvent[] | undefined;
      for (const queue of queues.values())
        if (queue.length > 0 && (!next || dueSec(queue[0]) < dueSec(next[0]))) next = queue;
      if (!next || dueSec(next[0]) > limitSec) return;
      yield* next.splice(0, 1);
    }
  }
  for await (const event of recording.read()) {
    // The live pipeline makes its own estimates.
    if (event.kind === "estimate") continue;
    const name = "streamId" in event ? event.streamId : event.kind;
    const queue = queues.get(name) ?? [];
    queues.set(name, queue);
    for (const piece of pieces(event, pieceSec)) queue.push(piece);
    if (event.kind === "marker") queue.sort((a, b) => a.timeSec - b.timeSec);
    if (name === mainId) yield* takeUntil(event.timeSec - LOOK_AHEAD_SEC);
  }
  yield* takeUntil(Number.POSITIVE_INFINITY);
}

/** No format states its length reliably, so the file is read through. Null if `isWanted` turns false first. */
async function measureDurationSec(recording: Recording, isWanted: () => boolean): Promise<number | null> {
  const { id, rateHz } = mainStream(recording.streams);
  let sampleCount = 0;
  try {
    for await (const event of recording.read()) {
      if (!isWanted()) return null;
      if ("streamId" in event && event.streamId === id)
        sampleCount += event.kind === "gap" ? event.lostSampleCount : event.sampleCount;
    }
    return sampleCount / rateHz;
  } finally {
    await recording.close();
  }
}

/** Plays a recording as if it were happening, with its times moved to start now. */
export function replaySource(
  openRecording: () => Promise<Recording>,
  speed: number,
  fileName = "a recording",
): LiveSource {
  let pace: Pace | undefined;

  async function open(context: SourceContext): Promise<OpenSource> {
    context.report({ state: "connecting" });
    const recording = await openRecording();
    if (context.stop.aborted) {
      await recording.close();
      throw cancelled();
    }
    const clock = new Pace(speed, context);
    pace = clock;
    let replayDurationSec: number | null = null;
    let isPlaying = true;
    const report = (): void =>
      context.report({ state: "streaming", replayDurationSec, warnings: [...recording.warnings] });
    async function measure(): Promise<void> {
      replayDurationSec = await measureDurationSec(await openRecording(), () => isPlaying);
      if (isPlaying) report();
    }
    async function* events(): AsyncGenerator<StreamEvent> {
      // Nobody watches a replay at full speed. A fault in the file is reported when the replay reaches it.
      const measured = Number.isFinite(speed) ? measure().catch(() => {}) : undefined;
      try {
        for await (const event of inLiveOrder(recording, Math.min(LONGEST_PIECE_SEC, LIVE_BLOCK_SEC * speed))) {
          const arrivalTimeSec = clock.startSec + dueSec(event);
          await clock.until(arrivalTimeSec);
          if (context.stop.aborted) return;
          const timeSec = clock.startSec + event.timeSec;
          yield event.kind === "samples" ? { ...event, timeSec, arrivalTimeSec } : { ...event, timeSec };
        }
        report();
      } finally {
        isPlaying = false;
        await measured;
        await recording.close();
      }
    }
    report();
    return { origin: replayOrigin(recording.origin, fileName), streams: recording.streams, events: events() };
  }

  return { finite: true, open, clockSec: () => pace?.nowSec() };
}
