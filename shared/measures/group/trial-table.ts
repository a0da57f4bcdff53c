// The measures of every trial of a study, corrected for a baseline if that was asked for.

import { indexOfElectrode } from "../../core/electrodes.ts";
import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { BASELINE_MARKER } from "../../core/indices.ts";
import { mean } from "../../core/numbers.ts";
import type { TimeRange } from "../../core/recording.ts";
import { exclusionReason, type Study, type StudyRecording, type Trial } from "../../study/study.ts";
import { planCleaning } from "../cleaning.ts";
import { describeMeasures } from "../index.ts";
import type { MeasureInfo } from "../measure.ts";
import {
  chosenMeasures,
  type MeasureQuestion,
  type RecordingMeasures,
  SIGNAL_CONFOUNDS,
  type Variable,
} from "../measure-recording.ts";
import { type MeasureSettings, POWER_CLEANING } from "../settings.ts";
import { type ConfoundValues, confoundValues } from "./confounds.ts";
import { groupedBy } from "./design.ts";
import {
  excludedElectrodes,
  exclusionSteps,
  placesInTime,
  type ReadRecording,
  recordingSteps,
  recordingWarnings,
  sequenceOf,
  someOf,
  spanOf,
  trialExclusion,
} from "./recordings.ts";

export type MeasuredRecording = ReadRecording & {
  readonly facts: RecordingMeasures["facts"];
  readonly arrays: readonly (Float32Array | Float64Array)[];
};

export type TableTrial = {
  readonly trial: Trial;
  readonly recording?: StudyRecording;
  /** Why the study excludes the trial. */
  readonly exclusion?: string;
  readonly confounds: ConfoundValues;
  /** For each of the table's variables, its column in `values` and `secondsUsed`; −1 if the recording lacks it. */
  readonly columns: readonly number[];
  readonly values: ArrayLike<number>;
  readonly secondsUsed: ArrayLike<number>;
};

export type TrialTable = {
  /** With the unit of the values in the table. `isPower` is set only while they are not in dB. */
  readonly measures: readonly MeasureInfo[];
  readonly variables: readonly Variable[];
  readonly trials: readonly TableTrial[];
  readonly steps: readonly string[];
  readonly warnings: readonly string[];
  readonly orderNote: string;
};

export const decibels = (power: number): number => 10 * Math.log10(power);

/** The eyes-open rest is the one that a trial resembles. */
function restSpansOf({ restSpans = [] }: StudyRecording): NonNullable<StudyRecording["restSpans"]> {
  return restSpans.filter(({ label }) => !label.includes("closed"));
}

/** The recordings that are not excluded as a whole, participant by participant. */
export const includedRecordings = ({ recordings, exclusions }: Study): StudyRecording[] =>
  [...groupedBy(recordings, ({ participant }) => participant).values()]
    .flat()
    .filter(
      ({ participant, session, path }) =>
        exclusionReason(exclusions, { participant, session, recording: path }) === undefined,
    );

/** The session's first baseline, or else its first recording. Trials are left out, so that no label enters a cache's key. */
function sessionRest(study: Study, own: StudyRecording): MeasureQuestion["rest"] {
  const session = study.recordings.filter(
    ({ participant, session }) => participant === own.participant && session === own.session,
  );
  const included = includedRecordings({ ...study, recordings: session });
  const baselineOf = ({ restSpans }: StudyRecording): TimeRange | undefined =>
    restSpans?.find(({ label }) => label === BASELINE_MARKER);
  const chosen = included.find(baselineOf) ?? included[0] ?? own;
  return { recording: { ...chosen, trials: [] }, span: baselineOf(chosen) };
}

