import { app, type BrowserWindow, dialog } from "electron";
import type { Host } from "../host/host.ts";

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
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => void close());
}
