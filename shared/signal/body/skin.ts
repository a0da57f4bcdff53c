// Skin conductance and its responses, scored from trough to peak (Boucsein et al. 2012, Psychophysiology 49, 1017).
import { zeroPhase } from "../filter.ts";
import { butterworth } from "../filter-design.ts";

/** Outside this range, in µS, the electrodes are off the skin or touch each other. */
export const PLAUSIBLE_US = [0.02, 100];
export const SMOOTHING_HZ = 1;
export const LEAST_AMPLITUDE_US = 0.02;
/** Faster rises come from the electrodes moving, and slower ones are drift. */
export const RISE_SEC = [0.5, 10];

const FACTORS: Readonly<Record<string, number>> = { n: 1e-9, u: 1e-6, micro: 1e-6, m: 1e-3, "": 1, k: 1e3, M: 1e6 };

/** Converts a conductance or a resistance to µS. No unit is taken as µS. Null for any other unit, such as volts. */
export function toMicrosiemens(unit: string): ((value: number) => number) | null {
  const text = (unit || "uS").normalize("NFKC").replace("μ", "u").replace(/[\s-]/g, "");
  const [, prefix, base] = /^(micro|[numk]?)(s|siemens|mhos?|ohms?|Ω)$/i.exec(text) ?? [];
  if (!base) return null;
  const factor = FACTORS[prefix] ?? FACTORS[prefix.toLowerCase()];
  return /^(ohm|Ω)/i.test(base) ? (value) => 1e6 / (value * factor) : (value) => 1e6 * value * factor;
}

/** Positions are in samples. */
export type SkinResponse = { readonly onset: number; readonly peak: number; readonly amplitudeUs: number };

/** The signal is in µS, and has no lost samples. */
export function findSkinResponses(signal: Float64Array, rateHz: number): SkinResponse[] {
  const smooth =
    rateHz > 2 * SMOOTHING_HZ ? zeroPhase(butterworth({ order: 2, rateHz, highHz: SMOOTHING_HZ }), signal) : signal;
  const responses: SkinResponse[] = [];
  let onset = 0;
  for (let peak = 0; peak < smooth.length - 1; peak++) {
    if (smooth[peak + 1] > smooth[peak]) continue;
    const [amplitudeUs, riseSec] = [smooth[peak] - smooth[onset], (peak - onset) / rateHz];
    if (onset > 0 && amplitudeUs >= LEAST_AMPLITUDE_US && riseSec >= RISE_SEC[0] && riseSec <= RISE_SEC[1])
      responses.push({ onset, peak, amplitudeUs });
    onset = peak + 1;
  }
  return responses;
}
