// Live blocks are short so that a sample reaches the screen soon. A file or a fast simulation needs no such haste,
// and handling half as many blocks saves space and time.
import { blockEndSec, type SampleBlock, type StreamEvent } from "./stream.ts";

const LONGEST_PAIR_SEC = 0.017;
/** Joining two blocks moves no sample's time by more than this. */
const MOST_SHIFT_SEC = 1e-7;

/** Joins short blocks of a stream in twos, where the second follows the first at once. */
export function joinedInPairs<Event extends StreamEvent>(events: readonly Event[]): (Event | SampleBlock)[] {
  const joined: (Event | SampleBlock)[] = [];
  for (let at = 0; at < events.length; at++) {
    const pair = pairOf(events[at], events[at + 1]);
    joined.push(pair ?? events[at]);
    if (pair) at++;
  }
  return joined;
}

function pairOf(a: StreamEvent, b: StreamEvent | undefined): SampleBlock | null {
  if (a.kind !== "samples" || b?.kind !== "samples" || a.streamId !== b.streamId) return null;
  const sampleCount = a.sampleCount + b.sampleCount;
  const periodSec = (blockEndSec(b) - a.timeSec) / sampleCount;
  const follows = b.segment === a.segment && b.firstIndex === a.firstIndex + a.sampleCount;
  const keepsTimes = [blockEndSec(a), b.timeSec].every(
    (timeSec) => Math.abs(a.timeSec + a.sampleCount * periodSec - timeSec) < MOST_SHIFT_SEC,
  );
  if (!follows || !keepsTimes || a.periodSec === 0 || sampleCount * periodSec > LONGEST_PAIR_SEC) return null;
  const values = new Float32Array(a.values.length + b.values.length);
  for (let to = 0, fromA = 0, fromB = 0; to < values.length; ) {
    for (let at = 0; at < a.sampleCount; at++) values[to++] = a.values[fromA++];
    for (let at = 0; at < b.sampleCount; at++) values[to++] = b.values[fromB++];
  }
  return { ...a, sampleCount, periodSec, values, arrivalTimeSec: b.arrivalTimeSec };
}
