import { expect, test } from "vitest";
import { createSource } from "../../../electron/sources/index.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { correlation, indices, mean, variance } from "../../../shared/core/numbers.ts";
import { blockEndSec } from "../../../shared/core/stream.ts";
import { Collector } from "../../support/devices.ts";

async function simulate(seconds, steering = {}, options = {}, each = () => {}) {
  const source = createSource("simulator", { speed: Number.POSITIVE_INFINITY, ...options });
  const seen = new Collector();
  source.simulator.steer({ wandering: false, ...steering });
  const opened = await source.open({ stop: new AbortController().signal, nowSec: () => 0, report: seen.report });
  for await (const event of opened.events) {
    seen.emit(event);
    each(source.simulator);
    if (event.kind === "samples" && event.streamId === "eeg" && blockEndSec(event) > seconds - 1e-3) break;
  }
  const samples = seen.samples();
  const channel = (name) => samples.map(({ row }) => row[EPOC_CHANNELS.indexOf(name)]);
  return Object.assign(seen, { opened, channel });
}

/** Mean power of one-second Hann-windowed Fourier terms at one frequency. */
function power(values, frequencyHz, rateHz = 128) {
  const centre = mean(values);
  const windows = indices(Math.floor(values.length / rateHz)).map((second) => {
    let [real, imaginary] = [0, 0];
    for (const at of indices(rateHz)) {
      const value = (values[second * rateHz + at] - centre) * Math.sin((Math.PI * at) / rateHz) ** 2;
      real += value * Math.cos((2 * Math.PI * frequencyHz * at) / rateHz);
      imaginary += value * Math.sin((2 * Math.PI * frequencyHz * at) / rateHz);
    }
    return real ** 2 + imaginary ** 2;
  });
  return mean(windows);
}

test.each([128, 256])(
  "at %d Hz it gives labelled, well-fitted EEG with a falling spectrum and an alpha peak",
  async (rateHz) => {
    const run = await simulate(30, {}, { rateHz });
    expect([run.opened.origin.simulated, run.opened.streams.map((stream) => stream.rateHz)]).toEqual([
      true,
      [rateHz, 32, 2],
    ]);
    expect([run.count(), run.gaps(), run.status.state]).toEqual([30 * rateHz, [], "streaming"]);
    expect(run.samples("contact").every(({ row }) => row.every((grade) => grade === 4))).toBe(true);
    const o1 = run.channel("O1");
    expect(Math.abs(mean(o1) - 4200)).toBeLessThan(250);
    expect(Math.sqrt(variance(o1))).toSatisfy((sd) => sd > 7 && sd < 16);
    const [slow, alpha, aboveAlpha, fast, fastest] = [2, 10, 14, 28, 50].map((frequencyHz) =>
      power(o1, frequencyHz, rateHz),
    );
    expect([slow > 5 * fast, fast > 1.5 * fastest, alpha > 5 * aboveAlpha]).toEqual([true, true, true]);
  },
);

test("a seed fixes the signal", async () => {
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => simulate(2, {}, { seed })));
  expect(again.channel("F3")).toEqual(first.channel("F3"));
  expect(other.channel("F3")).not.toEqual(first.channel("F3"));
});

test("the hidden state shows in beta power and frontal alpha asymmetry, and closed eyes in alpha", async () => {
  const steerings = [{ valence: 1, arousal: 1 }, { valence: -1, arousal: -1 }, {}, { eyesClosed: true }];
  const [high, low, open, closed] = await Promise.all(steerings.map((steering) => simulate(12, steering)));
  const asymmetry = (run) => Math.log(power(run.channel("F4"), 10) / power(run.channel("F3"), 10));
  expect(power(high.channel("T7"), 20) / power(low.channel("T7"), 20)).toBeGreaterThan(5);
  expect([asymmetry(high) > 1, asymmetry(low) < -1]).toEqual([true, true]);
  expect(power(closed.channel("O2"), 10) / power(open.channel("O2"), 10)).toBeGreaterThan(4);
});

test("a blink is large at the forehead and absent at the back", async () => {
  let eventCount = 0;
  const [plain, blinking] = [
    await simulate(2),
    await simulate(2, {}, {}, (controls) => ++eventCount === 60 && controls.blink()),
  ];
  const peakUv = (name) => Math.max(...blinking.channel(name).map((value, at) => value - plain.channel(name)[at]));
  expect([peakUv("AF3") > 80, peakUv("O1") < 5]).toEqual([true, true]);
});

test("head movement shows in the motion stream, and its artefact follows the accelerometer", async () => {
  const [still, moving] = [await simulate(10), await simulate(10, { movement: 1 })];
  const motion = (run, column) => run.samples("motion").map(({ row }) => row[column]);
  expect(variance(motion(moving, 3))).toBeGreaterThan(100 * variance(motion(still, 3)));
  const couplings = EPOC_CHANNELS.map((name) => {
    const thinned = moving.channel(name).filter((_, at) => at % 4 === 0);
    return Math.abs(correlation(thinned.slice(0, 300), motion(moving, 2).slice(0, 300)));
  });
  expect(Math.max(...couplings)).toBeGreaterThan(0.7);
});

test("a loose electrode is noisy and graded 0, and lost packets become gaps", async () => {
  const run = await simulate(20, { badContacts: ["T7"], lossShare: 0.1 });
  expect(run.samples("contact").at(-1).row).toEqual(EPOC_CHANNELS.map((name) => (name === "T7" ? 0 : 4)));
  expect(variance(run.channel("T7"))).toBeGreaterThan(50 * variance(run.channel("T8")));
  const lostCount = run.gaps().reduce((total, gap) => total + gap.lostSampleCount, 0);
  expect(lostCount / (lostCount + run.count())).toBeCloseTo(0.1, 1);
  expect(run.samples().at(-1).index + 1).toBe(lostCount + run.count());
});
