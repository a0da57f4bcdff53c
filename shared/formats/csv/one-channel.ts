import { NEUROSKY_CHANNEL, NEUROSKY_ORIGIN, NEUROSKY_RATE_HZ } from "../../core/neurosky.ts";
import type { ReadOptions, Recording, TimeRange } from "../../core/recording.ts";
import type { Gap, SampleBlock } from "../../core/stream.ts";
import { BlockBuilder } from "../block-builder.ts";
import { channelNamesFor, UV_PER_UNIT } from "../channels.ts";
import type { InputFile } from "../format.ts";
import { touches, WHOLE } from "../range.ts";
import { rateUnknown } from "../read-options.ts";
import { assumedRate } from "./timing.ts";

/** Passes each value to `add`, with the seconds of signal missing before it, and yields now and then. */
type ValueReader = (add: (value: number, pauseSec?: number) => void) => AsyncIterable<void>;

/** A recording of one channel whose file is not a row for each sample in order. */
export function oneChannelRecording(
  file: InputFile,
  format: string,
  { units = "uv", ...options }: ReadOptions,
  readValues: ValueReader,
): Recording & { readonly warnings: string[] } {
  const neurosky = units === "neurosky";
  if (!options.rateHz && !neurosky) throw rateUnknown(file.source.name);
  const rateHz = options.rateHz ?? NEUROSKY_RATE_HZ;
  const [name] = channelNamesFor(options.channels ?? [neurosky ? NEUROSKY_CHANNEL : "EEG"]);

  async function* read(range: TimeRange = WHOLE): AsyncIterable<SampleBlock | Gap> {
    const events: (SampleBlock | Gap)[] = [];
    const builder = new BlockBuilder("eeg", 1, rateHz, (event) => void (touches(event, range) && events.push(event)));
    const add = (value: number, pauseSec: number = 0): void => {
      const index = builder.nextIndex + Math.round(pauseSec * rateHz);
      builder.values[builder.add(index, index / rateHz)] = value * UV_PER_UNIT[units];
    };
    for await (const _ of readValues(add)) {
      yield* events.splice(0);
      if (builder.nextIndex / rateHz >= range.endSec) break;
    }
    builder.flush();
    yield* events;
  }

  return {
    format,
    origin: neurosky ? NEUROSKY_ORIGIN : { name: "Unknown device", simulated: false, lossIsEstimated: true },
    streams: [{ id: "eeg", kind: "eeg", rateHz, channels: [{ name, unit: "uV" }] }],
    rateOrigin: options.rateHz ? "given" : "assumed",
    warnings: options.rateHz ? [] : [assumedRate(rateHz, "NeuroSky")],
    read,
    close: () => file.source.close(),
  };
}
