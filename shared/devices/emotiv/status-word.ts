import { mean } from "../../core/numbers.ts";
import { type EegPacket, WIRE_ORDER, WIRE_SLOTS } from "./packets.ts";
import type { Layout, Model } from "./schemes.ts";

/** For the EPOC X, in wire order. They come from one driver and have not been checked on a well-fitted headset. */
const EPOC_X_DIVISORS = [212, 216, 226, 235, 231, 239, 245, 179, 167, 162, 206, 204, 194, 179];
const GOOD_RATIO = 1.7;
/** emokit's threshold of good contact on older headsets. */
const OLDER_GOOD_STATUS = 430;
/** Single readings jump about, so two seconds' worth are averaged. */
const SMOOTHED_READING_COUNT = 4;

/** hemokit's percentages for the battery bytes from 226 to 248. */
const PACKED_BATTERY = {
  firstByte: 226,
  percents: [1, 1, 1, 2, 3, 4, 6, 12, 20, 32, 46, 55, 62, 66, 72, 77, 82, 85, 89, 93, 97, 99, 100],
};

/** The least status word that counts as good contact for the electrode in a wire slot. */
export const goodStatus = (model: Model, slot: number): number =>
  model === "EPOC X" ? 4 * GOOD_RATIO * EPOC_X_DIVISORS[slot] : OLDER_GOOD_STATUS;

/** 0 (none), 1, 2 or 4 (good); the headset has no grade 3. */
export function contactGrade(model: Model, slot: number, status: number): number {
  const ratio = (GOOD_RATIO * status) / goodStatus(model, slot);
  if (ratio >= GOOD_RATIO) return 4;
  if (ratio >= 0.7) return 2;
  return ratio >= 0.2 ? 1 : 0;
}

type Format = { readonly model: Model; readonly layout: Layout; readonly eegRateHz: number };

/** Undefined unless this is the packet of its second that carries the battery. */
export function batteryPercent(packet: EegPacket, { model, layout, eegRateHz }: Format): number | undefined {
  if (packet.batteryByte !== undefined) {
    const { firstByte, percents } = PACKED_BATTERY;
    return percents[Math.min(packet.batteryByte - firstByte, percents.length - 1)] ?? 0;
  }
  if (layout === "packed" || packet.counter !== eegRateHz - 1 || packet.status === 0) return undefined;
  return Math.min(100, model === "EPOC X" ? packet.status & 0x7f : Math.round((packet.status & 0x3f) * 1.613));
}

/** Follows the status word, in which the electrodes report their contact in turn, twice a second. */
export class ContactReadings {
  private readonly recent: number[][] = WIRE_ORDER.map(() => []);

  constructor(private readonly format: Format) {}

  push({ counter, status, batteryByte }: EegPacket): void {
    const readings = batteryByte === undefined ? this.recent[counter % (this.format.eegRateHz / 2)] : undefined;
    if (readings && readings.push(status) > SMOOTHED_READING_COUNT) readings.shift();
  }

  /** In the order of `EPOC_CHANNELS`; undefined until each has reported. */
  grades(): number[] | undefined {
    if (this.recent.some((readings) => readings.length === 0)) return undefined;
    return WIRE_SLOTS.map((slot) => contactGrade(this.format.model, slot, mean(this.recent[slot])));
  }
}
