import { accessSync, constants, readFileSync } from "node:fs";
import type { Device as HidDevice } from "node-hid";
import { codeOf, messageOf } from "../../../shared/core/errors.ts";
import type { SourceStatus } from "../../../shared/core/source.ts";
import type { Device } from "../../../shared/devices/listing.ts";
import { resourcePath } from "../../platform/paths.ts";
import { loadNative } from "../native.ts";

/** The part of node-hid's asynchronous device that is used. It has no way to write. */
export interface HidHandle {
  on(event: "data", listener: (read: Uint8Array) => void): unknown;
  on(event: "error", listener: (error: unknown) => void): unknown;
  getFeatureReport(reportId: number, byteCount: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

export interface Hid {
  list(): Promise<HidDevice[]>;
  open(path: string): Promise<HidHandle>;
}

export const loadHid = (): Promise<Hid> =>
  loadNative("node-hid", "The Emotiv USB receiver", async () => {
    const { default: hid } = await import("node-hid");
    // The native part loads on first use.
    hid.getHidapiVersion();
    // macOS opens devices exclusively unless told not to, which would shut out Emotiv's own service.
    return { list: () => hid.devicesAsync(), open: (path) => hid.HIDAsync.open(path, { nonExclusive: true }) };
  });

export type Receiver = {
  readonly serial: string;
  /** The interface that carries the EEG, or all of them where the system does not tell them apart. */
  readonly paths: readonly string[];
};

const RECEIVER_IDS = [
  { vendorId: 0x1234, productId: 0xed02 },
  { vendorId: 0x21a1, productId: 0x0001 },
];

/** Tests for the interface that carries the EEG, most reliable first. Each system omits some of these fields. */
const EEG_INTERFACE_SIGNS: readonly ((device: HidDevice) => boolean)[] = [
  (device) => device.usagePage === 0xffff && device.usage === 2,
  (device) => device.interface === 1,
  (device) => device.product === "EEG Signals",
  () => true,
];

export function findReceivers(devices: readonly HidDevice[]): Receiver[] {
  const emotiv = devices.filter((device) =>
    RECEIVER_IDS.some(({ vendorId, productId }) => device.vendorId === vendorId && device.productId === productId),
  );
  return [...new Set(emotiv.map((device) => device.serialNumber ?? ""))].map((serial) => {
    const interfaces = emotiv.filter((device) => (device.serialNumber ?? "") === serial);
    const best = EEG_INTERFACE_SIGNS.map((sign) => interfaces.filter(sign)).find((found) => found.length > 0) ?? [];
    return { serial, paths: [...new Set(best.flatMap((device) => device.path ?? []))] };
  });
}

const UDEV_FILE = "70-circumplex-emotiv.rules";

function noPermission(): SourceStatus {
  const rules = readFileSync(resourcePath("packaging", UDEV_FILE), "utf8");
  return {
    state: "no-permission",
    problem: {
      code: "no-permission",
      problem: "The Emotiv receiver is plugged in, but this user may not read it.",
      remedy:
        "Install the udev rule by running these lines in a terminal, then unplug the receiver and plug it in again.",
    },
    detail: `sudo tee /etc/udev/rules.d/${UDEV_FILE} <<'END'\n${rules}END\nsudo udevadm control --reload-rules`,
  };
}

function isForbidden(path: string): boolean {
  try {
    // hidapi opens for reading and writing, though nothing is written.
    accessSync(path, constants.R_OK | constants.W_OK);
    return false;
  } catch (error) {
    return codeOf(error) === "EACCES";
  }
}

export function whyNotOpened({ paths }: Receiver, error: unknown): SourceStatus {
  const denied = paths.some(isForbidden) || /permission denied/i.test(messageOf(error));
  if (denied && process.platform === "linux") return noPermission();
  return {
    state: "unavailable",
    problem: {
      code: "receiver-busy",
      problem: `The Emotiv receiver is plugged in but will not open (${messageOf(error)}).`,
      remedy: "Close other programs that use it, or unplug it and plug it in again. On macOS, allow access if asked.",
    },
  };
}

export async function listReceivers(): Promise<Omit<Device, "kind">[]> {
  const receivers = findReceivers(await (await loadHid()).list());
  return receivers.map(({ serial, paths }) => {
    const { problem, detail } = paths.some(isForbidden) ? noPermission() : ({} as Partial<SourceStatus>);
    const source = receivers.length > 1 ? `epoc:${serial}` : "epoc";
    return { source, name: "Emotiv USB receiver", description: serial, problem, detail };
  });
}
