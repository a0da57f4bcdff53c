// Lays out markers, gaps, signal quality and estimates on a page or over the whole recording.
import type { Outline, Page, ShownMarker } from "../../../shared/contract/areas/review.ts";
import type { TimeRange } from "../../../shared/core/recording.ts";
import type { Gap, Marker } from "../../../shared/core/stream.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { columnAt, Extremes, type Grid } from "./envelope.ts";
import type { Survey } from "./survey.ts";

const MOST_LISTED = 5000;
const MOST_SERIES = 5;
const OUTLINE_COLUMN_COUNT = 600;
const LONGEST_SHOWN_LABEL = 200;

const endOf = ({ startSec, columnSec, columnCount }: Grid): number => startSec + columnCount * columnSec;

const spanOf = ({ timeSec, lostSampleCount }: Gap, rateHz: number): TimeRange => ({
  startSec: timeSec,
  endSec: timeSec + lostSampleCount / rateHz,
});

function shown(marker: Marker): ShownMarker {
  const { timeSec, durationSec } = marker;
  const ratings = isTrialMarker(marker) ? Object.entries(marker.data.labels).map((pair) => pair.join(" ")) : [];
  const label = isTrialMarker(marker)
    ? [marker.data.practice ? "practice" : `trial ${marker.data.trial}`, ...ratings].join(", ")
    : marker.label;
  return { label: label.slice(0, LONGEST_SHOWN_LABEL), timeSec, durationSec };
}

/** With `pooled`, one row for all electrodes together. */
function poorShare({ seconds, eeg }: Survey, grid: Grid, pooled: boolean): Float32Array {
  const { columnCount } = grid;
  const shares = new Float32Array((pooled ? 1 : eeg.channels.length) * columnCount);
  const counts = new Float32Array(columnCount);
  for (const { startSec, endSec, poor } of seconds) {
    const first = columnAt(grid, startSec);
    const last = Math.min(columnCount - 1, Math.max(first, columnAt(grid, endSec) - 1));
    for (let column = Math.max(0, first); column <= last; column++) {
      counts[column] += pooled ? eeg.channels.length : 1;
      for (const channel of poor) shares[(pooled ? 0 : channel) * columnCount + column]++;
    }
  }
  return shares.map((count, at) => count / Math.max(1, counts[at % columnCount]));
}

function predictionsOn({ predictions }: Survey, grid: Grid): Page["predictions"] {
  const series = [...predictions].slice(0, MOST_SERIES);
  if (series.length === 0) return undefined;
  const extremes = new Extremes(grid, series.length);
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const [row, [, { timesSec, values }]] of series.entries()) {
    for (const [index, value] of values.entries()) {
      extremes.add(row, columnAt(grid, timesSec[index]), value, value);
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  const names = series.map(([name]) => name);
  return { ...extremes.envelope(names, 1), scale: [Math.floor(low), Math.max(Math.ceil(high), Math.floor(low) + 1)] };
}

/** Gaps and markers that would be drawn over one another are sent once. */
export function annotationsOn(
  survey: Survey,
  grid: Grid,
): Pick<Page, "gaps" | "markers" | "poorShare" | "predictions"> {
  const isOnPage = ({ startSec, endSec }: TimeRange): boolean => startSec <= endOf(grid) && endSec >= grid.startSec;
  const gaps: TimeRange[] = [];
  for (const span of survey.gaps.map((gap) => spanOf(gap, survey.eeg.rateHz)).filter(isOnPage)) {
    const last = gaps.at(-1);
    if (last && span.startSec - last.endSec < grid.columnSec) gaps[gaps.length - 1] = { ...last, endSec: span.endSec };
    else gaps.push(span);
  }
  const placed = survey.markers
    .filter(({ timeSec, durationSec }) => isOnPage({ startSec: timeSec, endSec: timeSec + durationSec }))
    .map(
      (marker) =>
        [`${columnAt(grid, marker.timeSec)} ${columnAt(grid, marker.timeSec + marker.durationSec)}`, marker] as const,
    );
  const markers = [...new Map(placed).values()].map(shown).sort((a, b) => a.timeSec - b.timeSec);
  return { gaps, markers, poorShare: poorShare(survey, grid, false), predictions: predictionsOn(survey, grid) };
}

export function outlineOf(survey: Survey, warnings: readonly string[]): Outline {
  const { markers, gaps, eeg, readSec } = survey;
  const grid = {
    startSec: 0,
    columnSec: Math.max(readSec, 1) / OUTLINE_COLUMN_COUNT,
    columnCount: OUTLINE_COLUMN_COUNT,
  };
  const inOrder = markers.toSorted((a, b) => a.timeSec - b.timeSec);
  return {
    markers: inOrder.slice(0, MOST_LISTED).map(shown),
    markerCount: markers.length,
    gaps: gaps
      .slice(0, MOST_LISTED)
      .map((gap) => ({ ...spanOf(gap, eeg.rateHz), cause: gap.cause, lostSampleCount: gap.lostSampleCount })),
    gapCount: gaps.length,
    poorShare: poorShare(survey, grid, true),
    warnings,
  };
}
