import { powerMonitor } from "electron";
import { nowSec } from "../platform/clock.ts";

/**
 * Reports how long each sleep was, beyond what the monotonic clock counted: on most systems that clock halts.
 * The wall clock is trusted only between a suspend and its resume, so setting it makes no gap.
 */
export function watchSleep(onWake: (uncountedSec: number) => void): void {
  const clockOffsetSec = (): number => Date.now() / 1000 - nowSec();
  let offsetBeforeSec: number | undefined;
  powerMonitor.on("suspend", () => {
    offsetBeforeSec = clockOffsetSec();
  });
  powerMonitor.on("resume", () => {
    if (offsetBeforeSec !== undefined) onWake(Math.max(0, clockOffsetSec() - offsetBeforeSec));
    offsetBeforeSec = undefined;
  });
}
