import type { Marker } from "../../core/stream.ts";
import { TriggerReader, triggerMarker } from "../triggers.ts";
import type { ListedMarker } from "./companions.ts";

/** Marks samples that Emotiv's software invented to fill a loss. They stay in the signal, and out of analysis. */
export const INTERPOLATED_LABEL = "BAD_interpolated";
const HARDWARE_LABEL = "hardware trigger";
const INTERVAL_TYPE = 2;

/** The columns that Emotiv's files carry events in, at one sample. An absent column or empty cell is 0 or NaN. */
type MarkerCells = {
  index: number;
  type: number;
  value: number;
  code: number;
  hardware: number;
  filled: number;
};

export const noMarkerCells = (): MarkerCells => ({ index: 0, type: 0, value: 0, code: 0, hardware: 0, filled: 0 });

const marker = (label: string, timeSec: number, durationSec: number = 0, value?: string | number): Marker => ({
  kind: "marker",
  label,
  timeSec,
  durationSec,
  ...(value === undefined ? {} : { data: { value } }),
});

/** Turns event columns into markers, named from the list beside the recording where there is one. */
export class MarkerTracker {
  private readonly unseen: Map<number, ListedMarker>;
  /** The clock offset for each listed marker that no sample carried, taken from the next marker that one did carry. */
  private readonly offsetsSec = new Map<number, number>();
  private readonly open = new Map<number, Marker>();
  private ready: Marker[] = [];
  private lastIndex = 0;
  private readonly codes = new TriggerReader();
  private hardwareHigh = false;
  private filledSinceSec: number | null = null;
  /** The sample clock minus the computer's clock, at the latest marker that has a time on both. */
  private clockOffsetSec = 0;
  filledCount = 0;

  constructor(listed: readonly ListedMarker[]) {
    this.unseen = new Map(listed.map((entry) => [entry.index, entry]));
  }

  /** Call for each sample in turn. */
  push(timeSec: number, cells: MarkerCells): void {
    const index = cells.index || 0;
    if (index > 0 && index !== this.lastIndex) this.begin(timeSec, cells);
    if (index < 0) this.end(-index, timeSec);
    this.lastIndex = index;
    const code = this.codes.next(cells.code);
    if (code !== 0) this.ready.push(triggerMarker(code, timeSec));
    if (cells.hardware > 0 && !this.hardwareHigh) this.ready.push(marker(HARDWARE_LABEL, timeSec));
    this.hardwareHigh = cells.hardware > 0;
    if (cells.filled > 0) {
      this.filledSinceSec ??= timeSec;
      this.filledCount++;
    } else if (this.filledSinceSec !== null) this.endFilled(timeSec);
  }

  /** The markers that are complete since the last call. */
  take(): Marker[] {
    const taken = this.ready;
    this.ready = [];
    return taken;
  }

  /**
   * The remaining markers. This includes listed ones that no sample carries, because a sample was lost or held
   * another.
   */
  finish(endSec: number): Marker[] {
    this.endFilled(endSec);
    for (const pending of this.open.values()) this.ready.push(pending);
    for (const entry of this.unseen.values()) this.place(entry);
    return this.take().filter((found) => found.timeSec <= endSec + 1);
  }

  private begin(timeSec: number, { index, type, value }: MarkerCells): void {
    const entry = this.unseen.get(index);
    if (entry) {
      this.unseen.delete(index);
      if (Number.isFinite(entry.timeSec)) this.clockOffsetSec = timeSec - entry.timeSec;
      for (let skipped = index - 1; this.unseen.has(skipped) && !this.offsetsSec.has(skipped); skipped--) {
        this.offsetsSec.set(skipped, this.clockOffsetSec);
      }
      this.ready.push(marker(entry.label || `marker ${index}`, timeSec, entry.durationSec, entry.value));
      return;
    }
    const found = marker(value ? String(value) : `marker ${index}`, timeSec);
    if (type === INTERVAL_TYPE) this.open.set(index, found);
    else this.ready.push(found);
  }

  private end(index: number, timeSec: number): void {
    const pending = this.open.get(index);
    if (pending) this.ready.push({ ...pending, durationSec: timeSec - pending.timeSec });
    this.open.delete(index);
  }

  private place({ index, label, timeSec, durationSec, value }: ListedMarker): void {
    if (!Number.isFinite(timeSec)) return;
    const offsetSec = this.offsetsSec.get(index) ?? this.clockOffsetSec;
    this.ready.push(marker(label || `marker ${index}`, Math.max(0, timeSec + offsetSec), durationSec, value));
  }

  private endFilled(timeSec: number): void {
    if (this.filledSinceSec === null) return;
    this.ready.push(marker(INTERPOLATED_LABEL, this.filledSinceSec, timeSec - this.filledSinceSec));
    this.filledSinceSec = null;
  }
}

export const interpolationWarning = (sampleCount: number, maker: string = "Emotiv"): string =>
  `${maker}'s software interpolated ${sampleCount} lost sample${sampleCount === 1 ? "" : "s"}. They are kept as stored and marked ${INTERPOLATED_LABEL}.`;
