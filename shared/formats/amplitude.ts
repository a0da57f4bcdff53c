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

/** Judges the start of a recording by the median of its channels. Flat stretches say nothing, and are passed over. */
class AmplitudeCheck {
  private readonly channels: number[][];
  private sampleCount = 0;

  constructor(channelCount: number) {
    this.channels = Array.from({ length: channelCount }, () => []);
  }

  get isFull(): boolean {
    return this.sampleCount >= SAMPLE_COUNT;
  }

  add(block: SampleBlock): void {
    const count = Math.min(block.sampleCount, SAMPLE_COUNT - this.sampleCount);
    const starts = this.channels.map((_, channel) => channelOf(block, channel).subarray(0, count));
    if (count > 1 && starts.every((values) => values.every((value) => value === values[0]))) return;
    for (const [channel, values] of starts.entries()) this.channels[channel].push(...values);
    this.sampleCount += count;
  }

  warning(): string | undefined {
    const spreads = this.channels.map(spreadOf).filter(({ sd }) => sd > 0);
    if (spreads.length === 0 || this.sampleCount < 64) return undefined;
    const sdUv = median(spreads.map(({ sd }) => sd));
    const isLarge = sdUv > PLAUSIBLE_SD_UV.most && median(spreads.map(({ largeShare }) => largeShare)) > 0.5;
    if (!isLarge && sdUv >= PLAUSIBLE_SD_UV.least) return undefined;
    return `The EEG starts with an SD of ${inWords(sdUv)} µV, which is implausible: 5 to 100 µV is usual. Its unit is probably wrong${isLarge ? ", or its electrodes had no contact" : ""}. Check this before you analyse it, and give the true unit (--units).`;
  }
}

function spreadOf(values: readonly number[]): { sd: number; largeShare: number } {
  let [total, squares, largeCount] = [0, 0, 0];
  for (let at = 1; at < values.length; at++) {
    total += values[at] - values[0];
    squares += (values[at] - values[0]) ** 2;
    if (Math.abs(values[at] - values[at - 1]) > MOST_PLAUSIBLE_STEP_UV) largeCount++;
  }
  const count = values.length;
  return { sd: Math.sqrt(Math.max(0, squares / count - (total / count) ** 2)), largeShare: largeCount / count };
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
