import { UserError } from "../core/errors.ts";
import { BANDS } from "../signal/bands.ts";
import { bandPower, type Spectrum } from "../signal/spectrum.ts";

export type Band = { readonly name: string; readonly lowHz: number; readonly highHz: number };

/** The usual bands, changed or extended by texts such as "alpha=8-12". */
export function bandsWith(changes: readonly string[] = []): Band[] {
  const bands = new Map<string, Band>(BANDS.map(({ name, lowHz, highHz }) => [name, { name, lowHz, highHz }]));
  for (const change of changes) {
    const [name, low, high] = change.split(/[=:-]/);
    if (!(Number(low) < Number(high))) {
      throw new UserError("bad-band", {
        problem: `The band "${name}" cannot run from ${low} to ${high} Hz.`,
        remedy: "Give the lower edge first, such as alpha=8-12.",
      });
    }
    bands.set(name.toLowerCase(), { name: name.toLowerCase(), lowHz: Number(low), highHz: Number(high) });
  }
  return [...bands.values()];
}

export const bandTitle = ({ name }: Band): string => name[0].toUpperCase() + name.slice(1);

export const bandRange = ({ lowHz, highHz }: Omit<Band, "name">): string => `${lowHz} ≤ f < ${highHz} Hz`;

/** In µV². NaN without a spectrum, or if the band has no bin or reaches past half the sample rate. */
export function powerIn(spectrum: Spectrum | undefined, { lowHz, highHz }: Omit<Band, "name">): number {
  if (!spectrum || highHz > spectrum.binHz * spectrum.power.length) return Number.NaN;
  return bandPower(spectrum, lowHz, highHz) || Number.NaN;
}
