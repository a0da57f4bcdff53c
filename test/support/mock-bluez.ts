// A BlueZ with one adapter and one heart-rate strap, on a bus of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import dbus from "dbus-next";
import { HEART_RATE } from "./bluetooth.ts";
import { scratchFolder } from "./scratch.ts";

export const STRAP_NAME = "Test Strap 1";
const SERVICE = "0000180d-0000-1000-8000-00805f9b34fb";
const { Interface } = dbus.interface;

/** `properties` maps a name to its signature and value, and `methods` to its signature and body. */
function busObject(
  name: string,
  properties: Record<string, [string, unknown]>,
  methods: Record<string, [string, () => void]> = {},
) {
  class Exported extends Interface {}
  const entries = (table: object, describe: (value: [string, unknown]) => unknown) =>
    Object.fromEntries(Object.entries(table).map(([key, value]) => [key, describe(value)]));
  Object.assign(
    Exported.prototype,
    entries(methods, ([, body]) => body),
  );
  Exported.configureMembers({
    properties: entries(properties, ([signature]) => ({ signature })),
    methods: entries(methods, ([inSignature]) => ({ inSignature, outSignature: "" })),
  });
  const object = Object.assign(
    new Exported(name),
    entries(properties, ([, value]) => value),
  );
  function set(changes: object) {
    Object.assign(object, changes);
    Interface.emitPropertiesChanged(object, changes, []);
  }
  const variants = () =>
    Object.fromEntries(Object.entries(properties).map(([key, [type]]) => [key, new dbus.Variant(type, object[key])]));
  return { name, object, set, variants };
}

export async function startMockBluez({ isAllowed = true } = {}) {
  const folder = scratchFolder();
  const address = `unix:path=${join(folder, "bus")}`;
  const denial = isAllowed ? "" : '<deny send_destination="org.bluez"/>';
  const policy = `<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>${denial}`;
  const config = join(folder, "bus.conf");
  writeFileSync(
    config,
    `<busconfig><listen>${address}</listen><policy context="default">${policy}</policy></busconfig>`,
  );
  const daemon = spawn("dbus-daemon", ["--config-file", config, "--print-address"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  await once(daemon.stdout, "data");
  const bus = dbus.sessionBus({ busAddress: address });
  bus.on("error", () => {});
  const calls: string[] = [];
  const noted = (name: string, body = () => {}, signature = "") => ({
    [name]: [
      signature,
      () => {
        calls.push(name);
        body();
      },
    ],
  });
  const link = (isUp: boolean) => device.set({ Connected: isUp, ServicesResolved: isUp });
  const adapter = busObject(
    "org.bluez.Adapter1",
    { Address: ["s", "00:00:00:00:00:01"], Powered: ["b", true] },
    { ...noted("StartDiscovery"), ...noted("StopDiscovery"), ...noted("SetDiscoveryFilter", undefined, "a{sv}") },
  );
  const device = busObject(
    "org.bluez.Device1",
    {
      Address: ["s", "AA:BB:CC:00:00:02"],
      Name: ["s", STRAP_NAME],
      RSSI: ["n", -55],
      UUIDs: ["as", [SERVICE]],
      Connected: ["b", false],
      ServicesResolved: ["b", false],
    },
    { ...noted("Connect", () => link(true)), ...noted("Disconnect", () => link(false)) },
  );
  const rate = busObject(
    "org.bluez.GattCharacteristic1",
    { UUID: ["s", HEART_RATE], Flags: ["as", ["notify"]], Value: ["ay", Buffer.alloc(0)] },
    { ...noted("StartNotify"), ...noted("StopNotify") },
  );
  const devicePath = "/org/bluez/hci0/dev_AA_BB_CC_00_00_02";
  const objects = {
    "/org/bluez/hci0": adapter,
    [devicePath]: device,
    [`${devicePath}/service0001`]: busObject("org.bluez.GattService1", { UUID: ["s", SERVICE], Primary: ["b", true] }),
    [`${devicePath}/service0001/char0002`]: rate,
  };
  class Manager extends Interface {
    GetManagedObjects() {
      return Object.fromEntries(
        Object.entries(objects).map(([path, { name, variants }]) => [path, { [name]: variants() }]),
      );
    }
    InterfacesAdded() {}
    InterfacesRemoved() {}
  }
  Manager.configureMembers({
    methods: { GetManagedObjects: { inSignature: "", outSignature: "a{oa{sa{sv}}}" } },
    signals: { InterfacesAdded: { signature: "oa{sa{sv}}" }, InterfacesRemoved: { signature: "oas" } },
  });
  bus.export("/", new Manager("org.freedesktop.DBus.ObjectManager"));
  for (const [path, { object }] of Object.entries(objects)) bus.export(path, object);
  await bus.requestName("org.bluez", 0);
  return {
    address,
    countOf: (name: string) => calls.filter((call) => call === name).length,
    notify: (bytes: Uint8Array) => rate.set({ Value: Buffer.from(bytes) }),
    dropLink: () => link(false),
    switchOff: () => adapter.set({ Powered: false }),
    close() {
      bus.disconnect();
      daemon.kill();
    },
  };
}
