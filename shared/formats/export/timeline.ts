import type { Recording } from "../../core/recording.ts";
import { type Marker, type SampleBlock, type StreamInfo, sliceBlock } from "../../core/stream.ts";

/** A stretch of evenly spaced samples of the main stream. */
type Anchor = { readonly index: number; readonly timeSec: number; readonly periodSec: number; endIndex: number };

/** How far, in samples, a block may deviate from its anchor's timing before it gets an anchor of its own. */
const TOLERANCE = 0.05;
/** How far, in samples, another stream may drift from the EEG before a sample is dropped or left out. */
const MAX_DRIFT = 1.5;

/**
 * Maps a recording's fitted times to nominal ones: a sample's index over the nominal rate. Formats without time stamps
 * have only the second kind, and a headset's clock may stray from it by seconds an hour.
 */
export class Timeline {
  private readonly anchors: Anchor[] = [];

  readonly rateHz: number;

  /** `stream` sets the pace. It is the EEG, if the recording has any. */
  constructor(readonly stream: StreamInfo) {
    this.rateHz = stream.rateHz;
  }

  /** Of the first EEG sample. */
  get firstIndex(): number {
    return this.anchors[0]?.index ?? 0;
  }

  /** Takes the EEG blocks in order. */
  add({ firstIndex, sampleCount, timeSec, periodSec }: SampleBlock): void {
    const last = this.anchors.at(-1);
    const endIndex = firstIndex + sampleCount;
    const strays = (anchor: Anchor, index: number): boolean =>
      Math.abs(
        anchor.timeSec + (index - anchor.index) * anchor.periodSec - timeSec - (index - firstIndex) * periodSec,
      ) >
      TOLERANCE * periodSec;
    if (last && !strays(last, firstIndex) && !strays(last, endIndex)) last.endIndex = endIndex;
    else this.anchors.push({ index: firstIndex, timeSec, periodSec, endIndex });
  }

  nominalSec(timeSec: number): number {
    const at = this.anchorAt(timeSec);
    const [anchor, next] = [this.anchors[at], this.anchors.at(at + 1)];
    let index = anchor.index + (timeSec - anchor.timeSec) / anchor.periodSec;
    if (next && index > anchor.endIndex) {
      const endSec = anchor.timeSec + (anchor.endIndex - anchor.index) * anchor.periodSec;
      index = anchor.endIndex + ((timeSec - endSec) / (next.timeSec - endSec)) * (next.index - anchor.endIndex);
    }
    return (index - this.firstIndex) / this.rateHz;
  }

  nominalMarker(marker: Marker): Marker {
    const timeSec = this.nominalSec(marker.timeSec);
    const durationSec = Math.max(0, this.nominalSec(marker.timeSec + marker.durationSec) - timeSec);
    return { ...marker, timeSec, durationSec };
  }

  /** The last anchor that starts by a time, or the first. */
  private anchorAt(timeSec: number): number {
    let [low, high] = [0, this.anchors.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.anchors[middle].timeSec <= timeSec) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** One stream's blocks, with indices that count nominal periods from the first EEG sample. */
export async function* gridBlocks(
  recording: Recording,
  stream: StreamInfo,
  timeline: Timeline,
  onBlock?: (stored: SampleBlock) => void,
): AsyncIterable<SampleBlock> {
  const setsPace = stream === timeline.stream;
  let shift = setsPace ? -timeline.firstIndex : Number.NaN;
  let nextIndex = Number.NEGATIVE_INFINITY;
  for await (const block of recording.read()) {
    if (block.kind !== "samples" || block.streamId !== stream.id) continue;
    onBlock?.(block);
    const exactShift = timeline.nominalSec(block.timeSec) * stream.rateHz - block.firstIndex;
    if (!setsPace && !(Math.abs(exactShift - shift) <= MAX_DRIFT)) shift = Math.round(exactShift);
    const placed = { ...block, firstIndex: block.firstIndex + shift };
    const overlap = nextIndex - placed.firstIndex;
    if (overlap >= block.sampleCount) continue;
    nextIndex = placed.firstIndex + block.sampleCount;
    yield overlap > 0 ? sliceBlock(placed, overlap, block.sampleCount) : placed;
  }
}
