import type { Command } from "commander";
import { addCommand, speed } from "../options.ts";

export function addHardwareCommand(program: Command): void {
  addCommand(program, "check-hardware", "Check in two minutes that a headset works with this computer")
    .requiredOption("--source <source>", "as for record")
    .option("--no-wearer", "check only the link, with nobody wearing the headset")
    .option("--report <file>", "the .html report (default: in hardware-checks in the home folder)")
    .option("--capture-with-consent", "the wearer agrees that 30 s of raw packets are saved beside the report")
    .option("--speed <n|max>", "of the simulator or a capture, as a multiple of real time", speed, 1)
    .action(async (options) => (await import("../commands/check-hardware.ts")).checkHardware(options));
}
