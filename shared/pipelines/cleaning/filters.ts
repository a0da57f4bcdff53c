import { Filter } from "../../signal/filter.ts";
import { butterworth, notch, type Section } from "../../signal/filter-design.ts";
import { emptySignals, type Signals, sampleCountOf } from "../../signal/signals.ts";
import type { Step } from "../recipe.ts";

export type FilterStep = Extract<Step, { kind: "notch" | "bandpass" }>;

export const isFilter = (step: Step): step is FilterStep => step.kind === "notch" || step.kind === "bandpass";

export const sectionsOf = (step: FilterStep, rateHz: number): Section[] =>
  step.kind === "notch" ? notch(step.centreHz, rateHz) : butterworth({ ...step, rateHz });

/** One causal filter on every channel, settled on its first sample. */
export class ChannelFilters {
  private readonly filters: Filter[] = [];

  constructor(private readonly sections: readonly Section[]) {}

  push(signals: Signals): Signals {
    const outputs = emptySignals(signals.length, sampleCountOf(signals));
    return signals.map((signal, channel) => {
      this.filters[channel] ??= new Filter(this.sections);
      return this.filters[channel].push(signal, outputs[channel]);
    });
  }
}
