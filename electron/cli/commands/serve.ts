import { once } from "node:events";
import { homeFolder } from "../../platform/paths.ts";
import { startBrowserApp } from "../../server/browser-app.ts";
import { interruption, printResult } from "../output.ts";

export async function serve(options: { readonly port?: number; readonly json?: boolean }): Promise<void> {
  const interrupted = once(interruption(), "abort");
  const app = await startBrowserApp(homeFolder(), options.port);
  process.on("uncaughtException", app.host.fault);
  printResult(
    options,
    { url: app.address, participantUrl: app.participantAddress },
    () =>
      `Circumplex is running. Open this address in a browser on this computer:\n\n  ${app.address}\n\nCtrl-C stops it.`,
  );
  await interrupted;
  await app.close();
}
