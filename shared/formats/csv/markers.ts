import type { Marker } from "../../core/stream.ts";
import type { ListedMarker } from "../emotiv/companions.ts";
import { MarkerTracker, noMarkerCells } from "../emotiv/markers.ts";
import { indexOfRole } from "../roles.ts";
import { isMissing, parseNumber } from "../text/numbers.ts";
import { unguarded } from "../text/table.ts";
import { hasColumn } from "./columns.ts";
import type { CsvLayout } from "./layout.ts";
import type { RowScanner } from "./scanner.ts";

/** Markers on one sample share a cell, parted by bars. A bar or backslash within a label gets a backslash. */
export const joinLabels = (labels: readonly string[]): string =>
  labels.map((label) => label.replace(/[|\\]/g, "\\$&")).join("|");

const splitLabels = (cell: string): string[] =>
  (cell.match(/(?:\\.?|[^|\\])+/gs) ?? []).map((label) => label.replace(/\\([|\\])/g, "$1"));

/** Reads the marker columns of each row: Emotiv's numbered ones, trigger codes, or text. */
export class RowMarkers {
  readonly tracker: MarkerTracker;
  readonly numberColumns: readonly number[];
  readonly textColumns: readonly number[];
  private readonly cells = noMarkerCells();
  private readonly split: (cell: string) => string[];
  /** In a column of text on nearly every row, a label stands for a state, and only its changes are markers. */
  private readonly isState: boolean;
  private readonly isOurs: boolean;
  private lastText = "";

  constructor(
    private readonly layout: CsvLayout,
    listed: readonly ListedMarker[],
    private readonly emit: (marker: Marker) => void,
  ) {
    const { roles, head, markersAreCodes } = layout;
    const marker = indexOfRole(roles, "marker");
    this.tracker = new MarkerTracker(listed);
    const numbered = ["markerIndex", "markerType", "markerValue", "hardwareMarker", "interpolated"] as const;
    this.numberColumns = [...numbered.map((kind) => indexOfRole(roles, kind)), markersAreCodes ? marker : -1];
    const details = [indexOfRole(roles, "markerDuration"), indexOfRole(roles, "markerTime")];
    this.textColumns = [markersAreCodes ? -1 : marker, ...details];
    this.isOurs = hasColumn(head, "timesec");
    this.split = this.isOurs ? splitLabels : (cell) => (hasColumn(head, "eventid") ? cell.split(":") : [cell]);
    this.isState = !this.isOurs && head.rows.length > 20 && head.rows.every((row) => row.cells[marker]);
  }

  /** `fileTimeSec` is the row's time as the file gives it, which OpenViBE's event dates are measured against. */
  push({ numbers, texts, fieldCount }: RowScanner, timeSec: number, fileTimeSec: number): void {
    const { cells, numberColumns: columns } = this;
    cells.index = columns[0] < 0 ? 0 : numbers[columns[0]];
    cells.type = columns[1] < 0 ? 0 : numbers[columns[1]];
    cells.value = columns[2] < 0 ? 0 : numbers[columns[2]];
    cells.hardware = columns[3] < 0 ? 0 : numbers[columns[3]];
    cells.filled = columns[4] < 0 ? 0 : numbers[columns[4]];
    cells.code = columns[5] < 0 ? 0 : numbers[columns[5]];
    this.tracker.push(timeSec, cells);

    const column = this.textColumns[0];
    const text = column < 0 || column >= fieldCount ? "" : texts[column];
    const isNew = !this.isState || text !== this.lastText;
    this.lastText = text;
    if (text === "" || !isNew || (!this.isOurs && (isMissing(text) || text === "[]"))) return;
    const [durations, dates] = this.textColumns.slice(1).map((at) => {
      const parts = at < 0 || at >= fieldCount ? [] : this.split(texts[at]);
      return parts.map((part) => parseNumber(part, this.layout.head.decimal));
    });
    for (const [position, label] of this.split(unguarded(text)).entries()) {
      const shiftSec = dates[position] - fileTimeSec || 0;
      this.emit({
        kind: "marker",
        label,
        timeSec: timeSec + shiftSec,
        durationSec: Math.max(0, durations[position] || 0),
      });
    }
  }
}
