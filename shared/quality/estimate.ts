// Whether a second of signal is good enough for an estimate.
import type { Withheld } from "../core/estimate.ts";
import { CONTACT_GRADE } from "./contact.ts";
import type { WindowQuality } from "./window.ts";

/** If more of the electrodes than this are bad, they cannot be interpolated from the rest. */
export const MOST_BAD_SHARE = 0.25;

/** A window, and what cleaning did to it. `dead` and `repaired` are positions in the list of used channels. */
type CleanedWindow = {
  readonly raw: { readonly whole: boolean; readonly contact: readonly number[]; readonly quality: WindowQuality };
  readonly dead: readonly number[];
  readonly repaired: readonly number[];
  readonly rejected: boolean;
};

export type UsedChannels = {
  readonly names: readonly string[];
  /** The position of each in the source. */
  readonly sourceChannels: readonly number[];
};

/** Why a window can give no estimate, or null if it can. Causes are tested before their effects. */
export function faultOf(window: CleanedWindow, used: UsedChannels): Withheld | null {
  const { quality, contact, whole } = window.raw;
  const namesWhere = (test: (source: number, channel: number) => boolean): string[] =>
    used.names.filter((_, channel) => test(used.sourceChannels[channel], channel));
  const tooMany = (names: readonly string[]): boolean => names.length > MOST_BAD_SHARE * used.names.length;

  if (!whole) return { code: "gap", reason: "The signal has a gap." };
  if (quality.silent || contact.every((grade) => grade === CONTACT_GRADE.none)) {
    return { code: "not-worn", reason: "The headset seems not to be worn, or its references have no contact." };
  }
  const poor = namesWhere((source) => contact[source] <= CONTACT_GRADE.poor || quality.dead.includes(source));
  if (tooMany(poor) || window.dead.length > 0) {
    return { code: "poor-contact", reason: `Poor contact at ${poor.join(", ")}.` };
  }
  if (quality.lossy) return { code: "gap", reason: "Lost samples left too many gaps." };
  if (quality.moving) return { code: "movement", reason: "Strong head movement." };
  const noisy = namesWhere(
    (source, channel) => quality.channels[source] === "noisy" && !window.repaired.includes(channel),
  );
  if (window.rejected || tooMany(noisy)) return { code: "artefact", reason: "An artefact is too large to repair." };
  return null;
}
