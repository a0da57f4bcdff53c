import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { neuroskyContactGrade } from "../../core/neurosky.ts";
import { clamp } from "../../core/numbers.ts";
import type { Gap, Marker, SampleBlock } from "../../core/stream.ts";
import { BlockBuilder } from "../block-builder.ts";
import { BEST_CONTACT_GRADE, CONTACT_RATE_HZ, MAX_AMPLITUDE } from "../channels.ts";
import type { ListedMarker } from "../emotiv/companions.ts";
import { interpolationWarning } from "../emotiv/markers.ts";
import type { ChannelPick } from "../roles.ts";
import { StrayStampFilter, strayWarning } from "../stray-stamps.ts";
import { LossCounter } from "./clock.ts";
import type { CsvLayout } from "./layout.ts";
import { RowMarkers } from "./markers.ts";
import { copyOfRow, NUMBER, OPTIONAL_NUMBER, type ScannedRow, TEXT } from "./scanner.ts";
import { timeReader } from "./time-column.ts";

const MAX_GAP_SEC = 7 * 86_400;

type FileEvent = SampleBlock | Gap | Marker;

const columnsOf = (picks: readonly ChannelPick[]): Int32Array => Int32Array.from(picks, (pick) => pick.index);

function areFilled(numbers: Float64Array, columns: Int32Array): boolean {
  for (let at = 0; at < columns.length; at++) if (!(Math.abs(numbers[columns[at]]) < MAX_AMPLITUDE)) return false;
  return columns.length > 0;
}

/** Collects a stream whose samples fill only some rows, such as motion or skin conductance. */
class SparseStream {
  private lastRowIndex = Number.NaN;
  private lastReading: Float64Array | undefined;

  constructor(
    readonly builder: BlockBuilder,
    readonly columns: Int32Array,
    private readonly samplesPerRow: number,
    /** OpenBCI writes zeros on the rows between two readings of its accelerometer. */
    private readonly zerosRepeat: boolean = false,
  ) {}

  push(row: Float64Array, rowIndex: number, timeSec: number): void {
    const { builder, columns, zerosRepeat } = this;
    if (!areFilled(row, columns)) return;
    if (zerosRepeat && columns.some((column) => row[column] !== 0)) {
      this.lastReading ??= new Float64Array(row.length);
      this.lastReading.set(row);
    }
    const numbers = zerosRepeat ? this.lastReading : row;
    if (!numbers) return;
    // A sample may sit a row early or late.
    const lostCount = Math.max(0, Math.floor((rowIndex - this.lastRowIndex) * this.samplesPerRow - 0.75)) || 0;
    this.lastRowIndex = rowIndex;
    const at = builder.add(builder.nextIndex + lostCount, timeSec);
    for (let channel = 0; channel < columns.length; channel++)
      builder.values[channel * builder.capacity + at] = numbers[columns[channel]];
  }
}

/** Turns one pass over a table's rows into events. */
export class RowAssembler {
  private events: FileEvent[] = [];
  private readonly eeg: BlockBuilder;
  private readonly sparse: SparseStream[];
  private readonly contact: BlockBuilder;
  private readonly eegColumns: Int32Array;
  private readonly motionColumns: Int32Array;
  private readonly contactColumns: Int32Array;
  private readonly markers: RowMarkers;
  private readonly loss: LossCounter;
  private readonly stamps?: {
    readonly timeOf: (row: ScannedRow) => number;
    readonly filter: StrayStampFilter<ScannedRow>;
  };
  /** Of the latest row; −1 before the first. */
  private index = -1;
  private readonly incomplete = { count: 0, line: 0 };
  private readonly backward = { count: 0, line: 0 };

  constructor(
    private readonly layout: CsvLayout,
    listed: readonly ListedMarker[],
  ) {
    const { eeg, motion, contact, timing } = layout;
    const emit = (event: FileEvent): void => void this.events.push(event);
    const convert = motion?.scale.converter();
    this.eegColumns = columnsOf(eeg);
    this.motionColumns = columnsOf(motion?.picks ?? []);
    this.contactColumns = columnsOf(contact);
    this.eeg = new BlockBuilder(layout.main.id, eeg.length, timing.rateHz, emit);
    this.sparse = layout.extra.map(
      ({ stream: { id, rateHz }, columns }) =>
        new SparseStream(
          new BlockBuilder(id, columns.length, rateHz, emit),
          Int32Array.from(columns),
          rateHz / timing.rateHz,
        ),
    );
    if (motion && convert) {
      const builder = new BlockBuilder("motion", motion.picks.length, motion.rateHz, (event) =>
        emit(event.kind === "samples" ? convert(event) : event),
      );
      const zerosRepeat = layout.head.maker !== undefined;
      this.sparse.push(new SparseStream(builder, this.motionColumns, motion.rateHz / timing.rateHz, zerosRepeat));
    }
    this.contact = new BlockBuilder("contact", contact.length, CONTACT_RATE_HZ, emit);
    this.markers = new RowMarkers(layout, listed, emit);
    this.loss = new LossCounter(timing.rateHz, timing.counter);
    this.stamps = timing.evenTime && {
      timeOf: timeReader(timing.evenTime),
      filter: new StrayStampFilter({
        periodSec: timing.evenTime.periodSec,
        toleranceSec: 3 * timing.evenTime.periodSec,
        firstTimesSec: timing.evenTime.headSec,
        keep: copyOfRow,
        pass: (row, timeSec) => this.place(row, timeSec),
      }),
    };
  }

