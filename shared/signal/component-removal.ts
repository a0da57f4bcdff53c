import { addScaled } from "../core/vectors.ts";
import { Filter, zeroPhase } from "./filter.ts";
import { butterworth, type Section } from "./filter-design.ts";
import type { Ica } from "./ica.ts";
import { mix, type Signals } from "./signals.ts";

/** ICA components to take out of the EEG, as plain data that recordings store. With none, the EEG comes back unchanged. */
export type ComponentRemoval = {
  readonly sources: readonly {
    /** The component is `weights · channels − offset`. */
    readonly weights: readonly number[];
    readonly offset: number;
    /** The weight of the component in each channel. */
    readonly pattern: readonly number[];
  }[];
  /** What the components hold above this frequency stays in the EEG. Without it, they are removed completely. */
  readonly keepAboveHz?: number;
};

const HIGH_PASS_ORDER = 4;

export const componentsToRemove = (
  { unmixing, mixing, means }: Ica,
  flagged: readonly number[],
): ComponentRemoval["sources"] =>
  flagged.map((component) => ({
    weights: unmixing[component],
    offset: unmixing[component].reduce((total, weight, channel) => total + weight * means[channel], 0),
    pattern: mixing.map((row) => row[component]),
  }));

/** Removes the components from a whole block, with zero-phase filters. */
export function removeComponents(eeg: Signals, removal: ComponentRemoval, rateHz: number): Signals {
  const sections = highPass(removal, rateHz);
  return subtract(eeg, removal, sections && ((component) => zeroPhase(sections, component)));
}

/** The causal form of `removeComponents`, for blocks of any size. */
export class ComponentRemover {
  private readonly filters: readonly Filter[] | undefined;

  constructor(
    private readonly removal: ComponentRemoval,
    rateHz: number,
  ) {
    const sections = highPass(removal, rateHz);
    this.filters = sections && removal.sources.map(() => new Filter(sections));
  }

  push(eeg: Signals): Signals {
    const { filters } = this;
    return subtract(eeg, this.removal, filters && ((component, index) => filters[index].push(component)));
  }
}

const highPass = ({ keepAboveHz }: ComponentRemoval, rateHz: number): Section[] | undefined =>
  keepAboveHz === undefined ? undefined : butterworth({ order: HIGH_PASS_ORDER, rateHz, lowHz: keepAboveHz });

function subtract(
  eeg: Signals,
  { sources }: ComponentRemoval,
  partToKeep: ((component: Float64Array, index: number) => Float64Array) | undefined,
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
