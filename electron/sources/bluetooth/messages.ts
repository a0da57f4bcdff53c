import type { Problem } from "../../../shared/core/errors.ts";
import type { Notification, Uuid } from "../../../shared/devices/bluetooth/profile.ts";

export type Advertisement = {
  /** The address, or on macOS an identifier that the system gives. */
  readonly id: string;
  readonly name: string;
  readonly services: readonly Uuid[];
  /** 0 for a device that the system remembers but has not heard. */
  readonly strengthDbm: number;
};

/** What the host may ask of the process that holds the radio. */
export type RadioCalls = {
  /** Starts the radio and the scan. */
  scan(): Promise<void>;
  /** Ends the scan, and resolves to the device's characteristics. */
  connect(id: string): Promise<Uuid[]>;
  read(characteristic: Uuid): Promise<Uint8Array>;
  subscribe(characteristic: Uuid): Promise<void>;
  write(characteristic: Uuid, bytes: Uint8Array): Promise<void>;
  disconnect(): Promise<void>;
};

/** What that process tells the host. */
export type RadioEvents = {
  found(device: Advertisement): void;
  notified(notification: Notification): void;
  /** The process is of no more use: the radio is missing, or the link has ended. */
  failed(problem: Problem): void;
};
