import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bluetoothSource, scanDevices } from "../../../electron/sources/bluetooth/source.ts";
import { nodeCrypto } from "../../../electron/sources/crypto.ts";
import { combineSources } from "../../../electron/sources/group.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { BluetoothDriver } from "../../../shared/devices/bluetooth/driver.ts";
import { parseHeartRate } from "../../../shared/devices/bluetooth/heart-rate.ts";
import { parseEcgFrame } from "../../../shared/devices/bluetooth/polar.ts";
import { reportCipher } from "../../../shared/devices/emotiv/schemes.ts";
import { HEART_RATE, hex, type Sent, strapNotifications, writeCapture } from "../../support/bluetooth.ts";
import { Collector, PATIENTLY, runSource } from "../../support/devices.ts";
import { STRAP_NAME, startMockBluez } from "../../support/mock-bluez.ts";
import { hasProgram, hasShared, sharedJson, sharedPath } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const speed = Number.POSITIVE_INFINITY;
const muse = (digits: string) => `273e${digits}-4c4d-454d-96be-f03bac821358`;
const POLAR = { control: "fb005c81-02e7-f387-1cad-8acd2d8df0c8", data: "fb005c82-02e7-f387-1cad-8acd2d8df0c8" };
const EPOC_DATA = "81072f41-9f3d-11e3-a9dc-0002a5d5c51b";
const close = (values: number[], digits = 4) => values.map((value) => expect.closeTo(value, digits));
const athenaPath = (name: string) => sharedPath("data", "muse-athena-packets", name);

async function replay(path: string) {
  const run = runSource(createSource(`capture:${path}`, { speed }), () => 0);
  await run.ended;
  return run;
}

async function started(characteristics: string[], name?: string) {
  const seen = new Collector();
  const driver = new BluetoothDriver(seen, nodeCrypto);
  const written: string[] = [];
  const done = async () => {};
  const write = async ({ bytes }) => void written.push(Buffer.from(bytes).toString("hex"));
  await driver.start({ name, characteristics, read: done, subscribe: done, write }, () => 0);
  return { seen, driver, written };
}

describe.skipIf(!hasShared)("real captures of a Muse S Athena", () => {
  test.each([
    ["test_eeg_quality.txt", 23232, 4710, 5804],
    ["data_p21.txt", 15532, 3153, 0],
    ["test_battery_58_27.txt", 2736, 555, 0],
  ])("%s gives every sample, with no gap", async (name, eegCount, motionCount, pulseCount) => {
    const run = await replay(athenaPath(name));
    expect(run.failure).toBeUndefined();
    expect(["eeg", "motion", "ppg"].map((id) => run.count(id))).toEqual([eegCount, motionCount, pulseCount]);
    expect(run.events.filter(({ kind }) => kind === "gap")).toEqual([]);
    expect(run.status).toMatchObject({ state: "streaming", warnings: [] });
    expect(run.opened.streams[0].channels.map((channel) => channel.name)).toEqual(["TP9", "AF7", "AF8", "TP10"]);
    if (name.includes("battery")) expect(run.status.batteryPercent).toBeCloseTo(58.27, 0);
  });

  test("the first values are the published ones, and lost notifications become one gap of the right length", async () => {
    const whole = await replay(athenaPath("data_p21.txt"));
    const counts = whole
      .samples()
      .slice(0, 4)
      .flatMap(({ row }) => row.map((uv) => Math.round((uv * 16383) / 1450) + 8192));
    expect(counts).toEqual([
      8192, 8192, 8191, 8191, 8082, 8078, 8222, 8220, 8553, 8553, 7898, 7900, 7756, 7783, 8673, 8673,
    ]);
    const turning = [152, 250, 152].map((count) => (-0.0074768 * count * Math.PI) / 180);
    expect(whole.samples("motion")[0].row).toEqual(close([-15621 / 16384, -1965 / 16384, 5068 / 16384, ...turning]));
    const expected = new Map(whole.samples().map(({ index, row }) => [index, row.join()]));
    // Three notifications, and then more than the counter's cycle of 4 s.
    for (const lostCount of [3, 90]) {
      const path = writeCapture(scratchFolder(), []);
      writeFileSync(
        path,
        readFileSync(athenaPath("data_p21.txt"), "utf8").split("\n").toSpliced(300, lostCount).join("\n"),
      );
      const run = await replay(path);
      expect(run.gaps().map(({ lostSampleCount }) => lostSampleCount)).toEqual([15532 - run.count()]);
      expect(run.samples().filter(({ index, row }) => expected.get(index) !== row.join())).toEqual([]);
    }
  });
});

