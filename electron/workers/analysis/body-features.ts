// A study's heart and skin measures as features: one row for each trial.
import { UserError } from "../../../shared/core/errors.ts";
import type { BodyFeatures } from "../../../shared/evaluation/feature-store.ts";
import { WHOLE } from "../../../shared/formats/range.ts";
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

/** A feature is used if this share of the trials with any body signal have it. The other trials are left out. */
const LEAST_SHARE = 0.95;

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
  return {
    names: FEATURES.filter((_, at) => isKept[at]).map(({ name }) => name),
    rows: all.map((row) => row.filter((_, at) => isKept[at])).map((row) => (row.every(Number.isFinite) ? row : null)),
  };
}

/** A study without EEG is analysed as a table of its body features. */
export function asBodyTable(study: Study, { names, rows }: BodyFeatures): Study {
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
  return { ...study, featureNames: names, trials };
}
