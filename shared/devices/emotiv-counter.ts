import type { Arrival } from "../core/clock-blocks.ts";
import { counterStep } from "../core/clock-timeline.ts";

/** Follows the counter that Emotiv's own software puts beside each sample, which wraps once a second. */
export class EmotivCounter {
  private last: number | undefined;

  constructor(private readonly rateHz: number) {}

  step(counter: number): Arrival["step"] {
    const { last, rateHz } = this;
    this.last = counter;
    // The first EPOC counts one further, to 128.
    if (last === undefined || (counter === 0 && last >= rateHz - 1)) return 1;
    return counterStep(last, counter, rateHz);
  }
}
