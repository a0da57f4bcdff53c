import fc from "fast-check";
import { expect, test } from "vitest";
import { TraceBuffer } from "../../../renderer/live/trace-buffer.ts";
import type { SampleBlock } from "../../../shared/core/stream.ts";

const block = (firstIndex: number, values: ArrayLike<number>): SampleBlock => ({
  kind: "samples",
  streamId: "eeg",
  segment: 0,
  firstIndex,
  sampleCount: values.length,
  timeSec: firstIndex / 128,
  periodSec: 1 / 128,
  values: Float32Array.from(values),
});

function filled(spanSec: number, ...blocks: SampleBlock[]) {
  const buffer = new TraceBuffer(blocks[0], spanSec);
  for (const each of blocks) buffer.write(each);
  return buffer;
}

test("lost samples break the line, and those after keep their times", () => {
  const { timesSec, channels } = filled(1, block(0, [1, 2]), block(5, [3])).columns([0], 0, 1000);
  expect(channels).toEqual([[1, 2, null, 3]]);
  expect(timesSec[3]).toBe(5 / 128);
});

test("a block written again replaces its samples", () => {
  expect(filled(1, block(0, [1, 2, 3, 4]), block(1, [7, 8])).columns([0], 0, 1000).channels).toEqual([[1, 7, 8, 4]]);
});

test("old samples do not show through a gap once the ring has gone round", () => {
  const buffer = filled(1, block(0, new Array(128).fill(9)), block(250, [1]));
  expect(buffer.columns([0], 0, 1000).channels[0].filter((value) => value === 9)).toHaveLength(5);
});

test("a one-sample spike survives any zoom", () => {
  fc.assert(
    fc.property(
      fc.nat(1279),
      fc.integer({ min: 1, max: 300 }),
      fc.constantFrom(500, -500),
      (at, pixelsPerSec, height) => {
        const values = new Float32Array(1280);
        values[at] = height;
        expect(filled(10, block(0, values)).columns([0], 0, pixelsPerSec).channels[0]).toContain(height);
      },
    ),
  );
});
