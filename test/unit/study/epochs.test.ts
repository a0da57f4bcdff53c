import fc from "fast-check";
import { expect, test } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { cutEpochs, epochChannel, streamEpochs, trialEvents } from "../../../shared/study/epochs.ts";
import { blockAt, eegStream, valueAt } from "../../support/recorded-events.ts";
import { recordingOf } from "../../support/recording-files.ts";

const eeg = eegStream(100, ["O1", "O2"]);

test("an epoch holds its own samples or is dropped, however the blocks and gaps fall", async () => {
  const block = fc.record({ lost: fc.constantFrom(0, 0, 0, 1, 30), count: fc.integer({ min: 1, max: 40 }) });
  const samples = fc.array(fc.integer({ min: -20, max: 300 }), { maxLength: 20 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(block),
      samples,
      fc.integer({ min: -20, max: 10 }),
      fc.nat(30),
      async (sizes, at, from, length) => {
        const present = new Set<number>();
        let end = 0;
        const blocks = sizes.map(({ lost, count }) => {
          end += lost + count;
          for (const index of indices(count)) present.add(end - count + index);
          return blockAt(eeg, end - count, count);
        });
        const events = at.map((sample) => ({ sample, timeSec: sample / 100 }));
        const options = { fromSec: from / 100, toSec: (from + length) / 100, baselineSec: null };
        const epochs = await cutEpochs(recordingOf([eeg], blocks), events, options);
        const needed = (sample: number) => indices(length + 1).map((index) => sample + from + index);
        expect(epochs.events.length + epochs.dropped.length).toBe(events.length);
        for (const [index, { sample }] of epochs.events.entries()) {
          expect(needed(sample).every((one) => present.has(one))).toBe(true);
          expect([...epochChannel(epochs, index, 1)]).toEqual(needed(sample).map((one) => valueAt(1, one)));
        }
        for (const { event, reason } of epochs.dropped) {
          const missing = needed(event.sample).filter((one) => !present.has(one));
          const isInside = (one: number) => one >= blocks[0]?.firstIndex && one < end;
          expect(missing.some((one) => isInside(one) === (reason === "gap"))).toBe(true);
        }
      },
    ),
  );
});

test("a trial's epoch starts before its onset, and never joins two segments", async () => {
  const blocks = [blockAt(eeg, 0, 100), { ...blockAt(eeg, 100, 100), segment: 1 }];
  const trials = [0.5, 1].map((startSec) => ({ id: `at ${startSec}`, span: { startSec, endSec: 2 } }));
  const epochs = await cutEpochs(recordingOf([eeg], blocks), trialEvents(trials), { fromSec: -0.01, toSec: 0.01 });
  expect(epochs).toMatchObject({ events: [{ id: "at 0.5" }], dropped: [{ event: { id: "at 1" }, reason: "gap" }] });
  expect([...epochs.timesSec]).toEqual([-0.01, 0, 0.01]);
  const baseline = (valueAt(0, 49) + valueAt(0, 50)) / 2;
  expect([...epochChannel(epochs, 0, 0)]).toEqual([49, 50, 51].map((index) => valueAt(0, index) - baseline));
});

test("an epoch is given as soon as its last sample has been read", async () => {
  let readCount = 0;
  function* blocks() {
    while (readCount < 1000) yield blockAt(eeg, 100 * readCount++, 100);
  }
  await streamEpochs(recordingOf([eeg], blocks()), [{ timeSec: 1.5 }], { fromSec: -0.2, toSec: 0.8 }).next();
  expect(readCount).toBe(3);
});

test.each([
  [{ fromSec: 1, toSec: 0 }, 1, /cannot run from 1 to 0 s/],
  [{ fromSec: Number.NaN, toSec: 1 }, 1, /cannot run from NaN/],
  [{ fromSec: 0, toSec: 1e9 }, 1, /cannot run/],
  [{ fromSec: 0, toSec: 1, baselineSec: [-0.2, 0] }, 1, /baseline .* outside the epoch/],
  [{ fromSec: 0, toSec: 1, streamId: "ecg" }, 1, /no stream "ecg".*among: eeg/],
  [{ fromSec: 0, toSec: 1 }, Number.NaN, /event has no time/],
])("%j is refused", async (options, timeSec, message) => {
  await expect(cutEpochs(recordingOf([eeg], []), [{ timeSec }], options)).rejects.toThrow(message);
});
