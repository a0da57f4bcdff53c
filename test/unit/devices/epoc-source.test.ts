import { EventEmitter } from "node:events";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { findReceivers } from "../../../electron/sources/epoc/receivers.ts";
import { epocSource } from "../../../electron/sources/epoc/source.ts";
import { loadNative } from "../../../electron/sources/native.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { encodeFeatureReport } from "../../../shared/devices/emotiv/feature-report.ts";
import { countingHeadset, runSource, spelledIndex, TEST_SERIAL } from "../../support/devices.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const ids = { vendorId: 0x1234, productId: 0xed02, serialNumber: TEST_SERIAL, release: 6 };
const INTERFACES = [
  { ...ids, path: "silent", interface: 0, usagePage: 0xf0ff, usage: 0x10 },
  { ...ids, path: "eeg", interface: 1, usagePage: 0xffff, usage: 2 },
];

/** A receiver whose headset samples all the time, whether or not anybody listens. */
function rig(interfaces = INTERFACES) {
  let rateHz = 128;
  let { headset, report } = countingHeadset();
  const world = { plugged: true, sending: true, openError: undefined, handles: new Set(), sentCount: 0 };
  const hid = {
    list: async () => (world.plugged ? interfaces : []),
    async open(path) {
      if (world.openError) throw new Error(world.openError);
      const handle = Object.assign(new EventEmitter(), {
        path,
        getFeatureReport: async () => encodeFeatureReport(headset),
        close: async () => void world.handles.delete(handle),
      });
      world.handles.add(handle);
      return handle;
    },
  };
  const startMs = Date.now();
  const clock = () => (Date.now() - startMs) / 1000;
  async function pass(seconds) {
    for (const _ of indices(seconds * 125)) {
      await vi.advanceTimersByTimeAsync(8);
      for (; world.sentCount / rateHz <= clock(); world.sentCount++) {
        for (const handle of world.handles) {
          if (!world.plugged) handle.emit("error", "could not read from HID device");
          else if (world.sending && handle.path === "eeg") handle.emit("data", report(world.sentCount));
        }
      }
    }
  }
  /** Gives the index of the first sample at the new rate. */
  function switchTo(eegRateHz) {
    ({ headset, report } = countingHeadset({ eegRateHz }));
    world.sentCount *= eegRateHz / rateHz;
    rateHz = eegRateHz;
    return world.sentCount;
  }
  const source = epocSource(undefined, async () => hid);
  return { world, pass, switchTo, start: () => runSource(source, clock) };
}

test("no receiver, no permission, headset off and signal lost are told apart, and each mends by itself", async () => {
  const { world, pass, start } = rig();
  Object.assign(world, { plugged: false, sending: false });
  const run = start();
  const stateAfter = async (change) => {
    Object.assign(world, change);
    await pass(2);
    return run.status.state;
  };
  expect(await stateAfter({})).toBe("no-receiver");
  const denied = await stateAfter({ plugged: true, openError: "Failed to open a device with path: Permission denied" });
  if (process.platform === "linux") {
    expect(denied).toBe("no-permission");
    expect(run.status.detail).toContain('KERNEL=="hidraw*", ATTRS{idVendor}=="1234", ATTRS{idProduct}=="ed02"');
  }
  expect(await stateAfter({ openError: "exclusive access" })).toBe("unavailable");
  expect(await stateAfter({ openError: undefined })).toBe("headset-off");
  expect(await stateAfter({ sending: true })).toBe("streaming");
  expect(await stateAfter({ sending: false })).toBe("signal-lost");
  expect(await stateAfter({ sending: true })).toBe("streaming");
  await run.close();
});

test("ten seconds unplugged is one gap in the same stream, with every sample in its place", async () => {
  const { world, pass, start } = rig();
  const run = start();
  await pass(3);
  world.plugged = false;
  await pass(10);
  expect([run.status.state, world.handles.size]).toEqual(["no-receiver", 0]);
  world.plugged = true;
  await pass(3);
  await run.close();
  expect(run.gaps()).toMatchObject([{ cause: "outage" }]);
  expect(run.count() + run.gaps()[0].lostSampleCount).toBe(world.sentCount);
  expect(run.samples().filter(({ index, row }) => index !== spelledIndex(row))).toEqual([]);
  expect(new Set(run.blocks().map(({ segment }) => segment)).size).toBe(2);
});

