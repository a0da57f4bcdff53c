import { median } from "../../shared/core/numbers.ts";

/** One line of the report. `met` is absent where there is no target. */
export type Row = { work: string; result: string; target?: string; met?: boolean };

/** Processor seconds of each of `runCount` runs, after `warmUpCount` untimed ones. */
export async function cpuSeconds(work: () => unknown, runCount = 5, warmUpCount = 1) {
  const seconds: number[] = [];
  for (let run = -warmUpCount; run < runCount; run++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    if (run >= 0) seconds.push((user + system) / 1e6);
  }
  return seconds;
}

export const figure = (value: number) => String(Number(value.toPrecision(3)));
export const duration = (seconds: number) => (seconds < 1 ? `${figure(seconds * 1000)} ms` : `${figure(seconds)} s`);

/** The ratio of the medians, with the least and greatest ratio of any two runs as its spread. */
export function ratioRow(work: string, oursSec: number[], peer: string, peerSec: number[], target?: number): Row {
  const ratio = median(peerSec) / median(oursSec);
  const spread = `${figure(Math.min(...peerSec) / Math.max(...oursSec))}–${figure(Math.max(...peerSec) / Math.min(...oursSec))}`;
  const result = `${figure(ratio)}× (${spread}): ${duration(median(oursSec))}, ${peer} ${duration(median(peerSec))}`;
  return target === undefined ? { work, result } : { work, result, target: `≥ ${target}×`, met: ratio >= target };
}

export const atMost = (work: string, value: number, limit: number, unit: string): Row => ({
  work,
  result: `${figure(value)} ${unit}`,
  target: `≤ ${limit} ${unit}`,
  met: value <= limit,
});

export const atLeast = (work: string, value: number, limit: number, unit: string): Row => ({
  work,
  result: `${figure(value)} ${unit}`,
  target: `≥ ${limit} ${unit}`,
  met: value >= limit,
});

export const skipped = (work: string, missing: string): Row => ({ work, result: `skipped: needs ${missing}` });
