import { median, sum } from "../core/numbers.ts";
import type { Recording, TimeRange } from "../core/recording.ts";
import { channelNames, eegOf, type Marker, type StreamEvent } from "../core/stream.ts";
import { addScaled } from "../core/vectors.ts";
import { MOST_LOST_SHARE } from "../quality/window.ts";
import { epochSizeUv } from "../signal/autoreject.ts";
import { type Correction, joinSamples } from "./cleaning/clean-window.ts";
import { MOST_FAULTY_SHARE, shareWhere } from "./features/history.ts";
import { readWindows, type Window } from "./read-windows.ts";
import type { Recipe } from "./recipe.ts";
import { spansBetween } from "./spans.ts";
import { CONFOUND_COLUMNS, type FeatureWindows, type SpanYield, type WindowRequest } from "./window-table.ts";
import { ConfoundMeter } from "./windows/confounds.ts";

type Row = TimeRange & {
  readonly spanIndex: number;
  readonly features: Float64Array;
  readonly confounds: Float64Array;
  /** The window's peak-to-peak size if it was rejected as an artefact, else 0. */
  readonly artefactUv: number;
  readonly lossy: boolean;
  readonly silent: boolean;
  readonly hasMotion: boolean;
  readonly correctedBy: readonly Correction[];
  readonly emptyChannels: readonly string[];
  readonly rebuiltChannels: readonly string[];
};

/** When rejection leaves less of a trial than this, the trial's calmer half is kept instead. */
const FEWEST_KEPT_SHARE = 0.25;

/** Cleans a recording by a recipe and measures the usable windows of each span. */
export async function extractWindows(
  recording: Recording,
  recipe: Recipe,
  request: WindowRequest,
): Promise<FeatureWindows> {
  const source = eegOf(recording.streams);
  const meter = request.skipsConfounds ? null : new ConfoundMeter(channelNames(source), source.rateHz);
  const spans = [...request.spans, ...(request.between ? spansBetween(request.spans) : [])];
  const rowsBySpan = spans.map((): Row[] => []);
  const marked: Marker[] = [];
  const onEvent = (event: StreamEvent): void => {
    if (event.kind === "marker" && event.label.startsWith("BAD")) marked.push(event);
  };
  const windows = readWindows(recording, recipe, spans, { onEvent });
  for await (const window of windows) rowsBySpan[window.spanIndex].push(rowOf(window, meter));

  const trialCount = request.spans.length;
  const chosen = rowsBySpan.map((rows, spanIndex) => choose(rows, marked, spanIndex < trialCount));
  const kept = chosen.flatMap(({ rows }) => rows).sort((a, b) => a.startSec - b.startSec);
  const yields = chosen
    .slice(0, trialCount)
    .map(({ rows, salvaged }, span) => ({ windowCount: rowsBySpan[span].length, keptCount: rows.length, salvaged }));
  const inTrials = rowsBySpan.slice(0, trialCount).flat();
  const changedBy = (kind: Correction): number =>
    inTrials.filter(({ correctedBy }) => correctedBy.includes(kind)).length;
  return {
    rowCount: kept.length,
    values: joinSamples(kept.map(({ features }) => features)),
    confounds: joinSamples(kept.map(({ confounds }) => confounds)),
    hasMotion: kept.some(({ hasMotion }) => hasMotion),
    corrections: {
      windows: inTrials.length,
      repair: changedBy("repair"),
      motion: changedBy("motion"),
      blinks: changedBy("blinks"),
      reject: changedBy("reject"),
    },
    startsSec: Float64Array.from(kept, ({ startSec }) => startSec),
    spanIndices: Int32Array.from(kept, ({ spanIndex }) => (spanIndex < trialCount ? spanIndex : -1)),
    spans: yields,
    warnings: warningsOf(inTrials, yields, recipe),
  };
}

