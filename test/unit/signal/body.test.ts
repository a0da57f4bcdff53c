import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../../shared/core/random.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { BodySignals } from "../../../shared/signal/body/body-signals.ts";
import { heartValues, withAbnormalMarked } from "../../../shared/signal/body/intervals.ts";
import { toMicrosiemens } from "../../../shared/signal/body/skin.ts";
import {
  beatTimes,
  blocksOf,
  bodyStream,
  conductance,
  ECG_WAVES,
  PULSE_WAVES,
  waveform,
} from "../../support/body-signals.ts";
import { blockAt, eegStream } from "../../support/recorded-events.ts";

const ALL = { startSec: 0, endSec: Infinity };

function signalsOf(stream, values, keeps = (_block) => true) {
  const signals = new BodySignals([stream]);
  for (const block of blocksOf(stream, values).filter(keeps)) signals.push(block);
  return signals;
}

const intervalsOf = (beats) =>
  beats.slice(1).map((endSec, at) => ({ endSec, lengthSec: endSec - beats[at], isNormal: true }));

describe("heartbeats", () => {
  test.each([
    ["ecg", ECG_WAVES, [128, 130, 256, 1000], 180],
    ["ppg", PULSE_WAVES, [25, 64, 256], 130],
  ])("are found in any %s, whatever its rate, size, offset and polarity", (kind, waves, rates, fastest) => {
    const cases = [
      fc.constantFrom(...rates),
      fc.integer({ min: 42, max: fastest }),
      fc.constantFrom(1e-3, -1, 900, -5e4),
    ];
    const property = fc.property(...cases, (rateHz, rateBpm, gain) => {
      const beats = beatTimes(rateBpm, 30);
      const values = waveform(beats, waves, rateHz, 30).map((value) => gain * (value + 20));
      const signals = signalsOf(bodyStream(kind, rateHz), values);
      const found = signals.heart.beatsSec.filter((sec) => sec > beats[0] - 0.1 && sec < beats.at(-1) + 0.1);
      expect(found).toHaveLength(beats.length);
      expect(Math.max(...found.map((sec, at) => Math.abs(sec - beats[at])))).toBeLessThan(0.04);
      expect(
        Math.abs(signals.heartWithin(ALL).heartRateBpm - heartValues(intervalsOf(beats)).heartRateBpm),
      ).toBeLessThan(0.5);
    });
    fc.assert(property, { numRuns: 40 });
  });

  test.each(["ecg", "ppg"])("are not made up from an %s of noise, hum or a flat line", (kind) => {
    const random = new Random(3);
    let level = 0;
    for (const next of [
      () => random.normal(),
      () => (level += random.normal()),
      (at) => Math.sin((at * 100 * Math.PI) / 128),
      () => 7,
    ]) {
      const values = Float32Array.from({ length: 128 * 120 }, (_, at) => next(at));
      expect(signalsOf(bodyStream(kind, 128), values).heartWithin(ALL).heartRateBpm).toBeNaN();
    }
  });

  test("give RMSSD and SDNN by their definitions", () => {
    const beats = [0, 0.8, 1.64, 2.44, 3.28, 4.08, 4.92, 5.72, 6.56];
    const { heartRateBpm, rmssdMs, sdnnMs } = heartValues(intervalsOf(beats));
    expect([heartRateBpm, rmssdMs, sdnnMs].map((value) => value.toFixed(2))).toEqual(["73.17", "40.00", "21.38"]);
  });

  test("keep their variability despite a premature, a missed or a false beat", () => {
    const beats = beatTimes(70, 90);
    const clean = heartValues(intervalsOf(beats));
    expect(withAbnormalMarked(intervalsOf(beatTimes(60, 90, 0.15))).every(({ isNormal }) => isNormal)).toBe(true);
    const property = fc.property(
      fc.integer({ min: 3, max: 90 }),
      fc.double({ min: 0.25, max: 0.6, noNaN: true }),
      (at, shift) => {
        for (const faulty of [
          beats.with(at, beats[at] - shift),
          beats.toSpliced(at, 1),
          beats.toSpliced(at, 0, beats[at] - shift),
        ]) {
          const { rmssdMs, heartRateBpm } = heartValues(withAbnormalMarked(intervalsOf(faulty)));
          expect(Math.abs(rmssdMs - clean.rmssdMs)).toBeLessThan(1);
          expect(Math.abs(heartRateBpm - clean.heartRateBpm)).toBeLessThan(0.3);
        }
      },
    );
    fc.assert(property, { numRuns: 30 });
  });

  test("are never compared across lost signal, nor counted in a bad span", () => {
    const values = waveform(beatTimes(60, 60), ECG_WAVES, 128, 60);
    const signals = signalsOf(bodyStream("ecg", 128), values, ({ timeSec }) => timeSec < 20 || timeSec >= 30);
    expect(Math.max(...signals.heart.intervals.map(({ lengthSec }) => lengthSec))).toBeLessThan(1.1);
    expect(signals.heartWithin({ startSec: 20, endSec: 30 })).toMatchObject({ heartRateBpm: Number.NaN, usedSec: 0 });
    expect(signals.heartWithin(ALL, (_, endSec) => endSec > 10).usedSec).toBeCloseTo(9, 0);
  });
});

