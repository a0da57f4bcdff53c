const QUIET_BELOW_UV = 10;
const SMOOTHING_SEC = 0.25;

export type Runs = { readonly count: number; readonly meanSec: number; readonly sdSec: number };

/** Stretches in which the smoothed envelope is loud (bursts) and quiet (suppressions). The window's edges end a run. */
export function findRuns(envelopeUv: Float64Array, rateHz: number): { bursts: Runs; suppressions: Runs } {
  const { length } = envelopeUv;
  const reach = Math.round((SMOOTHING_SEC * rateHz) / 2);
  const loudLengths: number[] = [];
  const quietLengths: number[] = [];
  let total = 0;
  for (let index = 0; index < Math.min(reach - 1, length); index++) total += envelopeUv[index];
  let runStart = 0;
  let wasQuiet = false;
  for (let index = 0; index < length; index++) {
    // The mean runs from `index − reach` to `index + reach − 1`, within the window.
    if (index + reach <= length) total += envelopeUv[index + reach - 1];
    if (index > reach) total -= envelopeUv[index - reach - 1];
    const quiet = total < QUIET_BELOW_UV * (Math.min(length, index + reach) - Math.max(0, index - reach));
    if (index > 0 && quiet !== wasQuiet) {
      (wasQuiet ? quietLengths : loudLengths).push(index - runStart);
      runStart = index;
    }
    wasQuiet = quiet;
  }
  (wasQuiet ? quietLengths : loudLengths).push(length - runStart);
  return { bursts: summary(loudLengths, rateHz), suppressions: summary(quietLengths, rateHz) };
}

function summary(lengths: readonly number[], rateHz: number): Runs {
  const count = lengths.length;
  if (count === 0) return { count, meanSec: 0, sdSec: 0 };
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const squares = lengths.reduce((sum, length) => sum + length * length, 0);
  return { count, meanSec: total / count / rateHz, sdSec: Math.sqrt(count * squares - total * total) / count / rateHz };
}
