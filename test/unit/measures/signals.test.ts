import fc from "fast-check";
import { expect, test } from "vitest";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { displayDelay } from "../../../shared/measures/display-delay.ts";
import { measureRecording } from "../../../shared/measures/measure-recording.ts";
import { zeroPhase } from "../../../shared/signal/filter.ts";
import { butterworth } from "../../../shared/signal/filter-design.ts";
import { Segment, zeroPhasePair } from "../../../shared/signal/pairs.ts";
import { welch } from "../../../shared/signal/spectrum.ts";
import { peakToPeak } from "../../../shared/signal/statistics.ts";
import { ELECTRODES } from "../../support/group-study.ts";
import { expectClose } from "../../support/reference.ts";

const noise = (random, length) => Float32Array.from({ length }, () => 4000 + 5 * random.normal());

test("two channels at a time give what one at a time does, for any length and number of channels", () => {
  const sections = butterworth({ order: 3, rateHz: 250, lowHz: 1, highHz: 30 });
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 2, max: 300 }), (count, length) => {
      const random = new Random(length);
      const signals = indices(count).map(() => noise(random, length));
      const referenced = signals.map((signal) =>
        Float64Array.from(signal, (value, at) => value - mean(signals.map((each) => each[at]))),
      );
      const segment = new Segment(count, length);
      segment.load(signals, 0);
      segment.setReference(indices(count));
      segment.addSpectra(indices(count));
      expectClose(segment.signals(), referenced, { abs: 1e-9 });
      expectClose(segment.ranges(), referenced.map(peakToPeak), { abs: 1e-9 });
      const spectra = referenced.map(
        (signal) => welch(signal, { rateHz: 250, segmentLength: length, window: "hann" }).power,
      );
      expectClose(
        segment.spectra(250).map(({ power }) => power),
        spectra,
        { abs: 1e-9 },
      );
      const filtered = signals.slice(0, 2).map((signal) => zeroPhase(sections, signal));
      zeroPhasePair(sections, signals[0], signals[1]);
      expectClose(signals.slice(0, 2), filtered, { abs: 1e-5 });
    }),
    { numRuns: 30 },
  );
});

/** 20 s of noise in blocks of 0.5 s. `change` edits the signals, and `lostBlocks` are missing. */
async function measured(measure, change, { lostBlocks = [], markers = [], excludedElectrodes = [] } = {}) {
  const random = new Random(2);
  const signals = ELECTRODES.map(() => noise(random, 20 * 128));
  change(signals);
  const recording = {
    streams: [{ id: "eeg", kind: "eeg", rateHz: 128, channels: ELECTRODES.map((name) => ({ name, unit: "uV" })) }],
    async *read() {
      yield* markers;
      for (const block of indices(40).filter((each) => !lostBlocks.includes(each))) {
        const values = Float32Array.from(
          signals.flatMap((signal) => [...signal.subarray(64 * block, 64 * block + 64)]),
        );
        yield {
          kind: "samples",
          streamId: "eeg",
          segment: 0,
          firstIndex: 64 * block,
          sampleCount: 64,
          timeSec: block / 2,
          periodSec: 1 / 128,
          values,
        };
      }
    },
  };
  const spans = [{ startSec: 0, endSec: Number.POSITIVE_INFINITY, excludedElectrodes }];
  const question = {
    spans,
    restSpans: [],
    cleaning: { lowHz: 0.5, rejectUv: 150 },
    measures: [measure],
    checksConfounds: false,
  };
  const [values, secondsUsed] = (await measureRecording(recording, question)).arrays;
  return { values: [...values], secondsUsed: [...secondsUsed] };
}

const addSine = (signal, amplitudeUv, frequencyHz, from = 0, to = signal.length) => {
  for (let at = from; at < to; at++) signal[at] += amplitudeUv * Math.sin((2 * Math.PI * frequencyHz * at) / 128);
};

test("an artefact, a flat electrode or an excluded one costs only that electrode, and stays out of the reference", async () => {
  const clean = await measured("power_alpha", () => {});
  const { values, secondsUsed } = await measured(
    "power_alpha",
    (signals) => {
      addSine(signals[0], 2000, 10, 1300, 1364);
      signals[1].fill(4000);
      addSine(signals[2], 60, 10);
    },
    { excludedElectrodes: ["T7"] },
  );
  expect(secondsUsed[0]).toBeGreaterThan(14);
  expect(secondsUsed[0]).toBeLessThan(20);
  expect(secondsUsed.slice(1)).toEqual([0, 0, 20, 20, 20, 20, 20]);
  expectClose(values.slice(3), clean.values.slice(3), { rel: 0.25 });
});

test("lost samples, values that are no numbers and marked spans are not used, and spoil nothing else", async () => {
  const markers = [{ kind: "marker", label: "BAD_cough", timeSec: 15, durationSec: 1 }];
  const { values, secondsUsed } = await measured("power_alpha", (signals) => signals[0].fill(Number.NaN, 128, 130), {
    lostBlocks: [10],
    markers,
  });
  expect(secondsUsed).toEqual([16, 18, 18, 18, 18, 18, 18, 18]);
  expectClose(values, (await measured("power_alpha", () => {})).values, { rel: 0.25 });
});

test("peak alpha is that of a rhythm, and is empty for noise", async () => {
  const { values } = await measured("peak_alpha", (signals) => {
    addSine(signals[3], 4, 9.5);
    addSine(signals[4], -4, 9.5);
  });
  expect(values).toEqual(ELECTRODES.map((name) => (name[0] === "O" ? 9.5 : Number.NaN)));
});

test("the user's display delay comes before the recording's, and this computer's applies to its own recordings only", () => {
  const markers = [{ label: "delays", data: { displayDelaySec: 0.02 } }];
  const delays = [
    displayDelay(markers, true, { givenSec: 0, storedSec: 0.05 }),
    displayDelay(markers, true, { storedSec: 0.05 }),
    displayDelay([], true, { storedSec: 0.05 }),
    displayDelay([], false, { storedSec: 0.05 }),
  ];
  expect(delays.map(({ delaySec }) => delaySec)).toEqual([0, 0.02, 0.05, 0]);
});
