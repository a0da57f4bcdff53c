import { indices, sum, variance } from "../../core/numbers.ts";
import { gradeSignals, type SignalGrades } from "../../signal/quality.ts";
import type { Signals } from "../../signal/signals.ts";
import type { Epoch } from "./epoch.ts";

/** The state of the electrodes and the head in one epoch. Channels are those of the source. */
export type Condition = SignalGrades & {
  /** Channels that carry no EEG: flat among lively ones, at the amplifier's rail, or without any contact. */
  readonly dead: readonly number[];
  /** Channels that never change or hold no numbers. Nothing can be measured on them. */
  readonly empty: readonly number[];
  /** The root of the summed variances of the axes; 0 without the sensor. */
  readonly accelerationSpread: number;
  readonly turningSpread: number;
};

export type JudgedEpoch = Epoch & { readonly condition: Condition };

const EMPTY_UV = 1e-9;

export function judge(epoch: Epoch, rateHz: number): JudgedEpoch {
  const { measures, silent, quality: graded } = gradeSignals(epoch.eeg, rateHz);
  const channels = indices(measures.length);
  const empty = channels.filter(
    (channel) => measures[channel].roughnessUv < EMPTY_UV || epoch.broken.includes(channel),
  );
  const quality = graded.map((grade, channel) => (empty.includes(channel) ? "flat" : grade));
  // When everything is silent or out of contact, no electrode is worse than the rest.
  const anyContact = epoch.contact.some((grade) => grade > 0);
  const dead = channels.filter(
    (channel) =>
      empty.includes(channel) ||
      quality[channel] === "saturated" ||
      (quality[channel] === "flat" && !silent) ||
      (epoch.contact[channel] === 0 && anyContact),
  );
  const condition = {
    measures,
    silent,
    quality,
    dead,
    empty,
    accelerationSpread: spreadOf(epoch.motion.acceleration),
    turningSpread: spreadOf(epoch.motion.turning),
  };
  return { ...epoch, condition };
}

const spreadOf = (axes: Signals): number => Math.sqrt(sum(axes.map(variance)));
