import { UserError } from "../../core/errors.ts";
import { NEUROSKY_RATE_HZ } from "../../core/neurosky.ts";
import type { ReadOptions, Recording } from "../../core/recording.ts";
import { MAX_RATE_HZ } from "../channels.ts";
import type { InputFile } from "../format.ts";
import { rateUnknown } from "../read-options.ts";
import { indexOfRole, signalKindOf } from "../roles.ts";
import { type Counter, counterOf, isFlawless, nominalRate, regularStep } from "./clock.ts";
import { type Columns, hasColumn, hasEmotivNames } from "./columns.ts";
import { type Head, headValues } from "./head.ts";
import { MIND_MONITOR } from "./makers.ts";
import { type TimeColumn, timeColumnOf } from "./time-column.ts";
import { readUnevenTimes, type UnevenTimes } from "./uneven-times.ts";

const EMOTIV_RATE_HZ = 128;
/** Fewer rows a second than this cannot show EEG's rhythms. */
const LEAST_WAVEFORM_RATE_HZ = 16;
/** Stamps that step by this much hide gaps that matter. */
const COARSE_SEC = 0.25;

/** How a table's rows are placed in time. */
export type Timing = {
  readonly rateHz: number;
  readonly rateOrigin?: Recording["rateOrigin"];
  /** A time column that ticks once a sample, and so shows each loss as the rows are read. */
  readonly evenTime?: TimeColumn & { readonly periodSec: number };
  /** From uneven stamps: the index of the first sample after each gap, by its line. */
  readonly indexAtLine?: ReadonlyMap<number, number>;
  /** −1 where there is none to trust. */
  readonly counterColumn: number;
  readonly counter?: Counter;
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

function statedStart(head: Head): string | undefined {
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

const isNear = (aHz: number, bHz: number, share: number): boolean => Math.abs(aHz / bHz - 1) < share;

const noWaveform = (head: Head, rowRateHz: number): UserError =>
  new UserError("no-eeg", {
    problem: `"${head.name}" has ${rowRateHz > 1.5 ? `${Math.round(rowRateHz)} rows a second` : rowRateHz > 0.75 ? "one row a second" : `one row every ${(1 / rowRateHz).toPrecision(2)} s`}, so it holds no EEG waveform.`,
    remedy:
      head.maker?.format === MIND_MONITOR
        ? "In Mind Monitor's settings, set Recording Interval to Constant, and record again."
        : "Export the raw EEG, with a row for every sample.",
  });

type FoundRate = Pick<Timing, "rateHz" | "rateOrigin"> & { readonly warning?: string };

/** The rate of a file that states none, when the user gives none either. */
function inferredRate(
  head: Head,
  { eeg, neurosky }: Columns,
  measured: { readonly rateHz?: number; readonly isEven: boolean },
  emotivHz: () => number,
): FoundRate {
  const emotiv = hasEmotivNames(eeg);
  const { rateHz: measuredHz = Number.NaN, isEven } = measured;
  const { ratesHz = [], origin, hasFixedRate } = head.maker ?? {};
  if (hasFixedRate) return { rateHz: ratesHz[0] };
  const nearest = ratesHz.find((rateHz) => isNear(measuredHz, rateHz, 0.05));
  if (nearest) return { rateHz: nearest, rateOrigin: "measured" };
  const rateHz = nominalRate(measuredHz, emotiv);
  // Other devices use Emotiv's electrodes too, so a rate that is measured closely counts for more than the names.
  const isClose = Number.isInteger(rateHz) && isNear(measuredHz, rateHz, 0.002);
  const isHeadsetRate = emotiv ? rateHz === 128 || rateHz === 256 || isClose : !neurosky || rateHz === NEUROSKY_RATE_HZ;
  if (measuredHz && (isEven || isHeadsetRate)) {
    const isSure = isEven || Number.isInteger(rateHz);
    const warning = `The file states no sample rate, and its uneven time stamps give about ${rateHz.toFixed(1)} Hz. If you know the rate, give it (--rate).`;
    return { rateHz, rateOrigin: "measured", warning: isSure ? undefined : warning };
  }
  const assumed = (rateHz: number, device: string): FoundRate => ({
    rateHz,
    rateOrigin: "assumed",
    warning: assumedRate(rateHz, device),
  });
  if (origin && ratesHz.length > 0) return assumed(ratesHz[0], origin.name);
  if (neurosky) return assumed(NEUROSKY_RATE_HZ, "NeuroSky");
  if (emotiv) return assumed(emotivHz(), "Emotiv");
  throw rateUnknown(head.name);
}

/** A rate that the file states comes first, then the user's, then one measured from the time stamps. */
export async function timingOf(file: InputFile, head: Head, columns: Columns, options: ReadOptions): Promise<Timing> {
  const { roles, eeg } = columns;
  const statedHz = statedRate(head);
  const knownHz = statedHz ?? options.rateHz;
  const counters = headValues(head, indexOfRole(roles, "counter"));
  const counter = counterOf(counters);
  const counterColumn = counter ? indexOfRole(roles, "counter") : -1;
  const time = timeColumnOf(head, roles, knownHz);
  const headStepSec = time && !head.maker?.stampsOnArrival ? regularStep(time.headSec) : null;
  // Without a counter the stamps alone show losses, so any doubt of them is settled on the whole file.
  const isTrusted = (stepSec: number): boolean =>
    counter !== undefined ||
    hasColumn(head, "timesec") ||
    (isFlawless(time?.headSec ?? [], stepSec) && Number.isInteger(nominalRate(1 / stepSec, false)));
  let uneven: UnevenTimes | undefined;
  if (time && !(headStepSec && isTrusted(headStepSec))) {
    const signalColumn = (eeg.find(({ index }) => headValues(head, index).length > 0) ?? eeg[0]).index;
    const width = roles.length;
    uneven = await readUnevenTimes(file, head, { time, counter, counterColumn, signalColumn, width }, knownHz);
  }
  const periodSec = uneven ? uneven.evenPeriodSec : headStepSec;
  const measuredHz = periodSec ? 1 / periodSec : uneven?.rateHz;
  const isEeg = eeg.some(({ name }) => !signalKindOf(name)) && !hasColumn(head, "timesec");
  const isTooSlow = isEeg && measuredHz !== undefined && measuredHz < LEAST_WAVEFORM_RATE_HZ;
  if (isTooSlow && time?.isWallClock) throw noWaveform(head, measuredHz);

  const { rateHz, rateOrigin, warning }: FoundRate = knownHz
    ? { rateHz: knownHz, rateOrigin: statedHz ? undefined : "given" }
    : inferredRate(head, columns, { rateHz: measuredHz, isEven: Boolean(periodSec) }, () =>
        emotivRate(time?.headSec ?? [], counter ? counters : []),
      );
  if (!(rateHz >= 0.01 && rateHz <= MAX_RATE_HZ)) {
    throw new UserError("bad-rate", {
      problem: `"${head.name}" would have a sample rate of ${rateHz} Hz; 0.01 to ${MAX_RATE_HZ} can be read.`,
      remedy: "Check its time column and header, and any rate that you gave (--rate).",
    });
  }
  const timeAgrees = measuredHz === undefined || isNear(measuredHz, rateHz, 0.05);
  const shownHz = nominalRate(measuredHz ?? rateHz, hasEmotivNames(eeg));
  const warnings = [
    warning,
    !timeAgrees &&
      (statedHz
        ? `The file states ${rateHz} Hz, but its times step at ${shownHz} Hz.`
        : `The file was read at ${rateHz} Hz, but its times step at ${shownHz} Hz. If ${rateHz} Hz is wrong, so is every frequency: give the true rate (--rate).`),
    isTooSlow &&
      !knownHz &&
      `At ${rateHz} Hz the file cannot show EEG's rhythms. If its times are not seconds, give the rate (--rate).`,
    uneven &&
      !counter &&
      uneven.burstSec >= COARSE_SEC &&
      `Its times are too coarse or uneven to show a loss of under ${uneven.burstSec.toPrecision(2)} s. The recording can still be used.`,
    ...(uneven?.warnings ?? []),
  ];
  return {
    rateHz,
    rateOrigin,
    evenTime: time && periodSec && timeAgrees ? { ...time, periodSec } : undefined,
    indexAtLine: timeAgrees && uneven?.indexAtLine.size ? uneven.indexAtLine : undefined,
    counterColumn,
    counter,
    startedAt: time?.startedAt ?? statedStart(head),
    warnings: warnings.filter((text) => typeof text === "string"),
  };
}
