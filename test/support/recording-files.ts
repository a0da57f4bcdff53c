import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openRecording, openRecordingFile } from "../../electron/storage/open-recording.ts";
import type { ReadOptions, Recording, TimeRange } from "../../shared/core/recording.ts";
import { channelOf, type StreamEvent, type StreamInfo } from "../../shared/core/stream.ts";
import { summarise } from "../../shared/formats/summary.ts";

export function fileIn(folder: string, name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A recording that replays these events, whatever range is asked for. */
export const recordingOf = (
  streams: StreamInfo[],
  events: Iterable<StreamEvent>,
  more: Partial<Recording> = {},
): Recording => ({
  format: "test",
  origin: { name: "EPOC X", simulated: false },
  streams,
  warnings: [],
  async *read() {
    yield* events;
  },
  close: async () => {},
  ...more,
});

export async function summaryOf(path: string, options?: ReadOptions) {
  const recording = await openRecordingFile(path, options);
  return summarise(recording).finally(() => recording.close());
}

/** Everything in a recording, with each stream as an array for each channel. Closes it. */
export async function contentOf(from: string | Recording, options?: ReadOptions, range?: TimeRange) {
  const recording = typeof from === "string" ? await openRecording(from, options) : from;
  const { streams, origin, format, startedAt } = recording;
  const values = Object.fromEntries(streams.map((stream) => [stream.id, stream.channels.map((): number[] => [])]));
  const [markers, gaps, blocks] = [[], [], []];
  try {
    for await (const event of recording.read(range)) {
      if (event.kind === "marker") markers.push(event);
      if (event.kind === "gap" && event.streamId === "eeg") gaps.push(event);
      if (event.kind !== "samples") continue;
      blocks.push(event);
      for (const [channel, all] of values[event.streamId].entries())
        for (const value of channelOf(event, channel)) all.push(value);
    }
  } finally {
    await recording.close();
  }
  markers.sort((a, b) => a.timeSec - b.timeSec);
  const { eeg, motion, contact } = values;
  const { warnings } = recording;
  return { streams, warnings, origin, format, startedAt, eeg, motion, contact, markers, gaps, blocks };
}
