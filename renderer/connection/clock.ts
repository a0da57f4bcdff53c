// Relates this window's clock to the host's, by the quickest of repeated pings.

const PING_COUNT = 8;
const RESYNCHRONISE_MS = 10_000;
/** The quickest ping of this many rounds is used, so that one round under load does not spoil the offset. */
const KEPT_ROUND_COUNT = 3;

type Measurement = { readonly offsetSec: number; readonly uncertaintySec: number };

let rounds: Measurement[] = [];
let best: Measurement = { offsetSec: 0, uncertaintySec: Number.POSITIVE_INFINITY };
let timer: ReturnType<typeof setInterval> | undefined;

const quickest = (measurements: readonly Measurement[]): Measurement =>
  measurements.reduce((a, b) => (b.uncertaintySec < a.uncertaintySec ? b : a));

async function measure(ping: () => Promise<number>): Promise<void> {
  const measurements: Measurement[] = [];
  for (let count = 0; count < PING_COUNT; count++) {
    const sentMs = performance.now();
    const hostSec = await ping();
    const uncertaintySec = (performance.now() - sentMs) / 2000;
    const measurement = { offsetSec: hostSec - sentMs / 1000 - uncertaintySec, uncertaintySec };
    // Two measurements that contradict each other mean that a clock jumped, as after sleep.
    if (Math.abs(measurement.offsetSec - best.offsetSec) > uncertaintySec + best.uncertaintySec + 0.005) {
      rounds = [];
      measurements.length = 0;
    }
    measurements.push(measurement);
    best = quickest([...rounds, ...measurements]);
  }
  rounds = [...rounds, quickest(measurements)].slice(1 - KEPT_ROUND_COUNT);
}

export function synchroniseClock(ping: () => Promise<number>): void {
  let measuring = false;
  const round = async (): Promise<void> => {
    if (measuring) return;
    measuring = true;
    await measure(ping);
    measuring = false;
  };
  clearInterval(timer);
  timer = setInterval(round, RESYNCHRONISE_MS);
  void round();
}

/** The host's time of an event's `timeStamp`, an animation frame, or now. */
export const hostTimeSec = (performanceMs: number = performance.now()): number => performanceMs / 1000 + best.offsetSec;

/** Half the quickest round trip; infinite before the first ping has come back. */
export const clockUncertaintySec = (): number => best.uncertaintySec;
