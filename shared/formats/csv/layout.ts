import { NEUROSKY_ORIGIN } from "../../core/neurosky.ts";
import { indices, median } from "../../core/numbers.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { Origin } from "../../core/stream.ts";
import { BEST_CONTACT_GRADE, microvoltsPer, UV_PER_UNIT } from "../channels.ts";
import { MotionScale } from "../motion.ts";
import { indexOfRole, type Pick, picksOf, type Role } from "../roles.ts";
import { isMissing } from "../text/numbers.ts";
import { nominalRate } from "./clock.ts";
import { type Columns, columnsOf, hasColumn, hasEmotivNames } from "./columns.ts";
import { type Head, headColumn, headValues } from "./head.ts";
import { type Timing, timingOf } from "./timing.ts";

/** EEG whose largest value is below this is in volts: Emotiv's offset is 0.0042 V. */
const LARGEST_VOLTS = 0.02;

/** All that is needed to turn a table's rows into streams. */
export type CsvLayout = {
  readonly head: Head;
  readonly format: string;
  readonly origin: Origin;
  readonly roles: readonly Role[];
  readonly timing: Timing;
  readonly eeg: readonly Pick[];
  readonly uvPerUnit: readonly number[];
  readonly motion?: { readonly picks: readonly Pick[]; readonly rateHz: number; readonly scale: MotionScale };
  /** Grades, or NeuroSky's poor-signal value. */
  readonly contact: readonly Pick[];
  /** A row may leave off cells that are usually empty, but none before this many. */
  readonly leastWidth: number;
  /** The marker column has a number on every row, 0 for none, and not text on a few rows. */
  readonly markersAreCodes: boolean;
  readonly warnings: readonly string[];
};

const preambleValue = (head: Head, key: string): string | undefined =>
  new RegExp(`\\b${key}:\\s*([\\w.]+)`, "i").exec(head.preamble)?.[1];

function formatName(head: Head, { roles, neurosky }: Columns): string {
  const version = preambleValue(head, "version");
  const named: readonly (readonly [boolean, string])[] = [
    [/^\s*@data/im.test(head.preamble), "ARFF"],
    [/\blabels:/i.test(head.preamble), "Emotiv TestBench CSV"],
    [hasColumn(head, "eegcounter"), `EmotivPRO CSV${version ? ` version ${version}` : ""}`],
    [hasColumn(head, "epoch") && hasColumn(head, "eventid"), "OpenViBE CSV"],
    [hasColumn(head, "af3value"), "emokit CSV"],
    [hasColumn(head, "eegrawvalue"), "eegID CSV"],
    [!head.columns, `CSV without header${indexOfRole(roles, "counter") < 0 ? "" : " (Cortex stream dump)"}`],
    [neurosky, "NeuroSky CSV"],
  ];
  return named.find(([applies]) => applies)?.[1] ?? "plain CSV";
}

function originOf(head: Head, { roles, eeg, neurosky }: Columns): Origin {
  if (neurosky) return NEUROSKY_ORIGIN;
  const simulated = head.rows.some((row) => /^(1|true)/i.test(row.cells[indexOfRole(roles, "simulated")] ?? ""));
  if (simulated) return { name: "Simulator", simulated };
  const lossIsEstimated = indexOfRole(roles, "counter") < 0;
  const model = preambleValue(head, "headset type");
  if (!model && !hasEmotivNames(eeg)) return { name: "Unknown device", simulated, lossIsEstimated };
  const [serial, firmware] = [preambleValue(head, "headset serial"), preambleValue(head, "headset firmware")];
  return {
    name: model ?? "Emotiv headset",
    manufacturer: "Emotiv",
    model,
    serial,
    firmware,
    simulated,
    lossIsEstimated,
  };
}

