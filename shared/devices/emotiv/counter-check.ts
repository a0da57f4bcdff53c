import { counterStep } from "../../core/clock-timeline.ts";
import type { Received } from "./format.ts";
import type { EegPacket, Packet } from "./packets.ts";

/** This many counters in a row prove that the key still holds. */
const RUN_LENGTH = 3;
/** A packet whose counter is further than this from both its neighbours' is discarded. */
const NEAR_STEP = 16;
const DOUBTFUL_LIMIT = 64;

/**
 * Discards corrupt packets once the key is known. Packets pass at once while the counter counts up. After a jump or an unknown
 * packet they wait until it counts up again, which takes two more samples if the cause was only loss.
 */
export class CounterCheck {
  private lastPassed: number | undefined;
  private lastSeen: number | undefined;
  private runLength = 0;
  private waiting: Received[] = [];
  private unknownCount = 0;

  constructor(
    private readonly cycleLength: number,
    private readonly pass: (received: Received) => void,
  ) {}

  /** True once so many packets have made no sense that the key or the rate must have changed. */
  get broken(): boolean {
    return this.waiting.length + this.unknownCount >= DOUBTFUL_LIMIT;
  }

  push(packet: Packet | undefined, arrivalSec: number): void {
    if (!packet) {
      this.unknownCount++;
      this.runLength = 0;
      return;
    }
    if (packet.type === "eeg") {
      const follows = this.lastSeen !== undefined && packet.counter === (this.lastSeen + 1) % this.cycleLength;
      this.runLength = follows ? this.runLength + 1 : 1;
      this.lastSeen = packet.counter;
    }
    this.waiting.push({ packet, arrivalSec });
    if (this.runLength >= RUN_LENGTH) this.flush();
  }

  /** Passes on the waiting packets whose counters are plausible. */
  flush(): void {
    const plausible = this.runLength > RUN_LENGTH ? this.waiting : this.plausible();
    for (const received of plausible) {
      if (received.packet.type === "eeg") this.lastPassed = received.packet.counter;
      this.pass(received);
    }
    this.waiting = [];
    this.unknownCount = 0;
  }

  private plausible(): Received[] {
    const eeg = this.waiting.flatMap(({ packet }) => (packet.type === "eeg" ? [packet] : []));
    const near = (from: number | undefined, to: number | undefined): boolean =>
      from !== undefined &&
      to !== undefined &&
      Math.max(from, to) < this.cycleLength &&
      counterStep(from, to, this.cycleLength) <= NEAR_STEP;
    const isStray = ({ counter }: EegPacket, at: number): boolean => {
      const [before, after] = [eeg[at - 1]?.counter ?? this.lastPassed, eeg[at + 1]?.counter];
      if (before === undefined || after === undefined || !near(before, after)) {
        return !near(before, counter) && !near(counter, after);
      }
      return !near(before, counter) || !near(counter, after);
    };
    const strays = new Set<Packet>(eeg.filter(isStray));
    if (strays.size + this.unknownCount <= RUN_LENGTH) return this.waiting.filter(({ packet }) => !strays.has(packet));
    // Among much noise, a counter that happens to fit proves nothing.
    const run = new Set<Packet>(this.runLength >= RUN_LENGTH ? eeg.slice(-RUN_LENGTH) : []);
    return this.waiting.filter(({ packet }) => run.has(packet));
  }
}
