import type { Command } from "commander";
import { addCommand, wholeNumber } from "../options.ts";

export function addAppCommands(program: Command): void {
  addCommand(program, "serve", "Serve the app to a browser on this computer, and print its address")
    .option("--port <n>", "port to listen on (default: any free one)", wholeNumber(0, 65535))
    .action(async (options) => (await import("../commands/serve.ts")).serve(options));
  program
    .helpCommand(true)
    .allowExcessArguments()
    .action(async () => {
      if (program.args.length > 0) program.error(`error: unknown command '${program.args[0]}'`);
      await (await import("../commands/desktop.ts")).openDesktop();
    });
}