describe("the Muse 2 and Muse S", () => {
  const packet = (counter: number, body: string) => hex((counter % 65536).toString(16).padStart(4, "0") + body);

  test("muse-js's values come out, joined by their counter through its wrap, disorder and a lost packet", async () => {
    const sent: Sent[] = [[0, muse("000b"), hex(`014a b5b8 0740 0f7f 001b ${"00".repeat(10)}`)]];
    for (const at of indices(64)) {
      for (const digits of ["0006", "0004", "0003", "0005"].slice(at === 40 ? 1 : 0))
        sent.push([(at * 12) / 256, muse(digits), packet(65520 + at, "5721c0 524906 6af231 405899 8042fe 2c779d")]);
    }
    for (const at of indices(30)) {
      sent.push([(at * 3) / 52, muse("000a"), packet(21101 + at, "0db2 0d9d 3c73 1205 0d49 3c35 11b7 11e3 3c8f")]);
      sent.push([(at * 3) / 52, muse("0009"), packet(365 + at, "050c 009d 0073 0505 0049 0035 05b7 00e3 008f")]);
      for (const [light, digits] of ["000f", "0010", "0011"].entries())
        sent.push([(at * 6) / 64, muse(digits), packet(at, `0${light}0102`.repeat(6))]);
    }
    const run = await replay(writeCapture(scratchFolder(), sent));
    const published = [1394, 448, 1316, 2310, 1711, 561, 1029, 2201, 2052, 766, 711, 1949];
    expect(
      run
        .samples()
        .slice(0, 12)
        .map(({ row }) => row[3]),
    ).toEqual(published.map((count) => (count - 2048) * 0.48828125));
    expect(run.gaps()).toMatchObject([{ firstIndex: 480, lostSampleCount: 12 }]);
    expect(["eeg", "motion", "ppg"].map((id) => run.count(id))).toEqual([756, 90, 180]);
    const turning = [9.66003, 1.17386, 0.85983].map((degrees) => (degrees * Math.PI) / 180);
    expect(run.samples("motion")[0].row).toEqual(close([0.21399, 0.21271, 0.94452, ...turning]));
    expect(run.samples("ppg")[0].row).toEqual([0x000102, 0x010102, 0x020102]);
    expect(run.status.batteryPercent).toBe(90.859375);
  });

  test("the preset asks for the pulse only where there is a sensor", async () => {
    const eeg = ["0003", "0004", "0005", "0006"];
    expect((await started(eeg.map(muse))).written).toEqual(["02680a", "047032310a", "02730a", "02640a"]);
    expect((await started([...eeg, "000f", "0010", "0011"].map(muse))).written[1]).toBe("047035300a");
  });
});

describe("straps", () => {
  test("Polar's test values are read", () => {
    expect(parseHeartRate(hex("01 80 80")).rateBpm).toBe(32896);
    expect(parseHeartRate(hex("10 00 ff ff")).intervalsSec).toEqual([65535 / 1024]);
    expect(parseHeartRate(hex("1c 48 0100 0004"))).toEqual({ rateBpm: 72, isOffSkin: true, intervalsSec: [1] });
    expect(parseEcgFrame(hex("00 0094357700000000 00 0280ff 028000"))).toEqual({
      stampNs: 2_000_000_000n,
      valuesUv: [-32766, 32770],
    });
  });

  test("every interval is kept, beats settle on their true times, and an outage is a gap", async () => {
    const { beats, sent } = strapNotifications(60);
    const whole = await replay(writeCapture(scratchFolder(), sent));
    expect(whole.samples("heartbeats").map(({ row }) => row[0])).toEqual(beats.map(({ ticks }) => ticks / 1024));
    expect(whole.gaps("heartbeats")).toEqual([]);
    // The capture's first notification, at 1 s, is the replay's time 0.
    expect(whole.samples("heartbeats").at(-1).timeSec + 1).toBeCloseTo(beats.at(-1).timeSec, 1);
    const broken = await replay(writeCapture(scratchFolder(), sent.toSpliced(20, 10)));
    const [gap, ...more] = broken.gaps("heartbeats");
    expect(more).toEqual([]);
    expect(Math.abs(gap.lostSampleCount - (beats.length - broken.count("heartbeats")))).toBeLessThanOrEqual(1);
    expect(broken.statuses.map(({ state }) => state).slice(-2)).toEqual(["signal-lost", "streaming"]);
  });

  test("an H10's lost frame is counted by the strap's clock, and a refused ECG leaves the heartbeats", async () => {
    const frames = indices(20).map((at): Sent => {
      const bytes = Buffer.alloc(10 + 3 * 73);
      bytes.writeBigUInt64LE(BigInt(Math.round(6e17 + (at * 73e9) / 130.05)), 1);
      for (const sample of indices(73)) bytes.writeIntLE(-(73 * at + sample) - 1, 10 + 3 * sample, 3);
      return [2 + (at * 73) / 130.05, POLAR.data, bytes];
    });
    const { sent, beats } = strapNotifications(13);
    const run = await replay(writeCapture(scratchFolder(), [...sent, ...frames.toSpliced(9, 1)]));
    expect(run.gaps("ecg")).toMatchObject([{ firstIndex: 9 * 73, lostSampleCount: 73 }]);
    expect(run.samples("ecg").filter(({ index, row }) => row[0] === -index - 1)).toHaveLength(19 * 73);
    expect(run.count("heartbeats")).toBe(beats.length);

    const { seen, driver, written } = await started([HEART_RATE, POLAR.control, POLAR.data], "Polar H10 1234");
    expect(written).toEqual(["02000001820001010e00"]);
    driver.push({ characteristic: POLAR.control, bytes: hex("f0 02 00 0a"), arrivalSec: 0.5 });
    driver.push({ characteristic: HEART_RATE, bytes: sent[0][2], arrivalSec: 1 });
    driver.tick(1);
    expect(seen.count("other")).toBe(1);
    expect(seen.status.warnings).toEqual([expect.stringContaining("packets are too small")]);
  });
});