function scalesOf(head: Head, { eeg, neurosky }: Columns, options: ReadOptions, warnings: string[]): number[] {
  const values = eeg.flatMap((pick) => headValues(head, pick.index));
  const stated = eeg.map(({ index }) =>
    microvoltsPer(/[([_ ]([uµμm]?V)[)\]]?$/i.exec(head.columns?.[index] ?? "")?.[1] ?? ""),
  );
  let units = options.units ?? (neurosky ? "neurosky" : undefined);
  if (
    !units &&
    stated.includes(null) &&
    values.some(Boolean) &&
    values.every((value) => Math.abs(value) < LARGEST_VOLTS)
  ) {
    units = "v";
    warnings.push("The values are so small that they were read as volts. Give --units uv if they are microvolts.");
  }
  return stated.map((factor) => factor ?? UV_PER_UNIT[units ?? "uv"]);
}

function motionOf(head: Head, roles: readonly Role[], rateHz: number): CsvLayout["motion"] {
  const all = picksOf(roles, "motion");
  const filled = all.filter((pick) => headValues(head, pick.index).length > 0);
  const statedHz = Number(/\bmot_(\d+)/i.exec(head.preamble)?.[1]);
  const picks = filled.length > 0 || !statedHz ? filled : all;
  if (picks.length === 0) return undefined;
  const rows = headColumn(head, picks[0].index).flatMap((value, row) => (Number.isNaN(value) ? [] : [row]));
  const steps = rows.slice(1).map((row, index) => row - rows[index]);
  const near = steps.filter((step) => Math.abs(step - median(steps)) <= 1);
  const share = near.length > 0 ? near.length / near.reduce((total, step) => total + step) : 1;
  const whole = Math.round(1 / share);
  const measuredHz = Math.abs(whole * share - 1) < 0.05 ? rateHz / whole : nominalRate(rateHz * share, false);
  const stored = picks.map(({ name, index }) => ({ name, typicalValue: headValues(head, index)[0] }));
  return { picks, rateHz: Math.min(rateHz, statedHz || measuredHz), scale: new MotionScale(stored) };
}

function contactOf(head: Head, { roles, eeg, neurosky }: Columns): Pick[] {
  const poorSignal = indexOfRole(roles, "poorSignal");
  if (neurosky) return poorSignal < 0 ? [] : [{ index: poorSignal, name: eeg[0].name }];
  const picks = picksOf(roles, "contact");
  // Some home-made loggers put the raw measurement under the same names.
  const areGrades = picks.every(({ index }) =>
    headValues(head, index).every((grade) => grade <= BEST_CONTACT_GRADE + 1),
  );
  return areGrades ? picks : [];
}

const filledShare = (head: Head, column: number): number =>
  head.rows.filter((row) => !isMissing(row.cells[column] ?? "")).length / head.rows.length;

export function layoutOf(head: Head, options: ReadOptions): CsvLayout {
  const found = columnsOf(head, options);
  const timing = timingOf(head, found, options);
  const warnings = [...timing.warnings];
  const empty = found.eeg.filter((pick) => head.rows.length > 100 && filledShare(head, pick.index) === 0);
  const isPartlyEmpty = empty.length > 0 && empty.length < found.eeg.length;
  if (isPartlyEmpty)
    warnings.push(`${empty.map((pick) => pick.name).join(", ")}: no values at the start, so left out.`);
  const columns = isPartlyEmpty ? { ...found, eeg: found.eeg.filter((pick) => !empty.includes(pick)) } : found;
  const { roles, eeg } = columns;
  const unknown = eeg.filter((pick) => head.columns && !options.channels && roles[pick.index].kind === "unknown");
  if (unknown.length > 0 && unknown.length < eeg.length) {
    warnings.push(`${unknown.map((pick) => pick.name).join(", ")}: not a 10-20 name. Rename channels with --channels.`);
  }
  const marker = indexOfRole(roles, "marker");
  const usual = indices(roles.length).filter((column) => column !== marker && filledShare(head, column) > 0.9);
  return {
    head,
    format: formatName(head, columns),
    origin: originOf(head, columns),
    roles,
    timing,
    eeg,
    uvPerUnit: scalesOf(head, columns, options, warnings),
    motion: motionOf(head, roles, timing.rateHz),
    contact: contactOf(head, columns),
    leastWidth: Math.max(...usual, ...eeg.map((pick) => pick.index)) + 1,
    markersAreCodes: headValues(head, marker).length > 0.9 * head.rows.length,
    warnings,
  };
}