describe("the skin", () => {
  test.each([
    [4, "uS"],
    [128, "kOhm"],
  ])("gives its level and each response at %i Hz in %s", (rateHz, unit) => {
    const values = conductance([10, 30, 50], rateHz, 60).map((value) => (unit === "uS" ? value : 1000 / value));
    const { levelUs, responsesPerMinute, amplitudeUs } = signalsOf(bodyStream("eda", rateHz, unit), values).skinWithin(
      ALL,
    );
    expect(levelUs).toBeCloseTo(5.04, 1);
    expect(responsesPerMinute).toBeCloseTo(3, 5);
    expect(amplitudeUs).toBeCloseTo(0.3, 1);
  });

  test("leaves out the time without contact, and takes no jump for a response", () => {
    const values = conductance([], 4, 60).fill(0, 80, 160);
    const found = signalsOf(bodyStream("eda", 4, "uS"), values).skinWithin(ALL);
    expect(found).toMatchObject({ usedSec: 40, responsesPerMinute: 0, levelUs: expect.closeTo(4.97, 2) });
  });

  test("is converted from conductance or resistance, and from nothing else", () => {
    const cases = { µS: 5, microsiemens: 5, nS: 5000, S: 5e-6, umho: 5, Ohm: 2e5, kΩ: 200, MOhm: 0.2, "": 5 };
    for (const [unit, value] of Object.entries(cases)) expect(toMicrosiemens(unit)(value), unit).toBeCloseTo(5, 6);
    expect(["uV", "count", "relative"].map(toMicrosiemens)).toEqual([null, null, null]);
  });
});

describe("live", () => {
  const [ecg, eda, eeg] = [bodyStream("ecg", 130), bodyStream("eda", 4, "uS"), eegStream(128, ["O1", "O2"])];
  const heart = waveform(beatTimes(75, 72), ECG_WAVES, 130, 70);

  function estimatesOf(streams, blockLength, strapEndSec = Infinity) {
    const estimates = [];
    const pipeline = new LivePipeline(
      { streams, fitter: fitInPlace, display: false },
      null,
      (output) => output.kind === "estimate" && estimates.push(output),
    );
    const blocks = [
      ...blocksOf(ecg, heart, blockLength).filter(({ timeSec }) => timeSec < strapEndSec),
      ...blocksOf(eda, conductance([20, 45], 4, 70), 1),
      ...(streams.includes(eeg) ? Array.from({ length: 140 }, (_, at) => blockAt(eeg, 64 * at, 64)) : []),
    ];
    const arrivalSec = ({ timeSec, sampleCount, periodSec }) => timeSec + sampleCount * periodSec;
    for (const block of blocks.sort((a, b) => arrivalSec(a) - arrivalSec(b))) pipeline.push(block);
    return estimates;
  }

  test.each([
    ["with EEG", [eeg, ecg, eda]],
    ["without EEG", [ecg, eda]],
  ])("gives heart and skin each second %s, whatever the size of the blocks", (_, streams) => {
    const estimates = estimatesOf(streams, 73);
    expect(estimates.length).toBeGreaterThan(66);
    expect(estimates[0]).toMatchObject({ indices: { heartRate: null, rmssd: null }, body: { heart: "settling" } });
    const { indices, body } = estimates[65];
    expect(body).toEqual({ heart: "good", skin: "good" });
    expect(Math.abs(indices.heartRate - 75)).toBeLessThan(1);
    expect(Math.abs(indices.rmssd - heartValues(intervalsOf(beatTimes(75, 72))).rmssdMs)).toBeLessThan(2);
    expect(indices).toMatchObject({ skinLevel: expect.closeTo(4.94, 1), skinResponses: expect.closeTo(2, 1) });
    expect(estimatesOf(streams, 5)[65].indices.rmssd).toBeCloseTo(indices.rmssd, 6);
  });

  test("withholds the heart's values soon after its strap is lost, and goes on with the rest", () => {
    const late = estimatesOf([eeg, ecg, eda], 73, 40).find(({ timeSec }) => timeSec > 45);
    expect(late).toMatchObject({ indices: { heartRate: null, rmssd: null }, body: { heart: "silent", skin: "good" } });
  });
});
