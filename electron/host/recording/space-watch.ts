import { dirname } from "node:path";
import type { StreamInfo } from "../../../shared/core/stream.ts";
import { nowSec } from "../../platform/clock.ts";
import { freeHours } from "../../storage/recorder/disk.ts";
import type { Alarms } from "../alarms.ts";

const CHECK_EVERY_SEC = 5;
const LOW_HOURS = 1;

/** Free space in hours. Systems misreport it, so a low figure gives a warning and never stops a recording. */
export class SpaceWatch {
  freeHours: number | null = null;
  private checkedSec = Number.NEGATIVE_INFINITY;
  private isChecking = false;
  private hasWarned = false;

  constructor(
    private readonly alarms: Pick<Alarms, "raise" | "clear">,
    private readonly measure: typeof freeHours = freeHours,
    private readonly everySec = CHECK_EVERY_SEC,
  ) {}

  /** Returns at once, and updates `freeHours` later. */
  check(folder: string, streams: readonly StreamInfo[], isRecording: boolean): void {
    if (this.isChecking || streams.length === 0 || nowSec() - this.checkedSec < this.everySec) return;
    this.isChecking = true;
    // A new library has no folder until its first recording.
    const measured = this.measure(folder, streams).then((hours) => hours ?? this.measure(dirname(folder), streams));
    void measured.then((hours) => {
      [this.freeHours, this.checkedSec, this.isChecking] = [hours, nowSec(), false];
      const isLow = isRecording && hours !== null && hours < LOW_HOURS;
      if (isLow === this.hasWarned) return;
      this.hasWarned = isLow;
      const problem = "The disk seems to have room for less than an hour of recording.";
      if (isLow)
        this.alarms.raise(
          "space",
          { code: "low-space", problem, remedy: "Free some space. The recording goes on." },
          "warning",
        );
      else this.alarms.clear("space");
    });
  }
}
