import { counterStep } from "../../core/clock-timeline.ts";
import { median } from "../../core/numbers.ts";
import type { HeadsetInfo } from "./feature-report.ts";
import {
  COUNTS_PER_UV,
  type EegPacket,
  gyroMotion,
  type MotionPacket,
  PACKED_BATTERY_COUNTER,
  type Packet,
  quaternionMotion,
} from "./packets.ts";
import type { Reader } from "./prove-key.ts";
import { type Layout, type Model, SCHEMES } from "./schemes.ts";

export type Received<P extends Packet = Packet> = { readonly packet: P; readonly arrivalSec: number };

export type MotionFormat =
  | { readonly kind: "quaternion"; readonly rateHz: number; readonly hasField: boolean }
  | { readonly kind: "gyro"; readonly rateHz: number }
  | { readonly kind: "two-axis"; readonly rateHz: number; readonly restCounts: readonly number[] };

/** How a headset is set up, as its packets show. */
export type Format = {
  readonly model: Model;
  readonly layout: Layout;
  readonly eegRateHz: number;
  readonly cycleLength: number;
  readonly countsPerUv: number;
  readonly motion?: MotionFormat;
};

const MOTION_RATES_HZ = [32, 64, 128];
/** A wrap that skips more than this could as well be a long loss at 256 Hz. */
const WRAP_STEP_LIMIT = 8;
/** How far the pace of arrivals may be from a stated rate and still confirm it. */
const PACE_TOLERANCE = 0.2;

const isEeg = (item: Received): item is Received<EegPacket> => item.packet.type === "eeg";

/**
 * Undefined until the packets show the rate. The rate that the receiver states is used only when the arrival times
 * confirm it, or when the headset has fallen `silent` and no more evidence will come.
 */
export function detectFormat(
  { scheme, layout }: Reader,
  received: readonly Received[],
  { settings, earlier, silent }: { settings: HeadsetInfo["settings"]; earlier?: Format; silent: boolean },
): Format | undefined {
  const { model } = SCHEMES[scheme];
  const eeg = received.filter(isEeg);
  if (layout === "packed") {
    const restCounts = [0, 1].map((axis) => median(eeg.map(({ packet }) => packet.gyro?.[axis] ?? 0)));
    const motion = model === "EPOC" ? ({ kind: "two-axis", rateHz: 128, restCounts } as const) : undefined;
    const cycleLength = PACKED_BATTERY_COUNTER + 1;
    return { model, layout, eegRateHz: 128, cycleLength, countsPerUv: COUNTS_PER_UV[14], motion };
  }
  const stated = settings?.eegRateHz;
  const believed = stated && eeg.length > 1 && (silent || Math.abs(paceHz(eeg) / stated - 1) < PACE_TOLERANCE);
  const eegRateHz = rateFromCounter(eeg) ?? (believed ? stated : undefined);
  if (!eegRateHz) return undefined;
  const countsPerUv = COUNTS_PER_UV[bitCount(eeg, settings?.eegBitCount)];
  const expectedMotionHz = settings?.motionRateHz ?? earlier?.motion?.rateHz;
  const motion = motionFormat(model, received, eegRateHz, expectedMotionHz);
  // A few lost packets must not be mistaken for motion being switched off.
  if (expectedMotionHz && !motion && !silent && eeg.length < eegRateHz / 2) return undefined;
  return { model, layout, eegRateHz, cycleLength: eegRateHz, countsPerUv, motion };
}

function rateFromCounter(eeg: readonly Received<EegPacket>[]): number | undefined {
  const counters = eeg.map(({ packet }) => packet.counter);
  if (counters.some((counter, at) => counter > 128 && counters[at - 1] === counter - 1)) return 256;
  const wraps = (counter: number, at: number): boolean =>
    counter < counters[at - 1] &&
    counters[at - 1] < 128 &&
    counters[at - 2] === counters[at - 1] - 1 &&
    counterStep(counters[at - 1], counter, 128) <= WRAP_STEP_LIMIT;
  return counters.some(wraps) ? 128 : undefined;
}

const paceHz = (eeg: readonly Received[]): number =>
  (eeg.length - 1) / (eeg[eeg.length - 1].arrivalSec - eeg[0].arrivalSec);

/** The signal rests near the middle of its range, which gives the range even if the receiver states none or a wrong one. */
function bitCount(eeg: readonly Received<EegPacket>[], stated: number | undefined): 14 | 16 {
  const middle = median(eeg.flatMap(({ packet }) => packet.counts));
  if (middle >= 2 ** 14) return 16;
  return stated === 14 || Math.abs(middle / 2 ** 13 - 1) < 0.25 ? 14 : 16;
}

function motionFormat(
  model: Model,
  received: readonly Received[],
  eegRateHz: number,
  expectedHz: number | undefined,
): MotionFormat | undefined {
  const packets = received.flatMap(({ packet }) => (packet.type === "motion" ? [packet] : []));
  const measuredHz = eegRateHz / eegSamplesPerMotionSample(received, eegRateHz);
  const octavesFrom = (rateHz: number): number => Math.abs(Math.log2(measuredHz / rateHz));
  const rateHz =
    MOTION_RATES_HZ.find((rate) => rate === expectedHz && !(octavesFrom(rate) > 0.75)) ??
    MOTION_RATES_HZ.find((rate) => octavesFrom(rate) <= 0.5);
  if (!rateHz || packets.length === 0) return undefined;
  const offGravity = (read: (packet: MotionPacket) => { accelerationG: readonly number[] }): number =>
    median(packets.map((packet) => Math.abs(Math.hypot(...read(packet).accelerationG) - 1)));
  // The EPOC+ changed layout with a firmware update; the right one reads about 1 g.
  if (model !== "EPOC X" && offGravity(gyroMotion) <= offGravity(quaternionMotion)) return { kind: "gyro", rateHz };
  return { kind: "quaternion", rateHz, hasField: packets.every((packet) => quaternionMotion(packet).fieldUt) };
}

/** Measured by the two counters, so that lost packets do not bias it. NaN without two motion packets in a row. */
function eegSamplesPerMotionSample(received: readonly Received[], eegRateHz: number): number {
  let eegCounter: number | undefined;
  let previous: { counter: number; eegCounter: number } | undefined;
  let eegStepCount = 0;
  let motionStepCount = 0;
  for (const { packet } of received) {
    if (packet.type === "eeg") eegCounter = packet.counter;
    if (packet.type === "eeg" || eegCounter === undefined) continue;
    const step = previous ? (eegCounter - previous.eegCounter + eegRateHz) % eegRateHz : 0;
    if (previous && packet.counter === previous.counter + 1 && step <= 2 * WRAP_STEP_LIMIT) {
      eegStepCount += step;
      motionStepCount++;
    }
    previous = { counter: packet.counter, eegCounter };
  }
  return eegStepCount / motionStepCount;
}
