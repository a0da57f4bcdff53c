// Each WebAssembly kernel against the same sum written plainly, at sizes that leave every kind of remainder.
import fc from "fast-check";
import { EigenvalueDecomposition, Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { kernel } from "../../../shared/core/kernel.ts";
import { indices, mean, median, variance } from "../../../shared/core/numbers.ts";
import { dot } from "../../../shared/core/vectors.ts";
import { errorCurve, foldMedians, foldsOf, sizesOf } from "../../../shared/signal/autoreject-search.ts";
import { covariance } from "../../../shared/signal/covariance.ts";
import { mapEigenvalues, symmetricEigen } from "../../../shared/signal/eigen.ts";
import { countMatches, nearestNeighbours } from "../../../shared/signal/features/neighbours.ts";
import { fourierOf } from "../../../shared/signal/fourier.ts";
import { icaRounds, orthonormalised } from "../../../shared/signal/ica.ts";
import { wasmBytes } from "../../../shared/signal/kernels/fourier.wasm.ts";
import { rowsOf, solvePositive, times, timesTransposed } from "../../../shared/signal/matrix.ts";
import { mix, pack } from "../../../shared/signal/signals.ts";
import { peakToPeak } from "../../../shared/signal/statistics.ts";
import { expectClose } from "../../support/reference.ts";
import { noiseSignals, rmsOf } from "../../support/signals.ts";

const between = (min, max) => fc.integer({ min, max });
const seeds = fc.nat();
const check = (...parts) => fc.assert(fc.property(...parts), { numRuns: 40 });
const plainProduct = (a, b) => new Matrix(a).mmul(new Matrix(b)).to2DArray();
/** Whole numbers, so that there are ties. */
const coarse = (count, seed) => noiseSignals(1, count, seed, 3)[0].map(Math.round);

describe("products", () => {
  it("equal ml-matrix's", () => {
    check(between(1, 9), between(1, 9), between(1, 40), seeds, (rowCount, innerCount, columnCount, seed) => {
      const [a, b] = [noiseSignals(rowCount, innerCount, seed), noiseSignals(innerCount, columnCount, seed + 1)];
      const c = noiseSignals(innerCount, columnCount, seed + 2);
      expectClose(times(pack(a), pack(b), innerCount), plainProduct(a, b), { abs: 1e-9 });
      expectClose(
        timesTransposed(pack(b), pack(c), innerCount),
        b.map((row) => c.map((other) => dot(row, other))),
        { abs: 1e-9 },
      );
    });
  });

  it("mix long signals, and never read one whose weights are 0", () => {
    const [weights, signals] = [noiseSignals(3, 2, 1), noiseSignals(2, 2501, 2)];
    const mixed = mix(
      weights.map((row) => [...row, 0]),
      [...signals, new Float64Array(2501).fill(NaN)],
    );
    expectClose(mixed, plainProduct(weights, signals), { abs: 1e-9 });
  });
});

describe("the eigendecomposition", () => {
  const expectDecomposes = (matrix, size) => {
    const { values, vectors } = symmetricEigen(matrix);
    const { realEigenvalues } = new EigenvalueDecomposition(new Matrix(rowsOf(matrix, size)), {
      assumeSymmetric: true,
    });
    const tolerance = { abs: 1e-12 * Math.max(1, ...values.map(Math.abs)) };
    expectClose(values.toSorted(), realEigenvalues, tolerance);
    expectClose(timesTransposed(vectors, vectors, size), Matrix.eye(size).to2DArray(), { abs: 1e-12 });
    expectClose(
      mapEigenvalues(matrix, (value) => value),
      matrix,
      tolerance,
    );
  };

  it("equals ml-matrix's, at full rank or not", () => {
    check(between(1, 33), between(2, 60), seeds, (size, sampleCount, seed) =>
      expectDecomposes(covariance(noiseSignals(size, sampleCount, seed)), size),
    );
  });

  it("copes with zeros, repeated and negative values", () => {
    check(between(1, 6), fc.array(between(-1, 1), { minLength: 36, maxLength: 36 }), (size, cells) => {
      const cell = (row, column) => cells[6 * Math.min(row, column) + Math.max(row, column)];
      expectDecomposes(
        Float64Array.from(indices(size * size), (at) => cell(Math.floor(at / size), at % size)),
        size,
      );
    });
    expectDecomposes(new Float64Array(9), 3);
  });

  it("ends on a matrix that is not finite", () => {
    expect(symmetricEigen(Float64Array.of(1, NaN, NaN, 1)).values.some(Number.isNaN)).toBe(true);
  });
});

it.each([1, 2, 3, 4, 8, 31, 45, 64, 100, 154, 250, 384, 512, 1536])(
  "the Fourier transform of %i samples equals the plain sum, and inverts",
  (length) => {
    const [signal] = noiseSignals(1, length, length);
    const wave = (bin, shape) => signal.map((_, at) => shape((-2 * Math.PI * bin * at) / length));
    const want = indices(length).map((bin) => [dot(signal, wave(bin, Math.cos)), dot(signal, wave(bin, Math.sin))]);
    const fourier = fourierOf(length);
    const bins = fourier.forward(signal);
    expectClose(bins, want, { abs: 1e-9 });
    expectClose(
      fourier.inverse(bins),
      Array.from(signal, (value) => [value, 0]),
      { abs: 1e-9 },
    );
  },
);

it.each([1, 2, 4, 6, 10, 12, 18, 31, 45, 100, 128, 154, 250, 384, 1536])(
  "the tapered spectrum of %i samples equals the plain sum",
  (length) => {
    const [signal, weights] = noiseSignals(2, length, length).map((own) => own.map((value) => value + 40));
    const tapered = signal.map((value, at) => (value - mean(signal)) * weights[at]);
    const wave = (bin, shape) => signal.map((_, at) => shape((-2 * Math.PI * bin * at) / length));
    const want = indices((length >> 1) + 1).map((bin) => [Math.cos, Math.sin].map((f) => dot(tapered, wave(bin, f))));
    expectClose(
      fourierOf(length)
        .tapered(signal, weights)
        .slice(0, 2 * want.length),
      want,
      { abs: 1e-7 },
    );
    const found = fourierOf(length).taperedPower(signal, weights, 3);
    expectClose(
      found.power,
      want.map((bin) => 3 * Math.hypot(...bin) ** 2),
      { rel: 1e-9, abs: 1e-7 },
    );
    expect(found.variance).toBeCloseTo(variance(signal), 9);
  },
);

it("a kernel that needs more memory detaches no buffer, which would slow every typed array", () => {
  const workspace = kernel(wasmBytes);
  const small = workspace([8]).buffer;
  expect(workspace([small.byteLength + 1]).buffer.byteLength).toBeGreaterThan(small.byteLength);
  expect(small.byteLength).toBeGreaterThan(0);
});

it("a round of FastICA equals the formula with Math.tanh", () => {
  check(between(1, 19), between(30, 300), fc.constantFrom(0.5, 1, 30, 1000), seeds, (size, sampleCount, sd, seed) => {
    const white = noiseSignals(size, sampleCount, seed, sd);
    const rotation = orthonormalised(pack(noiseSignals(size, size, seed + 1)));
    const next = plainProduct(rowsOf(rotation, size), white).flatMap((source, row) => {
      const squashed = Float64Array.from(source, Math.tanh);
      const slope = mean(squashed.map((value) => 1 - value * value));
      return white.map((signal, column) => dot(squashed, signal) / sampleCount - slope * rotation[row * size + column]);
    });
    const want = orthonormalised(Float64Array.from(next));
    expectClose(icaRounds(pack(white), size, 64)(rotation.slice()), want, { abs: 1e-7 });
    expectClose(icaRounds(pack(white), size, 32)(rotation), want, { abs: 2e-3 });
  });
});

it.each([
  [32, 1e-5],
  [64, 1e-11],
] as const)("a round of FastICA in %i bits is orthonormal even from a nearly singular step", (bitCount, abs) => {
  const white = noiseSignals(5, 200, 1, 1).map((signal, row) => signal.map((value) => value * 30 ** -row));
  const next = icaRounds(pack(white), 5, bitCount)(orthonormalised(pack(noiseSignals(5, 5, 2))));
  expectClose(timesTransposed(next, next, 5), Matrix.eye(5).to2DArray(), { abs });
});

it("nearest neighbours equal a plain search, with ties to the first", () => {
  check(between(8, 70), seeds, (count, seed) => {
    const x = coarse(count, seed);
    const want = indices(count - 2).map((point) => {
      const squares = indices(count - 2).map((other) =>
        Math.abs(other - point) > 1 ? (x[other] - x[point]) ** 2 + (x[other + 1] - x[point + 1]) ** 2 : Infinity,
      );
      return squares.indexOf(Math.min(...squares));
    });
    expect([...nearestNeighbours(x)]).toEqual(want);
  });
});

it("template matches equal a plain count", () => {
  check(between(3, 70), between(0, 3), seeds, (count, tolerance, seed) => {
    const x = coarse(count, seed);
    const plainCounts = (length) => {
      const starts = indices(count - length + 1);
      const match = (a, b) => indices(length).every((step) => Math.abs(x[a + step] - x[b + step]) <= tolerance);
      return starts.map((a) => starts.filter((b) => match(a, b)).length);
    };
    const { twos, threes } = countMatches(x, tolerance);
    expect([[...twos], [...threes]]).toEqual([plainCounts(2), plainCounts(3)]);
  });
});

describe("autoreject's search", () => {
  it("measures the same sizes as a plain scan, of broken traces too", () => {
    check(between(1, 40), seeds, fc.constantFrom(0, NaN, Infinity, -Infinity), (sampleCount, seed, odd) => {
      const traces = noiseSignals(3, sampleCount, seed).map((trace) => trace.map((value) => value + 4000));
      traces[1][seed % sampleCount] = odd;
      expect(sizesOf(traces)).toEqual(traces.map(peakToPeak));
    });
  });

  it("finds the same medians as sorting", () => {
    check(between(5, 400), between(1, 5), seeds, (epochCount, sampleCount, seed) => {
      const [traces, folds] = [noiseSignals(epochCount, sampleCount, seed), foldsOf(epochCount)];
      const plain = (fold, at) => median(traces.filter((_, epoch) => folds[epoch] === fold).map((trace) => trace[at]));
      const want = indices(5).map((fold) => indices(sampleCount).map((at) => plain(fold, at)));
      expectClose(foldMedians(traces, folds), want, { abs: 1e-12 });
    });
  });

  it("gives each candidate the error of starting from nothing", () => {
    check(between(5, 30), between(1, 7), seeds, (epochCount, sampleCount, seed) => {
      const channels = [0, 1].map((channel) => noiseSignals(epochCount, sampleCount, seed + channel));
      const [folds, sizes] = [foldsOf(epochCount), [...coarse(epochCount, seed)]];
      const medians = channels.map((traces) => foldMedians(traces, folds));
      const plainError = (limit, fold) => {
        const kept = indices(epochCount).filter((epoch) => sizes[epoch] <= limit && folds[epoch] !== fold);
        const means = channels.map((traces) => traces[0].map((_, at) => mean(kept.map((epoch) => traces[epoch][at]))));
        return kept.length === 0
          ? Infinity
          : rmsOf(
              means,
              medians.map((byFold) => byFold[fold]),
            );
      };
      const curve = errorCurve(channels, medians, sizes, folds);
      expect(new Set(curve.sizes)).toEqual(new Set(sizes));
      const want = curve.sizes.map((limit) => 1 / mean(indices(5).map((fold) => plainError(limit, fold))));
      expectClose(
        curve.errorsUv.map((error) => 1 / error),
        want,
        { rel: 1e-9 },
      );
    });
  });
});

it("a positive definite system has ml-matrix's solution", () => {
  check(between(1, 20), between(1, 5), seeds, (size, sideCount, seed) => {
    const signals = pack(noiseSignals(size, 4 * size + 10, seed));
    const [matrix, sides] = [timesTransposed(signals, signals, size), noiseSignals(sideCount, size, seed + 1)];
    const expected = solve(new Matrix(rowsOf(matrix, size)), new Matrix(sides).transpose()).transpose();
    for (const [at, value] of solvePositive(matrix, pack(sides)).entries())
      expect(value).toBeCloseTo(expected.to1DArray()[at], 12);
  });
});
