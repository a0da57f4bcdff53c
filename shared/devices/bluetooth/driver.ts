import { fromProblem } from "../../core/errors.ts";
import type { Crypto } from "../emotiv/schemes.ts";
import type { DeviceSink } from "../sink.ts";
import { athena } from "./athena.ts";
import { epocX } from "./epoc-x.ts";
import { heartRateStrap } from "./heart-rate.ts";
import { muse } from "./muse.ts";
import { polarH10 } from "./polar.ts";
import { silent, unsupported } from "./problems.ts";
import {
  BATTERY_LEVEL,
  type BluetoothDecoder,
  type BluetoothProfile,
  type Command,
  DEVICE_NAME,
  type DeviceFacts,
  type Notification,
  toUuid,
  type Uuid,
} from "./profile.ts";

/** The first that fits a device is used. */
const PROFILES: readonly BluetoothProfile[] = [epocX, athena, muse, polarH10, heartRateStrap];

/** What a scan shows of each kind of device. Not every system gives both the name and the services. */
const ADVERTISEMENTS = [
  { label: "Emotiv EPOC X", name: /^EPOC ?X/i, service: "81072f40-9f3d-11e3-a9dc-0002a5d5c51b" },
  { label: "Muse headband", name: /^Muse/i, service: toUuid("fe8d") },
  { label: "Chest strap with ECG", name: /^Polar H10/i },
  { label: "Heart-rate sensor", service: toUuid("180d") },
];

/** The kind of device that a scan found. Undefined if Circumplex cannot use it. */
export const describeAdvertisement = (name: string, services: readonly Uuid[]): string | undefined =>
  ADVERTISEMENTS.find((kind) => kind.name?.test(name) || (kind.service && services.includes(kind.service)))?.label;

/** A connection to a device, or a capture that stands in for one. Values that are read arrive as notifications do. */
export interface Transport extends DeviceFacts {
  read(characteristic: Uuid): Promise<void>;
  subscribe(characteristic: Uuid): Promise<void>;
  /** Resolves after the command's pause. */
  write(command: Command): Promise<void>;
}

const KEEP_ALIVE_SEC = 10;
/** A device that has just been started may take this long to send. */
const START_SEC = 4;
const SKIPPED = "Some Bluetooth packets were damaged or of an unknown kind, and were skipped. The rest can be used.";

/** Starts and decodes any Bluetooth device, through its reconnections. Its owner passes in the notifications and the time. */
export class BluetoothDriver {
  private device: { name?: string; profile: BluetoothProfile; decoder: BluetoothDecoder } | undefined;
  private transport: Transport | undefined;
  private startSec = 0;
  private lastHeardSec = Number.NEGATIVE_INFINITY;
  private keptAliveSec = 0;
  private batteryPercent: number | undefined;
  private hasSkipped = false;

  constructor(
    private readonly sink: DeviceSink,
    private readonly crypto: Crypto,
  ) {}

  async start(transport: Transport, nowSec: () => number): Promise<void> {
    const { name, characteristics } = transport;
    const profile = this.device?.profile ?? PROFILES.find((candidate) => candidate.fits(transport));
    if (!profile) throw fromProblem(unsupported(name));
    this.device ??= { name, profile, decoder: profile.createDecoder(this.sink, transport, this.crypto) };
    this.transport = transport;
    const isThere = (uuid: Uuid): boolean => characteristics.includes(uuid);
    // A decoder says for itself if it cannot do without a value.
    for (const uuid of profile.reads.filter(isThere)) await transport.read(uuid).catch(() => {});
    for (const uuid of profile.subscriptions.filter(isThere)) await transport.subscribe(uuid);
    for (const command of profile.start?.(transport) ?? []) await transport.write(command);
    this.startSec = nowSec();
    this.keptAliveSec = this.startSec;
  }

  push(notification: Notification): void {
    const { characteristic, bytes, arrivalSec } = notification;
    if (characteristic === BATTERY_LEVEL && bytes[0] <= 100) this.batteryPercent = bytes[0];
    if (!this.device || characteristic === DEVICE_NAME || characteristic === BATTERY_LEVEL) return;
    const { profile, decoder } = this.device;
    const isData = profile.subscriptions.includes(characteristic);
    if (!(isData || profile.reads.includes(characteristic)) || !decoder.push(notification)) this.hasSkipped = true;
    // A reply to a command does not show that the signal is flowing.
    if (isData && characteristic !== profile.stop?.characteristic) this.lastHeardSec = arrivalSec;
  }

  silentForSec(nowSec: number): number {
    return nowSec - Math.max(this.lastHeardSec, this.startSec);
  }

  /** Call several times a second while connected: this is the watchdog, and the only place where status is reported. */
  tick(nowSec: number): void {
    if (!this.device) return;
    const { name, profile, decoder } = this.device;
    if (profile.keepAlive && nowSec - this.keptAliveSec >= KEEP_ALIVE_SEC) {
      this.keptAliveSec = nowSec;
      this.transport?.write(profile.keepAlive).catch(() => {});
    }
    const isSilent = nowSec - this.lastHeardSec >= profile.silenceSec;
    if (isSilent) decoder.flush();
    const { warnings = [], ...status } = decoder.status(nowSec);
    const isStarting = this.lastHeardSec === Number.NEGATIVE_INFINITY && nowSec - this.startSec < START_SEC;
    this.sink.report({
      state: "streaming",
      batteryPercent: this.batteryPercent,
      ...status,
      warnings: this.hasSkipped ? [...warnings, SKIPPED] : warnings,
      ...(isSilent && (isStarting ? { state: "connecting" } : silent(name))),
    });
  }

  slept(durationSec: number): void {
    this.device?.decoder.interrupt("sleep", durationSec);
  }

  /** Tells the device to stop sending, which saves its battery. */
  async stop(): Promise<void> {
    const command = this.device?.profile.stop;
    if (command) await this.transport?.write(command).catch(() => {});
  }

  /** Emits every sample that is held back. What comes later starts a new segment. */
  disconnected(): void {
    this.transport = undefined;
    this.device?.decoder.flush();
    this.device?.decoder.interrupt("outage");
  }
}
