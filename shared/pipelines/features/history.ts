import { mean } from "../../core/numbers.ts";
import type { BandFilters } from "../../signal/bands.ts";
import { reusedSignals, type Signals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import { peakToPeak } from "../../signal/statistics.ts";
import { type CleanWindow, joinSignals } from "../cleaning/clean-window.ts";
import type { Recipe } from "../recipe.ts";
import { featureSetNamed } from "./index.ts";

type Entry = {
  readonly second: CleanWindow;
  readonly start: number;
  readonly end: number;
  readonly eeg: Signals;
  readonly bands: readonly Signals[];
};

/** A second, and the share of a window that it makes up. */
export type WindowPart = { readonly second: CleanWindow; readonly share: number };

/** A rejected second is scaled down to this, so that its artefact does not ring on in the band filters. */
const REJECTED_SIZE_UV = 150;
/** Kept beyond one window, as a window may start within a second. */
const SPARE_SEC = 3;

/** The latest cleaned signal of one stretch, from which windows are measured. Positions count samples from its start. */
export class History {
  readonly windowCount: number;
  private readonly measurer: (window: Signals, bands: readonly Signals[]) => Float64Array;
  private splitter: BandFilters | undefined;
  private entries: Entry[] = [];
  /** Room for the window that is being measured, and for each of its bands. */
  private readonly rooms: ReturnType<typeof reusedSignals>[] = [];

  constructor(private readonly recipe: Recipe) {
    this.windowCount = Math.round(recipe.windowSec * recipe.rateHz);
    this.measurer = featureSetNamed(recipe.featureSet).measurer(recipe);
  }

  get end(): number {
    return this.entries.at(-1)?.end ?? 0;
  }

  push(second: CleanWindow): void {
    if (second.raw.startsStretch) {
      this.entries = [];
      this.splitter = featureSetNamed(this.recipe.featureSet).bandSplitter?.(this.recipe);
    }
    const count = sampleCountOf(second.eeg);
    if (count === 0) return;
    const eeg = second.rejected ? second.eeg.map(limited) : second.eeg;
    const [start, end] = [this.end, this.end + count];
    let oldest: Entry | undefined;
    while (this.entries[0]?.end < end - this.windowCount - SPARE_SEC * this.recipe.rateHz)
      oldest = this.entries.shift();
    this.entries.push({ second, start, end, eeg, bands: this.splitter?.push(eeg, oldest?.bands) ?? [] });
  }

  /** The position nearest to a time, within what is held. */
  positionAt(timeSec: number): number {
    const entry = this.entries.find(({ second }) => timeSec < second.raw.endSec);
    if (!entry) return this.end;
    const { startSec, endSec } = entry.second.raw;
    return (
      entry.start + Math.round((Math.max(0, timeSec - startSec) / (endSec - startSec)) * (entry.end - entry.start))
    );
  }

  timeAt(position: number): number {
    const { second, start, end } = this.entries.findLast((entry) => entry.start <= position) ?? this.entries[0];
    return second.raw.startSec + ((position - start) / (end - start)) * (second.raw.endSec - second.raw.startSec);
  }

  parts(start: number, end: number): WindowPart[] {
    return this.overlapping(start, end).map((entry) => ({
      second: entry.second,
      share: (Math.min(end, entry.end) - Math.max(start, entry.start)) / (end - start),
    }));
  }

  measure(start: number, end: number): Float64Array {
    const entries = this.overlapping(start, end);
    while (this.rooms.length <= entries[0].bands.length) this.rooms.push(reusedSignals());
    const cut = (pick: (entry: Entry) => Signals, slot: number): Signals =>
      joinSignals(
        entries.map((entry) =>
          entry.start >= start && entry.end <= end
            ? pick(entry)
            : sliceSignals(pick(entry), Math.max(0, start - entry.start), end - entry.start),
        ),
        this.rooms[slot],
      );
    return this.measurer(
      cut(({ eeg }) => eeg, 0),
      entries[0].bands.map((_, band) => cut(({ bands }) => bands[band], band + 1)),
    );
  }

  private overlapping(start: number, end: number): Entry[] {
    return this.entries.filter((entry) => entry.start < end && entry.end > start);
  }
}

function limited(signal: Float64Array): Float64Array {
  const scale = REJECTED_SIZE_UV / peakToPeak(signal);
  if (scale >= 1) return signal;
  const centre = mean(signal);
  return signal.map((value) => (value - centre) * scale);
}

/** The share of a window that comes from seconds of some kind. */
export const shareWhere = (parts: readonly WindowPart[], test: (second: CleanWindow) => boolean): number =>
  parts.reduce((total, { second, share }) => total + (test(second) ? share : 0), 0);

/** A window is dropped if a larger share of it has artefacts or gaps. One faulty second thus drops a window under 4 s. */
export const MOST_FAULTY_SHARE = 0.25;
