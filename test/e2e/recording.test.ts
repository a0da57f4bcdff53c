import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { indices } from "../../shared/core/numbers.ts";
import { type App, axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { readXdfFile } from "../support/recorded-events.ts";
import { scratchFolder } from "../support/scratch.ts";

const POLL = { timeout: 90_000, interval: 250 };

describe.skipIf(!hasElectron)("recording in the desktop app", () => {
  const home = scratchFolder();
  const unfiled = join(home, "library", "Unfiled");
  let app: App;
  beforeAll(async () => {
    app = await launchApp({ home });
  });
  afterAll(() => app.close());

  const press = (name: string) => app.page.getByRole("button", { name, exact: true }).click();
  const recordingPath = () => join(unfiled, readdirSync(unfiled).find((name) => name.endsWith(".xdf")) as string);
  const stored = () => readXdfFile(recordingPath());
  const storedSec = async () => (await stored()).eegIndices.length / 128;
  const untilLongerBy = async (seconds: number) =>
    expect.poll(storedSec, POLL).toBeGreaterThan((await storedSec()) + seconds);

  test("markers are stamped at the key press, whenever their text is finished", async () => {
    await press("Start simulator");
    await press("Record");
    await app.page.getByText(/saved \d+ s ago/).waitFor();
    await app.page.getByText(/\d+ (h|min) free/).waitFor();
    await app.page.keyboard.press("m");
    await expect.poll(async () => (await stored()).markers.length, POLL).toBe(1);
    const [stamped] = (await stored()).markers;
    await untilLongerBy(1);
    await app.page.keyboard.type("<b>made a</b> mistake");
    await app.page.keyboard.press("Enter");
    await app.page.getByRole("button", { name: "talked" }).waitFor();
    await app.page.keyboard.press("Shift+Digit1");
    await expect
      .poll(async () => (await stored()).markers.map(({ label }) => label), POLL)
      .toEqual(["<b>made a</b> mistake", "talked"]);
    const [note, preset] = (await stored()).markers;
    expect(note.timeSec).toBe(stamped.timeSec);
    expect(preset.timeSec - note.timeSec).toBeGreaterThan(0.5);
  });

  test("a killed worker and a killed window cost no sample", async () => {
    await app.electron.evaluate(() => {
      const { prototype } = process.getBuiltinModule("node:worker_threads").Worker;
      const { postMessage } = prototype;
      prototype.postMessage = function () {
        prototype.postMessage = postMessage;
        void this.terminate();
      };
    });
    await app.page.getByText(/Signal processing stopped/).waitFor();
    const windowPid = () =>
      app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].webContents.getOSProcessId());
    const killedPid = await windowPid();
    process.kill(killedPid, "SIGKILL");
    await expect.poll(windowPid, POLL).not.toBeOneOf([killedPid, 0]);
    await untilLongerBy(3);
    const { eegIndices, gaps, events } = await stored();
    expect([eegIndices, gaps]).toEqual([indices(eegIndices.length), []]);
    expect(events.some((event) => event.kind === "reconfigure" && event.effectiveIndex > 0)).toBe(true);
  });

  test("after the app is killed, the next start recovers the recording and lists it", async () => {
    const savedSec = await storedSec();
    const exited = once(app.electron.process(), "exit");
    process.kill(await app.electron.evaluate(() => process.pid), "SIGKILL");
    await exited;
    app = await launchApp({ home });
    await app.page.getByText(/was interrupted, and has been recovered/).waitFor();
    await press("Dismiss");
    expect(await storedSec()).toBeGreaterThanOrEqual(savedSec);
    await app.open("Library");
    await app.page.getByRole("row").filter({ hasText: "Simulated" }).click();
    await app.page.getByText("Time with a usable signal").waitFor();
    await app.page.getByLabel("Notes").fill("Loose T7");
    await app.page.getByRole("searchbox").fill("loose");
    await app.page.getByRole("row").filter({ hasText: "Loose T7" }).waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.getByRole("searchbox").fill("nothing like it");
    await app.page.getByText("Nothing matches").waitFor();
    await app.page.getByRole("searchbox").fill("");
  });

  test("review draws it raw and cleaned, and keeps a bad span beside the file", async () => {
    const before = readFileSync(recordingPath());
    await app.page.getByRole("row").filter({ hasText: "Simulated" }).dblclick();
    await app.page.getByRole("row", { name: /<b>made a<\/b> mistake/ }).waitFor();
    await app.page.getByText("Both", { exact: true }).click();
    await app.page.locator('[data-page="0-10 cleaned"]').waitFor();
    await app.page.getByRole("application").press("+");
    await app.page.locator('[data-page$=" cleaned"]:not([data-page^="0-10"])').waitFor();
    await press("Bad span");
    await app.page.getByRole("textbox", { name: "Label" }).press("Enter");
    await app.page.getByRole("button", { name: "Remove BAD_manual" }).waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    expect(readFileSync(`${recordingPath()}.markers.json`, "utf8")).toContain("BAD_manual");
    expect(readFileSync(recordingPath()).equals(before)).toBe(true);
  });

  test("a dropped file becomes a participant's visit, and goes when they withdraw", async () => {
    const { page } = app;
    await app.open("Library");
    await press("New study");
    await page.getByRole("textbox", { name: "Name" }).fill("Pilot");
    await press("Create");
    await press("Enrol a participant…");
    await page.getByLabel("Consent form version").fill("1");
    await page.getByText("Agrees to be recorded").click();
    await press("Enrol");
    await page.getByRole("heading", { name: "Participant P001" }).waitFor();

    const dropped = join(scratchFolder(), "dropped.csv");
    writeFileSync(dropped, ["timeSec,O1", ...indices(256).map((row) => `${row / 128},${row % 17}`)].join("\n"));
    const { x, y } = (await page.getByText("No recordings here yet").boundingBox()) as { x: number; y: number };
    const session = await page.context().newCDPSession(page);
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", {
        type,
        x,
        y,
        data: { items: [], files: [dropped], dragOperationsMask: 1 },
      });
    }
    await page.getByRole("row", { name: /P001_visit-01_run-1/ }).click();
    await press("Clean");
    await page.getByRole("heading", { name: "Before and after" }).waitFor();
    await app.open("Library");
    await page.getByRole("option", { name: /^Pilot/ }).click();
    await page.getByRole("option", { name: /^P001/ }).click();

    await press("Withdraw…");
    expect(await page.getByRole("button", { name: "Withdraw and delete" }).isDisabled()).toBe(true);
    await page.getByLabel("Type P001 to confirm").fill("P001");
    await press("Withdraw and delete");
    await page.getByRole("dialog", { name: "P001 has been withdrawn" }).getByText(dropped).waitFor();
    await press("Close");
    expect(existsSync(join(home, "library", "Pilot", "P001"))).toBe(false);
    await app.open("Cleaning");
    await page.getByText("See what cleaning does").waitFor();
    await app.open("Library");
  });

  test("a recording is deleted only after confirmation", async () => {
    await app.page.getByRole("row").filter({ hasText: "Simulated" }).click();
    await press("Delete");
    await press("Cancel");
    expect(existsSync(recordingPath())).toBe(true);
    await press("Delete");
    await app.page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await app.page.getByText("No recordings here yet").waitFor();
    expect([readdirSync(unfiled), app.pageErrors]).toEqual([[], []]);
  });
});
