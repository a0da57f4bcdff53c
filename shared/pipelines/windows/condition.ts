import { indices, sum, variance } from "../../core/numbers.ts";
import { gradeSignals, type SignalGrades } from "../../quality/signal.ts";
import type { Signals } from "../../signal/signals.ts";
import type { RawWindow } from "./raw-window.ts";

/** The state of the electrodes and the head in one window. Channels are those of the source. */
export type Condition = SignalGrades & {
  /** Channels that carry no EEG: flat among lively ones, at the amplifier's rail, or without any contact. */
  readonly dead: readonly number[];
  /** Channels that never change or hold no numbers. Nothing can be measured on them. */
  readonly empty: readonly number[];
  /** The root of the summed variances of the axes; 0 without the sensor. */
  readonly accelerationSpread: number;
  readonly turningSpread: number;
};

export type GradedWindow = RawWindow & { readonly condition: Condition };

const EMPTY_UV = 1e-9;

export function judge(window: RawWindow, rateHz: number): GradedWindow {
  const { measures, silent, quality: graded } = gradeSignals(window.eeg, rateHz);
  const channels = indices(measures.length);
  const empty = channels.filter(
    (channel) => measures[channel].roughnessUv < EMPTY_UV || window.broken.includes(channel),
  );
  const quality = graded.map((grade, channel) => (empty.includes(channel) ? "flat" : grade));
  // When everything is silent or out of contact, no electrode is worse than the rest.
  const anyContact = window.contact.some((grade) => grade > 0);
  const dead = channels.filter(
    (channel) =>
      empty.includes(channel) ||
      quality[channel] === "saturated" ||
      (quality[channel] === "flat" && !silent) ||
      (window.contact[channel] === 0 && anyContact),
  );
  const condition = {
    measures,
    silent,
    quality,
    dead,
    empty,
    accelerationSpread: spreadOf(window.motion.acceleration),
    turningSpread: spreadOf(window.motion.turning),
  };
  return { ...window, condition };
}

const spreadOf = (axes: Signals): number => Math.sqrt(sum(axes.map(variance)));
