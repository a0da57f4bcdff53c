import { setImmediate } from "node:timers/promises";
import type { SourceContext } from "../../shared/core/source.ts";
import { pause } from "./pause.ts";

/** A source that is behind still yields to timers and sockets this often. */
const YIELD_EVERY_SEC = 0.01;

/**
 * Ties the clock of a simulation or replay to the host's. Both start together; then it runs `speed` times as fast.
 * At infinite speed its time is the last one that was waited for.
 */
export class Pace {
  readonly startSec: number;
  private reachedSec: number;
  private yieldedSec = performance.now() / 1000;

  constructor(
    private readonly speed: number,
    private readonly context: SourceContext,
  ) {
    this.startSec = context.nowSec();
    this.reachedSec = this.startSec;
  }

  nowSec(): number {
    if (!Number.isFinite(this.speed)) return this.reachedSec;
    return this.startSec + (this.context.nowSec() - this.startSec) * this.speed;
  }

  async until(timeSec: number): Promise<void> {
    this.reachedSec = Math.max(this.reachedSec, timeSec);
    const waitSec = (timeSec - this.nowSec()) / this.speed;
    if (waitSec > 0) await pause(waitSec, this.context.stop);
    else if (performance.now() / 1000 - this.yieldedSec > YIELD_EVERY_SEC) await setImmediate();
    else return;
    this.yieldedSec = performance.now() / 1000;
  }
}