test.skipIf(!hasShared)(
  "an EPOC X's real notification gives its published values, among made-up ones that prove the key",
  async () => {
    const { ble } = sharedJson("vectors", "epocx-fw0720-known-answers.json");
    const encrypt = reportCipher("epocx-serial", { serial: "\xe9\x02\x02\xe5" }, nodeCrypto, "encrypt");
    const withCounter = (packet: number, counter: number) => hex(ble.packets[packet].decrypted).fill(counter, 0, 1);
    const notifications = indices(200).map((at): Sent => {
      const eeg = [0, 1].map((half) => encrypt(withCounter(half, (2 * at + half) % 128)));
      const motion = at % 2 ? [withCounter(2, (at >> 1) % 32)] : [];
      return [at / 64, EPOC_DATA, at === 63 ? hex(ble.notificationHex) : Buffer.concat([...eeg, ...motion])];
    });
    const described: Sent[] = [
      [0, "2a00", Buffer.from(ble.advertisedName)],
      [0, "2a26", hex(ble.firmwareCharacteristicHex)],
    ];
    const run = await replay(writeCapture(scratchFolder(), [...described, ...notifications]));
    expect([run.count(), run.count("motion"), run.gaps().length]).toEqual([400, 100, 0]);
    expect(
      run
        .samples()
        .slice(126, 128)
        .map(({ row }) => row),
    ).toEqual([0, 1].map((at) => close(ble.packets[at].expect.uV, 2)));
    expect(run.samples("motion")[31].row.slice(0, 3)).toEqual(close(ble.packets[2].expect.back.accG));
    expect(run.opened.origin).toMatchObject({ model: "EPOC X", firmware: "0720", serial: "E50202E9" });
    expect(run.status.batteryPercent).toBe(66);
    expect((await replay(writeCapture(scratchFolder(), notifications))).failure.problem).toContain("id is unknown");
  },
);

test("no bytes make a decoder throw", async () => {
  const devices = [
    [EPOC_DATA],
    [muse("0013")],
    ["0003", "0004", "0005", "0006"].map(muse),
    [POLAR.data, HEART_RATE],
    [HEART_RATE],
  ];
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 244, size: "max" }),
    fc.uint8Array({ minLength: 20, maxLength: 20 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...devices), fc.array(bytes, { maxLength: 30 }), async (uuids, all) => {
      const { seen, driver } = await started(uuids, "EPOCX (E50202E9) H10");
      for (const [at, bytes] of all.entries())
        driver.push({ characteristic: uuids[at % uuids.length], bytes, arrivalSec: at / 20 });
      driver.tick(10);
      expect(seen.events.filter(({ timeSec }) => !Number.isFinite(timeSec))).toEqual([]);
    }),
  );
});

test("a capture's unreadable lines are reported, and a file that is no capture is refused", async () => {
  const path = writeCapture(scratchFolder(), strapNotifications(5).sent);
  writeFileSync(path, `\ufeff${readFileSync(path, "utf8").replaceAll("\n", "\r\n")}2025-01-01T00:0`);
  const run = await replay(path);
  expect(run.count("other")).toBe(5);
  expect(run.status.warnings).toEqual([expect.stringContaining("line 6")]);
  writeFileSync(path, "time,AF3\n0,1\n");
  expect((await replay(path)).failure.code).toBe("bad-capture");
  expect((await replay(writeCapture(scratchFolder(), [[0, "2a6e", hex("0102")]]))).failure.code).toBe(
    "bluetooth-unsupported",
  );
});

