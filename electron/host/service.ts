import type { z } from "zod";
import type { CommandSpec, ResultOf, Role } from "../../shared/contract/define.ts";
import type { TopicName, TopicValue } from "../../shared/contract/index.ts";
import type { Log } from "../platform/log.ts";
import type { Settings } from "../storage/settings.ts";
import type { Acquisition } from "./acquisition.ts";
import type { Alarms } from "./alarms.ts";
import type { FileGrants } from "./file-grants.ts";
import type { Jobs } from "./jobs.ts";
import type { Shell } from "./shell.ts";

export type Publish = <Name extends TopicName>(topic: Name, value: TopicValue<Name>) => void;

/** What every service is given. */
export interface HostContext {
  readonly homeFolder: string;
  readonly shell: Shell;
  readonly log: Log;
  readonly settings: Settings;
  readonly files: FileGrants;
  readonly jobs: Jobs;
  readonly alarms: Alarms;
  readonly acquisition: Acquisition;
  readonly publish: Publish;
  /** Calls back whenever a window connects or leaves, with how many of that role there now are. */
  onConnections(listener: (role: Role, count: number) => void): void;
}

/** Input arrives validated, from a role that may send it. Throw a `UserError` to refuse. */
export type Handlers<Commands extends Record<string, CommandSpec>> = {
  readonly [Name in keyof Commands]: (
    input: z.output<Commands[Name]["input"]>,
  ) => ResultOf<Commands[Name]> | Promise<ResultOf<Commands[Name]>>;
};

/** The host's side of one area of the contract. */
export interface Service<Commands extends Record<string, CommandSpec>> {
  readonly handlers: Handlers<Commands>;
  /** Why the app should ask before quitting: "A recording is running." */
  busy?(): string | null;
  close?(): void | Promise<void>;
}
