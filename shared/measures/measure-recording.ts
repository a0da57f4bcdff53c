// The measures of one recording's spans.
import type { Recording, TimeRange } from "../core/recording.ts";
import type { StudyRecording } from "../study/study.ts";
import { artefactLevels, LEVEL_KINDS } from "./artefact-levels.ts";
import { bandsWith } from "./bands.ts";
import { Cleaner, type CleaningPlan } from "./cleaning.ts";
import { MEASURES } from "./index.ts";
import { endSecOf, isBadMarker, loadRecording } from "./loaded-stream.ts";
import type { Measure, MeasureContext, MeasuredValue } from "./measure.ts";
import { SEGMENT_SEC, type Span, type SpanSpectra, spanSpectra, spectrumSteps } from "./span-spectra.ts";

/** Plain data without labels, so that one cached answer serves every comparison. */
export type MeasureQuestion = {
  readonly spans: readonly Span[];
  /** Where the session's rest is, which may be in another recording. */
  readonly rest?: { readonly recording: StudyRecording; readonly span?: TimeRange };
  readonly cleaning: CleaningPlan;
  readonly bands?: readonly string[];
  /** Absent for all that the recording allows. */
  readonly measures?: readonly string[];
  readonly checksConfounds: boolean;
};

export type Variable = Pick<MeasuredValue, "measure" | "electrode">;

export type RecordingMeasures = {
  readonly facts: {
    readonly variables: readonly Variable[];
    readonly steps: readonly string[];
    readonly warnings: readonly string[];
  };
  /** A row for each span. The first two have a column for each variable, and the last for each of `SIGNAL_CONFOUNDS`. */
  readonly arrays: readonly [values: Float64Array, secondsUsed: Float64Array, confounds: Float64Array];
};

export const SIGNAL_CONFOUNDS = [...LEVEL_KINDS, "rejection"] as const;

export const confoundRow = (levels: readonly number[] | undefined, rejectedShare: number): number[] => [
  ...(levels ?? LEVEL_KINDS.map(() => Number.NaN)),
  rejectedShare,
];

/** A span may end this long after the recording without a warning. */
const SLACK_SEC = 0.1;

const SHORT_SPANS = `Some trials are shorter than ${SEGMENT_SEC} s, so their spectra are coarse and the low bands are uncertain.`;
const LATE_SPANS =
  "Some trials reach past the end of the recording. Only the recorded part was used; check their onsets and durations.";

export function spanWarnings(spans: readonly Span[], endSec: number, usesSpectra: boolean): string[] {
  const isShort = (span: Span): boolean => span.endSec - span.startSec < SEGMENT_SEC - SLACK_SEC;
  const isLate = (span: Span): boolean => (span.endSec < Infinity ? span.endSec : span.startSec) > endSec + SLACK_SEC;
  return [...(usesSpectra && spans.some(isShort) ? [SHORT_SPANS] : []), ...(spans.some(isLate) ? [LATE_SPANS] : [])];
}

/** The measures that give any of the chosen names. */
export const chosenMeasures = ({ measures, bands }: Pick<MeasureQuestion, "measures" | "bands">): Measure[] =>
  MEASURES.filter((measure) => measure.describe(bandsWith(bands)).some(({ name }) => measures?.includes(name) ?? true));

export async function measureRecording(
  recording: Recording,
  question: MeasureQuestion,
  withRest: MeasureContext["withRest"] = (use) => use(recording),
): Promise<RecordingMeasures> {
  const { spans, cleaning, checksConfounds } = question;
  const bands = bandsWith(question.bands);
  const isWanted = (name: string): boolean => question.measures?.includes(name) ?? true;
  const measures = chosenMeasures(question).filter(({ kinds }) =>
    recording.streams.some(({ kind }) => kinds.includes(kind)),
  );
  const loaded = await loadRecording(recording, [
    ...measures.flatMap(({ kinds }) => kinds),
    ...(checksConfounds ? (["motion"] as const) : []),
  ]);
  const levels = checksConfounds ? artefactLevels(loaded, spans) : [];
  const eeg = loaded.streams.find(({ info }) => info.kind === "eeg");
  const cleaner = eeg && new Cleaner(eeg.info, cleaning);
  if (eeg) cleaner?.filter(eeg);
  const badMarkers = loaded.markers.filter(isBadMarker);
  let latest: (SpanSpectra & { readonly span: Span }) | undefined;
  const spectra = (span: Span): SpanSpectra["electrodes"] => {
    if (eeg && cleaner && latest?.span !== span) latest = { span, ...spanSpectra(eeg, cleaner, badMarkers, span) };
    return latest?.electrodes ?? [];
  };
  const context = { ...loaded, recording, withRest, bands, spectra };
  const prepared = [];
  for (const measure of measures) prepared.push(await measure.prepare(context));

  const columns = new Map<string, Variable & { values: Float64Array; secondsUsed: Float64Array }>();
  const confounds: number[] = [];
  for (const [row, span] of spans.entries()) {
    for (const { measure, electrode, value, secondsUsed } of prepared.flatMap((measureSpan) => measureSpan(span))) {
      if (!isWanted(measure)) continue;
      const column = columns.get(`${measure} ${electrode}`) ?? {
        measure,
        electrode,
        values: new Float64Array(spans.length).fill(Number.NaN),
        secondsUsed: new Float64Array(spans.length),
      };
      columns.set(`${measure} ${electrode}`, column);
      column.values[row] = value;
      column.secondsUsed[row] = secondsUsed;
    }
    confounds.push(...confoundRow(levels[row], latest?.rejectedShare ?? Number.NaN));
  }
  const all = [...columns.values()];
  const table = (key: "values" | "secondsUsed"): Float64Array =>
    Float64Array.from(spans.flatMap((_, row) => all.map((column) => column[key][row])));
  return {
    facts: {
      variables: all.map(({ measure, electrode }) => ({ measure, electrode })),
      steps: cleaner && latest ? [...cleaner.steps, ...spectrumSteps(cleaning)] : [],
      warnings:
        measures.length > 0 ? spanWarnings(spans, Math.max(...loaded.streams.map(endSecOf)), latest !== undefined) : [],
    },
    arrays: [table("values"), table("secondsUsed"), Float64Array.from(confounds)],
  };
}
