import { electrodeName } from "../core/electrodes.ts";
import { UserError } from "../core/errors.ts";
import { NEUROSKY_UV_PER_COUNT } from "../core/neurosky.ts";
import type { ReadOptions } from "../core/recording.ts";
import type { Pick } from "./roles.ts";

export const MAX_CHANNEL_COUNT = 1024;
export const MAX_RATE_HZ = 100_000;
/** A larger value would not survive scaling in 32 bits. */
export const MAX_AMPLITUDE = 1e30;

/** Contact grades change slowly, so files that repeat them on every sample are read at this rate. */
export const CONTACT_RATE_HZ = 2;
export const BEST_CONTACT_GRADE = 4;

/** Readers emit blocks of about this length. */
export const BLOCK_SEC = 4;

export const UV_PER_UNIT: Readonly<Record<NonNullable<ReadOptions["units"]>, number>> = {
  uv: 1,
  v: 1e6,
  neurosky: NEUROSKY_UV_PER_COUNT,
};

/** The factor from a unit of voltage to µV, or null for any other unit. */
export function microvoltsPer(unit: string): number | null {
  const factors: Record<string, number> = { uv: 1, µv: 1, μv: 1, mv: 1e3, v: 1e6, nv: 1e-3 };
  return Object.hasOwn(factors, unit.toLowerCase()) ? factors[unit.toLowerCase()] : null;
}

/** Electrodes get their usual names, unless two would then share one. A repeated label is numbered: `Cz #2`. */
export function channelNamesFor(labels: readonly string[]): string[] {
  const usual = labels.map((label, index) => electrodeName(label) ?? (label || `#${index + 1}`));
  const names = new Set(usual).size === usual.length ? usual : labels;
  const seen = new Map<string, number>();
  return names.map((name) => {
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count === 1 ? name : `${name} #${count}`;
  });
}

/** Applies `--channels` to a file that names its own: it selects channels that the file has, or renames them all. */
export function chooseChannels(fileName: string, found: readonly Pick[], wanted?: readonly string[]): Pick[] {
  if (!wanted) return [...found];
  const names = channelNamesFor(wanted);
  const matches = names.map((name) => found.find((pick) => pick.name.toLowerCase() === name.toLowerCase()));
  if (matches.every((pick) => pick !== undefined)) return matches;
  const keepsKnownNames = matches.every((match, position) => !match || match === found[position]);
  if (names.length === found.length && keepsKnownNames) {
    return found.map(({ index }, position) => ({ index, name: names[position] }));
  }
  throw new UserError("channels-mismatch", {
    problem: `"${fileName}" has no ${names.filter((_, position) => !matches[position]).join(", ")}.`,
    remedy: `Leave out --channels, or choose among ${found.map((pick) => pick.name).join(", ")}.`,
  });
}
