import { app, type BrowserWindow, dialog, powerMonitor } from "electron";
import type { Host } from "../host/host.ts";
import { QUIT_FLAG } from "../platform/desktop-flags.ts";
import { STOP_SIGNALS } from "../platform/partial-files.ts";

/** Asks before quitting in the middle of work, and lets the host finish its files first. */
export function guardQuitting(host: Host, operator: BrowserWindow): void {
  let phase: "running" | "asking" | "closing" | "closed" = "running";

  async function close(): Promise<void> {
    if (phase === "closing" || phase === "closed") return;
    phase = "closing";
    await host.close();
    phase = "closed";
    app.quit();
  }

  async function confirmThenClose(): Promise<void> {
    const reasons = host.busy();
    if (reasons.length === 0) return close();
    phase = "asking";
    const { response } = await dialog.showMessageBox(operator, {
      type: "warning",
      message: "Quit Circumplex?",
      detail: `${reasons.join("\n")}\nQuitting stops it. What has been recorded is kept.`,
      buttons: ["Keep going", "Stop and quit"],
      defaultId: 0,
      cancelId: 0,
    });
    if (response === 1) await close();
    else if (phase === "asking") phase = "running";
  }

  function intercept(event: Electron.Event): void {
    if (phase === "closed") return;
    event.preventDefault();
    if (phase === "running") void confirmThenClose();
  }

  operator.on("close", intercept);
  app.on("before-quit", intercept);
  // The window saves its position as it closes, which is after the host has closed.
  app.once("will-quit", (event) => {
    event.preventDefault();
    void host.context.settings.settled().then(() => app.exit());
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => void close());
  app.on("second-instance", (_event, args) => args.includes(QUIT_FLAG) && void close());

  // A shutdown or log-off waits until the files are finished. Windows sends no `before-quit` for either.
  function onShutdown(event?: { preventDefault(): void }): void {
    if (phase !== "closed") event?.preventDefault();
    void close();
  }
  operator.on("query-session-end", onShutdown);
  operator.on("session-end", () => void close());
  powerMonitor.on("shutdown", onShutdown);
}
