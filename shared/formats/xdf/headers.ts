// The headers and footers of a Circumplex recording.
import { type ByteSource, concatBytes } from "../../core/bytes.ts";
import { refuseNewerVersion, UserError } from "../../core/errors.ts";
import type { StreamInfo, StreamKind } from "../../core/stream.ts";
import { encodeChunk, encodeStreamChunk, MAGIC, type StreamLayout, TAG } from "./chunks.ts";
import {
  BLOCK_COLUMNS,
  checkOf,
  type Description,
  descriptionSchema,
  layoutsOf,
  numberSignals,
  RECORDING_VERSION,
  STREAM_NUMBER,
  versionFor,
} from "./layout.ts";
import { contentOf, scanChunks } from "./scan.ts";
import { childrenOf, encodeInfo, parseInfo, textOf, type XmlTree } from "./xml.ts";

/** What a footer says of a stream. */
export type Tally = { readonly sampleCount: number; readonly firstSec: number; readonly lastSec: number };
export type Tallies = ReadonlyMap<number, Tally>;

/** The default name and the LSL content type of each kind of signal. */
const SIGNAL_NAMES: Readonly<Record<StreamKind, readonly [name: string, type: string]>> = {
  eeg: ["EEG", "EEG"],
  motion: ["Motion", "Mocap"],
  contact: ["Contact", "Quality"],
  ecg: ["ECG", "ECG"],
  ppg: ["PPG", "PPG"],
  eda: ["EDA", "EDA"],
  heartbeats: ["Heartbeats", "RR"],
  other: ["Other", "Misc"],
};
const SOURCE_PREFIX = "circumplex-recording-";
const HEADERS_WITHIN_BYTES = 2 ** 22;

const textCheck = (text: string): string => String(checkOf(new TextEncoder().encode(text)));

function ownElement(description: Description): XmlTree {
  // As ASCII, the JSON passes through any XML parser unchanged.
  const json = JSON.stringify(description).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const version = versionFor(description.streams);
  return { format_version: version, description: json, check: textCheck(`${version}${json}`) };
}

function signalDetails({ kind, channels }: StreamInfo, { origin }: Description): XmlTree {
  const channel = channels.map(({ name, unit }) => ({
    label: name,
    unit: unit === "uV" ? "microvolts" : unit,
    type: kind === "motion" || kind === "contact" ? "Misc" : SIGNAL_NAMES[kind][1],
  }));
  return {
    channels: { channel },
    acquisition: { manufacturer: origin.manufacturer, model: origin.model ?? origin.name, simulated: origin.simulated },
    // Without this flag pyxdf smooths the times across short dropouts.
    synchronization: { can_drop_samples: true },
  };
}

export function encodeHeaders(description: Description): Uint8Array {
  const layouts = layoutsOf(description.streams);
  const circumplex = ownElement(description);
  const header = (number: number, [name, type]: readonly string[], rateHz: number, desc: XmlTree): Uint8Array => {
    const { channelCount, format } = layouts.get(number) as StreamLayout;
    const shape = { channel_count: channelCount, nominal_srate: rateHz, channel_format: format };
    const info = { name, type, ...shape, source_id: SOURCE_PREFIX + number, created_at: 0, desc };
    return encodeStreamChunk(TAG.streamHeader, number, encodeInfo(info));
  };
  const named = (...labels: readonly string[]): XmlTree => ({
    channels: { channel: labels.map((label) => ({ label })) },
  });
  return concatBytes([
    MAGIC,
    encodeChunk(TAG.fileHeader, encodeInfo({ version: "1.0", datetime: description.clockZeroAt, circumplex })),
    ...[...numberSignals(description.streams)].map(([number, stream]) => {
      const [kindName, type] = SIGNAL_NAMES[stream.kind];
      const name = stream.name ?? (stream.id === stream.kind ? kindName : stream.id);
      return header(number, [name, type], stream.rateHz, signalDetails(stream, description));
    }),
    header(STREAM_NUMBER.labels, ["Markers", "Markers"], 0, named("label")),
    header(STREAM_NUMBER.events, ["Events", "JSON"], 0, named("json", "check")),
    header(STREAM_NUMBER.predictions, ["Predictions", "JSON"], 0, named("json", "check")),
    // A second copy of the description keeps the file readable if its first bytes are damaged.
    header(STREAM_NUMBER.blocks, ["Blocks", "Timing"], 0, { ...named(...BLOCK_COLUMNS), circumplex }),
  ]);
}

/** `cutBytes` is given when the footers are added after a crash. */
export function encodeFooters(streams: readonly StreamInfo[], tallies: Tallies, cutBytes?: number): Uint8Array {
  const footers = [...layoutsOf(streams).keys()].map((number) => {
    const { sampleCount = 0, firstSec = 0, lastSec = 0 } = tallies.get(number) ?? {};
    const info = { first_timestamp: firstSec, last_timestamp: lastSec, sample_count: sampleCount };
    const clock_offsets = { offset: { time: firstSec, value: 0 } };
    return encodeStreamChunk(TAG.streamFooter, number, encodeInfo({ ...info, clock_offsets, recovered: cutBytes }));
  });
  return concatBytes(footers);
}

export function addTally(tallies: Map<number, Tally>, streamNumber: number, added: Tally): void {
  const { sampleCount, firstSec } = tallies.get(streamNumber) ?? { ...added, sampleCount: 0 };
  tallies.set(streamNumber, { sampleCount: sampleCount + added.sampleCount, firstSec, lastSec: added.lastSec });
}

/** The description of a Circumplex recording; undefined for another program's XDF file. */
export async function readDescription(source: ByteSource): Promise<Description | undefined> {
  let isOurs = false;
  const endOffset = Math.min(source.byteCount, HEADERS_WITHIN_BYTES);
  for await (const chunks of scanChunks(source, { layouts: new Map(), endOffset })) {
    for (const chunk of chunks.filter(({ tag }) => tag === TAG.fileHeader || tag === TAG.streamHeader)) {
      const info = parseInfo(new TextDecoder().decode(contentOf(chunk)));
      const [own] = [...childrenOf(info, "circumplex"), ...childrenOf(info, "desc", "circumplex")];
      const description = own && parseDescription(own, source.name);
      if (description) return description;
      isOurs ||= own !== undefined || textOf(info, "source_id").startsWith(SOURCE_PREFIX);
      if (!isOurs && chunk.offset === MAGIC.length && textOf(info, "version") !== "") return undefined;
    }
  }
  if (!isOurs) return undefined;
  throw new UserError("damaged-file", {
    problem: `"${source.name}" is a Circumplex recording whose headers are damaged.`,
    remedy: "Restore it from a copy.",
  });
}

function parseDescription(own: XmlTree, fileName: string): Description | undefined {
  const [version, json] = [textOf(own, "format_version"), textOf(own, "description")];
  refuseNewerVersion(`"${fileName}"`, Number(version) || 0, RECORDING_VERSION);
  if (textCheck(version + json) !== textOf(own, "check")) return undefined;
  try {
    return descriptionSchema.parse(JSON.parse(json));
  } catch {
    return undefined;
  }
}
