// The layouts of decrypted packets. Emotiv does not publish them; they are known from emokit, hemokit, CyKit and
// emotiv-lsl, and checked against those projects' captures.
import { viewOf } from "../../core/bytes.ts";
import { EPOC_CHANNELS } from "../../core/montage.ts";
import { indices } from "../../core/numbers.ts";
import type { Quaternion, Vector3 } from "../../core/rotation.ts";
import type { Layout } from "./schemes.ts";

export const REPORT_BYTE_COUNT = 32;
export const PACKET_TYPES = { eeg: 0x10, motion: 0x20 } as const;
export const COUNTS_PER_UV = { 14: 1.95, 16: 7.8 } as const;
export const QUATERNION_COUNTS = 16384;
export const COUNTS_PER_G = { quaternion: 8191, gyro: 16384 } as const;
const COUNTS_PER_UT = 6;

/** In the packed layout the counter runs 0–127, then one more sample carries the battery in its place. */
export const PACKED_BATTERY_COUNTER = 128;

/** The order of electrodes in a packet, and of their turns in the status word. */
export const WIRE_ORDER: readonly string[] = "F3 FC5 AF3 F7 T7 P7 O1 O2 P8 T8 F8 AF4 FC6 F4".split(" ");

/** For each of `EPOC_CHANNELS`, its place on the wire. */
export const WIRE_SLOTS: readonly number[] = EPOC_CHANNELS.map((name) => WIRE_ORDER.indexOf(name));

// In both layouts the status sits between the seventh and eighth electrode.
export const WORD_OFFSETS = { status: 16, eeg: WIRE_SLOTS.map((slot) => 2 * slot + (slot < 7 ? 2 : 4)) };
export const PACKED_BITS = { status: 106, eeg: WIRE_SLOTS.map((slot) => 14 * slot + (slot < 7 ? 8 : 36)) };

export type EegPacket = {
  readonly type: "eeg";
  readonly counter: number;
  /** In the order of `EPOC_CHANNELS`. */
  readonly counts: readonly number[];
  /** Contact or battery, by the counter. */
  readonly status: number;
  readonly hardwareMarker: boolean;
  /** These two come in the packed layout only. */
  readonly batteryByte?: number;
  readonly gyro?: readonly [x: number, y: number];
};

export type MotionPacket = { readonly type: "motion"; readonly counter: number; readonly body: DataView };

export type Packet = EegPacket | MotionPacket;

/** Undefined for a packet of no known type. */
export const parsePacket = (bytes: Uint8Array, layout: Layout): Packet | undefined =>
  layout === "words" ? parseWords(bytes) : parsePacked(bytes);

function parseWords(bytes: Uint8Array): Packet | undefined {
  const type = bytes[1] & 0x7f;
  if (type === PACKET_TYPES.motion) return { type: "motion", counter: bytes[0], body: viewOf(bytes.subarray(2)) };
  if (type !== PACKET_TYPES.eeg) return undefined;
  const word = (offset: number): number => bytes[offset] | (bytes[offset + 1] << 8);
  return {
    type: "eeg",
    counter: bytes[0],
    counts: WORD_OFFSETS.eeg.map(word),
    status: word(WORD_OFFSETS.status),
    hardwareMarker: bytes[1] >= 0x80,
  };
}

function parsePacked(bytes: Uint8Array): EegPacket {
  const view = viewOf(bytes);
  const field = (firstBit: number): number => (view.getUint32(firstBit >> 3) >>> (18 - (firstBit & 7))) & 0x3fff;
  return {
    type: "eeg",
    counter: Math.min(bytes[0], PACKED_BATTERY_COUNTER),
    counts: PACKED_BITS.eeg.map(field),
    status: field(PACKED_BITS.status),
    hardwareMarker: false,
    batteryByte: bytes[0] >= PACKED_BATTERY_COUNTER ? bytes[0] : undefined,
    gyro: [bytes[29] * 16 + (bytes[31] >> 4), bytes[30] * 16 + (bytes[31] & 0x0f)],
  };
}

const triple = (body: DataView, position: number, divisor: number, littleEndian = false): Vector3 => {
  const [x, y, z] = indices(3).map((axis) => body.getInt16(6 * position + 2 * axis, littleEndian) / divisor);
  return [x, y, z];
};

/** Motion as the EPOC X sends it, on the sensor's own axes. The field is absent when it reads all ones. */
export function quaternionMotion({ body }: MotionPacket): {
  orientation: Quaternion;
  accelerationG: Vector3;
  fieldUt?: Vector3;
} {
  const [q1, q2, q3] = triple(body, 0, QUATERNION_COUNTS);
  return {
    orientation: [Math.sqrt(Math.max(0, 1 - q1 * q1 - q2 * q2 - q3 * q3)), q1, q2, q3],
    accelerationG: triple(body, 1, COUNTS_PER_G.quaternion),
    fieldUt: triple(body, 2, 1).every((count) => count === -1) ? undefined : triple(body, 2, COUNTS_PER_UT),
  };
}

/** Motion as an EPOC+ sends it before firmware 0633. The scales of its gyroscope and magnetometer are unknown. */
export const gyroMotion = ({
  body,
}: MotionPacket): { gyroCounts: Vector3; accelerationG: Vector3; fieldCounts: Vector3 } => ({
  gyroCounts: triple(body, 0, 1, true),
  accelerationG: triple(body, 1, COUNTS_PER_G.gyro, true),
  fieldCounts: triple(body, 2, 1, true),
});

/** Splits one read into reports. Windows may put a report id of 0 in front, and a slow reader may get several. */
export function splitReports(read: Uint8Array): Uint8Array[] {
  if (read.length === REPORT_BYTE_COUNT) return [read];
  const bytes = read.length === REPORT_BYTE_COUNT + 1 && read[0] === 0 ? read.subarray(1) : read;
  if (bytes.length % REPORT_BYTE_COUNT !== 0) return [];
  return indices(bytes.length / REPORT_BYTE_COUNT).map((at) =>
    bytes.subarray(at * REPORT_BYTE_COUNT, (at + 1) * REPORT_BYTE_COUNT),
  );
}
