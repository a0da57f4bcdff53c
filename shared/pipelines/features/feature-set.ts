import type { BandFilters } from "../../signal/bands.ts";
import type { Signals } from "../../signal/signals.ts";
import type { FeatureColumn } from "../window-table.ts";

export type Shape = { readonly channels: readonly string[]; readonly rateHz: number };

/** A way to describe a window by numbers. To add one, define it in a module of its own and list it in index.ts. */
export type FeatureSet<Name extends string = string> = {
  /** Stored in recipes, and so in model files. */
  readonly name: Name;
  /** A plural, such as "Garg's features". */
  readonly label: string;
  /** The only rate at which the features are defined, if there is one. */
  readonly rateHz?: number;
  readonly windowRangeSec?: readonly [shortest: number, longest: number];
  columns(shape: Shape): FeatureColumn[];
  /** Filters that run over the continuous signal. `measurer` gets their output for the same samples as the window. */
  bandSplitter?(shape: Shape): BandFilters;
  measurer(shape: Shape): (window: Signals, bands: readonly Signals[]) => Float64Array;
  /** A trial shorter than a window, but at least this long, is measured whole. */
  readonly shortestTrialSec?: number;
  /** Live, the window starts at this length and grows to the recipe's, so that a long one delays no estimate. */
  readonly firstLiveWindowSec?: number;
};

export function columnOf(key: string, channels: readonly string[]): FeatureColumn {
  const band = key.match(/_(delta|theta|alpha|beta|gamma)$/)?.[1];
  return { name: `${key}.${channels.join("-")}`, key, channels, ...(band && { band }) };
}

/** A set whose features each look at one channel. Columns go feature by feature, then channel by channel. */
export function perChannelSet(
  keys: readonly string[],
  measure: (signal: Float64Array, rateHz: number) => ArrayLike<number>,
): Pick<FeatureSet, "columns" | "measurer"> {
  return {
    columns: ({ channels }) => keys.flatMap((key) => channels.map((channel) => columnOf(key, [channel]))),
    measurer:
      ({ rateHz }) =>
      (window) => {
        const row = new Float64Array(keys.length * window.length);
        for (const [channel, signal] of window.entries()) {
          const values = measure(signal, rateHz);
          for (let key = 0; key < keys.length; key++) row[key * window.length + channel] = values[key];
        }
        return row;
      },
  };
}
