import { describe, expect, test } from "vitest";
import { nodeCrypto } from "../../electron/sources/crypto.ts";
import { mean } from "../../shared/core/numbers.ts";
import { channelNames } from "../../shared/core/stream.ts";
import { parseFeatureReport } from "../../shared/devices/emotiv/feature-report.ts";
import { gyroMotion, parsePacket, quaternionMotion, WIRE_ORDER } from "../../shared/devices/emotiv/packets.ts";
import { candidateReaders, counterScore } from "../../shared/devices/emotiv/prove-key.ts";
import { keyOf, reportCipher, SCHEMES } from "../../shared/devices/emotiv/schemes.ts";
import { batteryPercent, contactGrade } from "../../shared/devices/emotiv/status-word.ts";
import { connectedDecoder } from "../support/devices.ts";
import { hasShared, sharedJson } from "../support/outside.ts";
import { expectClose } from "../support/reference.ts";

const bytes = (hex) => Uint8Array.from(Buffer.from(hex, "hex"));
const hex = (data) => Buffer.from(data).toString("hex");
const vector = (name) => sharedJson("vectors", `${name}.json`);
const headsetOf = (capture) => capture.featureReportHex && parseFeatureReport(bytes(capture.featureReportHex));

function expectPacket({ encrypted, decrypted, expect: want }, scheme, source, eegRateHz) {
  const { model, layouts } = SCHEMES[scheme];
  if (encrypted && source) {
    expect(hex(reportCipher(scheme, source, nodeCrypto, "decrypt")(bytes(encrypted)))).toBe(decrypted);
    expect(hex(reportCipher(scheme, source, nodeCrypto, "encrypt")(bytes(decrypted)))).toBe(encrypted);
  }
  const packet = parsePacket(bytes(decrypted), layouts[0]);
  expect([packet.type, packet.counter]).toEqual([want.type ?? "eeg", want.counter]);
  if (want.back) {
    const { orientation, accelerationG, fieldUt } = quaternionMotion(packet);
    expectClose(
      [orientation, accelerationG, fieldUt ?? []],
      [want.back.quaternion, want.back.accG, want.back.magUT ?? []],
      { abs: 1e-6 },
    );
  } else if (want.gyroRaw) {
    const { gyroCounts, accelerationG, fieldCounts } = gyroMotion(packet);
    expectClose([gyroCounts, accelerationG, fieldCounts], [want.gyroRaw, want.accG, want.magRaw], { abs: 1e-6 });
  } else {
    const countsPerUv = layouts[0] === "words" ? 7.8 : 1.95;
    expectClose(
      packet.counts.map((count) => count / countsPerUv),
      want.uV,
      { abs: 1e-4 },
    );
    expect([packet.status, packet.hardwareMarker]).toEqual([want.status, want.hardwareMarker === 1]);
    if (want.gyroX) expect(packet.gyro).toEqual([want.gyroX, want.gyroY]);
    if (model !== "EPOC+")
      expect(batteryPercent(packet, { model, layout: layouts[0], eegRateHz })).toBe(want.batteryPercent);
    if (model === "EPOC X" && want.quality) {
      const slot = packet.counter % (eegRateHz / 2);
      expect([WIRE_ORDER[slot], contactGrade(model, slot, packet.status)]).toEqual([
        want.quality.channel,
        want.quality.grade,
      ]);
    }
  }
}

function decode(capture) {
  const { seen, decoder } = connectedDecoder(headsetOf(capture), capture.dongleSerial);
  const reportRateHz = capture.eegRate + (capture.motionRate ?? 0);
  for (const [at, packet] of capture.packets.entries()) {
    decoder.push(bytes(packet.encrypted), packet.arrivalMs / 1000 || at / reportRateHz);
  }
  decoder.flush();
  decoder.tick(0);
  return seen;
}

const CAPTURES = [
  "epocx-serial-key-128hz-capture",
  "epocx-fw0740-256hz-capture",
  "epocplus-16bit-256hz-capture",
  "epoc-14bit-capture",
];