/** The spans are the trials, followed by their baselines or by the rests. Undefined if there is nothing to measure. */
export function measureQuestion(
  study: Study,
  recording: StudyRecording,
  settings: MeasureSettings,
  checksConfounds: boolean,
): MeasureQuestion | undefined {
  const trials = recording.trials.map((trial) => spanOf(study, recording, trial));
  const baselines = {
    none: [],
    trial: trials.map((span) => ({ ...span, startSec: span.startSec - settings.baselineSec, endSec: span.startSec })),
    rest: restSpansOf(recording).map(({ startSec, endSec }) => ({
      startSec,
      endSec,
      excludedElectrodes: excludedElectrodes(study, recording),
    })),
  }[settings.baseline];
  if (trials.length + baselines.length === 0) return undefined;
  return {
    spans: [...trials, ...baselines],
    rest: chosenMeasures(settings).some(({ usesRest }) => usesRest) ? sessionRest(study, recording) : undefined,
    cleaning: planCleaning(settings, POWER_CLEANING, study.cleaned ?? false),
    bands: settings.bands,
    measures: settings.measures,
    checksConfounds,
  };
}

/** Refuses settings that cannot be met, before any recording is read. */
export function checkMeasuring(
  study: Study,
  { measures = [], bands, baseline }: MeasureSettings,
  otherNames: readonly string[] = [],
): void {
  const known = describeMeasures(bands).map(({ name }) => name);
  const unknown = measures.filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    throw new UserError("no-such-measure", {
      problem: `There is no measure "${unknown.join('" or "')}".`,
      remedy: `Choose among: ${[...known, ...otherNames].join(", ")}.`,
    });
  }
  if (study.featureNames) {
    throw new UserError("no-signal", {
      problem: `"${study.name}" is a table of features, and holds no signal to measure.`,
      remedy: "Give the recordings with a list of their trials.",
    });
  }
  if (baseline === "rest" && study.recordings.every((recording) => restSpansOf(recording).length === 0)) {
    throw new UserError("no-baseline", {
      problem: `"${study.name}" has no rest to correct by. Only visits that were recorded with a baseline have one.`,
      remedy: "Correct by the span before each trial, or compare with a rest condition.",
    });
  }
}

/** The electrodes that were asked for, as the recordings spell them. */
export function chosenElectrodes(read: readonly ReadRecording[], names?: readonly string[]): string[] {
  const all = [...new Set(read.flatMap(({ facts }) => facts.electrodes))];
  return (names ?? all).map((name) => {
    if (indexOfElectrode(all, name) >= 0) return all[indexOfElectrode(all, name)];
    throw new UserError("no-such-electrode", {
      problem: `No recording has the electrode "${name}".`,
      remedy: `Choose among: ${all.join(", ")}.`,
    });
  });
}

const keyOf = ({ measure, electrode }: Variable): string => `${measure} ${electrode}`;
const sessionKey = ({ recording }: ReadRecording): string => JSON.stringify([recording.participant, recording.session]);
const rowOf = (array: Float32Array | Float64Array, row: number, width: number): Float32Array | Float64Array =>
  array.subarray(row * width, (row + 1) * width);

function withBaseline(measure: MeasureInfo, { baseline, baselineSec }: MeasureSettings): MeasureInfo {
  if (baseline === "none") return measure;
  const source = baseline === "trial" ? `the ${baselineSec} s before the trial` : "the visit's rest with open eyes";
  const definition = `${measure.definition} It is given as the change${measure.isPower ? " in dB" : ""} from ${source}.`;
  return { ...measure, unit: measure.isPower ? "dB" : measure.unit, definition, isPower: false };
}

