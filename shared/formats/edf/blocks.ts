import type { ByteSource } from "../../core/bytes.ts";
import type { TimeRange } from "../../core/recording.ts";
import { type Gap, type Marker, type SampleBlock, type StreamId, sliceBlock } from "../../core/stream.ts";
import { CONTACT_RATE_HZ } from "../channels.ts";
import type { EdfHeader } from "./header.ts";
import type { SignalGroup } from "./layout.ts";
import { BatchDecoder, recordBatches } from "./records.ts";
import type { EdfScan } from "./scan.ts";

/** Long enough that the work on each block is small beside decoding it. */
const RUN_SEC = 128;

/** Consecutive records with no pause between them. */
export type Run = {
  readonly decoder: BatchDecoder;
  readonly firstRecord: number;
  readonly recordCount: number;
  readonly onsetSec: number;
};

/** How many records from `first` on, up to `most`, follow one another with no pause. */
function unbrokenCount(onsetsSec: Float64Array, first: number, most: number, recordSec: number): number {
  let count = 1;
  while (count < most && onsetsSec[first + count] - onsetsSec[first + count - 1] < recordSec * 1.0001) count++;
  return count;
}

/** The records that reach into a range, in runs. Each list must be used before the next is asked for. */
export async function* runsOf(
  source: ByteSource,
  header: EdfHeader,
  { onsetsSec }: EdfScan,
  range: TimeRange,
): AsyncIterable<Run[]> {
  const first = onsetsSec.findIndex((onsetSec) => onsetSec + header.recordSec > range.startSec);
  const end = onsetsSec.findLastIndex((onsetSec) => onsetSec < range.endSec) + 1;
  const most = Math.max(1, Math.floor(RUN_SEC / header.recordSec));
  for await (const batch of recordBatches(source, header, first < 0 ? end : first, end)) {
    const decoder = new BatchDecoder(header, batch);
    const runs: Run[] = [];
    const batchEnd = batch.firstRecord + batch.recordCount;
    for (let firstRecord = batch.firstRecord; firstRecord < batchEnd; ) {
      const recordCount = unbrokenCount(
        onsetsSec,
        firstRecord,
        Math.min(most, batchEnd - firstRecord),
        header.recordSec,
      );
      runs.push({ decoder, firstRecord, recordCount, onsetSec: onsetsSec[firstRecord] });
      firstRecord += recordCount;
    }
    yield runs;
  }
}

/** Turns runs of records into one stream's blocks, with a gap for each pause and each filled stretch. */
export class GroupReader {
  private nextIndex: number | undefined;
  private readonly fills: { start: number; end: number }[];
  private fillCursor = 0;

  constructor(
    private readonly streamId: StreamId,
    private readonly group: SignalGroup,
    fills: readonly Marker[],
  ) {
    const toIndex = (timeSec: number): number => Math.round(timeSec * group.rateHz);
    this.fills = fills.map((fill) => ({ start: toIndex(fill.timeSec), end: toIndex(fill.timeSec + fill.durationSec) }));
  }

  read(run: Run): (SampleBlock | Gap)[] {
    const events: (SampleBlock | Gap)[] = [];
    const { streamId } = this;
    for (const block of this.unfilled(this.decode(run))) {
      const firstIndex = this.nextIndex ?? block.firstIndex;
      if (block.firstIndex > firstIndex) {
        const [timeSec, lostSampleCount] = [firstIndex * block.periodSec, block.firstIndex - firstIndex];
        events.push({ kind: "gap", streamId, firstIndex, timeSec, lostSampleCount, cause: "outage" });
      }
      this.nextIndex = block.firstIndex + block.sampleCount;
      events.push(block);
    }
    return events;
  }

  private decode({ decoder, firstRecord, recordCount, onsetSec }: Run): SampleBlock {
    const { signals, rateHz } = this.group;
    const { samplesPerRecord } = signals[0];
    const sampleCount = recordCount * samplesPerRecord;
    const values = new Float32Array(signals.length * sampleCount);
    for (let channel = 0; channel < signals.length; channel++) {
      const decoded =
        this.streamId === "contact"
          ? decoder.decodeGrades(signals[channel], firstRecord, recordCount)
          : decoder.decode(signals[channel], firstRecord, recordCount);
      values.set(decoded, channel * sampleCount);
    }
    const firstIndex = Math.max(Math.round(onsetSec * rateHz), this.nextIndex ?? 0);
    const [timeSec, periodSec] = [firstIndex / rateHz, 1 / rateHz];
    return {
      kind: "samples",
      streamId: this.streamId,
      segment: 0,
      firstIndex,
      sampleCount,
      timeSec,
      periodSec,
      values,
    };
  }

  private *unfilled(block: SampleBlock): Iterable<SampleBlock> {
    let from = 0;
    for (; this.fillCursor < this.fills.length; this.fillCursor++) {
      const { start, end } = this.fills[this.fillCursor];
      if (start - block.firstIndex >= block.sampleCount) break;
      if (start - block.firstIndex > from) yield sliceBlock(block, from, start - block.firstIndex);
      from = Math.max(from, end - block.firstIndex);
      if (from > block.sampleCount) break;
    }
    if (from < block.sampleCount) yield from === 0 ? block : sliceBlock(block, from, block.sampleCount);
  }
}

/** How many stored samples of contact quality one kept sample stands for. */
const contactStride = ({ rateHz, signals }: SignalGroup): number => {
  const stride = rateHz / CONTACT_RATE_HZ;
  return Number.isInteger(stride) && signals[0].samplesPerRecord % stride === 0 ? stride : 1;
};

/** The same signals, of which only every n-th sample is decoded. */
export function thinnedContact(group: SignalGroup): SignalGroup {
  const stride = contactStride(group);
  const signals = group.signals.map((signal) => ({
    ...signal,
    stride,
    samplesPerRecord: signal.samplesPerRecord / stride,
  }));
  return { rateHz: group.rateHz / stride, signals };
}
