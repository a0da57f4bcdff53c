import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import type { Progress } from "../../core/progress.ts";
import { command, EVERYONE, returns, topic, WATCHERS } from "../define.ts";
import type { ScreenTarget } from "../screens.ts";

export const themeSchema = z.enum(["system", "light", "dark"]);
export type Theme = z.infer<typeof themeSchema>;

type AppState = { readonly theme: Theme; readonly homeFolder: string };

export type Job = Progress & { readonly id: string; readonly title: string; readonly remainingSec: number | null };

/** Something the operator must notice on whatever screen is open. */
export type Alarm = Problem & { readonly key: string; readonly level: "warning" | "alarm" };

type MonitorState = {
  readonly enabled: boolean;
  readonly otherMachines: boolean;
  readonly addresses: readonly string[];
};

/** A menu choice, or a file that the system asked us to open. `serial` rises with each. */
type Navigation = ScreenTarget & { readonly serial: number };

export const appCommands = {
  "app.clock": command(z.void(), returns<number>(), EVERYONE),
  "app.setTheme": command(themeSchema, returns()),
  "app.diagnostics": command(z.void(), returns<string>()),
  "app.cancelJob": command(z.object({ id: z.string() }), returns()),
  "app.dismissAlarm": command(z.object({ key: z.string() }), returns()),
  "app.setMonitor": command(z.object({ enabled: z.boolean(), otherMachines: z.boolean() }), returns()),
};

export const appTopics = {
  app: topic<AppState>(),
  jobs: topic<readonly Job[]>(),
  alarms: topic<readonly Alarm[]>(WATCHERS),
  monitor: topic<MonitorState>(),
  navigation: topic<Navigation>(),
};
