import { clamp } from "../../core/numbers.ts";
import type { Unit } from "../../core/stream.ts";
import type { ChannelExtent } from "../export/plan.ts";
import { SIGNAL_FIELDS } from "./header.ts";

/**
 * Outliers are clipped if one digital step would be larger than this. With 16 bits, that covers twice an Emotiv
 * headset's range.
 */
const COARSEST_STEP_UV = 0.26;
/** A signal that is large throughout keeps this many times its usual spread. */
const KEPT_SPREADS = 20;
const LARGEST_FIELD_VALUE = 9_999_999;

/** A channel's physical range, as written in the header and as a reader will parse it. */
export type PhysicalRange = {
  readonly minText: string;
  readonly maxText: string;
  readonly min: number;
  readonly max: number;
};

/** Rounds outward to what a header's field can hold, never with an exponent. */
function fieldText(value: number, round: (value: number) => number): string {
  for (let decimals = 5; ; decimals--) {
    const text = (round(value * 10 ** decimals) / 10 ** decimals).toFixed(decimals);
    if (text.length <= SIGNAL_FIELDS.physicalMin || decimals === 0) return text;
  }
}

/**
 * Covers all of a channel's values, unless a few outliers would make the steps too coarse. The range is never empty.
 */
export function physicalRangeOf(
  { min, max, median, spread }: ChannelExtent,
  unit: Unit,
  bytesPerSample: number,
): PhysicalRange {
  const widest = Math.max(COARSEST_STEP_UV * 2 ** (8 * bytesPerSample), 2 * KEPT_SPREADS * spread);
  const clips = unit === "uV" && max - min > widest;
  const low = clips ? clamp(median - widest / 2, min, max - widest) : min;
  const high = clips ? low + widest : max;
  const margin = high - low < (unit === "uV" ? 1e-3 : 1e-9) ? 1 : 0;
  const minText = fieldText(clamp(low - margin, -LARGEST_FIELD_VALUE, LARGEST_FIELD_VALUE - 1), Math.floor);
  const maxText = fieldText(clamp(high + margin, 1 - LARGEST_FIELD_VALUE, LARGEST_FIELD_VALUE), Math.ceil);
  return { minText, maxText, min: Number(minText), max: Number(maxText) };
}
