import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { correlation, indices, median } from "../../shared/core/numbers.ts";
import {
  blinkReference,
  findBlinkComponents,
  findMotionComponents,
  flagMotion,
} from "../../shared/signal/artefacts.ts";
import {
  applyRejection,
  epochSizeUv,
  fitGlobalThreshold,
  fitRejection,
  repairGrid,
} from "../../shared/signal/autoreject.ts";
import { errorCurve, foldMedians, foldsOf } from "../../shared/signal/autoreject-search.ts";
import { removeComponents } from "../../shared/signal/component-removal.ts";
import { fastIca, icaRounds, orthonormalised } from "../../shared/signal/ica.ts";
import { times } from "../../shared/signal/matrix.ts";
import { mix, packCentred } from "../../shared/signal/signals.ts";
import { interpolatorFor } from "../../shared/signal/spline.ts";
import { expectClose, reference } from "../support/reference.ts";
import { rmsOf, toSignals } from "../support/signals.ts";

describe("FastICA agrees with scikit-learn", () => {
  const { cases, oneStep } = reference("fastica");

  it.each(cases)("finding $rank sources", ({ rank, mixing, sources, minCorrelation }) => {
    const found = fastIca(mix(mixing, toSignals(sources)), { seed: 1 }).sources;
    expect(found).toHaveLength(rank);
    for (const source of sources) {
      const best = Math.max(...found.map((candidate) => Math.abs(correlation(source, candidate))));
      expect(best).toBeGreaterThanOrEqual(minCorrelation);
    }
  });

  it("on one round", () => {
    const centred = packCentred(mix(cases[0].mixing, toSignals(cases[0].sources)));
    const white = times(Float64Array.from(oneStep.whitening.flat()), centred, cases[0].rank);
    const start = orthonormalised(Float64Array.from(oneStep.start.flat()));
    expectClose(icaRounds(white, cases[0].rank, 64)(start), oneStep.afterOneIteration, oneStep.tolerance);
    const again = orthonormalised(Float64Array.from(oneStep.start.flat()));
    expectClose(icaRounds(white, cases[0].rank, 32)(again), oneStep.afterOneIteration, { abs: 1e-5 });
  });
});

describe("ICA cleaning leaves no more than scikit-learn's", () => {
  const { motion, blink, rule, fs, channels } = reference("artifacts");
  const medianError = ({ contaminated, clean }, find) => {
    const eeg = toSignals(contaminated);
    return median([1, 2, 3].map((seed) => rmsOf(removeComponents(eeg, find(eeg, seed).removal, fs), toSignals(clean))));
  };

  it.each(motion)("of $name", (block) => {
    const find = (eeg, seed) => findMotionComponents(eeg, toSignals(block.accelerometer), { rule: "absolute", seed });
    expect(medianError(block, find)).toBeLessThanOrEqual(block.maxRmsErrorAfter);
  });

  it("of blinks", () => {
    const find = (eeg, seed) => findBlinkComponents(eeg, blinkReference(eeg, channels), seed);
    expect(medianError(blink, find)).toBeLessThanOrEqual(blink.maxRmsErrorAfter);
  });

  it("flags the same sources under both rules", () => {
    expect(flagMotion(rule.correlations, "absolute")).toEqual(rule.flagged);
    expect(flagMotion(rule.correlations, "paper")).toEqual(rule.flaggedByPaperRule);
  });
});

describe("autoreject agrees with its library", () => {
  const { globalThreshold, givenThresholds, localSearch, tolerance, ...file } = reference("autoreject");
  const epochs = file.epochs.map(toSignals);
  const interpolator = interpolatorFor(EPOC_CHANNELS);
  const where = (test) => indices(epochs.length).filter(test);
  const expectVerdicts = (rejection, want) => {
    const judged = epochs.map((epoch) => applyRejection(epoch, rejection, interpolator));
    expect(judged.map(({ labels }) => labels)).toEqual(want.labels);
    expect(where((epoch) => judged[epoch].dropped)).toEqual(want.dropped);
    return judged;
  };

  it("on the global threshold", () => {
    const traces = EPOC_CHANNELS.map((_, channel) => epochs.map((epoch) => epoch[channel]));
    const folds = foldsOf(epochs.length);
    const medians = traces.map((channel) => foldMedians(channel, folds));
    const { sizes, errorsUv } = errorCurve(traces, medians, epochs.map(epochSizeUv), folds);
    // The reference lists a size twice when two epochs share it.
    const sorted = epochs.map(epochSizeUv).sort((a, b) => a - b);
    expectClose(sorted, globalThreshold.candidates, tolerance.thresholds);
    const errors = sorted.map((size) => errorsUv[sizes.indexOf(size)]);
    expectClose(errors.map(finite), globalThreshold.cvError.map(finite), tolerance.errors);
    const thresholdUv = fitGlobalThreshold(epochs, 0);
    expectClose(thresholdUv, globalThreshold.threshold, tolerance.thresholds);
    expect(where((epoch) => epochSizeUv(epochs[epoch]) > thresholdUv)).toEqual(globalThreshold.rejected);
  });

  it("on repair with given thresholds", () => {
    const { thresholds, rho, dropAt, repaired } = givenThresholds;
    const judged = expectVerdicts({ thresholdsUv: thresholds, repairCount: rho, dropAt }, givenThresholds);
    for (const { epoch, channel, samples } of repaired.filter(({ epoch }) => !judged[epoch].dropped)) {
      expectClose(judged[epoch].signals[channel], samples, tolerance.repaired);
    }
  });

  it.each(localSearch)("on the local search with a floor of $floor µV", (want) => {
    const rejection = fitRejection(epochs, interpolator, want.floor);
    expectClose(rejection.thresholdsUv, want.thresholds, tolerance.thresholds);
    const grid = repairGrid(epochs, rejection.thresholdsUv, interpolator);
    expectClose(
      grid.map(({ repairCount, dropAt, errorUv }) => [repairCount, dropAt, finite(errorUv)]),
      want.grid.map(({ rho, dropAt, cvError }) => [rho, dropAt, finite(cvError)]),
      tolerance.errors,
    );
    expect(rejection).toMatchObject({ repairCount: want.rho, dropAt: want.dropAt });
    expectVerdicts(rejection, want);
  });
});

/** The files write an infinite error as null. */
function finite(error) {
  return Number.isFinite(error) ? error : -1;
}
