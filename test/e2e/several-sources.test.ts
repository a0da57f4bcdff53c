import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { hex, strapNotifications, writeCapture } from "../support/bluetooth.ts";
import { cliJson } from "../support/cli.ts";
import { STRAP_NAME, startMockBluez } from "../support/mock-bluez.ts";
import { hasProgram } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";

const streamIds = ({ streams }) => streams.map(({ id }) => id);

test("the command line records a strap beside the EEG, and alone", async () => {
  const strap = ["--source", `capture:${writeCapture(scratchFolder(), strapNotifications(20).sent)}`, "--speed", "max"];
  const [both, alone] = ["both.xdf", "alone.xdf"].map((name) => join(scratchFolder(), name));
  expect(await cliJson(["record", ...strap, "--source", "simulator", "--seconds", "10", "--out", both])).toMatchObject({
    sampleCount: 1280,
  });
  expect(streamIds(await cliJson(["info", both]))).toEqual(expect.arrayContaining(["eeg", "heartbeats"]));
  expect(await cliJson(["record", ...strap, "--seconds", "9.5", "--out", alone])).toMatchObject({
    sampleCount: 10,
    durationSec: expect.closeTo(9, 1),
  });
});

test.skipIf(!hasElectron || process.platform !== "linux" || !hasProgram("dbus-daemon"))(
  "a strap is added from a scan, is lost during a recording while the EEG goes on, and is remembered",
  async () => {
    const bluez = await startMockBluez();
    const beating = setInterval(() => bluez.notify(hex("16 3c 0004")), 1000);
    vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", bluez.address);
    const home = scratchFolder();
    const app = await launchApp({ home });
    onTestFinished(async () => {
      clearInterval(beating);
      await app.close();
      bluez.close();
    });
    const press = (name: string | RegExp) => app.page.getByRole("button", { name }).click();
    const statusBar = app.page.getByRole("contentinfo");
    await press("Start simulator");
    await press("Add source");
    await press("Bluetooth device");
    await press(`Connect to ${STRAP_NAME}`);
    await statusBar.getByText("Streaming").nth(1).waitFor();
    await press("Add source");
    await app.page.getByRole("button", { name: `Remove ${STRAP_NAME}` }).waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.keyboard.press("Escape");
    await press(/^Record/);
    await app.page.getByRole("button", { name: /^Stop/ }).waitFor();
    bluez.dropLink();
    await app.page.getByText("The other sources go on.").first().waitFor();
    await statusBar.getByText("Streaming").nth(1).waitFor();
    await press(/^Stop/);
    await app.page.getByRole("button", { name: /^Record/ }).waitFor();
    const files = readdirSync(home, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".xdf"));
    expect(files).toHaveLength(1);
    const info = await cliJson(["info", join(home, files[0])]);
    expect(streamIds(info)).toContain("heartbeats");
    expect(info.gaps).toEqual([]);

    await press("Change source");
    await app.page.getByText("Used before").waitFor();
    await press(`Connect to ${STRAP_NAME}`);
    await statusBar.getByText("Streaming").waitFor();
    expect(JSON.parse(readFileSync(join(home, "settings.json"), "utf8")).bluetooth.devices).toEqual([STRAP_NAME]);
    expect(app.pageErrors).toEqual([]);
  },
);
