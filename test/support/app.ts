// Drives the built app in the real Electron. Without a display, run the tests under `xvfb-run -a`.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { _electron, type ElectronApplication, type Page } from "playwright-core";
import { available, projectRoot } from "./outside.ts";

const distFolders = [
  process.env.ELECTRON_OVERRIDE_DIST_PATH,
  join(projectRoot, "node_modules/electron/dist"),
  join(homedir(), ".cache/electron-runtime-41.1.0"),
];
const PROGRAMS: Record<string, string> = { darwin: "Electron.app/Contents/MacOS/Electron", win32: "electron.exe" };
const hasDisplay = process.platform !== "linux" || Boolean(process.env.DISPLAY);
export const electronPath =
  distFolders
    .map((folder) => join(folder ?? "", PROGRAMS[process.platform] ?? "electron"))
    .find((path, i) => distFolders[i] && existsSync(path)) ?? "";
export const hasElectron = available("Electron with a display", electronPath !== "" && hasDisplay);

const WAIT_MS = 60_000;

/** With SCREENSHOTS=docs/images, retakes one of the manual's pictures. */
export async function screenshot(page: Page, name: string) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

type LaunchOptions = {
  /** The app's settings and library. */
  home: string;
  /** Another program in place of Electron with this checkout, such as a wrapper or the packaged app. */
  executablePath?: string;
  args?: string[];
  env?: Record<string, string>;
  /** Draw the traces at every frame. Off, they move in steps, which spares the processor. */
  fullMotion?: boolean;
};

export async function launchApp({
  home,
  executablePath = electronPath,
  args = [projectRoot],
  env,
  fullMotion,
}: LaunchOptions) {
  const electron = await _electron.launch({
    executablePath,
    args: ["--disable-gpu", ...args],
    env: { ...(process.env as Record<string, string>), CIRCUMPLEX_HOME: home, ...env },
    timeout: WAIT_MS,
  });
  const pageErrors: string[] = [];
  const watch = (page: Page) => {
    page.setDefaultTimeout(WAIT_MS);
    if (!fullMotion) page.emulateMedia({ reducedMotion: "reduce" }).catch(() => {});
    page.on("pageerror", (error) => pageErrors.push(error.message));
  };
  electron.on("window", watch);
  const page = await electron.firstWindow({ timeout: WAIT_MS });
  watch(page);
  await page.getByRole("navigation").waitFor();
  const [mainPid, wrapperPid] = [await electron.evaluate(() => process.pid), electron.process().pid as number];
  return {
    electron,
    page,
    /** Uncaught errors of every window. */
    pageErrors,
    open: (screen: string) => page.getByRole("navigation").getByRole("button", { name: screen }).click(),
    /** The next file dialogs answer with these paths. */
    answerFileDialog: (...paths: string[]) => answerFileDialog(electron, paths),
    resize: (width: number, height: number) => page.setViewportSize({ width, height }),
    theme: (colorScheme: "light" | "dark") => page.emulateMedia({ colorScheme }),
    /** Quits, saying yes if the app asks. */
    async close() {
      await electron
        .evaluate(({ dialog }) => {
          dialog.showMessageBox = async () => ({ response: 1, checkboxChecked: false });
        })
        .catch(() => {});
      if (mainPid !== wrapperPid) void endWrapperAfter(mainPid, wrapperPid);
      await electron.close();
    },
  };
}

/** The virtual receiver can outlive the app, stuck on reports that nobody reads. */
async function endWrapperAfter(mainPid: number, wrapperPid: number) {
  try {
    // A process that has ended but is not yet reaped has no command line.
    while (readFileSync(`/proc/${mainPid}/cmdline`).length > 0) await sleep(100);
  } catch {
    // It is gone altogether.
  }
  spawnSync("kill", ["-KILL", "--", `-${wrapperPid}`]);
}

export type App = Awaited<ReturnType<typeof launchApp>>;

const answerFileDialog = (electron: ElectronApplication, paths: string[]) =>
  electron.evaluate(({ dialog }, filePaths) => {
    dialog.showOpenDialog = async () => ({ canceled: false, filePaths });
    dialog.showSaveDialog = async () => ({ canceled: false, filePath: filePaths[0] });
  }, paths);

/** The serious and critical faults that axe finds in a page, outside the control library's passing announcements. */
export async function axeViolations(page: Page): Promise<string[]> {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate<{
    violations: { id: string; impact: string; nodes: { html: string }[] }[];
  }>(`axe.run({ exclude: "[data-live-announcer]" })`);
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`);
}

const MOST_TAB_PRESSES = 400;

/** Presses Tab once round the page, and lists the controls that it did not reach. Arrow keys move within a group. */
export async function controlsThatTabMisses(page: Page): Promise<string[]> {
  await page.evaluate(`{
    const groups = "[role=radiogroup], [role=listbox], [role=grid], [role=tablist], [role=toolbar]";
    const isUsable = (control) =>
      control.checkVisibility() && !control.matches(":disabled") && !control.closest("[aria-hidden=true], [inert]");
    const stopOf = (control) => control.closest(groups) ?? control;
    const wanted = [...document.querySelectorAll("button, input, textarea, summary, a[href]")].filter(isUsable);
    const reached = new Set();
    window.tabRound = {
      isOver() {
        const isAgain = reached.has(document.activeElement) && document.activeElement.type !== "date";
        reached.add(document.activeElement);
        return isAgain;
      },
      missed() {
        const stops = new Set([...reached].map(stopOf));
        return wanted.filter((control) => control.isConnected && isUsable(control) && !stops.has(stopOf(control)));
      },
    };
  }`);
  for (let presses = 0; presses < MOST_TAB_PRESSES && !(await page.evaluate("tabRound.isOver()")); presses++)
    await page.keyboard.press("Tab");
  return page.evaluate("tabRound.missed().map((control) => control.outerHTML.slice(0, 200))");
}
