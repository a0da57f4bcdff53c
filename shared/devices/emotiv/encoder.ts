import { viewOf } from "../../core/bytes.ts";
import { clamp } from "../../core/numbers.ts";
import type { Quaternion, Vector3 } from "../../core/rotation.ts";
import {
  COUNTS_PER_G,
  COUNTS_PER_UV,
  PACKED_BATTERY_COUNTER,
  PACKED_BITS,
  PACKET_TYPES,
  QUATERNION_COUNTS,
  REPORT_BYTE_COUNT,
  WIRE_ORDER,
  WIRE_SLOTS,
  WORD_OFFSETS,
} from "./packets.ts";
import { type Crypto, type KeySource, reportCipher, SCHEMES, type SchemeName, type Transform } from "./schemes.ts";
import { goodStatus } from "./status-word.ts";

export type EncoderSetup = KeySource & {
  readonly scheme: SchemeName;
  readonly eegRateHz: number;
  readonly motionRateHz: number;
};

const BATTERY = { percent: 87, packedByte: 243 };
/** Well above the threshold of good contact. */
const FULL_CONTACT_SHARE = 1.3;

/** Makes the encrypted reports that a headset would send, under any scheme. Counters follow from sample indices. */
export class ReportEncoder {
  private readonly encrypt: Transform;

  constructor(
    private readonly setup: EncoderSetup,
    crypto: Crypto,
  ) {
    const encrypt = reportCipher(setup.scheme, setup, crypto, "encrypt");
    if (!encrypt) throw new Error(`The setup lacks what the key of ${setup.scheme} is made from`);
    this.encrypt = encrypt;
  }

  /** Both arrays follow `EPOC_CHANNELS`. Contact runs from 0 (none) to 1 (good, the default). */
  eeg(index: number, valuesUv: ArrayLike<number>, contact?: ArrayLike<number>): Uint8Array {
    const { model, layouts } = SCHEMES[this.setup.scheme];
    const packed = layouts[0] === "packed";
    const counter = index % (packed ? PACKED_BATTERY_COUNTER + 1 : this.setup.eegRateHz);
    const slot = counter % (this.setup.eegRateHz / 2);
    const share = slot < WIRE_ORDER.length ? (contact?.[WIRE_SLOTS.indexOf(slot)] ?? 1) : 0;
    const status = share && Math.round(share * FULL_CONTACT_SHARE * goodStatus(model, slot));
    return this.encrypt(packed ? packedPacket(counter, valuesUv, status) : this.wordPacket(counter, valuesUv, status));
  }

  /** In the layout of the EPOC X, which has no magnetometer readings. */
  motion(index: number, orientation: Quaternion, accelerationG: Vector3): Uint8Array {
    const packet = new Uint8Array(REPORT_BYTE_COUNT).fill(0xff, 14, 20);
    packet.set([index % this.setup.motionRateHz, PACKET_TYPES.motion]);
    const sign = orientation[0] < 0 ? -1 : 1;
    const counts = [
      ...orientation.slice(1).map((part) => sign * part * QUATERNION_COUNTS),
      ...accelerationG.map((part) => part * COUNTS_PER_G.quaternion),
    ];
    const view = viewOf(packet);
    for (const [at, count] of counts.entries()) view.setInt16(2 + 2 * at, clamp(Math.round(count), -32768, 32767));
    return this.encrypt(packet);
  }

  private wordPacket(counter: number, valuesUv: ArrayLike<number>, contactStatus: number): Uint8Array {
    const packet = new Uint8Array(REPORT_BYTE_COUNT);
    const setWord = (offset: number, word: number): void => {
      packet[offset] = word;
      packet[offset + 1] = word >> 8;
    };
    setWord(0, counter | (PACKET_TYPES.eeg << 8));
    setWord(WORD_OFFSETS.status, counter === this.setup.eegRateHz - 1 ? BATTERY.percent : contactStatus);
    WORD_OFFSETS.eeg.forEach((offset, channel) => {
      setWord(offset, toCount(valuesUv[channel], 16));
    });
    return packet;
  }
}

const toCount = (valueUv: number, bitCount: 14 | 16): number =>
  clamp(Math.round(valueUv * COUNTS_PER_UV[bitCount]), 0, 2 ** bitCount - 1);

function packedPacket(counter: number, valuesUv: ArrayLike<number>, status: number): Uint8Array {
  const packet = new Uint8Array(REPORT_BYTE_COUNT);
  const view = viewOf(packet);
  const setField = (firstBit: number, value: number): void =>
    view.setUint32(firstBit >> 3, view.getUint32(firstBit >> 3) | (value << (18 - (firstBit & 7))));
  packet[0] = counter === PACKED_BATTERY_COUNTER ? BATTERY.packedByte : counter;
  setField(PACKED_BITS.status, status);
  for (const [channel, firstBit] of PACKED_BITS.eeg.entries()) setField(firstBit, toCount(valuesUv[channel], 14));
  return packet;
}
