import type { Marker } from "../../core/stream.ts";
import type { ListedMarker } from "../emotiv/companions.ts";
import { MarkerTracker, noMarkerCells } from "../emotiv/markers.ts";
import { indexOfRole } from "../roles.ts";
import { isMissing, parseNumber } from "../text/numbers.ts";
import { unguarded } from "../text/table.ts";
import { holdsNoCodes, TriggerReader, triggerMarker } from "../triggers.ts";
import { hasColumn } from "./columns.ts";
import { headValues } from "./head.ts";
import type { CsvLayout } from "./layout.ts";
import { NUMBER, OPTIONAL_NUMBER, type ScannedRow, TEXT } from "./scanner.ts";

/** Markers on one sample share a cell, parted by bars. A bar or backslash within a label gets a backslash. */
export const joinLabels = (labels: readonly string[]): string =>
  labels.map((label) => label.replace(/[|\\]/g, "\\$&")).join("|");

const splitLabels = (cell: string): string[] =>
  (cell.match(/(?:\\.?|[^|\\])+/gs) ?? []).map((label) => label.replace(/\\([|\\])/g, "$1"));

/** Mind Monitor names the headband's own events by their OSC address, and Python writes a list around a label. */
const plainLabel = (text: string): string =>
  text.replace(/^\/muse\/elements\//, "").replace(/^\[\s*(?:'([^']*)'|(-?\d+)(?:\.0*)?)\s*\]$/, "$1$2");

type MarkerColumn = {
  readonly index: number;
  readonly name: string;
  /** For a column with a number on every row, 0 for none. Other columns have text on some rows. */
  readonly codes?: TriggerReader;
  /** In a column of text on every row, a label stands for a state, and only its changes are markers. */
  readonly isState: boolean;
  lastText: string;
};

const EMOTIV_ROLES = ["markerIndex", "markerType", "markerValue", "hardwareMarker", "interpolated", "valid"] as const;

/** Reads the marker columns of each row: Emotiv's numbered ones, trigger codes, or text. */
export class RowMarkers {
  readonly tracker: MarkerTracker;
  private readonly emotivColumns: readonly number[];
  private readonly columns: readonly MarkerColumn[];
  /** The markers' durations and times, or −1. */
  private readonly detailColumns: readonly number[];
  private readonly cells = noMarkerCells();
  private readonly split: (cell: string) => string[];
  private readonly isOurs: boolean;

  constructor(
    private readonly layout: CsvLayout,
    listed: readonly ListedMarker[],
    private readonly emit: (marker: Marker) => void,
  ) {
    const { roles, head } = layout;
    this.tracker = new MarkerTracker(listed);
    this.emotivColumns = EMOTIV_ROLES.map((kind) => indexOfRole(roles, kind));
    this.detailColumns = [indexOfRole(roles, "markerDuration"), indexOfRole(roles, "markerTime")];
    this.isOurs = hasColumn(head, "timesec");
    this.split = this.isOurs
      ? splitLabels
      : (cell) => (hasColumn(head, "eventid") ? cell.split(":") : [plainLabel(cell)]);
    this.columns = roles.flatMap(({ kind }, index) => {
      if (kind !== "marker" && kind !== "status") return [];
      const name = head.columns?.[index] ?? "";
      const hasCodes = headValues(head, index).length > 0.9 * head.rows.length;
      const isState = !this.isOurs && head.rows.length > 20 && head.rows.every((row) => row.cells[index]);
      return { index, name, codes: hasCodes ? new TriggerReader(name) : undefined, isState, lastText: "" };
    });
  }

  /** Notes what the scanner must make of the marker columns. */
  want(wanted: Uint8Array): void {
    for (const column of this.emotivColumns) if (column >= 0) wanted[column] = NUMBER;
    for (const column of this.detailColumns) if (column >= 0) wanted[column] = TEXT;
    for (const { index, codes } of this.columns) wanted[index] = codes ? OPTIONAL_NUMBER : TEXT;
  }

  /** `fileTimeSec` is the row's time as the file gives it, which OpenViBE's event dates are measured against. */
  push(row: ScannedRow, timeSec: number, fileTimeSec: number): void {
    const { cells, emotivColumns: columns } = this;
    const { numbers } = row;
    cells.index = columns[0] < 0 ? 0 : numbers[columns[0]];
    cells.type = columns[1] < 0 ? 0 : numbers[columns[1]];
    cells.value = columns[2] < 0 ? 0 : numbers[columns[2]];
    cells.hardware = columns[3] < 0 ? 0 : numbers[columns[3]];
    cells.filled = columns[4] < 0 ? 0 : numbers[columns[4]];
    if (columns[5] >= 0 && numbers[columns[5]] === 0) cells.filled = 1;
    this.tracker.push(timeSec, cells);

    for (const column of this.columns) {
      const code = column.codes?.next(numbers[column.index]);
      if (code) this.emit(triggerMarker(code, timeSec));
      const text = textOf(row, column);
      const isNew = !column.isState || text !== column.lastText;
      column.lastText = text;
      if (text !== "" && isNew) this.emitLabels(row, text, timeSec, fileTimeSec);
    }
  }

  /** Whether a row has a marker in words. Mind Monitor gives each one a row of its own, which is no sample. */
  hasLabel(row: ScannedRow): boolean {
    return this.columns.some((column) => !column.isState && !isMissing(textOf(row, column)));
  }

  warnings(): string[] {
    return this.columns.filter(({ codes }) => codes?.holdsSignal).map(({ name }) => holdsNoCodes(name));
  }

  private emitLabels({ texts, fieldCount }: ScannedRow, text: string, timeSec: number, fileTimeSec: number): void {
    if (!this.isOurs && (isMissing(text) || text === "[]")) return;
    const [durations, dates] = this.detailColumns.map((at) => {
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

function textOf({ texts, words, fieldCount }: ScannedRow, { index, codes }: MarkerColumn): string {
  if (codes) return words.size > 0 ? (words.get(index) ?? "") : "";
  return index < fieldCount ? texts[index] : "";
}