function rowOf(window: Window, meter: ConfoundMeter | null): Row {
  const { parts, spanIndex, startSec, endSec, features, emptyChannels, rebuiltChannels } = window;
  const confounds = new Float64Array(CONFOUND_COLUMNS.length);
  if (meter)
    for (const { second, share } of parts) addScaled(confounds, new Float64Array(meter.measure(second.raw)), share);
  const rejected = shareWhere(parts, (second) => second.rejected) > MOST_FAULTY_SHARE;
  return {
    spanIndex,
    startSec,
    endSec,
    features,
    emptyChannels,
    rebuiltChannels,
    confounds,
    correctedBy: parts.flatMap(({ second }) => second.correctedBy),
    artefactUv: rejected ? Math.max(...parts.map(({ second }) => epochSizeUv(second.eeg))) : 0,
    lossy: shareWhere(parts, (second) => second.raw.quality.lossy) > MOST_FAULTY_SHARE,
    silent: parts.every(({ second }) => second.raw.quality.silent),
    hasMotion: parts.some(({ second }) => second.motion.acceleration.length + second.motion.turning.length > 0),
  };
}

/** Where a marked span only touches a window, rounding must not count it as inside. */
const TOUCH_SEC = 1e-3;

function isMarkedBad({ startSec, endSec }: TimeRange, marked: readonly Marker[]): boolean {
  let interpolatedSec = 0;
  for (const { label, timeSec, durationSec } of marked) {
    if (timeSec >= endSec - TOUCH_SEC || timeSec + durationSec <= startSec + TOUCH_SEC) continue;
    if (label !== "BAD_interpolated") return true;
    interpolatedSec += Math.min(endSec, timeSec + durationSec) - Math.max(startSec, timeSec);
  }
  // Samples that Emotiv's software filled in are tolerated up to the same share as those that we fill in.
  return interpolatedSec > MOST_LOST_SHARE * (endSec - startSec);
}

function choose(all: readonly Row[], marked: readonly Marker[], isTrial: boolean): { rows: Row[]; salvaged: boolean } {
  const valid = all.filter(
    (row) =>
      !row.lossy && row.emptyChannels.length === 0 && Number.isFinite(sum(row.features)) && !isMarkedBad(row, marked),
  );
  const clean = valid.filter(({ artefactUv }) => artefactUv === 0);
  if (!isTrial || clean.length >= FEWEST_KEPT_SHARE * valid.length) return { rows: clean, salvaged: false };
  const limitUv = median(valid.map(({ artefactUv }) => artefactUv));
  return { rows: valid.filter(({ artefactUv }) => artefactUv <= limitUv), salvaged: true };
}

function warningsOf(rows: readonly Row[], yields: readonly SpanYield[], recipe: Recipe): string[] {
  const ofWindows = (test: (row: Row) => boolean): number => rows.filter(test).length;
  const ofTrials = (test: (span: SpanYield) => boolean): number => yields.filter(test).length;
  const flat = [...new Set(rows.flatMap(({ emptyChannels }) => emptyChannels))];
  const counted: [count: number, total: number, text: string][] = [
    [
      ofWindows((row) => row.emptyChannels.length > 0),
      rows.length,
      `windows were left out because ${flat.join(", ")} ${flat.length > 1 ? "are" : "is"} flat there. A working electrode is needed: check its contact, or analyse other channels.`,
    ],
    [
      ofWindows((row) => row.silent),
      rows.length,
      "windows hold almost no signal. Check that the headset was worn and that the values are in µV.",
    ],
    [
      ofTrials((span) => span.salvaged),
      yields.length,
      "trials are mostly artefact. The calmer half of each was kept, so that none is lost.",
    ],
    [
      ofTrials((span) => span.windowCount === 0),
      yields.length,
      `trials hold no unbroken ${recipe.windowSec} s of signal, which one window needs. Check their onsets and durations.`,
    ],
    [
      ofTrials((span) => span.windowCount > 0 && span.keptCount === 0),
      yields.length,
      "trials have no usable window: all are flat, marked as bad or broken by lost samples.",
    ],
  ];
  const rebuilt = recipe.channels.flatMap((name) => {
    const count = ofWindows((row) => row.rebuiltChannels.includes(name));
    if (count === 0) return [];
    return `${name} is flat in ${count} of ${rows.length} windows and was interpolated from the other electrodes. Check its contact.`;
  });
  return [
    ...rebuilt,
    ...counted.filter(([count]) => count > 0).map(([count, total, text]) => `${count} of ${total} ${text}`),
  ];
}
