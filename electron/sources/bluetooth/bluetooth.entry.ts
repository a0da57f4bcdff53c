// The Bluetooth library has native parts that can block or crash, so each scan and connection has a process of its own.
import type { EventEmitter } from "node:events";
import type { Characteristic, Noble, Peripheral } from "@stoprocent/noble";
import { createBirpc } from "birpc";
import { messageOf, type Problem, toProblem, UserError } from "../../../shared/core/errors.ts";
import { linkFailed, NO_PERMISSION, NO_RADIO, RADIO_OFF } from "../../../shared/devices/bluetooth/problems.ts";
import { toUuid, type Uuid } from "../../../shared/devices/bluetooth/profile.ts";
import { nowSec } from "../../platform/clock.ts";
import { parentChannel } from "../../platform/process.ts";
import { loadNative } from "../native.ts";
import type { RadioCalls, RadioEvents } from "./messages.ts";

const STATE_PROBLEMS: Record<string, Problem> = {
  poweredOff: RADIO_OFF,
  unauthorized: NO_PERMISSION,
  unsupported: NO_RADIO,
};
const DENIED = /EACCES|EPERM|AccessDenied|Rejected send message|not (allowed|authorized|permitted)/i;

const peripherals = new Map<string, Peripheral>();
const characteristics = new Map<Uuid, Characteristic>();
let noble: Noble | undefined;
let connected: Peripheral | undefined;

function fail(error: unknown): void {
  if (error instanceof UserError) host.failed(toProblem(error));
  else if (DENIED.test(messageOf(error))) host.failed(NO_PERMISSION);
  else host.failed(noble?.state === "poweredOn" ? linkFailed(messageOf(error)) : NO_RADIO);
}

async function loadNoble(): Promise<Noble> {
  // On Linux the library's default is the raw adapter, which needs privileges. BlueZ needs none.
  if (process.platform === "linux") process.env.NOBLE_BINDINGS ??= "dbus";
  if (process.env.NOBLE_BINDINGS === "dbus") await loadNative("dbus-next", "Bluetooth", () => import("dbus-next"));
  return (await loadNative("@stoprocent/noble", "Bluetooth", () => import("@stoprocent/noble"))).default;
}

async function startScan(): Promise<void> {
  const radio = await loadNoble();
  noble = radio;
  // BlueZ's refusals are warnings of the library's binding, which the library does not pass on.
  const { _bindings: binding } = radio as unknown as { _bindings: EventEmitter };
  binding.on("warning", (message: string) => /failed/.test(message) && !connected && fail(message));
  radio.on("discover", (peripheral) => {
    const { id, advertisement, rssi } = peripheral;
    peripherals.set(id, peripheral);
    const services = (advertisement.serviceUuids ?? []).map(toUuid);
    host.found({ id, name: advertisement.localName ?? "", services, strengthDbm: rssi });
  });
  await new Promise<void>((resolve) =>
    radio.on("stateChange", (state) => {
      if (state === "poweredOn") resolve();
      else if (STATE_PROBLEMS[state]) host.failed(STATE_PROBLEMS[state]);
    }),
  );
  // A name may come only in a later advertisement, so repeats are wanted.
  await radio.startScanningAsync([], true);
}

function characteristicOf(uuid: Uuid): Characteristic {
  const characteristic = characteristics.get(uuid);
  if (!characteristic) throw new Error(`the device has no characteristic ${uuid}`);
  return characteristic;
}

/** The host's clock is the system's monotonic one, so a time taken here holds there, even if the host is busy. */
const notify = (characteristic: Uuid, data: Buffer): void =>
  void host.notified({ characteristic, bytes: Uint8Array.from(data), arrivalSec: nowSec() });

const calls: RadioCalls = {
  // A scan that failed never resolves, so that the host hears of the failure alone.
  scan: () => new Promise((resolve) => void startScan().then(resolve, fail)),
  async connect(id) {
    await noble?.stopScanningAsync();
    connected = peripherals.get(id);
    if (!connected) throw new Error("the device has gone");
    await connected.connectAsync();
    connected.once("disconnect", () => host.failed(linkFailed("the device disconnected")));
    const found = await connected.discoverAllServicesAndCharacteristicsAsync();
    for (const characteristic of found.characteristics)
      characteristics.set(toUuid(characteristic.uuid), characteristic);
    return [...characteristics.keys()];
  },
  read: async (uuid) => Uint8Array.from(await characteristicOf(uuid).readAsync()),
  async subscribe(uuid) {
    await characteristicOf(uuid)
      .on("data", (data) => data && notify(uuid, data))
      .subscribeAsync();
  },
  async write(uuid, bytes) {
    const characteristic = characteristicOf(uuid);
    await characteristic.writeAsync(Buffer.from(bytes), characteristic.properties.includes("writeWithoutResponse"));
  },
  disconnect: async () => connected?.disconnectAsync(),
};

const parent = parentChannel<unknown, unknown>();
const host = createBirpc<RadioEvents, RadioCalls>(calls, {
  post: parent.send,
  on: parent.onMessage,
  eventNames: ["found", "notified", "failed"],
});
// Without a system bus, the D-Bus library throws from an event that nothing can listen to.
process.on("uncaughtException", fail);
// Ctrl-C reaches this process too, and the host still needs it to stop the device.
process.on("SIGINT", () => {});
