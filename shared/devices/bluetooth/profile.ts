import type { Timeline } from "../../core/clock-timeline.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { Crypto } from "../emotiv/schemes.ts";
import type { DeviceSink } from "../sink.ts";

/** A UUID in lower case with its dashes. */
export type Uuid = string;

const STANDARD_ENDING = "-0000-1000-8000-00805f9b34fb";

/** Takes a UUID with or without dashes, or the four digits of a standard one. */
export function toUuid(text: string): Uuid {
  const digits = text.toLowerCase().replace(/^0x|-/g, "");
  if (digits.length <= 8) return digits.padStart(8, "0") + STANDARD_ENDING;
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export const DEVICE_NAME = toUuid("2a00");
export const BATTERY_LEVEL = toUuid("2a19");

/** A value that a device sent, or that was read from it. */
export type Notification = { readonly characteristic: Uuid; readonly bytes: Uint8Array; readonly arrivalSec: number };

export type Command = { readonly characteristic: Uuid; readonly bytes: Uint8Array; readonly pauseSec?: number };

/** What is known of a device once it is connected. A capture need not hold a name. */
export type DeviceFacts = { readonly name?: string; readonly characteristics: readonly Uuid[] };

/** Turns one device's notifications into streams. It has no clock or I/O, and lasts through reconnections. */
export interface BluetoothDecoder {
  /** False if the notification is damaged or of an unknown kind. */
  push(notification: Notification): boolean;
  /** Emits every sample that is held back. */
  flush(): void;
  /** The device's counters may start again after this. */
  interrupt(...why: Parameters<Timeline["interrupt"]>): void;
  /** While notifications come, the state is "streaming" unless this says otherwise. */
  status(nowSec: number): Partial<SourceStatus>;
}

/** How one kind of device is recognised, started and decoded. */
export type BluetoothProfile = {
  fits(device: DeviceFacts): boolean;
  /** These are read once, and then the next are subscribed to. Those that the device lacks are skipped. */
  readonly reads: readonly Uuid[];
  readonly subscriptions: readonly Uuid[];
  start?(device: DeviceFacts): readonly Command[];
  readonly stop?: Command;
  readonly keepAlive?: Command;
  /** How long the device may send nothing before its signal counts as lost. */
  readonly silenceSec: number;
  createDecoder(sink: DeviceSink, device: DeviceFacts, crypto: Crypto): BluetoothDecoder;
};
