import { Resampler } from "../../signal/resample.ts";
import { type Signals, sampleCountOf, shifted } from "../../signal/signals.ts";
import { joinSamples } from "./clean-window.ts";

/** The anti-alias filter looks this many output samples ahead, plus one for rounding. */
const DELAY_COUNT = 11;

/** Lowers the sample rate. Each call returns as much time as it was given, delayed by a fixed 86 ms at 128 Hz. */
export class CausalResampler {
  private channels: { resampler: Resampler; offset: number; ready: Float64Array }[] | undefined;
  private inputCount = 0;
  private outputCount = 0;

  constructor(
    private readonly fromHz: number,
    private readonly toHz: number,
  ) {}

  push(signals: Signals): Signals {
    this.channels ??= signals.map((signal) => ({
      resampler: new Resampler(this.fromHz, this.toHz),
      offset: signal[0],
      ready: new Float64Array(DELAY_COUNT),
    }));
    this.inputCount += sampleCountOf(signals);
    const count = Math.round((this.inputCount * this.toHz) / this.fromHz) - this.outputCount;
    this.outputCount += count;
    return this.channels.map((channel, index) => {
      const ready = joinSamples([channel.ready, channel.resampler.push(shifted(signals[index], channel.offset))]);
      channel.ready = ready.subarray(count);
      return shifted(ready.subarray(0, count), -channel.offset);
    });
  }
}