  /** What the scanner must make of each column. */
  wantedColumns(): Uint8Array {
    const { roles, timing } = this.layout;
    const wanted = new Uint8Array(roles.length);
    for (const column of this.layout.extra.flatMap(({ columns }) => columns)) wanted[column] = OPTIONAL_NUMBER;
    const streams = [...this.eegColumns, ...this.motionColumns, ...this.contactColumns];
    for (const column of [...streams, timing.counterColumn]) {
      if (column >= 0) wanted[column] = NUMBER;
    }
    if (timing.evenTime) wanted[timing.evenTime.index] = timing.evenTime.secPerUnit ? NUMBER : TEXT;
    this.markers.want(wanted);
    return wanted;
  }

  /** The time that the next row would have. */
  get reachedSec(): number {
    return (this.index + 1) / this.layout.timing.rateHz;
  }

  push(row: ScannedRow): void {
    if (this.stamps) this.stamps.filter.push(row, this.stamps.timeOf(row));
    else this.place(row, Number.NaN);
  }

  private place(row: ScannedRow, fileTimeSec: number): void {
    const { numbers } = row;
    const { timing, uvPerUnit } = this.layout;
    const complete = areFilled(numbers, this.eegColumns);
    if (!complete && this.isEventRow(row)) {
      this.markers.push(row, this.reachedSec, Number.NaN);
      return;
    }
    if (!complete && this.incomplete.count++ === 0) this.incomplete.line = row.line;
    const counter = timing.counterColumn < 0 ? Number.NaN : numbers[timing.counterColumn];
    // In a file of one channel, a row without a value, time or counter does not count as a sample.
    const isNoSample = this.eegColumns.length === 1 && Number.isNaN(fileTimeSec) && Number.isNaN(counter);
    if (!complete && (this.index < 0 || isNoSample)) return;

    const lostByTime = (timing.indexAtLine?.get(row.line) ?? 0) - this.index - 1;
    const lostCount = Math.max(this.loss.lostBefore(counter, fileTimeSec), lostByTime);
    if (lostCount > MAX_GAP_SEC * timing.rateHz) throw this.leap(row.line);
    if (this.loss.ranBack && this.backward.count++ === 0) this.backward.line = row.line;
    if (lostCount > 0 || this.eeg.isFull) this.flush();
    this.index += 1 + lostCount;
    const timeSec = this.index / timing.rateHz;
    if (complete) {
      const { values, capacity } = this.eeg;
      const at = this.eeg.add(this.index, timeSec);
      for (let channel = 0; channel < this.eegColumns.length; channel++) {
        values[channel * capacity + at] = numbers[this.eegColumns[channel]] * uvPerUnit[channel];
      }
    }
    for (const stream of this.sparse) stream.push(numbers, this.index, timeSec);
    if (timeSec * CONTACT_RATE_HZ >= this.contact.nextIndex && areFilled(numbers, this.contactColumns)) {
      this.addContact(numbers, timeSec);
    }
    this.markers.push(row, timeSec, fileTimeSec);
  }

  /** The events that are complete since the last call. */
  take(): FileEvent[] {
    const taken = this.events;
    this.events = [];
    return taken;
  }

  finish(): FileEvent[] {
    this.stamps?.filter.finish();
    this.flush();
    return this.take().concat(this.markers.tracker.finish(this.reachedSec));
  }

  warnings(): string[] {
    const { incomplete, backward } = this;
    const { filledCount } = this.markers.tracker;
    const { strayCount = 0, firstStray } = this.stamps?.filter ?? {};
    return [
      strayCount > 0 && strayWarning(strayCount, `from line ${firstStray?.line}`),
      incomplete.count > 0 &&
        `${counted(incomplete.count, "row was", "rows were")} left out for lack of an EEG value, first on line ${incomplete.line}.`,
      backward.count > 0 &&
        `Time stands still or runs back ${counted(backward.count, "time")}, first on line ${backward.line}. Rows were read in the file's order.`,
      ...this.markers.warnings(),
      filledCount > 0 && interpolationWarning(filledCount, this.layout.head.maker?.origin.manufacturer),
    ].filter((warning) => warning !== false);
  }

  private isEventRow(row: ScannedRow): boolean {
    const { counterColumn } = this.layout.timing;
    const isEmpty = (column: number): boolean => column < 0 || Number.isNaN(row.numbers[column]);
    return this.eegColumns.every(isEmpty) && isEmpty(counterColumn) && this.markers.hasLabel(row);
  }

  private addContact(numbers: Float64Array, timeSec: number): void {
    const index = Math.floor(timeSec * CONTACT_RATE_HZ);
    const at = this.contact.add(index, index / CONTACT_RATE_HZ);
    for (const [channel, column] of this.contactColumns.entries()) {
      const isPoorSignal = this.layout.roles[column].kind === "poorSignal";
      const grade = isPoorSignal ? neuroskyContactGrade(numbers[column]) : Math.round(numbers[column]);
      this.contact.values[channel * this.contact.capacity + at] = clamp(grade, 0, BEST_CONTACT_GRADE);
    }
  }

  /** The other streams go first, so that a pipeline already has them when the EEG arrives. */
  private flush(): void {
    for (const builder of [this.contact, ...this.sparse.map(({ builder }) => builder), this.eeg]) builder.flush();
    for (const marker of this.markers.tracker.take()) this.events.push(marker);
  }

  private leap(line: number): UserError {
    return new UserError("bad-table", {
      problem: `On line ${line} of "${this.layout.head.name}" time leaps by over a week.`,
      remedy: "Correct that line, or split the file there.",
    });
  }
}
