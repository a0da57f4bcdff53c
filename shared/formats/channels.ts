import { electrodeName } from "../core/electrodes.ts";
import { UserError } from "../core/errors.ts";
import { NEUROSKY_UV_PER_COUNT } from "../core/neurosky.ts";
import type { ReadOptions } from "../core/recording.ts";
import type { ChannelPick } from "./roles.ts";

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
  mv: 1e3,
  nv: 1e-3,
  neurosky: NEUROSKY_UV_PER_COUNT,
};

const UV_PER_PREFIX: ReadonlyMap<string, number> = new Map([
  ...["u", "µ", "μ", "micro"].map((prefix) => [prefix, 1] as const),
  ...["m", "milli"].map((prefix) => [prefix, 1e3] as const),
  ...["n", "nano"].map((prefix) => [prefix, 1e-3] as const),
  ["", 1e6],
]);

/** The factor from a unit of voltage to µV, or null for any other unit. */
export function microvoltsPer(unit: string): number | null {
  const prefix = /^(.*?)v(?:olts?)?$/.exec(unit.toLowerCase())?.[1];
  return prefix === undefined ? null : (UV_PER_PREFIX.get(prefix) ?? null);
}

/** EEG whose largest value is below this is in volts: Emotiv's offset is 0.0042 V. */
const LARGEST_VOLTS = 0.02;

/** Guesses whether values without a stated unit are volts. */
export const looksLikeVolts = (values: readonly number[]): boolean =>
  values.some(Boolean) && values.every((value) => Math.abs(value) < LARGEST_VOLTS);

export const READ_AS_VOLTS =
  "The values are so small that they were read as volts. If they are microvolts, give that unit (--units uv).";

/** `F3-Cz`, `F4-Cz` and `O1-Cz` are electrodes against one reference. `Fp1-F7` and `F7-T7` are bipolar, and stay. */
function withoutCommonReference(labels: readonly string[]): readonly string[] {
  const [reference, ...others] = labels.map((label) => /\w-(\w+)$/.exec(label)?.[1]);
  const isCommon = reference && others.length > 1 && others.every((other) => other === reference);
  return isCommon ? labels.map((label) => label.slice(0, -reference.length - 1)) : labels;
}

/** Electrodes get their usual names, unless two would then share one. A repeated label is numbered: `Cz #2`. */
export function channelNamesFor(labels: readonly string[]): string[] {
  const usual = withoutCommonReference(labels).map(
    (label, index) => electrodeName(label) ?? (labels[index].replaceAll("\u00a0", " ") || `#${index + 1}`),
  );
  const names = new Set(usual).size === usual.length ? usual : labels;
  const seen = new Map<string, number>();
  return names.map((name) => {
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count === 1 ? name : `${name} #${count}`;
  });
}

/** In a list of names for all the channels, this leaves one out. */
const SKIPPED_CHANNEL = "-";

/** Names the columns or signals at `indexes`, one for one. */
export function namedPicks(indexes: readonly number[], labels: readonly string[]): ChannelPick[] {
  const kept = indexes.filter(
    (_, at) => labels[at] !== SKIPPED_CHANNEL || labels.every((label) => label === labels[0]),
  );
  const names = channelNamesFor(kept.map((index) => labels[indexes.indexOf(index)]));
  return kept.map((index, at) => ({ index, name: names[at] }));
}

/** Applies `--channels` to a file that names its own: it selects channels that the file has, or renames them all. */
export function chooseChannels(
  fileName: string,
  found: readonly ChannelPick[],
  wanted?: readonly string[],
): ChannelPick[] {
  if (!wanted) return [...found];
  const names = channelNamesFor(wanted);
  const matches = names.map((name) => found.find((pick) => pick.name.toLowerCase() === name.toLowerCase()));
  if (matches.every((pick) => pick !== undefined)) return matches;
  const keepsKnownNames = matches.every((match, position) => !match || match === found[position]);
  if (names.length === found.length && keepsKnownNames) {
    return namedPicks(
      found.map(({ index }) => index),
      wanted,
    );
  }
  throw new UserError("channels-mismatch", {
    problem: `"${fileName}" has no ${names.filter((_, position) => !matches[position]).join(", ")}.`,
    remedy: `Choose the channels (--channels) among ${found.map((pick) => pick.name).join(", ")}, or give a name to each of these ${found.length}, with "${SKIPPED_CHANNEL}" for one to leave out.`,
  });
}
