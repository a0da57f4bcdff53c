import { mean } from "../../core/numbers.ts";
import { type Signals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import { peakToPeak } from "../../signal/statistics.ts";
import { type CleanEpoch, joinSignals } from "../cleaning/clean-epoch.ts";
import type { Recipe } from "../recipe.ts";
import type { BandSplitter } from "./feature-set.ts";
import { FEATURE_SETS } from "./index.ts";

type Entry = {
  readonly epoch: CleanEpoch;
  readonly start: number;
  readonly end: number;
  readonly eeg: Signals;
  readonly bands: readonly Signals[];
};

/** An epoch, and the share of a window that it makes up. */
export type WindowPart = { readonly epoch: CleanEpoch; readonly share: number };

/** A rejected epoch is scaled down to this, so that its artefact does not ring on in the band filters. */
const REJECTED_SIZE_UV = 150;
/** Kept beyond one window, as a window may start within an epoch. */
const SPARE_SEC = 3;

/** The latest cleaned signal of one run, from which windows are measured. Positions count samples from the run's start. */
export class History {
  readonly windowCount: number;
  private readonly measurer: (window: Signals, bands: readonly Signals[]) => Float64Array;
  private splitter: BandSplitter | undefined;
  private entries: Entry[] = [];

  constructor(private readonly recipe: Recipe) {
    this.windowCount = Math.round(recipe.windowSec * recipe.rateHz);
    this.measurer = FEATURE_SETS[recipe.featureSet].measurer(recipe);
  }

  get end(): number {
    return this.entries.at(-1)?.end ?? 0;
  }

  push(epoch: CleanEpoch): void {
    if (epoch.raw.startsRun) {
      this.entries = [];
      this.splitter = FEATURE_SETS[this.recipe.featureSet].bandSplitter?.(this.recipe);
    }
    const count = sampleCountOf(epoch.eeg);
    if (count === 0) return;
    const eeg = epoch.rejected ? epoch.eeg.map(limited) : epoch.eeg;
    this.entries.push({ epoch, start: this.end, end: this.end + count, eeg, bands: this.splitter?.push(eeg) ?? [] });
    while (this.entries[0].end < this.end - this.windowCount - SPARE_SEC * this.recipe.rateHz) this.entries.shift();
  }

  /** The position nearest to a time, within what is held. */
  positionAt(timeSec: number): number {
    const entry = this.entries.find(({ epoch }) => timeSec < epoch.raw.endSec);
    if (!entry) return this.end;
    const { startSec, endSec } = entry.epoch.raw;
    return (
      entry.start + Math.round((Math.max(0, timeSec - startSec) / (endSec - startSec)) * (entry.end - entry.start))
    );
  }

  timeAt(position: number): number {
    const { epoch, start, end } = this.entries.findLast((entry) => entry.start <= position) ?? this.entries[0];
    return epoch.raw.startSec + ((position - start) / (end - start)) * (epoch.raw.endSec - epoch.raw.startSec);
  }

  parts(start: number, end: number): WindowPart[] {
    return this.overlapping(start, end).map((entry) => ({
      epoch: entry.epoch,
      share: (Math.min(end, entry.end) - Math.max(start, entry.start)) / (end - start),
    }));
  }

  measure(start: number, end: number): Float64Array {
    const entries = this.overlapping(start, end);
    const cut = (pick: (entry: Entry) => Signals): Signals => {
      if (entries.length === 1 && entries[0].start === start && entries[0].end === end) return pick(entries[0]);
      return joinSignals(
        entries.map((entry) => sliceSignals(pick(entry), Math.max(0, start - entry.start), end - entry.start)),
      );
    };
    return this.measurer(
      cut(({ eeg }) => eeg),
      entries[0].bands.map((_, band) => cut(({ bands }) => bands[band])),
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

/** The share of a window that comes from epochs of some kind. */
export const shareWhere = (parts: readonly WindowPart[], test: (epoch: CleanEpoch) => boolean): number =>
  parts.reduce((total, { epoch, share }) => total + (test(epoch) ? share : 0), 0);

/** A window is unusable when more of it than this is at fault. A window of one or two epochs tolerates none. */
export const MOST_FAULTY_SHARE = 0.25;

export const MOST_LOST_SHARE = 0.1;

/** Too much of the epoch was lost and bridged. */
export const isLossy = ({ raw }: CleanEpoch): boolean => raw.bridged.length > MOST_LOST_SHARE * sampleCountOf(raw.eeg);
