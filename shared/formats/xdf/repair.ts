import type { ByteSource } from "../../core/bytes.ts";
import { mainStream } from "../../core/stream.ts";
import { MAGIC, type StreamLayout, TAG } from "./chunks.ts";
import { addTally, encodeFooters, readDescription, type Tally } from "./headers.ts";
import { layoutsOf, numberSignals, STREAM_NUMBER } from "./layout.ts";
import { forEachSample, readTextSamples } from "./samples.ts";
import { type Chunk, DAMAGE, scanChunks } from "./scan.ts";

/** Keep the first `keptBytes` of the file, and put `footers` after them. */
export type Repair = { readonly keptBytes: number; readonly footers: Uint8Array; readonly durationSec: number };

/** How to finish an interrupted Circumplex recording; undefined if it has its ending, or is no such recording. */
export async function planRepair(source: ByteSource): Promise<Repair | undefined> {
  const description = await readDescription(source);
  if (!description) return undefined;
  const layouts = layoutsOf(description.streams);
  const tallies = new Map<number, Tally>();
  let keptBytes = MAGIC.length;
  for await (const chunks of scanChunks(source, { layouts })) {
    for (const chunk of chunks) {
      if (chunk.tag === TAG.streamFooter && chunk.streamNumber === STREAM_NUMBER.blocks) return undefined;
      if (chunk.tag !== DAMAGE && chunk.tag !== TAG.streamFooter) keptBytes = chunk.endOffset;
      if (chunk.tag !== TAG.samples || chunk.sampleCount === 0) continue;
      addTally(tallies, chunk.streamNumber, tallyOf(chunk, layouts.get(chunk.streamNumber) as StreamLayout));
    }
  }
  const main = mainStream(description.streams);
  const [mainNumber] = [...numberSignals(description.streams)].find(([, stream]) => stream === main) ?? [0];
  const { firstSec = 0, lastSec = 0 } = tallies.get(mainNumber) ?? {};
  const footers = encodeFooters(description.streams, tallies, source.byteCount - keptBytes);
  return { keptBytes, footers, durationSec: lastSec - firstSec };
}

function tallyOf(chunk: Chunk, layout: StreamLayout): Tally {
  const stampsSec: number[] = [];
  if (layout.format !== "string") forEachSample(chunk, layout, (_, stampSec) => stampsSec.push(stampSec));
  else for (const { stampSec } of readTextSamples(chunk, layout.channelCount)) stampsSec.push(stampSec);
  return { sampleCount: chunk.sampleCount, firstSec: stampsSec[0], lastSec: stampsSec[stampsSec.length - 1] };
}
