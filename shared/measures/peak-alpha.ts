import { indices } from "../core/numbers.ts";
import type { Spectrum } from "../signal/spectrum.ts";
import { fitLine } from "../signal/statistics.ts";
import type { Measure } from "./measure.ts";
import { SEGMENT_SEC } from "./span-spectra.ts";

const [LOW_HZ, HIGH_HZ] = [7, 13];
/** The background is a straight line of log power on log frequency, fitted on both sides of the range. */
const BACKGROUND_HZ = [3, 30];
/** A peak stands this many SDs of the estimate's own noise above the background, which noise alone seldom does. */
const LEAST_HEIGHT_SD = 3;

function peakHz({ binHz, power }: Spectrum, secondsUsed: number): number {
  const binsIn = (lowHz: number, highHz: number): number[] =>
    indices(power.length - 1).filter((bin) => bin * binHz >= lowHz - 1e-9 && bin * binHz <= highHz + 1e-9);
  const inside = binsIn(LOW_HZ, HIGH_HZ);
  const beside = binsIn(BACKGROUND_HZ[0], BACKGROUND_HZ[1]).filter((bin) => !inside.includes(bin));
  const { intercept, slope } = fitLine(
    Float64Array.from(beside, Math.log),
    Float64Array.from(beside, (bin) => Math.log(power[bin])),
  );
  // The log of a mean of K periodograms has an SD of about 1 / √K.
  const segmentCount = Math.max(1, (2 * secondsUsed) / SEGMENT_SEC - 1);
  const peaks = inside.filter(
    (bin) =>
      power[bin] > Math.max(power[bin - 1], power[bin + 1]) &&
      Math.log(power[bin]) - intercept - slope * Math.log(bin) > LEAST_HEIGHT_SD / Math.sqrt(segmentCount),
  );
  return peaks.sort((a, b) => power[b] - power[a])[0] * binHz;
}

export const peakAlphaMeasure: Measure = {
  kinds: ["eeg"],
  describe: () => [
    {
      name: "peak_alpha",
      label: "Peak alpha frequency",
      unit: "Hz",
      definition: `Peak alpha is the frequency of the highest local maximum from ${LOW_HZ} to ${HIGH_HZ} Hz that stands ${LEAST_HEIGHT_SD} standard errors above the 1/f background. It is empty if there is none.`,
    },
  ],
  prepare:
    ({ spectra }) =>
    (span) =>
      spectra(span).map(({ electrode, spectrum, secondsUsed }) => ({
        measure: "peak_alpha",
        electrode,
        value: spectrum ? peakHz(spectrum, secondsUsed) : Number.NaN,
        secondsUsed,
      })),
};
