import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Filter, zeroPhase } from "../../../shared/signal/filter.ts";
import { FilterBank, zeroPhaseSignals } from "../../../shared/signal/filter-bank.ts";
import { butterworth, notch } from "../../../shared/signal/filter-design.ts";
import { Resampler, resample } from "../../../shared/signal/resample.ts";
import { expectClose } from "../../support/reference.ts";
import { inBlocks, noiseSignals, rmsOf, sine } from "../../support/signals.ts";

const blockSizes = fc.array(fc.integer({ min: 1, max: 1500 }), { minLength: 1, maxLength: 5 });
const passbands = fc
  .record({
    order: fc.integer({ min: 1, max: 8 }),
    lowHz: fc.constantFrom(undefined, 0.1, 0.5, 8),
    highHz: fc.constantFrom(undefined, 12, 40, 60),
    rateHz: fc.constantFrom(128, 250, 512),
  })
  .filter(({ lowHz, highHz }) => lowHz !== undefined || highHz !== undefined);

describe("a causal filter", () => {
  const highPass = butterworth({ order: 4, rateHz: 128, lowHz: 1 });

  it("shows nothing of a headset's offset, from the first sample", () => {
    const output = new Filter(highPass).push(new Float64Array(512).fill(4200));
    expect(Math.max(...output.map(Math.abs))).toBeLessThan(1e-6);
  });

  it.each([1, 7, 128])("gives the same output in blocks of %i", (size) => {
    const signals = noiseSignals(1, 500, 1).map((signal) => signal.map((value) => value + 4200));
    const filter = new Filter(highPass);
    expect(inBlocks(signals, [size], ([block]) => [filter.push(block)])).toEqual([
      new Filter(highPass).push(signals[0]),
    ]);
  });

  it.each([1, 2, 3, 4, 5])("does not invert the signal as a high-pass of order %i", (order) => {
    const fastest = Float64Array.from({ length: 2000 }, (_, at) => (-1) ** at);
    const output = new Filter(butterworth({ order, rateHz: 128, lowHz: 1 })).push(fastest);
    expectClose(output.subarray(-4), fastest.subarray(-4), { abs: 1e-6 });
  });

  it("is stable for every passband", () => {
    fc.assert(
      fc.property(passbands, (passband) =>
        butterworth(passband).every(({ a1, a2 }) => a2 < 1 && Math.abs(a1) < 1 + a2),
      ),
    );
  });

  it("refuses edges that the rate cannot carry, and an empty band", () => {
    expect(() => butterworth({ order: 4, rateHz: 64, lowHz: 1, highHz: 40 })).toThrow(
      /64 Hz cannot be filtered at 40 Hz/,
    );
    expect(() => notch(60, 100)).toThrow(/between 0 and 50 Hz/);
    expect(() => butterworth({ order: 4, rateHz: 128, lowHz: 12, highHz: 8 })).toThrow(/from 12 Hz to 8 Hz/);
  });
});

it("a SIMD bank equals plain filters exactly, for any channels and blocks", () => {
  fc.assert(
    fc.property(passbands, fc.integer({ min: 1, max: 5 }), blockSizes, (passband, channelCount, sizes) => {
      const [sections, signals] = [butterworth(passband), noiseSignals(channelCount, 1200, channelCount)];
      const bank = new FilterBank(sections, channelCount);
      const plain = signals.map((signal) => new Filter(sections).push(signal));
      return (
        rmsOf(
          inBlocks(signals, sizes, (block) => bank.push(block)),
          plain,
        ) === 0
      );
    }),
    { numRuns: 40 },
  );
});

it("a filter bank fills an earlier result of the same length, and leaves one of another length alone", () => {
  const sections = butterworth({ order: 4, rateHz: 128, lowHz: 4, highHz: 8 });
  const signals = noiseSignals(3, 50, 1);
  const [bank, plain] = [new FilterBank(sections, 3), new FilterBank(sections, 3)];
  const first = bank.push(signals);
  plain.push(signals);
  expect(bank.push(signals, first)).toBe(first);
  const second = plain.push(signals);
  const short = noiseSignals(3, 20, 2);
  expect(bank.push(short, first)).toEqual(plain.push(short));
  expect(first).toEqual(second);
});

describe("a zero-phase filter", () => {
  const bandPass = butterworth({ order: 4, rateHz: 128, lowHz: 4, highHz: 30 });

  it("does not delay a rhythm in its band", () => {
    const alpha = sine(11, 128, 1024);
    expectClose(zeroPhase(bandPass, alpha).subarray(300, 700), alpha.subarray(300, 700), { abs: 1e-4 });
  });

  it.each([0, 1, 2, 20])("takes a signal of %i samples, shorter than its padding", (count) => {
    expectClose(zeroPhase(bandPass, new Float64Array(count).fill(4200)), new Float64Array(count), { abs: 1e-6 });
  });
});

describe("resampling", () => {
  const rates = fc.constantFrom(32, 128, 200, 250, 256, 512);

  it("gives the same samples in any blocks as all at once", () => {
    const signals = noiseSignals(1, 700, 3);
    fc.assert(
      fc.property(rates, rates, blockSizes, (fromHz, toHz, sizes) => {
        const resampler = new Resampler(fromHz, toHz);
        const [body] = inBlocks(signals, sizes, ([block]) => [resampler.push(block)]);
        expect([...body, ...resampler.finish()]).toEqual([...resample(signals[0], fromHz, toHz)]);
      }),
      { numRuns: 40 },
    );
  });

  it.each([127.9, 256.004, 1000 / 3])("keeps a rhythm in time from %f Hz", (fromHz) => {
    const output = resample(sine(10, fromHz, 2000), fromHz, 128);
    expectClose(output.subarray(50, 700), sine(10, 128, 700).subarray(50), { abs: 0.01 });
  });

  it("removes what the new rate cannot carry", () => {
    expect(rmsOf([resample(sine(100, 256, 2000), 256, 128).subarray(50, 900)])).toBeLessThan(0.002);
  });

  it.each([0, -128, NaN, Infinity, 1e9])("refuses a rate of %f Hz", (fromHz) => {
    expect(() => new Resampler(fromHz, 128)).toThrow(/cannot be resampled/);
  });
});

it("filters many channels forward and backward exactly as it does one", () => {
  const sections = butterworth({ order: 3, lowHz: 0.5, highHz: 40, rateHz: 128 });
  const property = fc.property(fc.integer({ min: 1, max: 5 }), fc.nat(2500), fc.nat(), (channelCount, count, seed) => {
    const signals = noiseSignals(channelCount, count, seed);
    const want = signals.map((signal) => [...zeroPhase(sections, signal)]);
    expect(zeroPhaseSignals(sections, signals).map((signal) => [...signal])).toEqual(want);
  });
  fc.assert(property, { numRuns: 20 });
});
