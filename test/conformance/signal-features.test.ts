import { describe, expect, it } from "vitest";
import { mean, variance } from "../../shared/core/numbers.ts";
import { BandFilters, differentialEntropy, GARG_BANDS } from "../../shared/signal/bands.ts";
import { ALMARRI_FEATURES, almarriFeatures } from "../../shared/signal/features/almarri.ts";
import { ASIRI_FEATURES, asiriFeatures } from "../../shared/signal/features/asiri.ts";
import { bandPassTaps } from "../../shared/signal/features/band-energy.ts";
import { hurstBlockLengths } from "../../shared/signal/features/fractal.ts";
import { GARG_FEATURES, GargFeatures } from "../../shared/signal/features/garg.ts";
import { zeroPhase } from "../../shared/signal/filter.ts";
import { butterworth, notch } from "../../shared/signal/filter-design.ts";
import { shifted, sliceSignals } from "../../shared/signal/signals.ts";
import { expectClose, reference } from "../support/reference.ts";
import { toSignals } from "../support/signals.ts";

describe("Garg's features agree with SciPy", () => {
  const { signal, channels, pairs, fs, windows, windowLength, tolerance } = reference("garg_features");
  const garg = new GargFeatures(channels, fs);

  it("on names and pairs", () => {
    expect([...GARG_FEATURES].sort()).toEqual(Object.keys(windows[0].features).sort());
    expect(garg.columns.filter(({ feature }) => feature === "dasm_beta").map((of) => of.electrodes)).toEqual(pairs);
  });

  it("on every window", () => {
    const filters = new BandFilters(fs, channels.length);
    for (const want of windows) {
      const window = sliceSignals(toSignals(signal), want.start, want.start + windowLength);
      const bands = filters.push(window);
      const row = garg.compute(window, bands);
      for (const name of GARG_FEATURES) {
        const values = row.filter((_, column) => garg.columns[column].feature === name);
        expectClose(values, want.features[name], tolerance, `${name} from ${want.start}`);
      }
      const entropies = bands.map((band) => band.map(variance).map(differentialEntropy));
      expectClose(
        entropies,
        GARG_BANDS.map(({ name }) => want.differentialEntropy[name]),
        tolerance,
      );
    }
  });
});

describe("Asiri's features agree with SciPy and PyWavelets", () => {
  const { singleChannel, alreadyClean, tolerance } = reference("asiri_features");

  it.each(singleChannel)("from a raw channel at $fs Hz", ({ fs, raw, preprocessed, features }) => {
    const notches = [50, 100].filter((centreHz) => centreHz < fs / 2).map((centreHz) => notch(centreHz, fs));
    const passes = [...notches, butterworth({ order: 4, rateHz: fs, lowHz: 1, highHz: Math.min(100, 0.45 * fs) })];
    const clean = passes.reduce(
      (signal, sections) => zeroPhase(sections, signal),
      shifted(Float64Array.from(raw), mean(raw)),
    );
    expectClose(clean, preprocessed, tolerance, "preprocessed");
    expectClose(
      asiriFeatures(clean, fs),
      ASIRI_FEATURES.map((name) => features[name]),
      tolerance,
    );
  });

  it.each(alreadyClean)("from clean channels %#", ({ fs, signal, features }) => {
    const want = signal.map((_, channel) => ASIRI_FEATURES.map((name) => features[name][channel]));
    expectClose(
      toSignals(signal).map((channel) => asiriFeatures(channel, fs)),
      want,
      tolerance,
    );
  });
});

describe("Almarri's features agree with mne-features", () => {
  const { names, epochs, energyFilters, fs, tolerance } = reference("almarri_features");

  it("on names and filters", () => {
    expect(ALMARRI_FEATURES).toEqual(names);
    for (const { edgesHz, taps } of energyFilters) expectClose(bandPassTaps(...edgesHz, fs), taps, tolerance);
  });

  it.each(epochs)("on epoch %#", ({ signal, hurstLengths, values }) => {
    expect(hurstBlockLengths(signal[0].length)).toEqual(hurstLengths);
    const rows = toSignals(signal).map(almarriFeatures);
    for (const [column, name] of names.entries()) {
      expectClose(
        rows.map((row) => row[column]),
        values.map((row) => row[column]),
        tolerance,
        name,
      );
    }
  });
});
