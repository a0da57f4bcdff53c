// The checks that need no wearer: identity, sample rate, clock and loss.
import { counted, decimal, percent } from "../../core/figures.ts";
import { sum } from "../../core/numbers.ts";
import { blockEndSec, type SampleBlock, type StreamInfo } from "../../core/stream.ts";
import { fitLine } from "../../signal/statistics.ts";
import { type Finding, judged, type Observations, skipped } from "./plan.ts";

/** Real headsets run up to 1% off their nominal rate. */
const RATE_TOLERANCE = 0.015;
const MOST_LOST_SHARE = 0.01;
/** Samples that are due may still be on their way for this long. */
const UNDER_WAY_SEC = 2;
const STRETCH_SEC = 3;
const LEAST_STRETCH_COUNT = 5;
const MOST_WANDER_SEC = 0.02;

export function checkIdentity({ origin, problem }: Observations): Finding {
  const name = "Firmware and key";
  if (!origin)
    return judged(name, false, problem?.problem ?? "The source sent no signal.", problem?.remedy ?? "Switch it on.");
  const { model = origin.name, firmware, keyScheme } = origin;
  const text = `${model}, ${firmware ? `firmware ${firmware}` : "firmware not reported"}`;
  if (keyScheme) return judged(name, true, `${text}. The key scheme ${keyScheme} decodes its packets.`, "");
  return skipped(name, `${text}. This source has no key to check.`);
}

/** A packet can arrive late but never early, so the quickest arrival of each stretch shows the device's clock. */
function quickestArrivals(blocks: readonly SampleBlock[], rateHz: number): { deviceSec: number; lagSec: number }[] {
  const bySegment = new Map<number, Map<number, { deviceSec: number; lagSec: number }>>();
  for (const block of blocks) {
    const deviceSec = (block.firstIndex + block.sampleCount - 1) / rateHz;
    const lagSec = (block.arrivalTimeSec ?? blockEndSec(block) - block.periodSec) - deviceSec;
    const stretches = bySegment.get(block.segment) ?? new Map();
    bySegment.set(block.segment, stretches);
    const stretch = Math.floor(deviceSec / STRETCH_SEC);
    if (!(stretches.get(stretch)?.lagSec <= lagSec)) stretches.set(stretch, { deviceSec, lagSec });
  }
  const [longest] = [...bySegment.values()].sort((a, b) => b.size - a.size);
  // The first and last stretches may hold only a few arrivals.
  return [...(longest?.values() ?? [])].slice(1, -1);
}

export function checkClock(blocks: readonly SampleBlock[], { rateHz }: StreamInfo, suffix = ""): Finding[] {
  const [rateName, driftName] = [`Sample rate${suffix}`, `Clock drift${suffix}`];
  const arrivals = quickestArrivals(blocks, rateHz);
  if (arrivals.length < LEAST_STRETCH_COUNT) {
    const text = `This needs ${STRETCH_SEC * (LEAST_STRETCH_COUNT + 2)} s of signal without an outage.`;
    return [skipped(rateName, text), skipped(driftName, text)];
  }
  const { slope, intercept } = fitLine(
    Float64Array.from(arrivals, ({ deviceSec }) => deviceSec),
    Float64Array.from(arrivals, ({ lagSec }) => lagSec),
  );
  const wanderSec = Math.max(
    ...arrivals.map(({ deviceSec, lagSec }) => Math.abs(lagSec - intercept - slope * deviceSec)),
  );
  const measuredHz = rateHz / (1 + slope);
  const driftPpm = 1e6 * (measuredHz / rateHz - 1);
  return [
    judged(
      rateName,
      Math.abs(measuredHz / rateHz - 1) <= RATE_TOLERANCE,
      `${decimal(measuredHz)} Hz, where the device states ${rateHz} Hz.`,
      `That is over ${percent(RATE_TOLERANCE)} off, so frequencies will be wrong. Check the device's settings.`,
      { measuredHz, nominalHz: rateHz },
    ),
    judged(
      driftName,
      wanderSec <= MOST_WANDER_SEC,
      `The device's clock ${driftPpm < 0 ? "loses" : "gains"} ${decimal(Math.abs(driftPpm) * 0.0036, 1)} s an hour, which is corrected. It strays ${decimal(1000 * wanderSec, 1)} ms from a steady drift.`,
      `Over ${1000 * MOST_WANDER_SEC} ms blurs event-related potentials. Use a direct USB port, and close busy programs.`,
      { driftPpm, wanderSec },
    ),
  ];
}

export function checkLoss(
  blocks: readonly SampleBlock[],
  { rateHz }: StreamInfo,
  endSec?: number,
  suffix = "",
): Finding {
  const [name, last] = [`Loss${suffix}`, blocks.at(-1)];
  const remedy =
    "Charge the device, and bring the receiver into its line of sight, away from USB 3 ports and Wi-Fi routers.";
  if (!last) return judged(name, false, "No sample arrived.", remedy, { lostShare: 1 });
  const silentSec = (endSec ?? 0) - blockEndSec(last);
  const silentCount = endSec !== undefined && silentSec > UNDER_WAY_SEC ? Math.round(silentSec * rateHz) : 0;
  const dueCount = last.firstIndex + last.sampleCount - blocks[0].firstIndex + silentCount;
  const lostCount = dueCount - sum(blocks.map(({ sampleCount }) => sampleCount));
  const lostShare = lostCount / dueCount;
  const text = `${lostCount.toLocaleString("en")} of ${counted(dueCount, "sample")} were lost (${percent(lostShare, 2)}).`;
  return judged(name, lostShare <= MOST_LOST_SHARE, text, remedy, { lostShare });
}
