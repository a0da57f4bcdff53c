import type { Scale } from "../../../shared/core/ratings.ts";
import type { SimulatorControls } from "../../../shared/devices/simulator/state.ts";
import { ASKED_BLINK_COUNT } from "../../../shared/protocols/checks.ts";
import type { Part } from "../../../shared/protocols/plan.ts";
import { simulatedAffect } from "../../../shared/protocols/simulated-affect.ts";
import { type Step, showsMainStimulus, stepTypeOf } from "../../../shared/protocols/steps/index.ts";

const BLINK_EVERY_MS = 1200;

/** Makes the simulated participant do what a step asks, and feel what the part's stimulus is meant to raise. */
export function steerSimulator(
  simulator: SimulatorControls | undefined,
  step: Step,
  part: Part,
  normScale?: Scale,
): void {
  const eyes = stepTypeOf(step).eyes?.(step);
  simulator?.steer({ eyesClosed: eyes === "closed", ...(part.stimulus && simulatedAffect(part.stimulus, normScale)) });
  if (showsMainStimulus(step) && Object.values(part.stimulus?.labels ?? {}).includes("deviant")) simulator?.evoke();
  if (eyes !== "blinking") return;
  for (let count = 1; count <= ASKED_BLINK_COUNT; count++)
    setTimeout(() => simulator?.blink(), count * BLINK_EVERY_MS).unref();
}
