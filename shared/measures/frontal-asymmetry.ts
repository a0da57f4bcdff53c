// Alpha falls as cortex activates, so a positive asymmetry suggests greater left activity
// (Allen, Coan & Nazarian 2004, Biological Psychology 67, 183–218).
import { mirrorOf } from "../core/positions.ts";
import { type Band, bandRange, powerIn } from "./bands.ts";
import type { Measure } from "./measure.ts";

const LEFT_FRONTAL = /^(Fp|AF|F|FC)[13579]$/;

const alphaOf = (bands: readonly Band[]): Band => bands.find(({ name }) => name === "alpha") as Band;

export const frontalAsymmetryMeasure: Measure = {
  kinds: ["eeg"],
  describe: (bands) => [
    {
      name: "frontal_asymmetry",
      label: "Frontal alpha asymmetry",
      unit: "ln ratio",
      definition: `Frontal asymmetry is ln(right) − ln(left) of the power in ${bandRange(alphaOf(bands))}, for each frontal pair.`,
    },
  ],
  prepare:
    ({ bands, spectra }) =>
    (span) =>
      spectra(span).flatMap((left, _, all) => {
        const right =
          LEFT_FRONTAL.test(left.electrode) && all.find(({ electrode }) => electrode === mirrorOf(left.electrode));
        if (!right) return [];
        return {
          measure: "frontal_asymmetry",
          electrode: `${right.electrode}-${left.electrode}`,
          value: Math.log(powerIn(right.spectrum, alphaOf(bands)) / powerIn(left.spectrum, alphaOf(bands))),
          secondsUsed: Math.min(left.secondsUsed, right.secondsUsed),
        };
      }),
};
