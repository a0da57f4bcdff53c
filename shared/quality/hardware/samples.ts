import { channelOf, type SampleBlock } from "../../core/stream.ts";

/** The samples from `startSec` up to `endSec`, with their times. Lost samples are left out. */
export function samplesWithin(
  blocks: readonly SampleBlock[],
  channelIndices: readonly number[],
  startSec: number,
  endSec: number,
): { timesSec: number[]; signals: Float64Array[] } {
  const timesSec: number[] = [];
  const rows = channelIndices.map((): number[] => []);
  for (const block of blocks) {
    for (let at = 0; at < block.sampleCount && block.timeSec < endSec; at++) {
      const timeSec = block.timeSec + at * block.periodSec;
      if (timeSec < startSec || timeSec >= endSec) continue;
      timesSec.push(timeSec);
      for (const [row, channel] of channelIndices.entries()) rows[row].push(channelOf(block, channel)[at]);
    }
  }
  return { timesSec, signals: rows.map((row) => Float64Array.from(row)) };
}
