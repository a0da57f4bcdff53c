import { correlation, indices, mean, variance } from "../core/numbers.ts";
import { positionOf } from "../core/positions.ts";
import { type ComponentRemoval, componentsToRemove } from "./component-removal.ts";
import { fastIca, type Ica } from "./ica.ts";
import { mix, type Signals } from "./signals.ts";
import { moments } from "./statistics.ts";

export type ArtefactComponents = {
  readonly ica: Ica;
  /** Signed Pearson r, `[component][reference]`. */
  readonly correlations: readonly (readonly number[])[];
  readonly flagged: readonly number[];
  readonly removal: ComponentRemoval;
};

/**
 * `absolute` flags a component with |r| ≥ 0.3 on some axis. `paper` is Garg et al. (2022): signed r more than two standard
 * deviations above that axis's mean. As ICA's signs are arbitrary, it misses about half of all artefacts, and being
 * relative it often flags something in a still block.
 */
export type MotionRule = "absolute" | "paper";

const MOTION_MIN_CORRELATION = 0.3;
const MOTION_KEEP_ABOVE_HZ = 3;
const BLINK_MIN_CORRELATION = 0.6;
const BLINK_MIN_KURTOSIS = 5;
const BLINK_MAX_COMPONENT_COUNT = 2;
/** A site this far towards the nose still sees blinks: F3 and F7 do, FC5 does not. */
const FRONTAL_MIN_Y = 0.6;

/** Flags components that follow the accelerometer, which must be at the EEG's rate. Blocks of 10 s or more separate best. */
export function findMotionComponents(
  eeg: Signals,
  acceleration: Signals,
  { rule, seed }: { rule: MotionRule; seed: number },
): ArtefactComponents {
  const ica = fastIca(eeg, { seed });
  const correlations = ica.sources.map((component) => acceleration.map((axis) => correlation(component, axis)));
  const flagged = flagMotion(correlations, rule);
  const removal = { sources: componentsToRemove(ica, flagged), keepAboveHz: MOTION_KEEP_ABOVE_HZ };
  return { ica, correlations, flagged, removal };
}

export function flagMotion(correlations: ArtefactComponents["correlations"], rule: MotionRule): number[] {
  const paperLimits = (correlations[0] ?? []).map((_, axis) => {
    const column = correlations.map((row) => row[axis]);
    return mean(column) + 2 * Math.sqrt(variance(column));
  });
  const follows = (r: number, axis: number): boolean =>
    rule === "paper" ? r > paperLimits[axis] : Math.abs(r) >= MOTION_MIN_CORRELATION;
  return indices(correlations.length).filter((component) => correlations[component].some(follows));
}

/** Flags at most two components that follow the reference (vertical EOG, or `blinkReference`) and are spiky, as blinks are. */
export function findBlinkComponents(eeg: Signals, reference: Float64Array, seed: number): ArtefactComponents {
  const ica = fastIca(eeg, { seed });
  const correlations = ica.sources.map((component) => [correlation(component, reference)]);
  const strength = (component: number): number => Math.abs(correlations[component][0]);
  const flagged = indices(ica.sources.length)
    .filter((component) => strength(component) >= BLINK_MIN_CORRELATION)
    .filter((component) => moments(ica.sources[component]).kurtosis >= BLINK_MIN_KURTOSIS)
    .sort((a, b) => strength(b) - strength(a))
    .slice(0, BLINK_MAX_COMPONENT_COUNT);
  return { ica, correlations, flagged, removal: { sources: componentsToRemove(ica, flagged) } };
}

/** The mean of the two most frontal channels (AF3 and AF4 on an EPOC); undefined if none is frontal. */
export function blinkReference(eeg: Signals, channelNames: readonly string[]): Float64Array | undefined {
  const forwardness = channelNames.map((name) => positionOf(name)?.[1] ?? 0);
  const frontal = indices(eeg.length)
    .filter((channel) => forwardness[channel] >= FRONTAL_MIN_Y)
    .sort((a, b) => forwardness[b] - forwardness[a])
    .slice(0, 2);
  if (frontal.length === 0) return undefined;
  return mix([eeg.map((_, channel) => (frontal.includes(channel) ? 1 / frontal.length : 0))], eeg)[0];
}
