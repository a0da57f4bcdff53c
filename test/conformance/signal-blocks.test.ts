import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { mean } from "../../shared/core/numbers.ts";
import { positionOf } from "../../shared/core/positions.ts";
import { shrunkCovariance, tangentVector, whitenerOf } from "../../shared/signal/covariance.ts";
import { Filter, zeroPhase } from "../../shared/signal/filter.ts";
import { butterworth, notch } from "../../shared/signal/filter-design.ts";
import { fourierOf } from "../../shared/signal/fourier.ts";
import { resample } from "../../shared/signal/resample.ts";
import { envelope, welch } from "../../shared/signal/spectrum.ts";
import { interpolatorFor, splineKernel } from "../../shared/signal/spline.ts";
import { waveletTransform } from "../../shared/signal/wavelet.ts";
import { expectClose, reference } from "../support/reference.ts";
import { toSignals } from "../support/signals.ts";

const first = (input, count) => Float64Array.from(input.slice(0, count));

describe("filters agree with SciPy", () => {
  const { butterworth: designs, notch: notches, inputs, tolerance } = reference("filters");
  const sectionsOf = ({ order, type, edgesHz, fs }) =>
    butterworth({
      order,
      rateHz: fs,
      lowHz: type === "lowpass" ? undefined : edgesHz[0],
      highHz: type === "highpass" ? undefined : edgesHz.at(-1),
    });
  const size = (c0, c1, c2, angle) =>
    Math.hypot(c0 + c1 * Math.cos(angle) + c2 * Math.cos(2 * angle), c1 * Math.sin(angle) + c2 * Math.sin(2 * angle));
  const gain = (sections, angle) =>
    sections.reduce((total, { b0, b1, b2, a1, a2 }) => (total * size(b0, b1, b2, angle)) / size(1, a1, a2, angle), 1);

  it.each([
    ...designs.map((want) => [want.name, sectionsOf(want), want]),
    ...notches.map((want) => [`notch ${want.centreHz} at ${want.fs}`, notch(want.centreHz, want.fs, want.q), want]),
  ])("%s", (_, sections, want) => {
    const input = inputs[want.fs];
    const gains = want.gainAtHz.map((hz) => gain(sections, (2 * Math.PI * hz) / want.fs));
    expectClose(gains, want.gain, tolerance.gain, "gain");
    expectClose(new Filter(sections).push([0, ...input]).subarray(1), want.causalFromZero, tolerance.outputs);
    expectClose(new Filter(sections).push(input), want.causalSettled, tolerance.outputs, "settled");
    expectClose(zeroPhase(sections, input), want.zeroPhase, tolerance.outputs, "zero phase");
  });
});

describe("resampling agrees with SciPy", () => {
  const { cases, tolerance } = reference("resample");
  it.each(cases)("from $fsIn to $fsOut Hz", ({ fsIn, fsOut, input, output }) => {
    expectClose(resample(input, fsIn, fsOut), output, tolerance);
  });
});

describe("spectra agree with SciPy", () => {
  const { welch: estimates, dft, input, fs, tolerance } = reference("spectrum");

  it.each(estimates)("Welch on $useFirst samples, $window of $segment", (want) => {
    const settings = { rateHz: fs, segmentLength: want.segment, overlap: want.overlap, window: want.window };
    const { binHz, power } = welch(first(input, want.useFirst), settings);
    const frequencies = power.map((_, bin) => bin * binHz);
    expectClose([frequencies, power], [want.freqs, want.psd], tolerance);
  });

  it.each(dft)("transform and envelope of $useFirst samples", (want) => {
    const signal = first(input, want.useFirst);
    const bins = want.re.map((re, bin) => [re, want.im[bin]]);
    expectClose(
      fourierOf(signal.length)
        .forward(signal)
        .subarray(0, 2 * bins.length),
      bins,
      tolerance,
    );
    expectClose(envelope(signal), want.envelope, tolerance, "envelope");
  });
});

describe("the wavelet transform agrees with PyWavelets", () => {
  const { cases, input, tolerance } = reference("dwt");
  it.each(cases)("$levels levels of $useFirst samples", ({ useFirst, levels, coefficients }) => {
    const bands = waveletTransform(first(input, useFirst), levels);
    expect(bands.map((band) => band.length)).toEqual(coefficients.map((band) => band.length));
    expectClose(bands, coefficients, tolerance);
  });
});

describe("spherical splines agree with MNE", () => {
  const { cases, kernel, signal, unitPositions, tolerance } = reference("interpolation");

  it("on positions and kernel", () => {
    const normalised = unitPositions.map((at) => at.map((value) => value / Math.hypot(...at)));
    expectClose(EPOC_CHANNELS.map(positionOf), normalised, { abs: 1e-12 });
    expectClose(kernel.cosine.map(splineKernel), kernel.g, tolerance.kernel);
  });

  it.each(cases)("repairing $bad", ({ bad, good, weights, repaired }) => {
    const interpolator = interpolatorFor(EPOC_CHANNELS);
    const ours = interpolator.weights(bad).map((row) => good.map((channel) => row[channel]));
    expectClose(ours, weights, tolerance.weights);
    const want = signal.map((samples, channel) => repaired[bad.indexOf(channel)] ?? samples);
    expectClose(interpolator.repair(toSignals(signal), bad), want, tolerance.repaired);
  });
});

it("alignment and the tangent map agree with SciPy", () => {
  const want = reference("alignment");
  const covariances = want.windows.map((window) => shrunkCovariance(toSignals(window)));
  const whitener = whitenerOf(covariances[0].map((_, at) => mean(covariances.map((matrix) => matrix[at]))));
  const tangents = covariances.map((matrix) => tangentVector(matrix, whitener));
  expectClose(covariances[0], want.firstCovariance, want.tolerance, "covariance");
  expectClose(whitener, want.whitener, want.tolerance, "whitener");
  expectClose(tangents, want.tangent, want.tolerance, "tangent");
});
