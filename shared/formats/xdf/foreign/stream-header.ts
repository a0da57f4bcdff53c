import { type StreamLayout, VALUE_BYTES, type ValueFormat } from "../chunks.ts";
import { MAX_CHANNELS } from "../layout.ts";
import { childrenOf, parseInfo, textOf } from "../xml.ts";

export type ChannelHeader = { readonly label: string; readonly unit: string; readonly type: string };

/** What LSL says of a stream. Text that it leaves out is "". */
export type StreamHeader = StreamLayout & {
  readonly name: string;
  readonly type: string;
  readonly sourceId: string;
  /** 0 for a stream without a rate. */
  readonly rateHz: number;
  readonly channels: readonly ChannelHeader[];
  readonly manufacturer: string;
  readonly model: string;
  readonly simulated: boolean;
  /** The source smooths its own time stamps, so each step in them is a real loss. */
  readonly stampsAreExact: boolean;
};

/** Undefined if the XML is broken, or lacks a field that is needed to read the samples. */
export function parseStreamHeader(xml: string): StreamHeader | undefined {
  const info = parseInfo(xml);
  const format = textOf(info, "channel_format");
  const channelCount = Number(textOf(info, "channel_count"));
  const rateHz = Number(textOf(info, "nominal_srate").replace(",", "."));
  const isCountValid = Number.isInteger(channelCount) && channelCount >= 1 && channelCount <= MAX_CHANNELS;
  if (!Object.hasOwn(VALUE_BYTES, format) || !isCountValid || !(rateHz >= 0 && rateHz < 1e7)) return undefined;
  const listed = childrenOf(info, "desc", "channels", "channel");
  const channels = Array.from({ length: channelCount }, (_, index) => {
    const channel = listed.length === channelCount ? listed[index] : {};
    const label = textOf(channel, "label") || textOf(channel, "name");
    return { label, unit: textOf(channel, "unit"), type: textOf(channel, "type") };
  });
  const described = (name: string): string => textOf(info, "desc", "acquisition", name) || textOf(info, "desc", name);
  return {
    name: textOf(info, "name"),
    type: textOf(info, "type"),
    sourceId: textOf(info, "source_id"),
    format: format as ValueFormat,
    channelCount,
    rateHz,
    channels,
    manufacturer: described("manufacturer"),
    model: described("model"),
    simulated: described("simulated") === "true",
    stampsAreExact: textOf(info, "desc", "synchronization", "can_drop_samples") === "true",
  };
}
