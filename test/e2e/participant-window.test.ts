// What only a desktop can show: a window manager's focus, real key presses in full screen, and a USB receiver that falls
// silent. The test has a display of its own, so that no other test's window takes the focus.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type App, axeViolations, electronPath, hasElectron, launchApp } from "../support/app.ts";
import { hasProgram, hasShared, sharedPath } from "../support/outside.ts";
import { readXdfFile } from "../support/recorded-events.ts";
import { scratchFolder } from "../support/scratch.ts";
import { hasVirtualDongle, virtualDongle } from "../support/virtual-dongle.ts";
import { storeShortProtocol } from "../support/visit.ts";

const PATIENCE = { timeout: 30_000 };
const canRun = hasElectron && hasShared && hasVirtualDongle && ["Xvfb", "openbox", "xdotool"].every(hasProgram);

describe.skipIf(!canRun)("a planned visit with a receiver and a full-screen window", () => {
  const home = scratchFolder();
  const started: ChildProcess[] = [];
  let env: Record<string, string>;
  let app: App;
  let participantPage: Page;
  storeShortProtocol(home, 4, 600);

  const button = (name: string | RegExp) => app.page.getByRole("button", { name, exact: true });
  const press = (name: string | RegExp) => button(name).click();
  const sees = (text: string) => app.page.getByText(text).first().waitFor();
  const xdotool = (...args: string[]) => execFileSync("xdotool", args, { env });
  const windows = () =>
    app.electron.evaluate(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()
        .sort((a, b) => a.id - b.id)
        .map((window) => ({ focused: window.isFocused(), fullScreen: window.isFullScreen() })),
    );
  async function choose(label: string, option: string | RegExp) {
    await button(new RegExp(`${label}$`))
      .last()
      .click();
    await app.page.getByRole("option", { name: option }).click();
  }

  beforeAll(async () => {
    const display = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp"]);
    started.push(display);
    env = { ...process.env, DISPLAY: `:${String((await once(display.stdout, "data"))[0]).trim()}` };
    const manager = spawn("openbox", ["--startup", "echo ready"], { env });
    started.unshift(manager);
    await once(manager.stdout, "data");
    const dongle = await virtualDongle(
      scratchFolder(),
      sharedPath("data/epocx-taste/P01_water.edf"),
      "epocx-sha256",
      120,
    );
    app = await launchApp({ home, executablePath: dongle.wrap(electronPath), env });
  });
  afterAll(async () => {
    await app?.close();
    for (const child of started) child.kill();
  });

  test("a plan is built without JSON, names a mistake by its row, and picks the protocol", async () => {
    await app.open("Visit");
    await app.page.getByLabel("Name of the study").fill("Pilot");
    await press("Study plan…");
    await press("Add two groups");
    await choose("Protocol of row 1", "Short");
    await choose("Group of row 1", "Group 1");
    await sees("Row 1: “Session 1” has no protocol for the group “Group 2”.");
    expect([await button("Save the plan").isDisabled(), await axeViolations(app.page)]).toEqual([true, []]);
    await press("Add a row");
    await press("Save the plan");
    await sees("Session 1 (due)");
    await app.page.getByLabel("Consent form version").fill("1.0");
    await app.page.getByText("Agrees to be recorded").click();
    await choose("Participant's language", "German");
    await press("Begin the visit");
    await sees("Pilot · Session 1 · Short");
  });

  test("the window takes the keyboard at the start, and a real Esc alarms on another screen and keeps it full screen", async () => {
    await press("Connect headset");
    await press("Participant's window");
    await choose("Where", /^Full screen/);
    [participantPage] = await Promise.all([app.electron.waitForEvent("window"), press("Open the window")]);
    await participantPage.getByText("Bitte warten").waitFor();
    await expect.poll(() => button("Start recording").isEnabled(), PATIENCE).toBe(true);
    await press("Start recording");
    await press("5 Protocol");
    await app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.fromId(1).focus());
    await expect.poll(windows, PATIENCE).toMatchObject([{ focused: true }, { focused: false }]);
    await press("Start");
    await expect.poll(windows, PATIENCE).toMatchObject([{ focused: false }, { focused: true, fullScreen: true }]);
    await participantPage.locator("img.shown").waitFor();
    await app.open("Library");
    xdotool("key", "Escape");
    await app.page.getByRole("alert").getByText("The participant pressed the stop key.").waitFor();
    expect([await participantPage.locator("img").count(), (await windows())[1].fullScreen]).toEqual([0, true]);
  });

  test("the stimulus that they stopped on needs a confirmation, and a double click on Skip skips one trial", async () => {
    await app.open("Visit");
    await press("Repeat the trial");
    await sees("Show the stimulus that they stopped on?");
    await press("Cancel");
    await button("Skip").dblclick({ delay: 60 });
    await sees("Trial 2 of 4");
    await press("Go on");
    await participantPage.locator("img.shown").waitFor();
  });

  test("a receiver that falls silent mid-trial pauses the protocol, and the trial is shown again after the gap", async () => {
    // The app's parent is the process that plays the virtual receiver.
    const receiverPid = await app.electron.evaluate(() => process.ppid);
    expect(readFileSync(`/proc/${receiverPid}/comm`, "utf8")).toMatch(/^umockdev/);
    process.kill(receiverPid, "SIGSTOP");
    try {
      await sees("Paused: the signal was lost.");
      await participantPage.locator("img").waitFor({ state: "detached" });
    } finally {
      process.kill(receiverPid, "SIGCONT");
    }
    await app.page.getByRole("contentinfo").getByText("Streaming").waitFor();
    await press("Repeat the trial");
    await participantPage.locator("img.shown").waitFor();
    await app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.fromId(2).close());
    await sees("Paused: the participant's window was closed");
    await press("End visit");
    await press("Finish the visit");
    await sees("is saved in the Library");

    const { markers, gaps } = await readXdfFile(join(home, "library/Pilot/P001/visit-01/P001_visit-01_run-1.xdf"));
    const dataOf = (wanted: string) => markers.filter(({ label }) => label === wanted).map(({ data }) => data);
    expect(dataOf("protocol-paused")).toEqual([
      { reason: "stop-key", trial: 1 },
      { reason: "dropout", trial: 2 },
      { reason: "window", trial: 2 },
    ]);
    expect([dataOf("skipped").length, dataOf("stop-key").length, dataOf("trial-interrupted")[1].faults]).toEqual([
      1,
      1,
      ["loss"],
    ]);
    expect([gaps.length > 0, app.pageErrors]).toEqual([true, []]);
  });
});
