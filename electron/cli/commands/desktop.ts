import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { packageRoot } from "../../platform/paths.ts";

/** An app that fails this soon never opened a window. */
const FAILED_START_MS = 5000;
const DOWNLOAD_LIMIT_MS = 600_000;

const hasDisplay = (): boolean =>
  process.platform !== "linux" || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

/** Asks Electron's package for its program, which it downloads on first use; in a child, as a failure can end it. */
function findElectron(): string | undefined {
  const { stdout } = spawnSync(process.execPath, ["--print", "require('electron')"], {
    cwd: packageRoot,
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
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  const startMs = performance.now();
  const child = spawn(electron, [...flags, packageRoot], { stdio: "inherit", env });
  let stopped = false;
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.once(signal, () => {
      stopped = child.kill(signal);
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
