// A small movement can leave a large artefact, so the motion sensors alone cannot say which seconds are spoilt.
import { median } from "../core/numbers.ts";
import { isMoving, spreadOf } from "../signal/motion/stillness.ts";
import type { HeadMotion } from "../signal/motion/terms.ts";
import type { Signals } from "../signal/signals.ts";
import { MOST_BAD_SHARE } from "./estimate.ts";

const REMEMBERED_SEC = 30;
const MOST_TIMES_STILL = 2;
/** Stands in until a still second has been seen. */
const USUAL_SPREAD_UV = 20;

/** Finds the seconds in which the head moves, or has just moved, and the EEG is much larger than when it was still. */
export class MovementArtefacts {
  private readonly stillSpreadsUv: number[][] = [];
  private wasMoving = false;

  /** Takes every second in order, after whatever correction there is. */
  remainIn(eeg: Signals, motion: HeadMotion): boolean {
    if (motion.acceleration.length + motion.turning.length === 0) return false;
    const { stillSpreadsUv, wasMoving } = this;
    const spreadsUv = eeg.map((signal) => spreadOf([signal]));
    this.wasMoving = isMoving(motion);
    if (!wasMoving && !this.wasMoving) {
      if (stillSpreadsUv.push(spreadsUv) > REMEMBERED_SEC) stillSpreadsUv.shift();
      return false;
    }
    const disturbed = spreadsUv.filter((spreadUv, channel) => {
      const usualUv = stillSpreadsUv.length > 0 ? median(stillSpreadsUv.map((row) => row[channel])) : USUAL_SPREAD_UV;
      return spreadUv > MOST_TIMES_STILL * usualUv;
    });
    return disturbed.length > MOST_BAD_SHARE * eeg.length;
  }
}