describe.skipIf(!hasShared)("captures from real Emotiv headsets", () => {
  test.each(CAPTURES)("every packet of %s has its published values", (name) => {
    const capture = vector(name);
    const source = { serial: capture.dongleSerial, headset: headsetOf(capture) };
    expect(hex(keyOf(capture.scheme, source, nodeCrypto))).toBe(capture.keyHex);
    for (const packet of capture.packets) expectPacket(packet, capture.scheme, source, capture.eegRate);
  });

  test.each(CAPTURES)("only the right key makes the counter of %s count", (name) => {
    const capture = vector(name);
    const reports = capture.packets.slice(2, 34).map(({ encrypted }) => bytes(encrypted));
    const rightKey = (reader) => hex(keyOf(reader.scheme, source, nodeCrypto)) === capture.keyHex;
    const source = { serial: capture.dongleSerial, headset: headsetOf(capture) };
    const readers = candidateReaders(source, nodeCrypto);
    expect(counterScore(readers.find(rightKey), reports)).toBeGreaterThanOrEqual(29);
    for (const reader of readers.filter((each) => !rightKey(each)))
      expect(counterScore(reader, reports)).toBeLessThan(3);
  });

  test.each(CAPTURES)("%s comes out whole, with its key and rates found unaided", (name) => {
    const capture = vector(name);
    const seen = decode(capture);
    const stale = name === "epoc-14bit-capture" ? 2 : 0;
    const eeg = capture.packets.slice(stale).filter((packet) => packet.expect.uV);
    const [{ streams }] = seen.shapes;
    expect([channelNames(streams[0]), streams[0].rateHz]).toEqual([capture.channels, capture.eegRate]);
    expectClose(
      seen.samples().map(({ row }) => row),
      eeg.map((packet) => packet.expect.uV),
      { abs: 1e-3 },
    );
    expect(seen.gaps().map((gap) => gap.lostSampleCount)).toEqual(
      capture.summary?.gaps?.map((gap) => gap.missing) ?? [],
    );
    if (capture.motionRate === undefined) return;
    expect(streams.find(({ id }) => id === "motion")?.rateHz ?? 0).toBe(capture.motionRate);
    expect(seen.count("motion")).toBe(capture.summary.motionPackets ?? 0);
    if (!capture.motionRate) return;
    const gravityG = mean(seen.samples("motion").map(({ row }) => Math.hypot(...row.slice(0, 3))));
    expect(gravityG).toBeCloseTo(capture.summary.meanAccNormG, 2);
  });

  test("a headset without skin contact is graded poorly, and its battery is read", () => {
    const seen = decode(vector("epocx-serial-key-128hz-capture"));
    expect(seen.status.batteryPercent).toBe(97);
    expect(seen.count("contact")).toBeGreaterThan(0);
    expect(Math.max(...seen.samples("contact")[0].row)).toBeLessThan(4);
  });

  test("the swing after power-on is marked as unfit", () => {
    expect(decode(vector("epocx-fw0740-256hz-capture")).markers).toMatchObject([{ label: "BAD_headset_start" }]);
  });

  test("single packets from firmware 0720 have their published values", () => {
    const { usb, ble, decryptedOnly } = vector("epocx-fw0720-known-answers");
    for (const packet of usb.packets) expectPacket(packet, usb.scheme, { serial: usb.dongleSerial }, 128);
    // Over Bluetooth, the id's first four bytes stand for the serial's last four characters, in reverse.
    const serial = String.fromCharCode(...bytes(ble.serialCharacteristicHex).slice(0, 4).reverse());
    for (const packet of ble.packets) expectPacket(packet, "epocx-serial", { serial }, 128);
    for (const packet of decryptedOnly.packets) expectPacket(packet, "epocx-serial", undefined, 128);
  });

  test("rails, channel order, marker bit and status slots hold under both EPOC X schemes", () => {
    const { cases, dongleSerial: serial, headsetId, firmware } = vector("epocx-derived-edge-cases");
    for (const each of cases)
      expectPacket(each, each.scheme, { serial, headset: { headsetId, firmware } }, each.eegRate);
  });

  test("keys and feature reports equal those of other drivers", () => {
    const { serialKeys, sha256Keys, featureReports } = vector("keys-and-feature-reports");
    for (const { dongleSerial: serial, ...keys } of serialKeys.keys) {
      for (const [scheme, key] of Object.entries(keys)) expect(hex(keyOf(scheme, { serial }, nodeCrypto))).toBe(key);
    }
    for (const headset of sha256Keys.keys)
      expect(hex(keyOf("epocx-sha256", { serial: "", headset }, nodeCrypto))).toBe(headset.keyHex);
    for (const { hex: report, expect: want } of featureReports.cases) {
      expect(parseFeatureReport(bytes(report))).toEqual({
        firmware: want.headsetFirmware,
        headsetId: want.headsetId,
        settings: { eegRateHz: want.eegRate, eegBitCount: want.eegBits, motionRateHz: want.motionRate },
      });
    }
  });
});
