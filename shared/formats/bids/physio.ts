// https://bids-specification.readthedocs.io, "Physiological recordings"
import type { JsonObject } from "../../core/json.ts";
import type { Recording } from "../../core/recording.ts";
import { channelNames } from "../../core/stream.ts";
import { channelNamesFor } from "../channels.ts";
import { LONGEST_FILLED_GAP_SEC, type Part, type SideTrack, type Span, spanOf, type Track } from "../export/plan.ts";
import { withChanges } from "../format.ts";
import { float32Text, tsvLine } from "../text/csv-writer.ts";

/** A table without a header that has a row for each period, with `n/a` where a sample was lost. */
export async function* sampleTable(
  track: Track,
  { start, end }: Span,
  factors: readonly number[] = track.stream.channels.map(() => 1),
): AsyncIterable<string> {
  const missingRow = tsvLine(factors.map(() => null));
  let reached = start;
  for await (const { firstIndex, sampleCount, values } of track.blocks()) {
    if (firstIndex >= end) break;
    let text = missingRow.repeat(Math.max(0, firstIndex - reached));
    for (reached = Math.max(reached, firstIndex); reached < Math.min(end, firstIndex + sampleCount); reached++) {
      const at = reached - firstIndex;
      const cells = factors.map((factor, channel) =>
        float32Text(Math.fround(values[channel * sampleCount + at] * factor)),
      );
      text += `${cells.map((cell) => cell || "n/a").join("\t")}\n`;
    }
    yield text;
  }
  if (reached === start) yield missingRow;
}

/** No two heartbeats fall in one row. */
const BEAT_ROWS_HZ = 10;

/** BIDS needs a rate, so each beat's interval goes in the row nearest to the beat, and the other rows are empty. */
export function withBeatsInRows(recording: Recording): Recording {
  const beats = recording.streams.filter(({ kind, rateHz }) => kind === "heartbeats" && rateHz === 0);
  return withChanges(recording, {
    streams: recording.streams.map((stream) => (beats.includes(stream) ? { ...stream, rateHz: BEAT_ROWS_HZ } : stream)),
    async *read(range) {
      const lastRows = new Map(beats.map(({ id }) => [id, -1]));
      for await (const event of recording.read(range)) {
        const lastRow = "streamId" in event ? lastRows.get(event.streamId) : undefined;
        if (lastRow === undefined) yield event;
        else if (event.kind === "samples") {
          const firstIndex = Math.max(lastRow + 1, Math.round(event.timeSec * BEAT_ROWS_HZ));
          lastRows.set(event.streamId, firstIndex);
          yield { ...event, segment: 0, firstIndex, timeSec: firstIndex / BEAT_ROWS_HZ, periodSec: 1 / BEAT_ROWS_HZ };
        }
      }
    },
  });
}

/** The samples that go with a run. They may start before its EEG and end after it. Null if there are none. */
export function physioSpan(track: Track, part: Part): Span | null {
  // Runs are at least the longest filled gap apart, so no sample goes with two of them.
  const marginSec = LONGEST_FILLED_GAP_SEC / 2;
  const reach = spanOf(track, { ...part, startSec: part.startSec - marginSec, endSec: part.endSec + marginSec });
  const within = track.spans.filter(({ start, end }) => end > reach.start && start < reach.end);
  if (within.length === 0) return null;
  return { start: Math.max(reach.start, within[0].start), end: Math.min(reach.end, within[within.length - 1].end) };
}

export function physioSidecar({ stream, offsetSec }: SideTrack, span: Span, part: Part): JsonObject {
  const names = channelNamesFor(channelNames(stream));
  return {
    ...Object.fromEntries(names.map((name, index) => [name, { Units: stream.channels[index].unit || "n/a" }])),
    SamplingFrequency: stream.rateHz,
    StartTime: Number((span.start / stream.rateHz + offsetSec - part.startSec).toFixed(6)),
    Columns: names,
  };
}
