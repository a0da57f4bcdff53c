import { addScaled } from "../core/vectors.ts";
import { Filter, zeroPhase } from "./filter.ts";
import { butterworth, type Section } from "./filter-design.ts";
import type { Ica } from "./ica.ts";
import { mix, type Signals } from "./signals.ts";

/** Sources to take out of the EEG, as plain data. With none, the EEG comes back unchanged. */
export type SourceRemoval = {
  readonly sources: readonly {
    /** The source is `weights · channels − offset`. */
    readonly weights: readonly number[];
    readonly offset: number;
    /** How much of it each channel holds. */
    readonly pattern: readonly number[];
  }[];
  /** What the sources hold above this frequency stays in the EEG. Absent, they go whole. */
  readonly keepAboveHz?: number;
};

const HIGH_PASS_ORDER = 4;

export const sourcesToRemove = (
  { unmixing, mixing, means }: Ica,
  flagged: readonly number[],
): SourceRemoval["sources"] =>
  flagged.map((source) => ({
    weights: unmixing[source],
    offset: unmixing[source].reduce((total, weight, channel) => total + weight * means[channel], 0),
    pattern: mixing.map((row) => row[source]),
  }));

/** For a whole block, with no delay. */
export function removeSources(eeg: Signals, removal: SourceRemoval, rateHz: number): Signals {
  const sections = highPass(removal, rateHz);
  return subtract(eeg, removal, sections && ((source) => zeroPhase(sections, source)));
}

/** The causal form of `removeSources`, for blocks of any size. */
export class SourceRemover {
  private readonly filters: readonly Filter[] | undefined;

  constructor(
    private readonly removal: SourceRemoval,
    rateHz: number,
  ) {
    const sections = highPass(removal, rateHz);
    this.filters = sections && removal.sources.map(() => new Filter(sections));
  }

  push(eeg: Signals): Signals {
    const { filters } = this;
    return subtract(eeg, this.removal, filters && ((source, index) => filters[index].push(source)));
  }
}

const highPass = ({ keepAboveHz }: SourceRemoval, rateHz: number): Section[] | undefined =>
  keepAboveHz === undefined ? undefined : butterworth({ order: HIGH_PASS_ORDER, rateHz, lowHz: keepAboveHz });

function subtract(
  eeg: Signals,
  { sources }: SourceRemoval,
  partToKeep: ((source: Float64Array, index: number) => Float64Array) | undefined,
): Signals {
  if (sources.length === 0) return eeg;
  const cleaned = eeg.map((channel) => channel.slice());
  sources.forEach(({ weights, offset, pattern }, index) => {
    const removed = mix([weights], eeg)[0].map((value) => value - offset);
    if (partToKeep) addScaled(removed, partToKeep(removed, index), -1);
    for (let channel = 0; channel < cleaned.length; channel++) addScaled(cleaned[channel], removed, -pattern[channel]);
  });
  return cleaned;
}
