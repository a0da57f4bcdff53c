import { NEUROSKY_ORIGIN } from "../../core/neurosky.ts";
import { indices } from "../../core/numbers.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { Origin, StreamInfo } from "../../core/stream.ts";
import { BEST_CONTACT_GRADE, looksLikeVolts, microvoltsPer, READ_AS_VOLTS, UV_PER_UNIT } from "../channels.ts";
import type { InputFile } from "../format.ts";
import { overriddenUnits } from "../read-options.ts";
import { type ChannelPick, channelOfColumn, indexOfRole, picksOf, type Role, signalKindOf } from "../roles.ts";
import { isMissing } from "../text/numbers.ts";
import { type Columns, columnsOf, hasColumn, hasEmotivNames, isNumberedEeg } from "./columns.ts";
import { type ExtraColumns, extraColumnsOf } from "./extra-columns.ts";
import { type Head, headValues } from "./head.ts";
import { type CsvMotion, motionOf } from "./motion.ts";
import { type Timing, timingOf } from "./timing.ts";

/** All that is needed to turn a table's rows into streams. */
export type CsvLayout = {
  readonly head: Head;
  readonly format: string;
  readonly origin: Origin;
  readonly roles: readonly Role[];
  readonly timing: Timing;
  /** The stream that has a sample in every row. It is the EEG, unless the file holds only body signals. */
  readonly main: StreamInfo;
  /** The main stream's columns. */
  readonly eeg: readonly ChannelPick[];
  readonly extra: readonly ExtraColumns[];
  readonly uvPerUnit: readonly number[];
  readonly motion?: CsvMotion;
  /** Grades, or NeuroSky's poor-signal value. */
  readonly contact: readonly ChannelPick[];
  /** A row may leave off cells that are usually empty, but none before this many. */
  readonly leastWidth: number;
  readonly warnings: readonly string[];
};

const preambleValue = (head: Head, key: string): string | undefined =>
  new RegExp(`\\b${key}:\\s*([\\w.]+)`, "i").exec(head.preamble)?.[1];

function formatName(head: Head, { roles, neurosky }: Columns): string {
  if (head.maker) return head.maker.format;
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
  if (head.maker) return { ...head.maker.origin, lossIsEstimated };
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
    microvoltsPer(/[([_ ]([nuµμm]?V)[)\]]?$/i.exec(head.columns?.[index] ?? "")?.[1] ?? ""),
  );
  let units = options.units ?? (neurosky ? "neurosky" : undefined);
  if (!units && stated.includes(null) && looksLikeVolts(values)) {
    units = "v";
    warnings.push(READ_AS_VOLTS);
  }
  warnings.push(...overriddenUnits(stated, options));
  return stated.map((factor) => (options.units ? null : factor) ?? UV_PER_UNIT[units ?? "uv"]);
}

function contactOf(head: Head, { roles, eeg, neurosky }: Columns): ChannelPick[] {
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

/** Columns of unknown name that are read as EEG, and those that look like a signal and are not. */
function unknownColumnWarnings(head: Head, { roles, eeg }: Columns): string[] {
  const unknown = indices(roles.length).filter((column) => roles[column].kind === "unknown");
  const taken = eeg.filter((pick) => unknown.includes(pick.index)).map((pick) => pick.name);
  const varies = (column: number): boolean => new Set(headValues(head, column)).size > head.rows.length / 4;
  const left = unknown.filter(
    (column) =>
      !eeg.some((pick) => pick.index === column) && varies(column) && !signalKindOf(head.columns?.[column] ?? ""),
  );
  return [
    taken.length === eeg.length &&
      eeg.every(({ name }) => isNumberedEeg(name)) &&
      "The file does not say where its electrodes were. It can be used, but scalp maps, asymmetry and trained models need their names (--channels).",
    taken.length > 0 &&
      taken.length < eeg.length &&
      `${taken.join(", ")}: not a 10-20 name. Rename the column in the file, or give the channels their names (--channels).`,
    left.length > 0 &&
      `${left.map((column) => head.columns?.[column]).join(", ")}: not a 10-20 name, so kept beside the EEG and left out of analysis. To read any as EEG, rename its column, or list all the channels (--channels).`,
  ].filter((warning) => warning !== false);
}

export async function layoutOf(file: InputFile, head: Head, options: ReadOptions): Promise<CsvLayout> {
  const found = columnsOf(head, options);
  const timing = await timingOf(file, head, found, options);
  const warnings = [...timing.warnings];
  const empty = found.eeg.filter((pick) => head.rows.length > 100 && filledShare(head, pick.index) === 0);
  const isPartlyEmpty = empty.length > 0 && empty.length < found.eeg.length;
  if (isPartlyEmpty)
    warnings.push(`${empty.map((pick) => pick.name).join(", ")}: no values at the start, so left out.`);
  const filled = isPartlyEmpty ? found.eeg.filter((pick) => !empty.includes(pick)) : found.eeg;
  const kinds = filled.map(({ name }) => signalKindOf(name));
  const bodyKind = !options.channels && kinds.every(Boolean) ? kinds[0] : undefined;
  const columns = { ...found, eeg: bodyKind ? filled.filter((_, at) => kinds[at] === bodyKind) : filled };
  const { roles, eeg } = columns;
  const channels = eeg.map(({ name }) => (bodyKind ? channelOfColumn(name) : { name, unit: "uV" }));
  const main: StreamInfo = { id: bodyKind ?? "eeg", kind: bodyKind ?? "eeg", rateHz: timing.rateHz, channels };
  // Whoever lists the channels has chosen among the columns of unknown name, so only named body signals are added.
  const unused = indices(head.columns ? roles.length : 0).filter(
    (column) =>
      roles[column].kind === "unknown" &&
      !eeg.some(({ index }) => index === column) &&
      (!options.channels || signalKindOf(head.columns?.[column] ?? "")),
  );
  if (head.columns && !options.channels && !columns.neurosky) warnings.push(...unknownColumnWarnings(head, columns));
  const usual = indices(roles.length).filter(
    (column) => roles[column].kind !== "marker" && filledShare(head, column) > 0.9,
  );
  return {
    head,
    format: formatName(head, columns),
    origin: originOf(head, columns),
    roles,
    timing,
    main,
    eeg,
    extra: await extraColumnsOf(file, head, unused, main),
    uvPerUnit: bodyKind ? eeg.map(() => 1) : scalesOf(head, columns, options, warnings),
    motion: await motionOf(file, head, roles, timing.rateHz),
    contact: contactOf(head, columns),
    leastWidth: Math.max(...usual, ...eeg.map((pick) => pick.index)) + 1,
    warnings,
  };
}
