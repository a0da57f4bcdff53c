import { describe, expect, it } from "vitest";
import { concatBytes } from "../../../shared/core/bytes.ts";
import { nextStreamId } from "../../../shared/core/stream.ts";
import { planRepair } from "../../../shared/formats/xdf/repair.ts";
import { memorySource } from "../../support/memory-source.ts";
import {
  BODY_STREAMS,
  eegStream,
  MOTION,
  readXdfBytes,
  secondOf,
  writeBatches,
} from "../../support/recorded-events.ts";

const EEG = eegStream(128, ["O1", "O2"]);
const written = (streams, seconds) =>
  writeBatches(
    streams,
    Array.from({ length: seconds }, (_, second) => streams.flatMap((stream) => secondOf(stream, second))),
  );
const versionOf = (streams) =>
  /<format_version>(\d+)/.exec(Buffer.from(written(streams, 1).bytes).toString("latin1"))?.[1];

it("numbers further streams of a kind", () => {
  expect([nextStreamId([], "ecg"), nextStreamId(BODY_STREAMS, "ecg"), nextStreamId(BODY_STREAMS, "eda")]).toEqual([
    "ecg",
    "ecg-3",
    "eda-2",
  ]);
});

it("writes version 1 whenever version 1 can hold the streams", () => {
  expect([[EEG, MOTION], [EEG, ...BODY_STREAMS], [MOTION]].map(versionOf)).toEqual(["1", "2", "2"]);
});

describe.each([
  ["with EEG", [...BODY_STREAMS, EEG, MOTION]],
  ["without EEG", BODY_STREAMS],
])("a recording of many streams %s", (_, streams) => {
  const { bytes, batchEnds } = written(streams, 25);
  const expectSeconds = (blocks, seconds) => {
    for (const stream of streams)
      expect(blocks.filter(({ streamId }) => streamId === stream.id)).toEqual(
        seconds.flatMap((second) => secondOf(stream, second)),
      );
  };

  it("is read whole and by range", async () => {
    const { recording, blocks, warnings } = await readXdfBytes(bytes);
    expect([recording.streams, warnings]).toEqual([streams, []]);
    expectSeconds(blocks, [...Array(25).keys()]);
    expectSeconds((await readXdfBytes(bytes, { startSec: 21.1, endSec: 22.9 })).blocks, [21, 22]);
  });

  it("is repaired after a crash", async () => {
    const cut = bytes.subarray(0, batchEnds[2] + 5);
    const repair = await planRepair(memorySource("cut.xdf", cut));
    expect(repair.durationSec).toBeCloseTo(3, 1);
    expectSeconds(
      (await readXdfBytes(concatBytes([cut.subarray(0, repair.keptBytes), repair.footers]))).blocks,
      [0, 1, 2],
    );
  });
});