describe("several sources", () => {
  const named = (spec: string) => ({ name: spec, source: createSource(spec, { speed }) });

  test("a strap that falls silent and then ends changes nothing in the EEG, and has its own status and loss", async () => {
    const strap = `capture:${writeCapture(scratchFolder(), strapNotifications(20).sent.toSpliced(5, 6))}`;
    const group = runSource(combineSources([strap, "simulator"].map(named), { speed, waitSec: 15 }), () => 0);
    const alone = runSource(named("simulator").source, () => 0);
    await vi.waitFor(() => expect(Math.min(group.count(), alone.count())).toBeGreaterThan(3000), PATIENTLY);
    await Promise.all([group.close(), alone.close()]);
    expect(group.samples().slice(0, 3000)).toEqual(alone.samples().slice(0, 3000));
    expect(group.opened.streams.map(({ id }) => id)).toEqual(["eeg", "motion", "contact", "other", "heartbeats"]);
    expect(group.opened.origin.simulated).toBe(true);
    const states = group.statuses.flatMap(({ state, sources }) =>
      sources ? `${state} ${sources[0].status.state}` : [],
    );
    expect(states).toContain("streaming signal-lost");
    expect(group.status.sources).toMatchObject([
      { hasEnded: true, receivedSampleCount: 14, lostSampleCount: 6 },
      { isMain: true, lostSampleCount: 0 },
    ]);
    const timesSec = group.events.flatMap((event) =>
      ["eeg", "other"].includes(event.streamId) && event.kind === "samples" ? event.timeSec : [],
    );
    expect(timesSec.filter((timeSec, at) => timeSec < timesSec[at - 1] - 2)).toEqual([]);
  });

  test("a source that never opens does not hold up the EEG, and cannot join a fast one", async () => {
    const absent = {
      name: "Strap",
      source: bluetoothSource("Strap", {}, () => ({
        calls: { scan: async () => {}, disconnect: async () => {} },
        close() {},
      })),
    };
    const run = runSource(
      combineSources([absent, { name: "Simulator", source: createSource("simulator") }], { waitSec: 0 }),
    );
    await vi.waitFor(() => expect(run.count()).toBeGreaterThan(0), PATIENTLY);
    await run.close();
    expect(run.samples()[0].index).toBe(0);
    expect(() => combineSources([absent, named("simulator")], { speed, waitSec: 0 })).toThrow("real time");
  });
});

describe.skipIf(process.platform !== "linux" || !hasProgram("dbus-daemon"))("through noble and a mock BlueZ", () => {
  async function withBluez(options?: { isAllowed: boolean }) {
    const bluez = await startMockBluez(options);
    vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", bluez.address);
    onTestFinished(() => {
      bluez.close();
      vi.unstubAllEnvs();
    });
    return bluez;
  }

  test("a strap is found, connected, remembered, connected again after it drops, and released", async () => {
    const bluez = await withBluez();
    expect(await scanDevices(undefined, 0.1)).toEqual([
      { source: `bluetooth:${STRAP_NAME}`, name: STRAP_NAME, description: "Heart-rate sensor, signal -55 dBm" },
    ]);
    const add = vi.fn();
    const run = runSource(bluetoothSource(undefined, { remembered: { names: () => [STRAP_NAME], add } }));
    onTestFinished(run.close);
    for (const count of [1, 2]) {
      await vi.waitFor(() => expect(bluez.countOf("StartNotify")).toBe(count), PATIENTLY);
      bluez.notify(hex("16 48 0003"));
      await vi.waitFor(() => expect(run.status.state).toBe("streaming"), PATIENTLY);
      if (count === 1) bluez.dropLink();
    }
    const before = bluez.countOf("Disconnect");
    await run.close();
    expect(run.samples("heartbeats").map(({ row }) => row[0])).toEqual([0.75, 0.75]);
    expect(run.statuses.map(({ state }) => state)).toContain("signal-lost");
    expect(add.mock.calls).toEqual([[STRAP_NAME]]);
    expect(bluez.countOf("Disconnect")).toBe(before + 1);
  });

  test("no radio, a radio that is off and no permission each have their own remedy", async () => {
    await expect(scanDevices()).rejects.toMatchObject({ code: "bluetooth-no-radio" });
    (await withBluez()).switchOff();
    await expect(scanDevices()).rejects.toMatchObject({ code: "bluetooth-off" });
    await withBluez({ isAllowed: false });
    await expect(scanDevices()).rejects.toMatchObject({ code: "bluetooth-no-permission" });
  });
});
