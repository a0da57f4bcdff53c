import { bandRange, bandTitle, powerIn } from "./bands.ts";
import type { Measure } from "./measure.ts";

const WHOLE = { lowHz: 1, highHz: 45 };

export const relativePowerMeasure: Measure = {
  kinds: ["eeg"],
  describe: (bands) =>
    bands.map((band) => ({
      name: `relative_${band.name}`,
      label: `Relative ${band.name} power`,
      unit: "share",
      definition: `${bandTitle(band)}'s relative power is the power in ${bandRange(band)} over that in ${bandRange(WHOLE)}.`,
    })),
  prepare:
    ({ bands, spectra }) =>
    (span) =>
      bands.flatMap((band) =>
        spectra(span).map(({ electrode, spectrum, secondsUsed }) => ({
          measure: `relative_${band.name}`,
          electrode,
          value: powerIn(spectrum, band) / powerIn(spectrum, WHOLE),
          secondsUsed,
        })),
      ),
};
