import { mean, median } from "../core/numbers.ts";

export type CheckResult = {
  /** `absent`: the headset has no electrode where this check looks. */
  readonly verdict: "passed" | "failed" | "absent";
  readonly finding: string;
};

/** The best sites first. A check uses the first group that the headset has any of. */
const BLINK_SITES = [
  ["Fp1", "Fp2", "Fpz"],
  ["AF3", "AF4", "AF7", "AF8"],
  ["F7", "F8", "F3", "F4"],
];
const ALPHA_SITES = [
  ["O1", "O2", "Oz"],
  ["P7", "P8", "P3", "P4", "Pz"],
];

const siteIndices = (sites: readonly string[][], channels: readonly string[]): number[] =>
  sites
    .map((group) => group.map((name) => channels.indexOf(name)).filter((index) => index >= 0))
    .find((found) => found.length > 0) ?? [];

export const blinkChannels = (channels: readonly string[]): number[] => siteIndices(BLINK_SITES, channels);
export const alphaChannels = (channels: readonly string[]): number[] => siteIndices(ALPHA_SITES, channels);

export const ASKED_BLINK_COUNT = 5;
const MIN_BLINK_COUNT = 3;
const MAX_BLINK_COUNT = 15;
const MIN_BLINK_UV = 40;
const BLINK_SPACING_SEC = 0.5;

function movingMean(values: readonly number[], halfWidthCount: number): number[] {
  return values.map((_, index) => mean(values.slice(Math.max(0, index - halfWidthCount), index + halfWidthCount + 1)));
}

/** Counts large deflections of 0.1–0.5 s. Both directions count, because the polarity differs between headsets. */
function countBlinks(frontalUv: readonly number[], rateHz: number): number {
  const slow = movingMean(frontalUv, Math.round(0.5 * rateHz));
  const swingUv = movingMean(frontalUv, Math.round(0.05 * rateHz)).map((value, index) => Math.abs(value - slow[index]));
  const thresholdUv = Math.max(MIN_BLINK_UV, 2.5 * median(swingUv));
  const halfWidthCount = Math.round(BLINK_SPACING_SEC * rateHz);
  const isPeak = (value: number, index: number): boolean =>
    value > thresholdUv &&
    swingUv.slice(Math.max(0, index - halfWidthCount), index).every((other) => other < value) &&
    swingUv.slice(index, index + halfWidthCount).every((other) => other <= value);
  return swingUv.filter(isPeak).length;
}

/** `frontalUv` is the mean of the `blinkChannels` while the participant was asked to blink. */
export function checkBlinks(frontalUv: readonly number[] | null, rateHz: number): CheckResult {
  if (!frontalUv) return { verdict: "absent", finding: "This headset has no electrode near the eyes." };
  const count = countBlinks(frontalUv, rateHz);
  const seen = `${count} ${count === 1 ? "blink" : "blinks"} seen, ${ASKED_BLINK_COUNT} asked for.`;
  if (count >= MIN_BLINK_COUNT && count <= MAX_BLINK_COUNT) return { verdict: "passed", finding: seen };
  return { verdict: "failed", finding: `${seen} Reseat the front sensors and try again.` };
}

const MIN_ALPHA_RATIO = 1.3;
const MIN_WINDOW_COUNT = 3;

/** Each list holds the alpha power of the `alphaChannels`, one value a second. Medians ignore a stray artefact. */
export function checkAlpha(powersUv2: { readonly open: number[]; readonly closed: number[] } | null): CheckResult {
  if (!powersUv2) return { verdict: "absent", finding: "This headset has no electrode at the back of the head." };
  const ratio = median(powersUv2.closed) / median(powersUv2.open);
  if (Math.min(powersUv2.open.length, powersUv2.closed.length) < MIN_WINDOW_COUNT || !Number.isFinite(ratio)) {
    return { verdict: "failed", finding: "Too little signal arrived to compare. Check the headset and try again." };
  }
  const seen = `Alpha with eyes closed is ${ratio.toFixed(1)} times that with eyes open.`;
  if (ratio >= MIN_ALPHA_RATIO) return { verdict: "passed", finding: seen };
  return { verdict: "failed", finding: `${seen} Reseat the rear sensors; some people simply have little alpha.` };
}
