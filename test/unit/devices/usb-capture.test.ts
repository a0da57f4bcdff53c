// The hardware check on a stand-in for a USB receiver, and the replay of what it captured.
import { EventEmitter } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { Acquisition } from "../../../electron/host/acquisition.ts";
import { HardwareCheck } from "../../../electron/host/hardware-check.ts";
import { epocSource } from "../../../electron/sources/epoc/source.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { encodeFeatureReport } from "../../../shared/devices/emotiv/feature-report.ts";
import { countingHeadset, runSource, spelledIndex, TEST_SERIAL } from "../../support/devices.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** Runs the check of the link on a clock that the test moves. With `statedFirmware`, no key fits. */
async function check({ consentsToCapture = true, statedFirmware = "0740" } = {}) {
  const { headset, report } = countingHeadset();
  const handle = Object.assign(new EventEmitter(), {
    getFeatureReport: async () => encodeFeatureReport({ ...headset, firmware: statedFirmware }),
    close: async () => {},
  });
  const device = { vendorId: 0x1234, productId: 0xed02, serialNumber: TEST_SERIAL, path: "eeg" };
  const usb = epocSource(undefined, async () => ({ list: async () => [device], open: async () => handle }));
  let nowSec = 0;
  const source = { finite: false, open: (context) => usb.open({ ...context, nowSec: () => nowSec }) };
  const acquisition = new Acquisition({ lockstep: true });
  const choices = { hasWearer: false, consentsToCapture };
  const { measured } = new HardwareCheck({ acquisition, choices, clockSec: () => nowSec, onProgress() {} });
  const running = acquisition.run(source, "Emotiv headset");
  await vi.waitUntil(() => handle.listenerCount("data") > 0);
  for (const index of indices(62 * 128)) {
    nowSec = index / 128;
    handle.emit("data", report(index));
    if (index % 8 === 0) await new Promise(setImmediate);
    // The driver's watchdog runs in real time.
    if (index === 5 * 128) await new Promise((resolve) => setTimeout(resolve, 450));
  }
  const result = await measured;
  await acquisition.close().then(() => running);
  return result;
}

async function replay(text: string) {
  const path = join(scratchFolder(), "capture.txt");
  writeFileSync(path, text);
  const run = runSource(createSource(`capture:${path}`, { speed: Number.POSITIVE_INFINITY }));
  await run.ended;
  return run;
}

test("the check names the firmware and key, and its capture replays sample for sample", async () => {
  const { report, captures } = await check();
  expect(report.hasPassed).toBe(true);
  expect(report.findings[0]).toMatchObject({
    verdict: "pass",
    text: expect.stringMatching(/firmware 0740.*epocx-sha256/),
  });
  const run = await replay(captures[0]);
  expect(run.samples().map(({ row }) => spelledIndex(row))).toEqual(indices(30 * 128 + 1));
  expect(run.opened.origin).toMatchObject({ firmware: "0740", replayOf: "capture.txt" });
  await expect(replay(captures[0].replace("usb-read", "?"))).rejects.toMatchObject({ code: "bad-capture" });
  const onWindows = await replay(`\uFEFF${captures[0].replaceAll("\n", "\r\n")}\r\n`);
  expect(onWindows.samples()).toHaveLength(30 * 128 + 1);
});

test("a headset that cannot be decoded fails, and its capture fails in the same way", async () => {
  const { report, captures } = await check({ statedFirmware: "0999" });
  expect(report).toMatchObject({
    hasPassed: false,
    findings: [{ verdict: "fail", text: expect.stringContaining("firmware 0999") }],
  });
  expect((await replay(captures[0])).failure).toMatchObject({
    code: "undecodable",
    problem: expect.stringContaining("0999"),
  });
});

test("nothing is captured without consent", async () => {
  expect((await check({ consentsToCapture: false, statedFirmware: "0999" })).captures).toEqual([]);
});
