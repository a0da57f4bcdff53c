import { join } from "node:path";
import { app, dialog } from "electron";
import { toProblem } from "../../shared/core/errors.ts";
import { type Host, startHost } from "../host/host.ts";
import { needsX11Flag, QUIT_FLAG, X11_FLAG } from "../platform/desktop-flags.ts";
import { homeFolder } from "../platform/paths.ts";
import { setLauncher } from "../platform/process.ts";
import { desktopShell } from "./desktop-shell.ts";
import { installMenu } from "./menu.ts";
import { openRecording, recordingAmong } from "./open-files.ts";
import { connectWindows } from "./ports.ts";
import { guardQuitting } from "./quitting.ts";
import { restrictWindows, serveWindows } from "./security.ts";
import { watchSleep } from "./sleep-watch.ts";
import { launchUtility } from "./utility-launcher.ts";
import { Windows } from "./windows.ts";

const windows = new Windows();

async function start(): Promise<Host> {
  await app.whenReady();
  setLauncher(launchUtility);
  const host: Host = await startHost(
    desktopShell(windows, () => host),
    homeFolder(),
  );
  // Electron's own handler opens a dialog that blocks the main process, and with it the recorder.
  process.on("uncaughtException", host.fault);
  process.on("unhandledRejection", host.fault);
  serveWindows(host);
  connectWindows(host, (contents) => windows.roleOf(contents));
  installMenu(host);
  guardQuitting(host, windows.openOperator(host.context));
  watchSleep((durationSec) => host.context.acquisition.slept(durationSec));
  return host;
}

function failToStart(error: unknown): undefined {
  const { problem, remedy } = toProblem(error);
  console.error(`${problem}\n${remedy}`);
  dialog.showErrorBox("Circumplex cannot start", `${problem}\n\n${remedy}`);
  app.exit(1);
  return undefined;
}

// The lock belongs to this folder, so the app runs once for each home folder.
app.setPath("userData", join(homeFolder(), ".desktop"));
if (needsX11Flag(process.env, process.argv)) {
  // Chromium reads this flag before any of the app's code runs. An AppImage's own folder is gone once it has ended.
  app.relaunch({ execPath: process.env.APPIMAGE ?? process.execPath, args: [X11_FLAG, ...process.argv.slice(1)] });
  app.exit();
} else if (app.requestSingleInstanceLock() && !process.argv.includes(QUIT_FLAG)) {
  restrictWindows();
  const started = start().catch(failToStart);
  const open = (path: string | undefined): void =>
    void started.then((host) => host && path && openRecording(host, path));
  open(recordingAmong(process.argv, process.cwd()));
  app.on("open-file", (event, path) => {
    event.preventDefault();
    open(path);
  });
  app.on("second-instance", (_event, args, folder) => {
    windows.focusOperator();
    open(recordingAmong(args, folder));
  });
} else {
  app.quit();
}
