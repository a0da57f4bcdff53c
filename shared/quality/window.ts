// The quality of one second of raw signal, from the EEG, the contact grades and the head's motion together.
import type { SignalQuality } from "../core/estimate.ts";
import { indices } from "../core/numbers.ts";
import { channelNames, eegOf, MOTION_CHANNELS, type StreamInfo, streamOf } from "../core/stream.ts";
import { noiseLimitsFor } from "../devices/profiles.ts";
import { spreadOf } from "../signal/motion/stillness.ts";
import type { HeadMotion } from "../signal/motion/terms.ts";
import { type Signals, sampleCountOf } from "../signal/signals.ts";
import { CONTACT_GRADE } from "./contact.ts";
import { gradeSignals } from "./signal.ts";

export type WindowSignals = {
  readonly eeg: Signals;
  /** The positions of lost samples, which were filled in by a straight line. */
  readonly filled: readonly number[];
  /** The channels that held a value that was not a number. The value before it was repeated in its place. */
  readonly broken: readonly number[];
  /** Resampled to the times of the EEG. A list is empty when the headset has no such sensor or it sent nothing. */
  readonly motion: HeadMotion;
  /** The contact grade of each channel at the start of the window; NaN where unknown. */
  readonly contact: readonly number[];
};

/** Channels are numbered as in the source. */
export type WindowQuality = {
  readonly channels: readonly SignalQuality[];
  /** The amplitude of mains hum, which the grades ignore. */
  readonly humUv: readonly number[];
  /** Most electrodes show only the amplifier's own noise, as when the headset is not worn. */
  readonly silent: boolean;
  /** Channels that carry no EEG: flat while others are not, saturated, or without any contact. */
  readonly dead: readonly number[];
  /** Channels that never change or hold no numbers. Nothing can be measured on them. */
  readonly empty: readonly number[];
  /** Too many samples were lost. */
  readonly lossy: boolean;
  /** The head moved too much for the EEG to be used. */
  readonly moving: boolean;
  /** The root of the summed variances of the axes; 0 without the sensor. */
  readonly accelerationSpread: number;
  readonly turningSpread: number;
};

/** A window or a trial that lost more of its samples than this is unusable. */
export const MOST_LOST_SHARE = 0.1;
const EMPTY_UV = 1e-9;

/** A nod of about 30° reaches this spread within a second. */
const STRONG_ACCELERATION_G = 0.15;
/** Looking from one screen to another reaches this spread. */
const STRONG_TURNING_RAD_PER_SEC = 0.8;
/** The older headsets' gyroscope has no known scale. Seated people stay under this in more than 99% of seconds. */
const STRONG_TURNING_COUNTS = 150;

/** The spreads above which the head counts as moving. A sensor in an unknown unit has no limit. */
function movementLimits(streams: readonly StreamInfo[]): { acceleration: number; turning: number } {
  const unitOf = (name: string): string | undefined =>
    streamOf(streams, "motion")?.channels.find((channel) => channel.name === name)?.unit;
  const inG = unitOf(MOTION_CHANNELS.acceleration[0]) === "g";
  const countLimit = inG ? Number.POSITIVE_INFINITY : STRONG_TURNING_COUNTS;
  return {
    acceleration: inG ? STRONG_ACCELERATION_G : Number.POSITIVE_INFINITY,
    turning: unitOf(MOTION_CHANNELS.turning[0]) === "rad/s" ? STRONG_TURNING_RAD_PER_SEC : countLimit,
  };
}

export function gradeWindow(window: WindowSignals, streams: readonly StreamInfo[]): WindowQuality {
  const { eeg, filled, broken, motion, contact } = window;
  const source = eegOf(streams);
  const { measures, silent, quality } = gradeSignals(eeg, source.rateHz, noiseLimitsFor(channelNames(source)));
  const empty = indices(eeg.length).filter(
    (channel) => measures[channel].roughnessUv < EMPTY_UV || broken.includes(channel),
  );
  const channels = quality.map((grade, channel) => (empty.includes(channel) ? "flat" : grade));
  // When every electrode is silent or out of contact, none is worse than the rest, so none counts as dead.
  const anyContact = contact.some((grade) => grade > CONTACT_GRADE.none);
  const dead = indices(eeg.length).filter(
    (channel) =>
      empty.includes(channel) ||
      channels[channel] === "saturated" ||
      (channels[channel] === "flat" && !silent) ||
      (contact[channel] === CONTACT_GRADE.none && anyContact),
  );
  const lossy = filled.length > MOST_LOST_SHARE * sampleCountOf(eeg);
  const [accelerationSpread, turningSpread] = [motion.acceleration, motion.turning].map(spreadOf);
  const limits = movementLimits(streams);
  const moving = accelerationSpread > limits.acceleration || turningSpread > limits.turning;
  const humUv = measures.map((channel) => channel.humUv);
  return { channels, humUv, silent, dead, empty, lossy, moving, accelerationSpread, turningSpread };
}
