import type { ByteSource } from "../../core/bytes.ts";
import type { Marker } from "../../core/stream.ts";
import { TAG } from "./chunks.ts";
import { readRecords } from "./decoder.ts";
import { readDescription } from "./headers.ts";
import { layoutsOf, STREAM_NUMBER } from "./layout.ts";
import { firstSampleSec } from "./own-recording.ts";
import { scanChunks } from "./scan.ts";

/**
 * The markers of a Circumplex recording in the order of writing, without decoding its signal. Their times are on the
 * file's own clock, or count from the first sample as a `Recording`'s do. Returns undefined for any other file.
 */
export async function readOwnMarkers(
  source: ByteSource,
  clock: "own" | "from-first-sample" = "own",
): Promise<Marker[] | undefined> {
  const description = await readDescription(source);
  if (!description) return undefined;
  const zeroSec = clock === "own" ? 0 : await firstSampleSec(source, description.streams);
  const markers: Marker[] = [];
  for await (const chunks of scanChunks(source, { layouts: layoutsOf(description.streams) })) {
    for (const chunk of chunks) {
      if (chunk.tag !== TAG.samples || chunk.streamNumber !== STREAM_NUMBER.events) continue;
      for (const record of readRecords(chunk))
        if (record?.kind === "marker") markers.push({ ...record, timeSec: record.timeSec - zeroSec });
    }
  }
  return markers;
}
