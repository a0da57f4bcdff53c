import fc from "fast-check";
import { expect, test } from "vitest";
import { counterStep, Timeline } from "../../../shared/core/clock-timeline.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { Collector } from "../../support/devices.ts";

const RATE_HZ = 128;
const range = (start, end) => indices(end - start).map((at) => start + at);

/** Each sample's value is its true index. */
function rig(rateHz = RATE_HZ) {
  const seen = new Collector();
  const timeline = new Timeline(
    { id: "eeg", kind: "eeg", rateHz, channels: [{ name: "O1", unit: "uV" }] },
    rateHz,
    seen.emit,
  );
  let last = -1;
  function send(sent, arrivalSec = (index) => index / rateHz) {
    for (const index of sent) {
      timeline.push({
        values: [index],
        arrivalSec: arrivalSec(index),
        step: counterStep(last % rateHz, index % rateHz, rateHz),
      });
      last = index;
    }
  }
  function misplaced() {
    timeline.flush();
    return seen.samples().filter(({ index, row }) => index !== row[0]).length;
  }
  return { seen, timeline, send, misplaced };
}

test("a jump of the counter is a gap of that many samples, and the duration is kept", () => {
  const { seen, send, misplaced } = rig();
  send([...range(0, 140), ...range(143, 256)]);
  expect(misplaced()).toBe(0);
  expect(seen.gaps()).toMatchObject([{ firstIndex: 140, lostSampleCount: 3, cause: "packet-loss" }]);
  expect(seen.gaps()[0].timeSec).toBeCloseTo(140 / RATE_HZ, 6);
  expect(seen.samples().at(-1).timeSec).toBeCloseTo(255 / RATE_HZ, 6);
});

test("whole lost cycles of the counter are found from the time that passed", () => {
  const { seen, send, misplaced } = rig();
  send([...range(0, 300), ...range(556, 900)]);
  expect(misplaced()).toBe(0);
  expect(seen.gaps()).toMatchObject([{ firstIndex: 300, lostSampleCount: 256, cause: "outage" }]);
  expect(seen.samples().at(-1).segment).toBeGreaterThan(seen.samples()[0].segment);
});

test.each([0.6, 2, 30])("a stall of %d s followed by the backlog loses nothing and bends no time", (stallSec) => {
  const { seen, send, misplaced } = rig();
  const resumeSec = 300 / RATE_HZ + stallSec;
  send(range(0, 300));
  send(range(300, 6000), (index) => Math.max(index / RATE_HZ, resumeSec + (index - 300) * 2e-4));
  expect([misplaced(), seen.count(), seen.gaps()]).toEqual([0, 6000, []]);
  expect(Math.max(...seen.samples().map(({ index, timeSec }) => Math.abs(timeSec - index / RATE_HZ)))).toBeLessThan(
    1e-3,
  );
});

test("when the system's queue overflows in a stall, the gap lies after the samples that it kept", () => {
  const { seen, send, misplaced } = rig();
  send(range(0, 300));
  send(range(300, 351), () => 700 / RATE_HZ);
  send(range(700, 1000));
  expect(misplaced()).toBe(0);
  expect(seen.gaps()).toMatchObject([{ firstIndex: 351, lostSampleCount: 349 }]);
});

test("bursts with jitter get even, rising times, and their arrivals are kept", () => {
  const { seen, send } = rig();
  const random = new Random(1);
  const burstsSec = indices(960).map((burst) => (8 * burst + 7) / RATE_HZ + 0.04 * random.uniform());
  send(range(0, 7680), (index) => burstsSec[index >> 3]);
  const times = seen.samples().map(({ timeSec }) => timeSec);
  const stepErrors = times.slice(1).map((timeSec, at) => Math.abs((timeSec - times[at]) * RATE_HZ - 1));
  expect(Math.max(...stepErrors)).toBeLessThan(0.015);
  for (const block of seen.blocks())
    expect(block.arrivalTimeSec).toBe(burstsSec[(block.firstIndex + block.sampleCount - 1) >> 3]);
});

test.each([128.05, 126.9])("after an hour at a true %d Hz, times are within a sample", (trueHz) => {
  const { seen, timeline, send } = rig();
  const random = new Random(2);
  send(range(0, 3600 * RATE_HZ), (index) => 50 + index / trueHz + 0.016 * random.uniform());
  const settled = seen.blocks().filter(({ firstIndex }) => firstIndex >= 15 * RATE_HZ);
  const errorsSec = settled.map(({ firstIndex, timeSec }) => Math.abs(timeSec - 50 - firstIndex / trueHz));
  expect(errorsSec.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.25 / RATE_HZ);
  expect(timeline.measuredRateHz).toBeCloseTo(trueHz, 2);
});

test("slow first arrivals after an outage do not shift the times, as the counter ran on", () => {
  const { seen, send, misplaced } = rig();
  send(range(0, 1280));
  send(range(2000, 2200), (index) => index / RATE_HZ + 0.006);
  expect(misplaced()).toBe(0);
  for (const { firstIndex, timeSec } of seen.blocks()) expect(timeSec).toBeCloseTo(firstIndex / RATE_HZ, 4);
});

test("sleep that the clock did not count becomes a gap of its length", () => {
  const { seen, timeline, send } = rig();
  send(range(0, 256));
  timeline.interrupt("sleep", 300);
  send(range(1000, 1200), (index) => (index - 744) / RATE_HZ);
  expect(seen.gaps()).toMatchObject([{ firstIndex: 256, lostSampleCount: 300 * RATE_HZ, cause: "sleep" }]);
});

test.each([
  [128, 1],
  [256, 2],
])("once under way at %i Hz, a block leaves with its last sample and spans about 8 ms", (rateHz, blockSize) => {
  const { seen, send } = rig(rateHz);
  send(range(0, rateHz));
  for (const index of range(rateHz, 2 * rateHz)) {
    send([index]);
    expect(seen.count()).toBe(blockSize * Math.floor((index + 1) / blockSize));
  }
});

test("under any mix of loss and stalls, every sample keeps its index and time never steps back", () => {
  const episode = fc.record({ sent: fc.integer({ min: 80, max: 400 }), lost: fc.nat(700), stalled: fc.boolean() });
  const accountsForAll = (episodes, trueHz, seed) => {
    const { seen, send, misplaced } = rig();
    const random = new Random(seed);
    let [next, sentCount, arrivalSec] = [0, 0, 0];
    for (const { sent, lost, stalled } of [{ sent: 1280, lost: 0 }, ...episodes, { sent: 99, lost: 0 }]) {
      send(range(next, next + sent + (stalled ? lost : 0)), (index) => {
        const takenSec = (stalled && index >= next + sent ? next + sent + lost : index) / trueHz;
        arrivalSec = Math.max(arrivalSec, takenSec + 0.016 * random.uniform());
        return arrivalSec;
      });
      sentCount += sent + (stalled ? lost : 0);
      next += sent + lost;
    }
    expect([misplaced(), seen.count()]).toEqual([0, sentCount]);
    expect(seen.gaps().reduce((total, gap) => total + gap.lostSampleCount, 0)).toBe(next - sentCount);
    expect(seen.samples().every(({ timeSec }, at, all) => at === 0 || timeSec > all[at - 1].timeSec)).toBe(true);
  };
  const trueHz = fc.integer({ min: 1269, max: 1285 }).map((tenths) => tenths / 10);
  fc.assert(fc.property(fc.array(episode, { maxLength: 8 }), trueHz, fc.nat(), accountsForAll), { numRuns: 60 });
});
