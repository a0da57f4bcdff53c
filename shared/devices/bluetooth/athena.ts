// The Muse S Athena, which sends all its sensors in tagged blocks on one characteristic.
import { viewOf } from "../../core/bytes.ts";
import { indices } from "../../core/numbers.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { StreamInfo } from "../../core/stream.ts";
import { channels, type DeviceSink, SILENCE_SEC } from "../sink.ts";
import {
  eegStatus,
  G_PER_COUNT,
  MUSE_CONTROL,
  MUSE_EEG,
  MUSE_MOTION,
  museCommand,
  museOrigin,
  musePulse,
  museUuid,
  RAD_PER_SEC_PER_COUNT,
} from "./muse-common.ts";
import { PacketStream, type Rows } from "./packet-stream.ts";
import type { BluetoothDecoder, BluetoothProfile, Notification } from "./profile.ts";

const DATA = [museUuid("0013"), museUuid("0014")];
const PACKET_HEADER_BYTE_COUNT = 9;
const BLOCK_HEADER_BYTE_COUNT = 5;
const CYCLE_LENGTH = 256;
const UV_PER_COUNT = 1450 / 16383;
const TAGS = { reference: 0x53, battery: 0x98, longBattery: 0x88 };
/** Every sensor that is switched on has sent a block by then. */
const SURVEY_SEC = 1;

/** Unsigned fields with the low bit first, sample by sample. */
function unpack(data: Uint8Array, bitCount: number, channelCount: number): Rows {
  const field = (at: number): number => {
    const first = (at * bitCount) >> 3;
    const word = data[first] | (data[first + 1] << 8) | (data[first + 2] << 16);
    return (word >> ((at * bitCount) & 7)) & ((1 << bitCount) - 1);
  };
  const sampleCount = (8 * data.length) / bitCount / channelCount;
  return indices(sampleCount).map((row) => indices(channelCount).map((at) => field(row * channelCount + at)));
}

type Sensor = {
  readonly byteCount: number;
  /** The channels of a block are dealt out to these in order. */
  readonly streams: readonly StreamInfo[];
  parse(data: Uint8Array): Rows;
};

/** The inputs are unconnected on most headsets, so they are kept apart from the EEG. */
const AUXILIARY: StreamInfo = {
  ...MUSE_EEG,
  id: "other",
  kind: "other",
  name: "Auxiliary inputs",
  channels: channels(["AUX1", "AUX2", "AUX3", "AUX4"], "uV"),
};

const eeg = (...streams: StreamInfo[]): Sensor => ({
  byteCount: 28,
  streams,
  parse: (data) => unpack(data, 14, 4 * streams.length).map((row) => row.map((count) => (count - 8192) * UV_PER_COUNT)),
});

/** Named as OpenMuse names them. */
const opticsNames = (lights: readonly string[], places: readonly string[]): string[] =>
  places.flatMap((place) => lights.flatMap((light) => [`${light} left ${place}`, `${light} right ${place}`]));
const INFRARED = opticsNames(["NIR", "IR"], ["outer", "inner"]);

const optics = (byteCount: number, names: readonly string[]): Sensor => ({
  byteCount,
  streams: [musePulse(names)],
  parse: (data) => unpack(data, 20, names.length),
});

const motionScale = (channel: number): number => (channel < 3 ? G_PER_COUNT : -RAD_PER_SEC_PER_COUNT);

/** By tag, in the order of the streams. */
const SENSORS = new Map<number, Sensor>([
  [0x11, eeg(MUSE_EEG)],
  [0x12, eeg(MUSE_EEG, AUXILIARY)],
  [
    0x47,
    {
      byteCount: 36,
      streams: [MUSE_MOTION],
      parse: (data) =>
        indices(3).map((row) =>
          indices(6).map((at) => viewOf(data).getInt16(12 * row + 2 * at, true) * motionScale(at)),
        ),
    },
  ],
  [0x34, optics(30, INFRARED.slice(4))],
  [0x35, optics(40, INFRARED)],
  [0x36, optics(40, [...INFRARED, ...opticsNames(["red", "ambient"], ["outer", "inner"])])],
]);

type Block = { readonly tag: number; readonly counter: number; readonly data: Uint8Array };

/** The length of the long battery block varies, so it is taken to fill its packet. */
const dataByteCount = (tag: number, leftCount: number): number | undefined =>
  SENSORS.get(tag)?.byteCount ?? { [TAGS.reference]: 24, [TAGS.battery]: 20, [TAGS.longBattery]: leftCount }[tag];

