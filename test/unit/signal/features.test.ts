import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS, GENEVA_CHANNELS } from "../../../shared/core/montage.ts";
import { indices, variance } from "../../../shared/core/numbers.ts";
import { BandFilters } from "../../../shared/signal/bands.ts";
import { shrunkCovariance, tangentVector, whitenerOf } from "../../../shared/signal/covariance.ts";
import { almarriFeatures } from "../../../shared/signal/features/almarri.ts";
import { asiriFeatures } from "../../../shared/signal/features/asiri.ts";
import { GARG_PAPER_FEATURES, GargFeatures } from "../../../shared/signal/features/garg.ts";
import { histogramEntropy } from "../../../shared/signal/features/histogram-entropy.ts";
import { findSpikes } from "../../../shared/signal/features/spikes.ts";
import { sliceSignals } from "../../../shared/signal/signals.ts";
import { bandPower, periodogram } from "../../../shared/signal/spectrum.ts";
import { expectClose } from "../../support/reference.ts";
import { noiseSignals, sine } from "../../support/signals.ts";

describe("Garg's features", () => {
  const columnsOf = (names) => new GargFeatures(names, 128).columns;

  it("make 434 columns on an EPOC, and 280 with the paper's 25", () => {
    const columns = columnsOf(EPOC_CHANNELS);
    const kept = columns.filter(({ feature }) => GARG_PAPER_FEATURES.includes(feature));
    expect([columns.length, GARG_PAPER_FEATURES.length, kept.length]).toEqual([434, 25, 280]);
  });

  it("pair electrodes by name, left first, in any order", () => {
    const pairs = (names) =>
      columnsOf(names).flatMap(({ feature, electrodes }) => (feature === "dasm_alpha" ? [electrodes] : []));
    expect(pairs(["O2", "Cz", "F3", "O1", "EXG1"])).toEqual([["O1", "O2"]]);
    expect(pairs(GENEVA_CHANNELS)).toHaveLength(14);
  });

  it.each([128, 250, 256])("measure an alpha rhythm alike at %i Hz", (rateHz) => {
    const signals = [sine(10, rateHz, 6 * rateHz, 20)];
    const last = (all) => sliceSignals(all, 5 * rateHz, 6 * rateHz);
    const garg = new GargFeatures(["O1"], rateHz);
    const row = garg.compute(last(signals), new BandFilters(rateHz, 1).push(signals).map(last));
    const value = (name) => row[garg.columns.findIndex(({ feature }) => feature === name)];
    const names = ["bandPower_alpha", "medianFrequency", "burstLengthMean", "suppressionCount", "diffuseSlowing"];
    expectClose(names.map(value), [200, 10, 1, 0, 0], { rel: 1e-3 });
  });

  it("count a flat-topped spike once", () => {
    const signal = new Float64Array(128).fill(100, 40, 43);
    expect(findSpikes(signal, signal, 10, 128)).toEqual({ wideCount: 0, sharpCount: 1, deltaBurstUv: 0 });
  });

  it("take the entropy of any range of values", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 1e6 }), fc.integer({ min: -1e10, max: 1e10 }), (stepCount, offset) => {
        const eightBins = Float64Array.from(indices(64), (at) => offset + 2 * stepCount * (at % 8));
        expect(histogramEntropy(eightBins)).toBeCloseTo(1 + 3, 12);
      }),
    );
  });

  it("carry nothing over from a broken window", () => {
    for (const broken of [[NaN, 50, 60], [NaN], [Infinity, 1]]) histogramEntropy(Float64Array.from(broken));
    expect(histogramEntropy(Float64Array.of(0, 2, 50, 60))).toBe(3);
  });
});

describe("every feature is finite", () => {
  const allFeatures = (signal) => [
    ...new GargFeatures(["O1", "O2"], 128).compute([signal, signal], new BandFilters(128, 2).push([signal, signal])),
    ...asiriFeatures(signal, 128),
    ...almarriFeatures(signal),
    ...tangentVector(shrunkCovariance([signal, signal]), whitenerOf(shrunkCovariance([signal, signal]))),
  ];

  it.each([
    ["zeros", new Float64Array(256)],
    ["an offset", new Float64Array(256).fill(4200.51)],
    ["one step", new Float64Array(256).fill(8000, 100)],
    ["one spike", new Float64Array(256).with(255, 500)],
    ["a ramp", Float64Array.from(indices(256))],
    ["the fastest wave", Float64Array.from(indices(256), (at) => (-1) ** at)],
  ])("on %s", (_, signal) => {
    expect(allFeatures(signal).filter((value) => !Number.isFinite(value))).toEqual([]);
  });

  it("on quantised noise of any size and length", () => {
    fc.assert(
      fc.property(fc.integer({ min: 64, max: 700 }), fc.constantFrom(0.2, 10, 1e5), fc.nat(), (count, sdUv, seed) =>
        allFeatures(noiseSignals(1, count, seed, sdUv)[0].map(Math.round)).every(Number.isFinite),
      ),
      { numRuns: 25 },
    );
  });
});

it("a periodogram of any length sums to the variance", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 300 }), fc.nat(), (count, seed) => {
      const [signal] = noiseSignals(1, count, seed);
      const spectrum = periodogram(signal, 128);
      expectClose(bandPower(spectrum, 0, 8) + bandPower(spectrum, 8, 65), variance(signal), { rel: 1e-9 });
    }),
  );
});
