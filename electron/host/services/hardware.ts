import type { HardwareState, hardwareCommands } from "../../../shared/contract/areas/hardware.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { streamOf } from "../../../shared/core/stream.ts";
import { DELAYS_NAME, delaysSchema } from "../../../shared/measures/display-delay.ts";
import type { CheckChoices } from "../../../shared/quality/hardware/plan.ts";
import { HardwareCheck, newReportPath, saveCheck } from "../hardware-check.ts";
import type { HostContext, Service } from "../service.ts";
import type { SourcesService } from "./sources.ts";

const refusal = (problem: string, remedy: string): UserError => new UserError("cannot-check", { problem, remedy });

/** The app's hardware check, which also keeps the delays that it measured. */
export function createHardwareService(context: HostContext, sources: SourcesService): Service<typeof hardwareCommands> {
  const { acquisition, homeFolder, publish, shell } = context;
  const delays = context.settings.section(DELAYS_NAME, delaysSchema);
  let check: HardwareCheck | undefined;
  const show = (running: HardwareState["running"] = null): void =>
    publish("hardware", { running, delays: delays.get() });
  show();

  function requireReady({ display, sound }: CheckChoices): void {
    const { phase, streams } = acquisition.state;
    if (check) throw refusal("A hardware check is running.", "Wait for it, or stop it.");
    if (phase !== "open" && phase !== "opening")
      throw refusal("No source is connected.", "Choose one on the Live screen.");
    if (sources.isFastReplay()) throw refusal("A fast replay cannot be checked.", "Replay the file at 1×.");
    for (const input of [display, sound]) {
      if (input && !streamOf(streams, input.streamId)?.channels[input.channelIndex])
        throw refusal("The source no longer has that channel.", "Choose the channel again.");
    }
  }

  return {
    handlers: {
      async "hardware.check"(choices) {
        requireReady(choices);
        const maySleep = shell.keepAwake();
        check = new HardwareCheck({
          acquisition,
          choices,
          simulator: sources.simulator(),
          onProgress: (step, leftSec, doneShare) => show({ step, leftSec, doneShare }),
        });
        try {
          const measured = await check.measured;
          if (!measured) return null;
          if (Object.keys(measured.report.delays).length > 0) await delays.update(measured.report.delays);
          return await saveCheck(measured, await newReportPath(homeFolder));
        } finally {
          check = undefined;
          maySleep();
          show();
        }
      },
      "hardware.cancel": () => check?.cancel(),
      "hardware.cue": ({ kind, timeSec }) => void check?.cuesSec[kind].push(timeSec),
      "hardware.forgetDelays": () =>
        delays.update({ displayDelaySec: undefined, soundDelaySec: undefined }).finally(() => show()),
    },
    close: () => check?.cancel(),
  };
}