/** The blocks of a notification, up to the first that is cut short or of an unknown kind. */
function splitBlocks(bytes: Uint8Array): { blocks: Block[]; isWhole: boolean } {
  const blocks: Block[] = [];
  for (let start = 0; start < bytes.length; start += bytes[start]) {
    const end = start + bytes[start];
    if (bytes[start] < PACKET_HEADER_BYTE_COUNT) return { blocks, isWhole: false };
    for (let at = start + PACKET_HEADER_BYTE_COUNT; at < end; ) {
      const dataAt = at + BLOCK_HEADER_BYTE_COUNT;
      const byteCount = dataByteCount(bytes[at], end - dataAt) ?? 0;
      if (byteCount < 2 || dataAt + byteCount > Math.min(end, bytes.length)) return { blocks, isWhole: false };
      blocks.push({ tag: bytes[at], counter: bytes[at + 1], data: bytes.subarray(dataAt, dataAt + byteCount) });
      at = dataAt + byteCount;
    }
  }
  return { blocks, isWhole: true };
}

type Samples = { readonly sensor: Sensor; readonly counter: number; readonly rows: Rows; readonly arrivalSec: number };

/** The preset decides which sensors send, and a capture may have any preset. So the streams are learnt from the first second. */
class AthenaDecoder implements BluetoothDecoder {
  private streams = new Map<Sensor, PacketStream[]>();
  private held: Samples[] = [];
  private batteryPercent: number | undefined;

  constructor(
    private readonly sink: DeviceSink,
    private readonly name: string | undefined,
  ) {}

  push({ characteristic, bytes, arrivalSec }: Notification): boolean {
    if (characteristic === MUSE_CONTROL) return true;
    const { blocks, isWhole } = splitBlocks(bytes);
    for (const { tag, counter, data } of blocks) {
      const sensor = SENSORS.get(tag);
      if (sensor) this.accept({ sensor, counter, rows: sensor.parse(data), arrivalSec });
      else if (tag !== TAGS.reference) this.batteryPercent = Math.min(100, viewOf(data).getUint16(0, true) / 256);
    }
    if (this.held.length > 0 && arrivalSec - this.held[0].arrivalSec >= SURVEY_SEC) this.release();
    return isWhole;
  }

  flush(): void {
    this.release();
    for (const { timeline } of this.allStreams) timeline.flush();
  }

  interrupt(...why: Parameters<PacketStream["interrupt"]>): void {
    this.release();
    for (const stream of this.allStreams) stream.interrupt(...why);
  }

  status(): Partial<SourceStatus> {
    const [first] = this.allStreams;
    return first ? { batteryPercent: this.batteryPercent, ...eegStatus(first) } : { state: "connecting" };
  }

  private get allStreams(): PacketStream[] {
    return [...this.streams.values()].flat();
  }

  private accept(samples: Samples): void {
    if (this.held.length > 0 || !this.streams.has(samples.sensor)) this.held.push(samples);
    else this.place(samples);
  }

  private place({ sensor, counter, rows, arrivalSec }: Samples): void {
    let start = 0;
    for (const stream of this.streams.get(sensor) ?? []) {
      const end = start + stream.info.channels.length;
      const own = rows.map((row) => row.slice(start, end));
      stream.push(counter, own, arrivalSec);
      start = end;
    }
  }

  private release(): void {
    const held = this.held.splice(0);
    // One block of a new kind is more likely damage than a new preset.
    const isSending = (sensor: Sensor): boolean => held.filter((samples) => samples.sensor === sensor).length > 1;
    const latestOfKind = (sensor: Sensor): Sensor | undefined =>
      held.findLast((other) => other.sensor.streams[0].kind === sensor.streams[0].kind && isSending(other.sensor))
        ?.sensor;
    const sensors = held.length > 0 ? [...SENSORS.values()].filter((sensor) => latestOfKind(sensor) === sensor) : [];
    if (sensors.some((sensor) => !this.streams.has(sensor))) this.announce(sensors, held);
    for (const samples of held) this.place(samples);
  }

  private announce(sensors: readonly Sensor[], held: readonly Samples[]): void {
    for (const { timeline } of this.allStreams) timeline.flush();
    const streamsOf = (sensor: Sensor): PacketStream[] => {
      const sampleCount = held.find((samples) => samples.sensor === sensor)?.rows.length ?? 1;
      const packets = { cycleLength: CYCLE_LENGTH, sampleCount };
      return sensor.streams.map((info) => new PacketStream(info, packets, (event) => this.sink.emit(event)));
    };
    this.streams = new Map(sensors.map((sensor) => [sensor, streamsOf(sensor)]));
    const infos = sensors.flatMap(({ streams }) => streams);
    this.sink.announce(museOrigin("Muse S Athena", this.name), infos);
  }
}

/** The preset `p1035` is four electrodes, motion and four optical channels. The headset needs its start command twice. */
const START = ["v6", "s", "h", "p1035", "s", "dc001", "dc001", "L1", "s"].map((text) => museCommand(text, 0.2));

export const athena: BluetoothProfile = {
  fits: ({ characteristics }) => DATA.some((uuid) => characteristics.includes(uuid)),
  reads: [],
  subscriptions: [MUSE_CONTROL, ...DATA],
  start: () => START,
  stop: museCommand("h"),
  silenceSec: SILENCE_SEC,
  createDecoder: (sink, { name }) => new AthenaDecoder(sink, name),
};