/** `measured` holds the answers to `measureQuestion`. The trials of other recordings have no values. */
export function trialTable(
  study: Study,
  measured: readonly MeasuredRecording[],
  settings: MeasureSettings,
): TrialTable {
  const described = describeMeasures(settings.bands);
  const electrodes = chosenElectrodes(measured, settings.electrodes);
  const found = new Map(
    measured.flatMap(({ facts }) => facts.variables.map((variable) => [keyOf(variable), variable] as const)),
  );
  const isChosen = ({ electrode }: Variable): boolean =>
    !settings.electrodes || electrode === "" || electrode.split("-").every((name) => electrodes.includes(name));
  const variables = described.flatMap(({ name }) =>
    [...found.values()].filter((variable) => variable.measure === name && isChosen(variable)),
  );
  const powers = new Set(described.filter(({ isPower }) => isPower).map(({ name }) => name));
  const answers = new Map(measured.map((each) => [each.recording, each]));
  const sessions = groupedBy(measured, sessionKey);
  const sequence = sequenceOf(
    study.recordings
      .filter(({ trials }) => trials.length > 0)
      .map((recording) => ({ recording, facts: answers.get(recording)?.facts })),
  );

  /** One row of a recording's values, with power in dB. */
  const levelsAt = ({ facts, arrays }: MeasuredRecording, row: number): number[] =>
    Array.from(rowOf(arrays[0], row, facts.variables.length), (value, column) =>
      powers.has(facts.variables[column].measure) ? decibels(value) : value,
    );

  function restOf(own: MeasuredRecording): number[] {
    const rests = (sessions.get(sessionKey(own)) ?? []).flatMap((other) =>
      restSpansOf(other.recording).map((_, rest) => {
        const levels = levelsAt(other, other.recording.trials.length + rest);
        return new Map(other.facts.variables.map((variable, column) => [keyOf(variable), levels[column]]));
      }),
    );
    return own.facts.variables.map((variable) =>
      mean(rests.map((rest) => rest.get(keyOf(variable)) ?? Number.NaN).filter(Number.isFinite)),
    );
  }

  const lacking: string[] = [];
  const trials = study.recordings.flatMap((recording) => {
    const answer = answers.get(recording);
    const own = new Map(answer?.facts.variables.map((variable, column) => [keyOf(variable), column]));
    const columns = variables.map((variable) => own.get(keyOf(variable)) ?? -1);
    const places = placesInTime(recording.trials.map(({ span }) => span?.startSec ?? 0));
    const rest = answer && settings.baseline === "rest" ? restOf(answer) : undefined;
    return recording.trials.map((trial, row): TableTrial => {
      const [allValues, allSeconds, allConfounds] = answer?.arrays ?? [];
      const confounds = confoundValues(
        sequence.placeOf(recording, places[row]),
        answer ? rowOf(allConfounds, row, SIGNAL_CONFOUNDS.length) : [],
      );
      const known = { trial, recording, exclusion: trialExclusion(study, trial, recording.path), confounds, columns };
      if (!answer) return { ...known, values: [], secondsUsed: [] };
      const secondsUsed = rowOf(allSeconds, row, own.size);
      if (settings.baseline === "none") return { ...known, values: rowOf(allValues, row, own.size), secondsUsed };
      const baseline = rest ?? levelsAt(answer, recording.trials.length + row);
      if (!baseline.some(Number.isFinite)) lacking.push(`${trial.participant} ${trial.id}`);
      return { ...known, values: levelsAt(answer, row).map((level, column) => level - baseline[column]), secondsUsed };
    });
  });
  if (lacking.length > 0 && lacking.length === study.trials.length) {
    throw new UserError("no-baseline", {
      problem: "No trial has a usable baseline. It lies before the start of the recording, or was rejected.",
      remedy: "Leave the baseline out, shorten it, or raise the rejection limit.",
    });
  }
  const measures = described
    .filter(({ name }) => variables.some(({ measure }) => measure === name))
    .map((measure) => withBaseline(measure, settings));
  const absent = (settings.measures ?? []).filter((name) => !measures.some((measure) => measure.name === name));
  return {
    measures,
    variables,
    trials,
    steps: [...exclusionSteps(study), ...recordingSteps(measured)],
    warnings: [
      ...study.warnings,
      ...recordingWarnings(measured),
      ...(absent.length > 0 ? [`The recordings lack the signals or electrodes for ${absent.join(", ")}.`] : []),
      ...(lacking.length > 0
        ? [
            `No usable baseline was found for ${counted(lacking.length, "trial")} (${someOf(lacking)}), whose values are empty.`,
          ]
        : []),
    ],
    orderNote: sequence.note,
  };
}
