import * as z from "zod";
import { checkChoicesSchema, type HardwareReport, type StepName } from "../../quality/hardware/plan.ts";
import { command, returns, topic } from "../define.ts";

export type CheckOutcome = HardwareReport & { readonly reportPath: string; readonly capturePaths: readonly string[] };

export type HardwareState = {
  readonly running: { readonly step: StepName; readonly leftSec: number; readonly doneShare: number } | null;
  /** The delays that `erp` corrects for. */
  readonly delays: HardwareReport["delays"];
};

export const hardwareCommands = {
  /** Resolves when the check is over, with null if it was cancelled. */
  "hardware.check": command(checkChoicesSchema, returns<CheckOutcome | null>()),
  "hardware.cancel": command(z.void(), returns()),
  /** The window has shown a flash or played a tone, at this time on the host's clock. */
  "hardware.cue": command(z.object({ kind: z.enum(["display", "sound"]), timeSec: z.number() }), returns()),
  "hardware.forgetDelays": command(z.void(), returns()),
};

export const hardwareTopics = {
  hardware: topic<HardwareState>(),
};
