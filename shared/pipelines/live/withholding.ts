import type { Withheld } from "../../core/estimate.ts";
import { MOTION_CHANNELS, type StreamInfo, streamOf } from "../../core/stream.ts";
import type { CleanWindow } from "../cleaning/clean-window.ts";
import { MOST_DEAD_SHARE } from "../cleaning/repair.ts";
import { isLossy } from "../features/history.ts";
import type { Condition } from "../windows/condition.ts";

/** Spreads within a second. A nod of about 30° reaches the first; looking from one screen to another, the second. */
const STRONG_ACCELERATION_G = 0.15;
const STRONG_TURNING_RAD_PER_SEC = 0.8;
/** The older headsets' gyroscope has no known scale. Seated people stay under this in more than 99% of seconds. */
const STRONG_TURNING_COUNTS = 150;
/** On Emotiv's scale of 0 to 4. */
const POOR_CONTACT = 1;

/** Whether the head moves too much for the EEG to be trusted, by the sensors that a source has. */
export function movementTest(streams: readonly StreamInfo[]): (condition: Condition) => boolean {
  const unitOf = (name: string): string | undefined =>
    streamOf(streams, "motion")?.channels.find((channel) => channel.name === name)?.unit;
  const inG = unitOf(MOTION_CHANNELS.acceleration[0]) === "g";
  const countLimit = inG ? Number.POSITIVE_INFINITY : STRONG_TURNING_COUNTS;
  const turningLimit = unitOf(MOTION_CHANNELS.turning[0]) === "rad/s" ? STRONG_TURNING_RAD_PER_SEC : countLimit;
  return ({ accelerationSpread, turningSpread }) =>
    (inG && accelerationSpread > STRONG_ACCELERATION_G) || turningSpread > turningLimit;
}

export type UsedChannels = {
  readonly names: readonly string[];
  /** The position of each in the source. */
  readonly sourceChannels: readonly number[];
};

/** Why one second is unfit for an estimate, naming the root cause first; null if it is fit. */
export function faultOf(window: CleanWindow, used: UsedChannels, moving: boolean): Withheld | null {
  const { condition, contact } = window.raw;
  const namesWhere = (test: (source: number, channel: number) => boolean): string[] =>
    used.names.filter((_, channel) => test(used.sourceChannels[channel], channel));
  const tooMany = (names: readonly string[]): boolean => names.length > MOST_DEAD_SHARE * used.names.length;

  if (!window.raw.whole) return { code: "gap", reason: "A gap broke the signal." };
  if (condition.silent || contact.every((grade) => grade === 0)) {
    return { code: "not-worn", reason: "The headset seems not to be worn, or its references have no contact." };
  }
  const poor = namesWhere((source) => contact[source] <= POOR_CONTACT || condition.dead.includes(source));
  if (tooMany(poor) || window.dead.length > 0) {
    return { code: "poor-contact", reason: `Poor contact at ${poor.join(", ")}.` };
  }
  if (isLossy(window)) return { code: "gap", reason: "Lost samples left too many gaps." };
  if (moving) return { code: "movement", reason: "Strong head movement." };
  const noisy = namesWhere(
    (source, channel) => condition.quality[source] === "noisy" && !window.repaired.includes(channel),
  );
  if (window.rejected || tooMany(noisy)) return { code: "artefact", reason: "An artefact is too large to repair." };
  return null;
}
