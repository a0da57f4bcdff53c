// The Polar H10: the standard heart rate, and the ECG of Polar's own measurement service.
import { viewOf } from "../../core/bytes.ts";
import { Timeline } from "../../core/clock-timeline.ts";
import { indices } from "../../core/numbers.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { StreamInfo } from "../../core/stream.ts";
import { channels, type DeviceSink } from "../sink.ts";
import { HEART_RATE, HEART_STREAMS, HeartRateStreams, heartRateStrap, strapOrigin } from "./heart-rate.ts";
import { pushRows } from "./packet-stream.ts";
import type { BluetoothDecoder, BluetoothProfile, Notification } from "./profile.ts";

const CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8";
const DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8";
/** Start the ECG, at 130 Hz and 14 bits. */
const START_ECG = Uint8Array.of(0x02, 0x00, 0x00, 0x01, 0x82, 0x00, 0x01, 0x01, 0x0e, 0x00);
const REPLY = { mark: 0xf0, success: 0, alreadyStarted: 6, mtuTooSmall: 10 };
const HEADER_BYTE_COUNT = 10;
/** The heart rate waits this long for the first ECG, and then goes on alone. */
const ECG_WAIT_SEC = 10;
/** The strap's clock is believed only where it agrees this well with the host's. */
const CLOCK_AGREEMENT_SEC = 5;

const ECG: StreamInfo = { id: "ecg", kind: "ecg", name: "ECG", rateHz: 130, channels: channels(["ECG"], "uV") };

/** `stampNs` is the time of the last sample on the strap's clock. Undefined for any other kind of frame. */
export function parseEcgFrame(bytes: Uint8Array): { stampNs: bigint; valuesUv: number[] } | undefined {
  const sampleCount = (bytes.length - HEADER_BYTE_COUNT) / 3;
  if (bytes[0] !== 0 || bytes[9] !== 0 || !Number.isInteger(sampleCount) || sampleCount < 1) return undefined;
  const view = viewOf(bytes);
  const valueAt = (at: number): number => view.getUint16(at, true) + 65536 * view.getInt8(at + 2);
  return {
    stampNs: view.getBigUint64(1, true),
    valuesUv: indices(sampleCount).map((at) => valueAt(HEADER_BYTE_COUNT + 3 * at)),
  };
}

class PolarDecoder implements BluetoothDecoder {
  private heart: HeartRateStreams | undefined;
  private ecg: Timeline | undefined;
  private readonly held: Notification[] = [];
  private last: { readonly stampNs: bigint; readonly arrivalSec: number } | undefined;
  private refusal: number | undefined;

  constructor(
    private readonly sink: DeviceSink,
    private readonly name = "Polar H10",
  ) {}

  push(notification: Notification): boolean {
    const { characteristic, bytes, arrivalSec } = notification;
    if (characteristic === DATA) return this.pushEcg(notification);
    if (characteristic === CONTROL) {
      const isStartReply = bytes[0] === REPLY.mark && bytes[1] === START_ECG[0];
      if (isStartReply) this.refusal = [REPLY.success, REPLY.alreadyStarted].includes(bytes[3]) ? undefined : bytes[3];
      return true;
    }
    if (this.heart) return this.heart.push(notification);
    this.held.push(notification);
    if (this.refusal !== undefined || arrivalSec - this.held[0].arrivalSec > ECG_WAIT_SEC) this.announce();
    return true;
  }

  flush(): void {
    if (this.held.length > 0) this.announce();
    this.ecg?.flush();
  }

  interrupt(...why: Parameters<Timeline["interrupt"]>): void {
    this.last = undefined;
    this.heart?.interrupt(why[0]);
    this.ecg?.interrupt(...why);
  }

  status(): Partial<SourceStatus> {
    if (!this.heart) return { state: "connecting" };
    const { warnings = [] } = this.heart.status();
    if (this.ecg && this.refusal === undefined) return { warnings };
    const reason =
      this.refusal === REPLY.mtuTooSmall
        ? "This Bluetooth adapter's packets are too small for it."
        : "Close any other app that uses the strap, and connect again.";
    return { warnings: [...warnings, `The strap sends no ECG, but its heartbeats can be used. ${reason}`] };
  }

  private announce(): void {
    const origin = { ...strapOrigin(this.name), manufacturer: "Polar", model: "H10", lossIsEstimated: !this.ecg };
    this.sink.announce(origin, this.ecg ? [ECG, ...HEART_STREAMS] : HEART_STREAMS);
    this.heart = new HeartRateStreams(this.sink);
    for (const notification of this.held.splice(0)) this.heart.push(notification);
  }

  private pushEcg({ bytes, arrivalSec }: Notification): boolean {
    const frame = parseEcgFrame(bytes);
    if (!frame) return false;
    const { stampNs, valuesUv } = frame;
    const { last } = this;
    if (stampNs === last?.stampNs) return true;
    if (!this.ecg) {
      this.ecg = new Timeline(ECG, undefined, (event) => this.sink.emit(event));
      this.announce();
    }
    const elapsedSec = last ? Number(stampNs - last.stampNs) / 1e9 : 0;
    const agrees = last && Math.abs(elapsedSec - (arrivalSec - last.arrivalSec)) < CLOCK_AGREEMENT_SEC;
    // Only whole frames are lost, and the strap's rate is not exactly the nominal one.
    const lostFrameCount = agrees ? Math.max(0, Math.round((elapsedSec * ECG.rateHz) / valuesUv.length) - 1) : 0;
    this.last = { stampNs, arrivalSec };
    const rows = valuesUv.map((value) => [value]);
    pushRows(this.ecg, rows, arrivalSec, lostFrameCount * rows.length);
    return true;
  }
}

export const polarH10: BluetoothProfile = {
  ...heartRateStrap,
  // Polar's optical sensors have the same service, but no ECG.
  fits: ({ name = "H10", characteristics }) => characteristics.includes(DATA) && name.includes("H10"),
  subscriptions: [HEART_RATE, CONTROL, DATA],
  start: () => [{ characteristic: CONTROL, bytes: START_ECG }],
  stop: { characteristic: CONTROL, bytes: Uint8Array.of(0x03, 0x00) },
  createDecoder: (sink, { name }) => new PolarDecoder(sink, name),
};
