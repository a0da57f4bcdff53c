// The EPOC X without its receiver. A notification holds two EEG packets as over USB, and at times a motion packet.
import { concatBytes } from "../../core/bytes.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { GapCause } from "../../core/stream.ts";
import { EmotivDecoder } from "../emotiv/decoder.ts";
import { type HeadsetInfo, parseFeatureReport } from "../emotiv/feature-report.ts";
import { REPORT_BYTE_COUNT } from "../emotiv/packets.ts";
import { type Crypto, reportCipher, type Transform } from "../emotiv/schemes.ts";
import { type DeviceSink, SILENCE_SEC } from "../sink.ts";
import { type BluetoothDecoder, type BluetoothProfile, type Notification, toUuid } from "./profile.ts";

const DATA = "81072f41-9f3d-11e3-a9dc-0002a5d5c51b";
const SETTINGS = "81072f44-9f3d-11e3-a9dc-0002a5d5c51b";
const HEADSET_ID = toUuid("2a25");
const FIRMWARE = toUuid("2a26");
const EEG_BYTE_COUNT = 2 * REPORT_BYTE_COUNT;
const MOTION_BYTE_COUNT = 20;
const FIRST_HASHED_KEY_FIRMWARE = "073F";

const undecodable = (code: string, problem: string, remedy: string): SourceStatus => ({
  state: "undecodable",
  problem: { code, problem, remedy },
});
const NO_ID = undecodable(
  "bluetooth-no-headset-id",
  "The EPOC X's id is unknown, and its key is made from that id.",
  "Connect again. A capture needs its first lines, which hold the headset's name and id.",
);
const CUT_SHORT = undecodable(
  "bluetooth-packets-cut",
  "The EPOC X's packets arrive cut short, so its EEG cannot be decoded.",
  "Update the headset's firmware, or use the USB receiver or an adapter with Bluetooth 4.2 or later.",
);

/** Gives the USB decoder the same reports that the receiver would, so that it proves the key and finds the rates. */
class EpocXDecoder implements BluetoothDecoder {
  private readonly decoder: EmotivDecoder;
  private readonly values = new Map<string, Uint8Array>();
  private reported: SourceStatus = { state: "connecting" };
  private fault: SourceStatus | undefined;
  /** Undefined until the decoder has been given the key of this connection. */
  private motionReport: Transform | undefined;

  constructor(
    sink: DeviceSink,
    private readonly name: string | undefined,
    private readonly crypto: Crypto,
  ) {
    this.decoder = new EmotivDecoder(crypto, {
      announce: (origin, streams) => sink.announce(origin, streams),
      emit: (event) => sink.emit(event),
      report: (status) => {
        this.reported = status;
      },
    });
  }

  push({ characteristic, bytes, arrivalSec }: Notification): boolean {
    if (characteristic !== DATA) {
      this.values.set(characteristic, bytes);
      return true;
    }
    this.motionReport ??= this.connect(arrivalSec);
    const hasMotion = bytes.length === EEG_BYTE_COUNT + MOTION_BYTE_COUNT;
    const isWhole = hasMotion || bytes.length === EEG_BYTE_COUNT;
    this.fault = this.motionReport ? (isWhole || this.decoder.hasDecoded ? undefined : CUT_SHORT) : NO_ID;
    if (!this.motionReport || !isWhole) return false;
    this.decoder.push(bytes.subarray(0, EEG_BYTE_COUNT), arrivalSec);
    if (hasMotion) this.decoder.push(this.motionReport(bytes.subarray(EEG_BYTE_COUNT)), arrivalSec);
    return true;
  }

  flush(): void {
    this.decoder.flush();
  }

  interrupt(cause: GapCause, uncountedSec = 0): void {
    if (cause === "sleep") this.decoder.slept(uncountedSec);
    else this.motionReport = undefined;
  }

  status(nowSec: number): SourceStatus {
    this.decoder.tick(nowSec);
    // The advice for a silent headset is about the receiver, and the driver has its own.
    const isSilent = this.reported.state === "headset-off" || this.reported.state === "signal-lost";
    return this.fault ?? (isSilent ? { state: "connecting" } : this.reported);
  }

  private headsetId(): Uint8Array | undefined {
    const read = this.values.get(HEADSET_ID);
    if (read && read.length >= 4) return read.subarray(0, 4);
    const digits = this.name?.match(/\(([0-9a-f]{8})\)/i)?.[1].match(/../g);
    return digits ? Uint8Array.from(digits, (pair) => Number.parseInt(pair, 16)) : undefined;
  }

  /** The three characteristics hold the fields of the receiver's feature report. */
  private headsetInfo(id: Uint8Array): HeadsetInfo | undefined {
    const report = new Uint8Array(17).fill(1, 0, 4);
    report.set(this.values.get(FIRMWARE)?.subarray(0, 2) ?? [], 4);
    report.set(id, 6);
    report.set(this.values.get(SETTINGS)?.subarray(0, 6) ?? [], 11);
    return parseFeatureReport(report);
  }

  /** Sets the key, and returns what turns the 20 bytes of motion into an encrypted report. */
  private connect(nowSec: number): Transform | undefined {
    const id = this.headsetId();
    if (!id) return undefined;
    // The id's bytes, last first, stand where the last four characters of the receiver's serial would.
    const source = { serial: String.fromCharCode(id[3], id[2], id[1], id[0]), headset: this.headsetInfo(id) };
    this.decoder.connect(source.serial, nowSec);
    this.decoder.describeHeadset(source.headset);
    const isHashed = (source.headset?.firmware ?? "") >= FIRST_HASHED_KEY_FIRMWARE;
    const [encrypt, decrypt] = (["encrypt", "decrypt"] as const).map((direction) =>
      reportCipher(isHashed ? "epocx-sha256" : "epocx-serial", source, this.crypto, direction),
    );
    if (!encrypt || !decrypt) return undefined;
    const padding = new Uint8Array(REPORT_BYTE_COUNT - MOTION_BYTE_COUNT);
    // Early firmware sends motion plain. Later firmware masks all of it, and encrypts the first 16 bytes.
    const plain: Transform = (bytes) =>
      isHashed ? concatBytes([decrypt(bytes.subarray(0, 16)), bytes.subarray(16).map((byte) => byte ^ 0x14)]) : bytes;
    return (bytes) => encrypt(concatBytes([plain(bytes), padding]));
  }
}

export const epocX: BluetoothProfile = {
  fits: ({ characteristics }) => characteristics.includes(DATA),
  reads: [HEADSET_ID, FIRMWARE, SETTINGS],
  subscriptions: [DATA],
  silenceSec: SILENCE_SEC,
  createDecoder: (sink, { name }, crypto) => new EpocXDecoder(sink, name, crypto),
};