test("another receiver does not take the place of the one that was heard", async () => {
  const interfaces = structuredClone(INTERFACES);
  const { world, pass, start } = rig(interfaces);
  const run = start();
  await pass(1);
  world.plugged = false;
  await pass(1);
  const count = run.count();
  for (const each of interfaces) each.serialNumber = `X${TEST_SERIAL}`;
  world.plugged = true;
  await pass(2);
  expect([run.status.problem.code, run.count()]).toEqual(["other-receiver", count]);
  await run.close();
});

test("of two receivers, the one with a headset is found and then kept", async () => {
  const { world, pass, start } = rig([{ ...INTERFACES[1], serialNumber: "IDLE", path: "idle" }, ...INTERFACES]);
  const run = start();
  await pass(4);
  expect(run.status.state).toBe("streaming");
  world.sending = false;
  await pass(3);
  expect([run.status.state, [...world.handles].map(({ path }) => path)]).toEqual(["signal-lost", ["eeg"]]);
  await run.close();
});

test("after a change of rate, the next opening starts with the headset's first sample", async () => {
  const { world, pass, start, switchTo } = rig();
  const first = start();
  await pass(1);
  world.sending = false;
  await pass(2);
  const firstIndex = switchTo(256);
  world.sending = true;
  await pass(2);
  const second = start();
  await pass(1);
  await first.close();
  await second.ended;
  expect([first, second].map(({ shapes }) => shapes[0].streams[0].rateHz)).toEqual([128, 256]);
  expect(second.samples().map(({ row }) => spelledIndex(row))).toEqual(
    indices(world.sentCount - firstIndex).map((at) => firstIndex + at),
  );
});

test("stopping and starting twenty times gives each sample once, in order, and leaves nothing open", async () => {
  const { world, pass, start } = rig();
  const received = [];
  for (const _ of indices(20)) {
    const run = start();
    await pass(0.6);
    await run.close();
    received.push(...run.samples().map(({ row }) => spelledIndex(row)));
  }
  expect([received, world.handles.size, vi.getTimerCount()]).toEqual([indices(world.sentCount), 0, 0]);
});

test("where the system does not tell the interfaces apart, the one that speaks is heard", async () => {
  const { pass, start } = rig(["silent", "eeg"].map((path) => ({ ...ids, path, interface: -1 })));
  const run = start();
  await pass(1);
  expect(run.count()).toBeGreaterThan(100);
});

test.each([
  [
    "macOS",
    [
      { interface: -1, usagePage: 0xf0ff, usage: 0x10 },
      { interface: -1, usagePage: 0xffff, usage: 2 },
    ],
  ],
  [
    "libusb",
    [
      { interface: 0, usagePage: 0, usage: 0 },
      { interface: 1, usagePage: 0, usage: 0 },
    ],
  ],
  [
    "names alone",
    [
      { interface: -1, product: "Dongle" },
      { interface: -1, product: "EEG Signals" },
    ],
  ],
])("the EEG interface is picked from what %s reports", (_, [silent, eeg]) => {
  const extender = { ...ids, ...eeg, productId: 0xed03, path: "extender" };
  const devices = [extender, { ...ids, ...silent, path: "silent" }, { ...ids, ...eeg, path: "eeg" }];
  expect(findReceivers(devices)).toEqual([{ serial: TEST_SERIAL, paths: ["eeg"] }]);
});

test("a native module that will not load is explained", async () => {
  const missing = () =>
    loadNative("node-hid", "The receiver", () => Promise.reject(new Error("No native build\nat x")));
  const run = runSource(epocSource(undefined, missing));
  await run.ended;
  expect(run.failure).toMatchObject({ code: "native-module-missing", problem: expect.stringContaining("node-hid") });
});

test("a missing system library is named in the remedy", async () => {
  const cause = new Error("libusb-1.0.so.0: cannot open shared object file: No such file or directory");
  await expect(loadNative("node-hid", "The receiver", () => Promise.reject(cause))).rejects.toMatchObject({
    remedy: expect.stringMatching(/^Install the system package that holds libusb-1\.0\.so\.0,/),
  });
});
