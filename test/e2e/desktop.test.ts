import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { SCREEN_TITLES } from "../../shared/contract/screens.ts";
import {
  type App,
  axeViolations,
  controlsThatTabMisses,
  electronPath,
  hasElectron,
  launchApp,
} from "../support/app.ts";
import { cliJson, runCli } from "../support/cli.ts";
import { projectRoot } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";

const POLL = { timeout: 60_000 };

describe.skipIf(!hasElectron)("the desktop app", () => {
  const home = scratchFolder();
  let app: App;
  beforeAll(async () => {
    app = await launchApp({ home });
  });
  afterAll(() => app.close());

  const chooseMenuItem = (label: string) =>
    app.electron.evaluate(({ Menu }, wanted) => {
      const items = Menu.getApplicationMenu()?.items.flatMap((menu) => menu.submenu?.items ?? []);
      items?.find((item) => item.label === wanted)?.click();
    }, label);

  test("its window has no Node, runs no injected script, and cannot leave the app", async () => {
    const preferences = await app.electron.evaluate(({ BrowserWindow }) =>
      (
        BrowserWindow.getAllWindows()[0].webContents as never as { getLastWebPreferences(): object }
      ).getLastWebPreferences(),
    );
    expect(preferences).toMatchObject({
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      webSecurity: true,
    });
    expect(await app.page.evaluate("[typeof require, typeof process, Object.keys(circumplexDesktop)]")).toEqual([
      "undefined",
      "undefined",
      ["connectMessage", "grant"],
    ]);
    const injected =
      "document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = 1' })), window.ran";
    expect(await app.page.evaluate(injected)).toBeUndefined();
    expect(await app.page.evaluate("window.open('app://circumplex/main.js')")).toBeNull();
    expect(await app.page.evaluate("circumplexDesktop.grant(new File([], '/made/up.csv'))")).toBeNull();
  });

  test("the keyboard alone starts the simulator, which is labelled as simulated", async () => {
    const start = app.page.getByRole("button", { name: "Start simulator" });
    for (
      let presses = 0;
      presses < 40 && !(await start.evaluate((button) => button === document.activeElement));
      presses++
    ) {
      await app.page.keyboard.press("Tab");
    }
    await app.page.keyboard.press("Enter");
    await app.page.getByRole("contentinfo").getByText("Simulated", { exact: true }).waitFor();
  });

  test.each(Object.values(SCREEN_TITLES))(
    "the menu opens %s, which fits 1280×720, passes axe, light and dark, and works by keyboard",
    async (title) => {
      await app.resize(1280, 720);
      await chooseMenuItem(title);
      await app.page.getByRole("heading", { level: 1, name: title }).waitFor();
      for (const theme of ["dark", "light"] as const) {
        await app.theme(theme);
        await expect.poll(() => axeViolations(app.page), POLL).toEqual([]);
      }
      expect(await app.page.locator(".screen-body").evaluate((body) => body.scrollWidth - body.clientWidth)).toBe(0);
      expect(await controlsThatTabMisses(app.page)).toEqual([]);
      expect(app.pageErrors).toEqual([]);
    },
  );

  test("the menu copies diagnostics", async () => {
    await chooseMenuItem("Copy diagnostics");
    expect(await app.electron.evaluate(({ clipboard }) => clipboard.readText())).toMatch(
      /^Circumplex \d.*Source: streaming/s,
    );
  });

  test("a second launch hands its file to the first, and ends", async () => {
    const path = join(scratchFolder(), "double-clicked.xdf");
    expect((await runCli(["record", "--source", "simulator", "--seconds", "1", "--out", path])).code).toBe(0);
    const second = spawn(electronPath, ["--no-sandbox", projectRoot, path], {
      env: { ...process.env, CIRCUMPLEX_HOME: home },
      stdio: "ignore",
    });
    expect(await once(second, "exit")).toEqual([0, null]);
    await app.page.getByRole("heading", { level: 1, name: "Review" }).waitFor();
    await app.page.getByText("double-clicked.xdf").first().waitFor();
  });

  test("a file dialog opens in the folder of the last choice", async () => {
    const folder = scratchFolder();
    await app.electron.evaluate(
      ({ dialog }, path) => {
        const opened: unknown[] = Object.assign(globalThis, { opened: [] }).opened;
        dialog.showOpenDialog = async (...args: unknown[]) => {
          opened.push((args[1] as { defaultPath: string }).defaultPath);
          return { canceled: false, filePaths: opened.length === 1 ? [path] : [] };
        };
      },
      join(folder, "missing.edf"),
    );
    await chooseMenuItem("Open recording…");
    await app.page.getByText("missing.edf").first().waitFor();
    await chooseMenuItem("Open recording…");
    await expect.poll(() => app.electron.evaluate("globalThis.opened"), POLL).toEqual([homedir(), folder]);
  });

  test("a double click on Record starts one recording, which a request to quit finishes", async () => {
    await app.open("Live");
    const bar = app.page.getByRole("region", { name: "Recording" });
    await bar.getByRole("button", { name: "Record", exact: true }).hover();
    // The second click of a double click lands on Stop, which has taken Record's place.
    for (const clickCount of [1, 2]) {
      await app.page.mouse.down({ clickCount });
      await app.page.mouse.up({ clickCount });
      await bar.getByRole("button", { name: "Stop recording" }).hover();
    }
    await bar
      .getByRole("timer")
      .getByText(/0:0[2-9]|0:[1-5]\d/)
      .waitFor();
    const closed = app.electron.waitForEvent("close", POLL);
    spawn(electronPath, ["--no-sandbox", projectRoot, "--quit"], { env: { ...process.env, CIRCUMPLEX_HOME: home } });
    await closed;
    const [name, ...others] = readdirSync(join(home, "library/Unfiled")).filter((file) => file.endsWith(".xdf"));
    expect(others).toEqual([]);
    expect(await cliJson(["info", join(home, "library/Unfiled", name)])).toMatchObject({ warnings: [] });
    expect(readdirSync(join(home, "unfinished"))).toEqual([]);
    app = await launchApp({ home });
  });

  test("the window's size and the theme are remembered", async () => {
    await app.open("Settings");
    await app.page.getByText("Dark", { exact: true }).click();
    await expect.poll(() => app.page.locator("html").getAttribute("data-theme"), POLL).toBe("dark");
    await app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].setSize(1300, 800));
    await app.close();
    expect(readFileSync(join(home, "circumplex.log"), "utf8")).toContain("source: streaming");

    app = await launchApp({ home });
    expect(await app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getSize())).toEqual([
      1300, 800,
    ]);
    await expect.poll(() => app.page.locator("html").getAttribute("data-theme"), POLL).toBe("dark");
  });
});
