// Markers and bad spans added in Review. They are stored in a file beside the recording, which is never changed.
import type { TimeRange } from "../../../shared/core/recording.ts";
import { blockEndSec, type Marker, type StreamEvent } from "../../../shared/core/stream.ts";
import { type RecordingFile, withChanges } from "../../../shared/formats/format.ts";
import { type AddedMarker, addedMarkersSchema } from "../../../shared/formats/library.ts";
import { readDocument, updateDocument } from "../library/documents.ts";
import { MARKERS_SUFFIX } from "../library/names.ts";

export const readAddedMarkers = async (recordingPath: string): Promise<AddedMarker[]> =>
  (await readDocument(recordingPath + MARKERS_SUFFIX, addedMarkersSchema))?.markers ?? [];

/** Removes the marker with that id, then stores the replacement if there is one. Resolves to all, in order of time. */
export async function replaceAddedMarker(
  recordingPath: string,
  id: string,
  replacement?: AddedMarker,
): Promise<AddedMarker[]> {
  const stored = await updateDocument(recordingPath + MARKERS_SUFFIX, addedMarkersSchema, (before) => {
    const markers = [...before.markers.filter((marker) => marker.id !== id), ...(replacement ? [replacement] : [])];
    const removedIds = replacement ? before.removedIds : [...(before.removedIds ?? []), id];
    return { ...before, markers: markers.sort((a, b) => a.timeSec - b.timeSec), removedIds };
  });
  return stored.markers;
}

const fromSidecars = new WeakSet<Marker>();

/** Whether a marker of an open recording comes from the file beside it, and so can still be changed. */
export const isAddedMarker = (marker: Marker): boolean => fromSidecars.has(marker);

/** The recording at `path` with its added markers among its events. Their labels are free text, so they are notes. */
export async function withAddedMarkers(recording: RecordingFile, path: string): Promise<RecordingFile> {
  const added = (await readAddedMarkers(path))
    .map(
      ({ label, timeSec, durationSec }): Marker => ({
        kind: "marker",
        label,
        timeSec,
        durationSec,
        data: { note: true },
      }),
    )
    .sort((a, b) => a.timeSec - b.timeSec);
  if (added.length === 0) return recording;
  for (const marker of added) fromSidecars.add(marker);
  async function* read(range?: TimeRange): AsyncGenerator<StreamEvent> {
    const due = added.filter(
      ({ timeSec, durationSec }) => !range || (timeSec < range.endSec && timeSec + durationSec >= range.startSec),
    );
    let next = 0;
    for await (const event of recording.read(range)) {
      const untilSec = event.kind === "samples" ? blockEndSec(event) : event.timeSec;
      while (next < due.length && due[next].timeSec < untilSec) yield due[next++];
      yield event;
    }
    yield* due.slice(next);
  }
  return withChanges(recording, { read });
}
