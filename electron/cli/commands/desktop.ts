import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { needsX11Flag, QUIT_FLAG, X11_FLAG } from "../../platform/desktop-flags.ts";
import { STOP_SIGNALS } from "../../platform/partial-files.ts";
import { packageRoot } from "../../platform/paths.ts";

/** An app that fails this soon never opened a window. */
const FAILED_START_MS = 5000;
const DOWNLOAD_LIMIT_MS = 1_800_000;
const FIND_ELECTRON = "try { console.log(require('electron')) } catch (error) { console.error(error.message) }";

const hasDisplay = (): boolean =>
  process.platform !== "linux" || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

/** Electron's downloader uses the usual proxy variables only when told to. A proxy that is set for npm counts too. */
export function downloadEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const proxy = [
    env.HTTPS_PROXY,
    env.https_proxy,
    env.npm_config_https_proxy,
    env.HTTP_PROXY,
    env.http_proxy,
    env.npm_config_proxy,
  ].find(Boolean);
  if (!proxy) return env;
  return {
    ...env,
    ELECTRON_GET_USE_PROXY: "true",
    HTTPS_PROXY: proxy,
    NO_PROXY: env.NO_PROXY ?? env.npm_config_noproxy,
  };
}

/** Asks Electron's package for its program, which it downloads on first use; in a child, as a failure can end it. */
function findElectron(): string | undefined {
  const { stdout } = spawnSync(process.execPath, ["--eval", FIND_ELECTRON], {
    cwd: packageRoot,
    env: downloadEnvironment(process.env),
    // The download's progress bar and its errors go to standard error.
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    timeout: DOWNLOAD_LIMIT_MS,
  });
  const path = stdout?.trim().split("\n").at(-1);
  return path && existsSync(path) ? path : undefined;
}

/** Runs the desktop app to its end, or returns why it cannot. */
async function runDesktop(): Promise<string | undefined> {
  if (!hasDisplay()) return "There is no display";
  console.error("Opening Circumplex. The first launch downloads Electron, which can take a few minutes.");
  const electron = findElectron();
  if (!electron) return "Electron is not installed and could not be downloaded";

  // Chromium refuses to run as root with its sandbox. Editors built on Electron leave the variable set.
  const flags = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  if (needsX11Flag(process.env, [])) flags.push(X11_FLAG);
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  const startMs = performance.now();
  const isWindows = process.platform === "win32";
  // On Windows, Ctrl-C or a signal would end the app at once, so it runs apart from the console and is asked to quit.
  const start = (...args: string[]): ChildProcess =>
    spawn(electron, [...flags, packageRoot, ...args], { stdio: "inherit", env, detached: isWindows });
  const child = start();
  let stopped = false;
  for (const signal of STOP_SIGNALS) {
    process.once(signal, () => {
      stopped = true;
      if (isWindows) start(QUIT_FLAG);
      else child.kill(signal);
    });
  }
  const [code] = await once(child, "exit").catch(() => [1]);
  if (code === 0 || stopped) return undefined;
  if (performance.now() - startMs < FAILED_START_MS) return "Electron could not start (its message is above)";
  process.exitCode = 1;
  return undefined;
}

export async function openDesktop(): Promise<void> {
  const obstacle = await runDesktop();
  if (!obstacle) return;
  console.error(`${obstacle}, so the same app is served to a browser instead.`);
  await (await import("./serve.ts")).serve({});
}
