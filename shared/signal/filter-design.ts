import { UserError } from "../core/errors.ts";

/** A second-order section: `(b0 + b1·z⁻¹ + b2·z⁻²) / (1 + a1·z⁻¹ + a2·z⁻²)`. */
export type Section = {
  readonly b0: number;
  readonly b1: number;
  readonly b2: number;
  readonly a1: number;
  readonly a2: number;
};

type Passband = {
  /** The order of the low-pass prototype. A band-pass has twice as many poles. */
  readonly order: number;
  readonly rateHz: number;
  /** Leave out for a low-pass. */
  readonly lowHz?: number;
  /** Leave out for a high-pass. */
  readonly highHz?: number;
};

/** An analogue denominator `s² + linear·s + constant`. */
type Quadratic = { readonly linear: number; readonly constant: number };

/**
 * A Butterworth filter by the bilinear transform, with the response of SciPy's `butter`.
 * It is made of sections because narrow bands are unstable as one polynomial.
 */
export function butterworth({ order, rateHz, lowHz, highHz }: Passband): Section[] {
  const [low, high] = [lowHz, highHz].map((edgeHz) => (edgeHz === undefined ? undefined : warped(edgeHz, rateHz)));
  if (low !== undefined && high !== undefined && low < high) return bandPass(order, low, high);
  if (low !== undefined && high === undefined) return oneSided(order, low, "high");
  if (low === undefined && high !== undefined) return oneSided(order, high, "low");
  throw new UserError("filter-band", {
    problem: `A filter cannot pass from ${lowHz ?? 0} Hz to ${highHz ?? rateHz / 2} Hz.`,
    remedy: "Give a lower edge that is below the upper edge.",
  });
}

/** Removes a narrow band, `centreHz / quality` wide, as SciPy's `iirnotch` does. */
export function notch(centreHz: number, rateHz: number, quality = 30): Section[] {
  requireBelowNyquist(centreHz, rateHz);
  const angle = (2 * Math.PI * centreHz) / rateHz;
  const gain = 1 / (1 + Math.tan(angle / (2 * quality)));
  const middle = -2 * gain * Math.cos(angle);
  return [{ b0: gain, b1: middle, b2: gain, a1: middle, a2: 2 * gain - 1 }];
}

function requireBelowNyquist(frequencyHz: number, rateHz: number): void {
  if (frequencyHz > 0 && frequencyHz < rateHz / 2) return;
  throw new UserError("filter-edge", {
    problem: `A signal sampled at ${rateHz} Hz cannot be filtered at ${frequencyHz} Hz.`,
    remedy: `Use a frequency between 0 and ${rateHz / 2} Hz, or a recording with a higher rate.`,
  });
}

/** The analogue frequency that the transform `s = (z − 1)/(z + 1)` maps to the edge. */
function warped(edgeHz: number, rateHz: number): number {
  requireBelowNyquist(edgeHz, rateHz);
  return Math.tan((Math.PI * edgeHz) / rateHz);
}

/** One of each conjugate pair of the prototype's poles. An odd order also has a pole at −1. */
const prototypePoles = (order: number): { re: number; im: number }[] =>
  Array.from({ length: Math.floor(order / 2) }, (_, index) => {
    const angle = (Math.PI * (2 * index + order + 1)) / (2 * order);
    return { re: Math.cos(angle), im: Math.sin(angle) };
  });

/** The bilinear transform of a section, whose numerator is given already transformed. */
function digital([b0, b1, b2]: readonly number[], { linear, constant }: Quadratic): Section {
  const a0 = 1 + linear + constant;
  return { b0: b0 / a0, b1: b1 / a0, b2: b2 / a0, a1: (2 * (constant - 1)) / a0, a2: (1 - linear + constant) / a0 };
}

function oneSided(order: number, edge: number, pass: "low" | "high"): Section[] {
  const square = edge * edge;
  const numerator = pass === "low" ? [square, 2 * square, square] : [1, -2, 1];
  const sections = prototypePoles(order).map(({ re }) =>
    digital(numerator, { linear: -2 * re * edge, constant: square }),
  );
  if (order % 2 === 0) return sections;
  const b0 = (pass === "low" ? edge : 1) / (1 + edge);
  return [...sections, { b0, b1: pass === "low" ? b0 : -b0, b2: 0, a1: (edge - 1) / (edge + 1), a2: 0 }];
}

function bandPass(order: number, low: number, high: number): Section[] {
  const width = high - low;
  const denominators = prototypePoles(order).flatMap((pole): Quadratic[] => {
    // Each prototype pole p becomes the two roots h ± √(h² − low·high), with h = p·width/2.
    const [re, im] = [(pole.re * width) / 2, (pole.im * width) / 2];
    const [squareRe, squareIm] = [re * re - im * im - low * high, 2 * re * im];
    const [radius, angle] = [Math.sqrt(Math.hypot(squareRe, squareIm)), Math.atan2(squareIm, squareRe) / 2];
    return [radius, -radius].map((signed) => {
      const [rootRe, rootIm] = [re + signed * Math.cos(angle), im + signed * Math.sin(angle)];
      return { linear: -2 * rootRe, constant: rootRe * rootRe + rootIm * rootIm };
    });
  });
  if (order % 2 === 1) denominators.push({ linear: width, constant: low * high });
  return denominators.map((denominator) => digital([width, 0, -width], denominator));
}
