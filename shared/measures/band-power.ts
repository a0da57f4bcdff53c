import { bandRange, bandTitle, powerIn } from "./bands.ts";
import type { Measure } from "./measure.ts";

export const bandPowerMeasure: Measure = {
  kinds: ["eeg"],
  describe: (bands) =>
    bands.map((band) => ({
      name: `power_${band.name}`,
      label: `${bandTitle(band)} power`,
      unit: "µV²",
      definition: `${bandTitle(band)} power is the spectral density times the bin width, summed over ${bandRange(band)}.`,
      isPower: true,
    })),
  prepare:
    ({ bands, spectra }) =>
    (span) =>
      bands.flatMap((band) =>
        spectra(span).map(({ electrode, spectrum, secondsUsed }) => ({
          measure: `power_${band.name}`,
          electrode,
          value: powerIn(spectrum, band),
          secondsUsed,
        })),
      ),
};
