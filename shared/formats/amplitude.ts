// Warns of EEG that is too large or too small to be in the unit it was read in.
import { median } from "../core/numbers.ts";
import { channelOf, type SampleBlock, type StreamEvent, streamOf } from "../core/stream.ts";
import { type RecordingFile, withChanges } from "./format.ts";

/** EEG on the scalp has an SD of some 5 to 100 µV. The wrong prefix moves it a thousandfold, past these bounds. */
const PLAUSIBLE_SD_UV = { least: 0.2, most: 2000 };
/** An amplifier's drift or settling makes the SD large too, but not the step from one sample to the next. */
const MOST_PLAUSIBLE_STEP_UV = 500;
const SAMPLE_COUNT = 2048;

function inWords(valueUv: number): string {
  if (valueUv >= 1e6) return `${Number((valueUv / 1e6).toPrecision(2))} million`;
  return valueUv < 1e-9 ? valueUv.toExponential(1) : valueUv.toLocaleString("en", { maximumSignificantDigits: 2 });
}

/** One channel's sums, taken around its first value. */
class Spread {
  count = 0;
  largeStepCount = 0;
  private first = 0;
  private last = 0;
  private total = 0;
  private squares = 0;

  add(values: Float32Array): void {
    if (this.count === 0) [this.first, this.last] = [values[0], values[0]];
    let { last, total, squares, largeStepCount } = this;
    for (let at = 0; at < values.length; at++) {
      const deviation = values[at] - this.first;
      total += deviation;
      squares += deviation * deviation;
      if (Math.abs(values[at] - last) > MOST_PLAUSIBLE_STEP_UV) largeStepCount++;
      last = values[at];
    }
    Object.assign(this, { last, total, squares, largeStepCount, count: this.count + values.length });
  }

  get sd(): number {
    return Math.sqrt(Math.max(0, this.squares / this.count - (this.total / this.count) ** 2));
  }
}

/** Judges the start of a recording by the median of its channels. Flat stretches say nothing, and are passed over. */
class AmplitudeCheck {
  private readonly spreads: Spread[];

  constructor(channelCount: number) {
    this.spreads = Array.from({ length: channelCount }, () => new Spread());
  }

  get isFull(): boolean {
    return this.spreads[0].count >= SAMPLE_COUNT;
  }

  add(block: SampleBlock): void {
    const count = Math.min(block.sampleCount, SAMPLE_COUNT - this.spreads[0].count);
    const starts = this.spreads.map((_, channel) => channelOf(block, channel).subarray(0, count));
    if (count > 1 && starts.every((values) => values.every((value) => value === values[0]))) return;
    for (const [channel, values] of starts.entries()) this.spreads[channel].add(values);
  }

  warning(): string | undefined {
    const live = this.spreads.filter(({ sd, count }) => sd > 0 && count >= 64);
    if (live.length === 0) return undefined;
    const sdUv = median(live.map(({ sd }) => sd));
    const largeStepShare = median(live.map(({ largeStepCount, count }) => largeStepCount / count));
    const isLarge = sdUv > PLAUSIBLE_SD_UV.most && largeStepShare > 0.5;
    if (!isLarge && sdUv >= PLAUSIBLE_SD_UV.least) return undefined;
    return `The EEG starts with an SD of ${inWords(sdUv)} µV, which is implausible: 5 to 100 µV is usual. Its unit is probably wrong${isLarge ? ", or its electrodes had no contact" : ""}. Check this before you analyse it, and give the true unit (--units).`;
  }
}

/** The check rides on the first pass that reads EEG, so it costs no reading of its own. */
export function withAmplitudeCheck(file: RecordingFile): RecordingFile {
  const channelCount = streamOf(file.streams, "eeg")?.channels.length;
  if (!channelCount) return file;
  const warnings: string[] = [];
  let isChecked = false;
  async function* checked(events: AsyncIterable<StreamEvent>): AsyncIterable<StreamEvent> {
    const check = new AmplitudeCheck(channelCount ?? 0);
    const conclude = (): void => {
      const warning = isChecked ? undefined : check.warning();
      if (warning) warnings.push(warning);
      isChecked ||= check.isFull || warning !== undefined;
    };
    try {
      for await (const event of events) {
        if (!isChecked && event.kind === "samples" && event.streamId === "eeg") {
          check.add(event);
          if (check.isFull) conclude();
        }
        yield event;
      }
    } finally {
      conclude();
    }
  }
  return withChanges(file, { read: (range) => (isChecked ? file.read(range) : checked(file.read(range))) }, warnings);
}
