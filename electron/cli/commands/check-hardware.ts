import { resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { tallyOf } from "../../../shared/quality/hardware/judge.ts";
import { STEPS, type StepName, VERDICT_WORDS } from "../../../shared/quality/hardware/plan.ts";
import { Acquisition } from "../../host/acquisition.ts";
import { HardwareCheck, newReportPath, saveCheck } from "../../host/hardware-check.ts";
import { checkOutput } from "../../platform/files.ts";
import { homeFolder } from "../../platform/paths.ts";
import { createSource } from "../../sources/index.ts";
import type { CommonOptions } from "../options.ts";
import { clearProgress, interruption, printResult, showProgress, textTable, warn } from "../output.ts";

type CheckOptions = CommonOptions & {
  readonly source: string;
  readonly speed: number;
  readonly wearer: boolean;
  readonly report?: string;
  readonly captureWithConsent?: boolean;
};

export async function checkHardware(options: CheckOptions): Promise<void> {
  if (options.report !== undefined) checkOutput(options.report, options);
  const source = createSource(options.source, { ...options });
  if (options.speed !== 1 && !source.clockSec) {
    throw new UserError("bad-input", {
      problem: "A real device cannot be checked at another speed.",
      remedy: "Leave out --speed.",
    });
  }
  const acquisition = new Acquisition({ lockstep: options.speed > 1 });
  let shownStep: StepName | undefined;
  const check = new HardwareCheck({
    acquisition,
    choices: { hasWearer: options.wearer && !source.finite, consentsToCapture: options.captureWithConsent ?? false },
    simulator: source.simulator,
    clockSec: source.clockSec,
    onProgress(step, leftSec, doneShare) {
      // The bell tells a wearer with closed eyes to go on.
      if (step !== shownStep) {
        clearProgress();
        process.stderr.write(`${process.stderr.isTTY ? "\u0007" : ""}${STEPS[step].instruction}\n`);
      }
      shownStep = step;
      showProgress(`${leftSec} s`, doneShare);
    },
  });
  interruption().addEventListener("abort", () => check.cancel());
  // A source that fails is a finding of the check.
  const running = acquisition.run(source, options.source).catch(() => {});
  const measured = await check.measured;
  await acquisition.close();
  await running;
  clearProgress();
  if (!measured) throw new UserError("cancelled", { problem: "The check was stopped.", remedy: "Nothing was saved." });
  const outcome = await saveCheck(
    measured,
    options.report ? resolve(options.report) : await newReportPath(homeFolder()),
  );
  if (options.captureWithConsent && outcome.capturePaths.length === 0)
    warn("No capture was saved, because no USB or Bluetooth packet arrived.");
  printResult(options, outcome, () =>
    [
      textTable(outcome.findings.map(({ name, verdict, text }) => [name, VERDICT_WORDS[verdict], text])),
      `\n${tallyOf(outcome)}`,
      `Report: ${outcome.reportPath}`,
      ...outcome.capturePaths.map((path) => `Capture: ${path}`),
    ].join("\n"),
  );
  if (!outcome.hasPassed) process.exitCode = 1;
}
