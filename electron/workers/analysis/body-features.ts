// A study's heart and skin measures as features: one row for each trial.
import { UserError } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/figures.ts";
import { mean } from "../../../shared/core/numbers.ts";
import type { BodyFeatures } from "../../../shared/evaluation/feature-store.ts";
import { WHOLE } from "../../../shared/formats/range.ts";
import { rowsByGroup } from "../../../shared/learning/folds.ts";
import type { Study } from "../../../shared/study/study.ts";
import type { RecordingTask } from "./extraction.ts";
import type { Pool } from "./pool.ts";

/** Measures that differ manyfold between people are taken as logarithms. */
const FEATURES = [
  { measure: "heart_rate", name: "heart_rate", of: (value: number) => value },
  { measure: "rmssd", name: "log_rmssd", of: Math.log },
  { measure: "sdnn", name: "log_sdnn", of: Math.log },
  { measure: "skin_level", name: "log_skin_level", of: Math.log },
  { measure: "skin_responses", name: "skin_responses", of: (value: number) => value },
];

/** A feature is used if this share of the trials with any body signal have it. */
const LEAST_SHARE = 0.9;

/**
 * Movement spoils the pulse more in some conditions than in others, so leaving those trials out would bias the score.
 * A missing value is the mean of that person's other trials instead, which uses no label.
 */
function filled(rows: readonly number[][], participants: readonly string[]): (number[] | null)[] {
  const groups = rowsByGroup(participants);
  return rows.map((row, trial) => {
    const own = groups.get(participants[trial]) ?? [];
    const ownMean = (column: number): number => mean(own.map((other) => rows[other][column]).filter(Number.isFinite));
    const values = row.map((value, column) => (Number.isFinite(value) ? value : ownMean(column)));
    return row.some(Number.isFinite) && values.every(Number.isFinite) ? values : null;
  });
}

export async function bodyFeaturesOf(tasks: readonly RecordingTask[], pool: Pool): Promise<BodyFeatures> {
  const measured = tasks.map(async ({ format, recording, read, cacheFolder }) => {
    if (recording.trials.length === 0) return [];
    const spans = recording.trials.map(({ span }) => span ?? WHOLE);
    const measures = FEATURES.map(({ measure }) => measure);
    const question = { spans, restSpans: [], cleaning: {}, measures, checksConfounds: false };
    const { facts, arrays } = await pool.run("readMeasures", { format, recording, read, cacheFolder, question });
    const columns = measures.map((measure) => facts.variables.findIndex((variable) => variable.measure === measure));
    return spans.map((_, row) =>
      columns.map((column, at) =>
        column < 0 ? Number.NaN : FEATURES[at].of(arrays[0][row * facts.variables.length + column]),
      ),
    );
  });
  const all = (await Promise.all(measured)).flat();
  const some = all.filter((row) => row.some(Number.isFinite));
  const isKept = FEATURES.map(
    (_, at) => some.length > 0 && some.filter((row) => Number.isFinite(row[at])).length >= LEAST_SHARE * some.length,
  );
  const kept = all.map((row) => row.filter((_, at) => isKept[at]));
  const rows = filled(
    kept,
    tasks.flatMap(({ recording }) => recording.trials.map(({ participant }) => participant)),
  );
  const filledCount = kept.filter((row, at) => rows[at] && !row.every(Number.isFinite)).length;
  const names = FEATURES.filter((_, at) => isKept[at]).map(({ name }) => name);
  const filling =
    filledCount > 0
      ? ` In ${counted(filledCount, "trial")}, a missing value was replaced by the person's own mean, without labels.`
      : "";
  return {
    names,
    rows,
    description: `Each trial's body features are its ${names.join(", ").replaceAll("_", " ")}.${filling}`,
  };
}

/** A study without EEG is analysed as a table of its body features. */
export function asBodyTable(study: Study, { names, rows, description }: BodyFeatures): Study {
  if (names.length === 0) {
    throw new UserError("no-eeg", {
      problem: `"${study.name}" has no EEG, and too few of its trials have a usable heart or skin signal.`,
      remedy: "Check the signals in Review, and the trials' times.",
    });
  }
  const trials = study.trials.map((trial, at) => ({
    ...trial,
    featureRows: rows[at] ? [Float64Array.from(rows[at])] : [],
  }));
  return { ...study, featureNames: names, trials, cutting: `${study.cutting} ${description}` };
}
