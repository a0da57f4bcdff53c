import type { Scale } from "../../../shared/core/ratings.ts";
import type { SimulatorControls } from "../../../shared/devices/simulator/state.ts";
import { ASKED_BLINK_COUNT } from "../../../shared/protocols/checks.ts";
import { pretendedAffect } from "../../../shared/protocols/pretend.ts";
import { SPAN_MARKERS } from "../../../shared/protocols/routines.ts";
import type { Showing } from "../../../shared/protocols/run.ts";

const BLINK_EVERY_MS = 1200;

/** Has the simulated wearer do as a screen asks, and feel what a stimulus is meant to raise. */
export function actOut(simulator: SimulatorControls, showing: Showing | null, normScale?: Scale): void {
  const rest = showing?.step.type === "rest" ? showing.step : undefined;
  const stimulus = showing?.part.stimulus;
  simulator.steer({ eyesClosed: rest?.chime === true, ...(stimulus && pretendedAffect(stimulus, normScale)) });
  if (rest?.marker !== SPAN_MARKERS.blinks) return;
  for (let count = 1; count <= ASKED_BLINK_COUNT; count++)
    setTimeout(() => simulator.blink(), count * BLINK_EVERY_MS).unref();
}
