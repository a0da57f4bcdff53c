import { UserError } from "../../core/errors.ts";
import { NEUROSKY_RATE_HZ } from "../../core/neurosky.ts";
import type { ReadOptions } from "../../core/recording.ts";
import { MAX_RATE_HZ } from "../channels.ts";
import { rateUnknown } from "../read-options.ts";
import { indexOfRole } from "../roles.ts";
import { columnKey } from "../text/table.ts";
import { countsSamples, nominalRate, regularStep } from "./clock.ts";
import { type Columns, hasColumn, hasEmotivNames } from "./columns.ts";
import { type Head, headValues } from "./head.ts";

const EMOTIV_RATE_HZ = 128;
/** A time column of no stated unit that gives a lower rate is not in seconds. */
const LEAST_LIKELY_RATE_HZ = 16;

/** How a table's rows are placed in time. A column is −1 where there is none to trust. */
export type Timing = {
  readonly rateHz: number;
  readonly timeColumn: number;
  readonly secPerTimeUnit: number;
  readonly counterColumn: number;
  readonly highestCounter: number;
  readonly startedAt?: string;
  readonly warnings: readonly string[];
};

export const assumedRate = (rateHz: number, device: string): string =>
  `The file states no sample rate, so ${device}'s ${rateHz} Hz was assumed. If it was another, give the rate (--rate), or add a time column to the file.`;

function statedRate(head: Head): number | undefined {
  const pattern =
    /\beeg_(\d+)|\bsampl(?:ing|e)[ _]?(?:rate|frequency)?(?: \(Hz\))?\s*[:=,][\s,]*(\d+(?:\.\d+)?)|\btime:(\d+)hz/i;
  const match = pattern.exec(`${head.preamble}\n${head.columns?.[0]}`);
  return Number(match?.[1] ?? match?.[2] ?? match?.[3]) || undefined;
}

function secondsPerUnit(label: string, firstTime: number, step: number): number | null {
  const key = columnKey(label);
  if (key.endsWith("ms") || firstTime > 1e11) return 1e-3;
  if (/(sec|secs|seconds|hz)$/.test(key) || /\(s\)|_s$/.test(label) || 1 / step >= LEAST_LIKELY_RATE_HZ) return 1;
  // Whole steps of 1 are more likely row numbers than milliseconds.
  return step !== 1 && 1000 / step >= LEAST_LIKELY_RATE_HZ ? 1e-3 : null;
}

function startOf(head: Head, firstTime: number): string | undefined {
  const unixSec = [firstTime, firstTime / 1000].find((time) => time > 1e9 && time < 4e9);
  if (unixSec) return new Date(unixSec * 1000).toISOString();
  const stamp = /timestamp started:\s*([\dT:.+-]+)/.exec(head.preamble)?.[1];
  const recorded = /recorded:\s*(\d\d)\.(\d\d)\.(\d\d) (\d\d)\.(\d\d)\.(\d\d)/.exec(head.preamble);
  const start =
    stamp ?? (recorded ? `20${recorded[3]}-${recorded[2]}-${recorded[1]}T${recorded.slice(4).join(":")}` : "");
  return Number.isNaN(Date.parse(start)) ? undefined : start;
}

/** Rows for each unit of time, or 0 if no time passes. */
function rowRateOf(times: readonly number[]): number {
  const span = times[times.length - 1] - times[0];
  return span > 0 ? (times.length - 1) / span : 0;
}

/** 128 Hz, or 256 Hz if the counter runs to 255 or the time stamps show about that rate. */
function emotivRate(times: readonly number[], counters: readonly number[]): number {
  const fastHz = 2 * EMOTIV_RATE_HZ;
  const wrapsAt256 = counters.some((counter, row) => counter === 0 && counters[row - 1] === 255);
  const rowRateHz = times.length > fastHz ? rowRateOf(times) : 0;
  return wrapsAt256 || Math.abs(rowRateHz / fastHz - 1) < 0.1 ? fastHz : EMOTIV_RATE_HZ;
}

export function timingOf(head: Head, { roles, eeg, neurosky }: Columns, options: ReadOptions): Timing {
  const [time, counter] = [indexOfRole(roles, "time"), indexOfRole(roles, "counter")];
  const [times, counters] = [headValues(head, time), headValues(head, counter)];
  const step = regularStep(times);
  const secPerTimeUnit = step === null ? null : secondsPerUnit(head.columns?.[time] ?? "", times[0], step);
  const emotiv = hasEmotivNames(eeg);
  const measuredHz = step && secPerTimeUnit ? nominalRate(1 / (step * secPerTimeUnit), emotiv) : undefined;
  const counts = countsSamples(counters);
  const highestCounter = counts ? Math.max(...counters) : 0;

  const warnings: string[] = [];
  let rateHz = statedRate(head) ?? measuredHz ?? options.rateHz;
  if (rateHz === undefined) {
    if (!neurosky && !emotiv) throw rateUnknown(head.name);
    rateHz = neurosky ? NEUROSKY_RATE_HZ : emotivRate(times, counts ? counters : []);
    warnings.push(assumedRate(rateHz, neurosky ? "NeuroSky" : "Emotiv"));
  }
  if (!(rateHz >= 0.01 && rateHz <= MAX_RATE_HZ)) {
    throw new UserError("bad-rate", {
      problem: `"${head.name}" would have a sample rate of ${rateHz} Hz; 0.01 to ${MAX_RATE_HZ} can be read.`,
      remedy: "Check its time column and header, and any rate that you gave (--rate).",
    });
  }
  if (step === null && !counts && hasColumn(head, "timesec") && rowRateOf(times) > 0) {
    warnings.push(
      `Its times are too coarse or uneven to show lost samples. They pass at about ${Math.round(rowRateOf(times))} rows a second.`,
    );
  }
  const timeAgrees = measuredHz !== undefined && Math.abs(measuredHz / rateHz - 1) < 0.05;
  if (measuredHz && !timeAgrees) warnings.push(`The file states ${rateHz} Hz, but its times step at ${measuredHz} Hz.`);
  return {
    rateHz,
    timeColumn: timeAgrees ? time : -1,
    secPerTimeUnit: secPerTimeUnit ?? 1,
    counterColumn: counts ? counter : -1,
    highestCounter,
    startedAt: startOf(head, times[0]),
    warnings,
  };
}
