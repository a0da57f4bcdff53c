import pLimit from "p-limit";
import * as z from "zod";
import { type appCommands, themeSchema } from "../../../shared/contract/areas/app.ts";
import { nowSec } from "../../platform/clock.ts";
import { diagnostics } from "../diagnostics.ts";
import type { HostContext, Service } from "../service.ts";
import type { MonitorServer } from "../shell.ts";

const appearanceSchema = z.object({ theme: themeSchema.default("system") });

export function createAppService(context: HostContext): Service<typeof appCommands> {
  const { settings, publish, shell, jobs, alarms, homeFolder } = context;
  const appearance = settings.section("appearance", appearanceSchema);
  const publishApp = (): void => publish("app", { theme: appearance.get().theme, homeFolder });

  // The monitor is never remembered: opening it to other machines is a choice for each launch.
  let monitor: MonitorServer | undefined;
  const queue = pLimit(1);
  const setMonitor = (enabled: boolean, otherMachines: boolean): Promise<void> =>
    queue(async () => {
      const previous = monitor;
      monitor = undefined;
      await previous?.close();
      publish("monitor", { enabled: false, otherMachines: false, addresses: [] });
      if (!enabled) return;
      monitor = await shell.serveMonitor({ otherMachines });
      publish("monitor", { enabled, otherMachines, addresses: monitor.addresses });
    });

  publishApp();
  if (settings.problem) alarms.raise("settings", settings.problem, "warning");
  return {
    handlers: {
      "app.clock": nowSec,
      "app.setTheme": (theme) => appearance.update({ theme }).finally(publishApp),
      "app.diagnostics": () => diagnostics(context),
      "app.cancelJob": ({ id }) => jobs.cancel(id),
      "app.dismissAlarm": ({ key }) => alarms.clear(key),
      "app.setMonitor": ({ enabled, otherMachines }) => setMonitor(enabled, otherMachines),
    },
    close: () => setMonitor(false, false),
  };
}
