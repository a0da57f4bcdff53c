import { median } from "../../../core/numbers.ts";

/**
 * At `sourceSec` on a stream's own clock, the recorder's clock was `offsetSec` ahead. `offset` is its place in the
 * file.
 */
export type ClockReading = { readonly sourceSec: number; readonly offsetSec: number; readonly offset: number };

/** The time of a sample on the recorder's clock, from its stamp and the place of its chunk in the file. */
export type ClockSync = (stampSec: number, chunkOffset: number) => number;

type Line = {
  readonly first: ClockReading;
  readonly last: ClockReading;
  readonly offsetSec: number;
  readonly drift: number;
};

/** Clocks drift by milliseconds between two readings. A step beyond this is a restarted computer. */
const RESET_SEC = 1;

/** Fits a robust line to each stretch between resets of the source's clock. */
export function fitClock(readings: readonly ClockReading[]): ClockSync {
  const lines = splitAtResets(readings).map(fitLine);
  if (lines.length === 0) return (stampSec) => stampSec;
  let current = 0;
  return (stampSec, chunkOffset) => {
    while (current + 1 < lines.length && lines[current + 1].first.offset < chunkOffset) current++;
    // Samples and clock readings are not written in order, so near a reset a sample takes the line closest to its
    // stamp.
    let line = lines[current];
    for (let other = Math.max(0, current - 1); other <= current + 1 && other < lines.length; other++) {
      const adjoins = other < current || chunkOffset > lines[current].last.offset;
      if (adjoins && distanceSec(lines[other], stampSec) < distanceSec(line, stampSec)) line = lines[other];
    }
    return stampSec + line.offsetSec + line.drift * (stampSec - line.first.sourceSec);
  };
}

const distanceSec = ({ first, last }: Line, stampSec: number): number =>
  Math.max(0, first.sourceSec - stampSec, stampSec - last.sourceSec);

function splitAtResets(readings: readonly ClockReading[]): ClockReading[][] {
  const steps = (a?: ClockReading, b?: ClockReading): boolean =>
    a !== undefined && b !== undefined && Math.abs(a.offsetSec - b.offsetSec) > RESET_SEC;
  const stretches: ClockReading[][] = [];
  for (const [index, reading] of readings.entries()) {
    const [before, after] = [stretches.at(-1)?.at(-1), readings[index + 1]];
    const isOutlier = steps(before, reading) && after !== undefined && !steps(before, after);
    if (isOutlier) continue;
    if (before === undefined || steps(before, reading)) stretches.push([]);
    stretches[stretches.length - 1].push(reading);
  }
  return stretches;
}

/** Theil's line: the median slope of pairs half the stretch apart, through the median residual. */
function fitLine(readings: readonly ClockReading[]): Line {
  const [first, last] = [readings[0], readings[readings.length - 1]];
  const half = Math.ceil(readings.length / 2);
  const slopes = readings
    .slice(half)
    .map((late, index) => (late.offsetSec - readings[index].offsetSec) / (late.sourceSec - readings[index].sourceSec))
    .filter(Number.isFinite);
  const drift = slopes.length > 0 ? median(slopes) : 0;
  const residuals = readings.map(({ sourceSec, offsetSec }) => offsetSec - drift * (sourceSec - first.sourceSec));
  return { first, last, drift, offsetSec: median(residuals) };
}
