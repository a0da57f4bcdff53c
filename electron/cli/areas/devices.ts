import type { Command } from "commander";
import { addCommand, type CommonOptions } from "../options.ts";

export function addDeviceCommands(program: Command): void {
  addCommand(program, "devices", "List headsets and streams").action(async (options: CommonOptions) =>
    (await import("../commands/devices.ts")).devices(options),
  );
}
