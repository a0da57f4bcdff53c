// The Muse 2 and Muse S, which send each electrode and sensor on a characteristic of its own.
import { viewOf } from "../../core/bytes.ts";
import { indices } from "../../core/numbers.ts";
import type { StreamInfo } from "../../core/stream.ts";
import type { DeviceSink } from "../sink.ts";
import { SILENCE_SEC } from "../sink.ts";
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
import type { BluetoothDecoder, BluetoothProfile, DeviceFacts, Uuid } from "./profile.ts";

const PACKET_BYTE_COUNT = 20;
const CYCLE_LENGTH = 65536;
const UV_PER_COUNT = 0.48828125;
const TELEMETRY = museUuid("000b");
/** A packet waits for its other channels while at most this many later ones begin. */
const MOST_WAITING_COUNT = 16;

/** Each parser takes the 18 bytes after the counter. */
const parseEeg = (body: DataView): Rows =>
  indices(12).map((at) => {
    const word = body.getUint16((3 * at) >> 1);
    return [((at % 2 === 0 ? word >> 4 : word & 0xfff) - 2048) * UV_PER_COUNT];
  });

const parseAxes = (body: DataView, scale: number): Rows =>
  indices(3).map((at) => indices(3).map((axis) => body.getInt16(6 * at + 2 * axis) * scale));

const parseAcceleration = (body: DataView): Rows => parseAxes(body, G_PER_COUNT);
const parseTurning = (body: DataView): Rows => parseAxes(body, RAD_PER_SEC_PER_COUNT);
const parsePulse = (body: DataView): Rows =>
  indices(6).map((at) => [body.getUint16(3 * at) * 256 + body.getUint8(3 * at + 2)]);

type Sensor = {
  readonly info: StreamInfo;
  readonly sampleCount: number;
  /** In the order of the stream's channels. */
  readonly parts: readonly (readonly [Uuid, parse: (body: DataView) => Rows])[];
};

const EEG: Sensor = {
  info: MUSE_EEG,
  sampleCount: 12,
  parts: ["0003", "0004", "0005", "0006"].map((digits) => [museUuid(digits), parseEeg]),
};
const MOTION: Sensor = {
  info: MUSE_MOTION,
  sampleCount: 3,
  parts: [
    [museUuid("000a"), parseAcceleration],
    [museUuid("0009"), parseTurning],
  ],
};
const PULSE: Sensor = {
  info: musePulse(["ambient", "infrared", "red"]),
  sampleCount: 6,
  parts: ["000f", "0010", "0011"].map((digits) => [museUuid(digits), parsePulse]),
};
const SENSORS = [EEG, MOTION, PULSE];

const has = ({ characteristics }: DeviceFacts, { parts }: Sensor): boolean =>
  parts.every(([uuid]) => characteristics.includes(uuid));

/** Joins a sensor's channels by their counter. If one channel's packet is lost, those samples are lost for all. */
class JoinedSensor {
  readonly stream: PacketStream;
  private readonly waiting = new Map<number, Rows[]>();
  private accelerationCounter: number | undefined;
  private gyroscopeOffset: number | undefined;

  constructor(
    readonly sensor: Sensor,
    sink: DeviceSink,
  ) {
    const packets = { cycleLength: CYCLE_LENGTH, sampleCount: sensor.sampleCount };
    this.stream = new PacketStream(sensor.info, packets, (event) => sink.emit(event));
  }

  push(partIndex: number, packet: DataView, arrivalSec: number): void {
    const { parts } = this.sensor;
    const counter = this.sensor === MOTION ? this.motionCounter(partIndex, packet.getUint16(0)) : packet.getUint16(0);
    const found = this.waiting.get(counter) ?? [];
    found[partIndex] = parts[partIndex][1](new DataView(packet.buffer, packet.byteOffset + 2));
    this.waiting.set(counter, found);
    if (parts.every((_, at) => found[at])) {
      this.waiting.delete(counter);
      const rows = found[0].map((_, at) => found.flatMap((part) => part[at]));
      this.stream.push(counter, rows, arrivalSec);
    }
    const [oldest] = this.waiting.keys();
    if (this.waiting.size > MOST_WAITING_COUNT) this.waiting.delete(oldest);
  }

  interrupt(...why: Parameters<PacketStream["interrupt"]>): void {
    this.waiting.clear();
    [this.accelerationCounter, this.gyroscopeOffset] = [undefined, undefined];
    this.stream.interrupt(...why);
  }

  /** No source says that the two motion sensors share a counter. If theirs are far apart, they are paired as they first arrive. */
  private motionCounter(partIndex: number, counter: number): number {
    if (partIndex === 0) this.accelerationCounter = counter;
    if (partIndex === 0 || this.accelerationCounter === undefined) return counter;
    const distance = (this.accelerationCounter - counter + CYCLE_LENGTH) % CYCLE_LENGTH;
    this.gyroscopeOffset ??= Math.min(distance, CYCLE_LENGTH - distance) > MOST_WAITING_COUNT ? distance : 0;
    return (counter + this.gyroscopeOffset) % CYCLE_LENGTH;
  }
}

function createDecoder(sink: DeviceSink, device: DeviceFacts): BluetoothDecoder {
  const sensors = SENSORS.filter((sensor) => has(device, sensor)).map((sensor) => new JoinedSensor(sensor, sink));
  const streams = sensors.map(({ stream }) => stream.info);
  const model = /^MuseS/i.test(device.name ?? "") ? "Muse S" : "Muse";
  let isAnnounced = false;
  let batteryPercent: number | undefined;
  return {
    push({ characteristic, bytes, arrivalSec }) {
      if (characteristic === MUSE_CONTROL) return true;
      if (bytes.length !== PACKET_BYTE_COUNT) return false;
      if (characteristic === TELEMETRY) {
        batteryPercent = Math.min(100, viewOf(bytes).getUint16(2) / 512);
        return true;
      }
      if (!isAnnounced) sink.announce(museOrigin(model, device.name), streams);
      isAnnounced = true;
      return sensors.some((joined) => {
        const partIndex = joined.sensor.parts.findIndex(([uuid]) => uuid === characteristic);
        if (partIndex >= 0) joined.push(partIndex, viewOf(bytes), arrivalSec);
        return partIndex >= 0;
      });
    },
    flush() {
      for (const { stream } of sensors) stream.timeline.flush();
    },
    interrupt(...why) {
      for (const sensor of sensors) sensor.interrupt(...why);
    },
    status: () => ({ batteryPercent, ...eegStatus(sensors[0].stream) }),
  };
}

export const muse: BluetoothProfile = {
  fits: (device) => has(device, EEG),
  reads: [],
  subscriptions: [MUSE_CONTROL, TELEMETRY, ...SENSORS.flatMap(({ parts }) => parts.map(([uuid]) => uuid))],
  start: (device) => ["h", has(device, PULSE) ? "p50" : "p21", "s", "d"].map((text) => museCommand(text)),
  stop: museCommand("h"),
  keepAlive: museCommand("k"),
  silenceSec: SILENCE_SEC,
  createDecoder,
};
