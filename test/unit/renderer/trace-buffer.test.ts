import fc from "fast-check";
import { expect, test } from "vitest";
import { fitToRow, TraceBuffer } from "../../../renderer/live/trace-buffer.ts";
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
  expect(channels).toEqual([Float64Array.of(1, 2, Number.NaN, 3)]);
  expect(timesSec[3]).toBe(5 / 128);
});

test("a block written again replaces its samples", () => {
  expect(filled(1, block(0, [1, 2, 3, 4]), block(1, [7, 8])).columns([0], 0, 1000).channels).toEqual([
    Float64Array.of(1, 7, 8, 4),
  ]);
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
        expect(filled(10, block(0, values)).columns([0], 0, pixelsPerSec).channels[0].includes(height)).toBe(true);
      },
    ),
  );
});

test("an irregular stream keeps each sample at its own time", () => {
  const beats = [0.2, 1.1, 1.9, 2.8].map((timeSec, index) => ({
    ...block(index, [800 + index]),
    timeSec,
    periodSec: 0,
  }));
  expect(filled(32, ...beats).columns([0], 1, 50)).toEqual({
    timesSec: Float64Array.of(1.1, 1.9, 2.8),
    channels: [Float64Array.of(801, 802, 803)],
  });
});

test("a row that is scaled to fit states its range, also when it is flat or empty", () => {
  expect(fitToRow([2, Number.POSITIVE_INFINITY, 2.5, Number.NaN, 4], -1, 2, "uS")).toEqual({
    heights: [-1, null, -0.5, null, 1],
    range: "2.00 to 4.00 µS",
  });
  expect(fitToRow([36.5, 36.5], 0, 1, "degC")).toEqual({ heights: [0.5, 0.5], range: "36.5 degC" });
  expect(fitToRow([], 0, 1, "ms").range).toBe("no samples");
});
