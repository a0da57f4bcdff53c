import type { BodyIndexName } from "./body-indices.ts";
import type { IndexName, Measured } from "./indices.ts";

/** What an electrode's own signal looks like. Contact quality, which the headset measures, is a separate stream. */
export type SignalQuality = "good" | "fair" | "noisy" | "flat" | "saturated";

export type TargetEstimate =
  | {
      readonly task: "regression";
      readonly value: number;
      /** A calibrated interval, where the model has one. */
      readonly interval?: readonly [low: number, high: number];
    }
  | {
      readonly task: "classification";
      readonly label: string;
      readonly probabilities: Readonly<Record<string, number>>;
    };

export type WithheldCode = "settling" | "gap" | "not-worn" | "poor-contact" | "movement" | "artefact" | "no-model";

export type Withheld = { readonly code: WithheldCode; readonly reason: string };

/** What the live pipeline gives each second. Recordings of version 0.1.0 lack the `Measured` part and `humUv`. */
export type Estimate = Partial<Measured> & {
  readonly kind: "estimate";
  /** When the window ends. */
  readonly timeSec: number;
  /** The index after the window's last EEG sample. */
  readonly endIndex: number;
  readonly modelId: string | null;
  /** By target name, such as `valence`. Empty when withheld. */
  readonly targets: Readonly<Record<string, TargetEstimate>>;
  readonly withheld: Withheld | null;
  /** The signal is unlike the model's training data, so the estimate is not to be trusted. */
  readonly unfamiliar: boolean;
  /** How many of this participant's rated trials a group model has learnt from since the last reset, if any. */
  readonly adaptedTrials?: number;
  /** By electrode name. */
  readonly quality: Readonly<Record<string, SignalQuality>>;
  /** The amplitude of mains hum, by the name of each electrode that has any. */
  readonly humUv?: Readonly<Record<string, number>>;
};

/** Activation or an index, or null if that second has none. */
export const indexValue = (estimate: Estimate, name: IndexName | BodyIndexName | "activation"): number | null =>
  (name === "activation" ? estimate.activation : estimate.indices?.[name]) ?? null;

/** The estimated number for a target, or null if it was withheld or the model does not regress that target. */
export function estimatedValue(estimate: Estimate, target: string): number | null {
  const found = estimate.targets[target];
  return found?.task === "regression" ? found.value : null;
}
