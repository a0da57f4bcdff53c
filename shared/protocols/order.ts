// The order of a block's trials: its repeats, its shuffle and the rules that the shuffle must keep.
import * as z from "zod";
import { indices } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { labelName, type Stimulus, title } from "./fields.ts";

export const orderRuleSchema = z
  .strictObject({
    label: labelName.meta({ label: "Label" }),
    value: title.optional().meta({ label: "Value", help: "Left empty, each value." }),
    maxInRow: z.int().min(1).max(50).optional().meta({ label: "At most in a row" }),
    minBetween: z.int().min(1).max(50).optional().meta({ label: "At least between" }),
  })
  .refine(
    ({ maxInRow, minBetween }) => maxInRow !== undefined || minBetween !== undefined,
    "needs a most in a row, or a least number of trials between",
  );

export type OrderRule = z.infer<typeof orderRuleSchema>;

/** One pass through the rows, with each row as often as its `repeatCount` says. */
export const withRowRepeats = (rows: readonly Stimulus[]): Stimulus[] =>
  rows.flatMap((row) => indices(row.repeatCount ?? 1).map(() => row));

/** The value by which a rule holds this stimulus apart from its like. Undefined if the rule does not concern it. */
export function ruledValue({ label, value }: OrderRule, { labels }: Stimulus): string | undefined {
  const own = labels?.[label]?.toString();
  return value === undefined || own === value ? own : undefined;
}

/** A stimulus with its `ruledValue` for each rule. */
type Entry = { readonly stimulus: Stimulus; readonly values: readonly (string | undefined)[] };

/** Whether the entry at an index keeps every rule with the entries on both sides of it. */
function fits(order: readonly Entry[], index: number, rules: readonly OrderRule[]): boolean {
  return rules.every(({ maxInRow = Number.POSITIVE_INFINITY, minBetween = 0 }, rule) => {
    const value = order[index].values[rule];
    if (value === undefined) return true;
    const isAlike = (at: number): boolean => at >= 0 && at < order.length && order[at].values[rule] === value;
    for (let gap = 1; gap <= minBetween; gap++) if (isAlike(index - gap) || isAlike(index + gap)) return false;
    let [first, last] = [index, index];
    while (isAlike(first - 1)) first--;
    while (isAlike(last + 1)) last++;
    return last - first < maxInRow;
  });
}

/** At each place, takes the kind of entry that fits and whose remaining members need the most room. */
function tightestFirst(entries: readonly Entry[], rules: readonly OrderRule[], random: Random): Entry[] | undefined {
  const kinds = new Map<string, Entry[]>();
  const leftCounts = rules.map(() => new Map<string | undefined, number>());
  const count = ({ values }: Entry, change: number): void => {
    for (const [rule, value] of values.entries())
      leftCounts[rule].set(value, (leftCounts[rule].get(value) ?? 0) + change);
  };
  for (const entry of random.shuffled(entries)) {
    const kind = JSON.stringify(entry.values);
    (kinds.get(kind) ?? kinds.set(kind, []).get(kind))?.push(entry);
    count(entry, 1);
  }
  const roomNeeded = ({ values }: Entry): number =>
    rules.reduce((total, { maxInRow = 1, minBetween }, rule) => {
      const placesEach = minBetween ? minBetween + 1 : 1 + 1 / maxInRow;
      return values[rule] === undefined ? total : total + placesEach * (leftCounts[rule].get(values[rule]) ?? 0);
    }, 0);
  const order: Entry[] = [];
  for (let index = 0; index < entries.length; index++) {
    let best: { members: Entry[]; room: number } | undefined;
    for (const members of kinds.values()) {
      if (members.length === 0) continue;
      order[index] = members[0];
      const room = roomNeeded(members[0]) + random.uniform();
      if (room > (best?.room ?? -1) && fits(order, index, rules)) best = { members, room };
    }
    const chosen = best?.members.pop();
    if (!chosen) return undefined;
    order[index] = chosen;
    count(chosen, -1);
  }
  return order;
}

const ATTEMPT_COUNT = 20;
const SWAPS_PER_TRIAL = 60;

/** Some order that keeps the rules. No visit's seed is used, so a protocol that passes its check can always be ordered. */
function findOrder(stimuli: readonly Stimulus[], rules: readonly OrderRule[]): Entry[] | undefined {
  const entries = stimuli.map((stimulus) => ({ stimulus, values: rules.map((rule) => ruledValue(rule, stimulus)) }));
  for (let attempt = 0; attempt < ATTEMPT_COUNT; attempt++) {
    const order = tightestFirst(entries, rules, new Random(attempt));
    if (order) return order;
  }
  return undefined;
}

export const canKeepRules = (stimuli: readonly Stimulus[], rules: readonly OrderRule[]): boolean =>
  findOrder(stimuli, rules) !== undefined;

/**
 * A random order that keeps the rules, or undefined if none was found. From one such order it makes many random swaps
 * and undoes each that breaks a rule. Rare trials then do not gather at one end, as they do when drawn one by one.
 */
export function shuffledWithRules(
  stimuli: readonly Stimulus[],
  rules: readonly OrderRule[],
  random: Random,
): Stimulus[] | undefined {
  const order = findOrder(stimuli, rules);
  if (!order) return undefined;
  // A strict alternation allows no swap between its kinds, so only the reversal can change which kind starts.
  if (random.uniform() < 0.5) order.reverse();
  for (let count = 0; count < SWAPS_PER_TRIAL * order.length; count++) {
    const [a, b] = [random.integer(order.length), random.integer(order.length)];
    [order[a], order[b]] = [order[b], order[a]];
    if (!fits(order, a, rules) || !fits(order, b, rules)) [order[a], order[b]] = [order[b], order[a]];
  }
  return order.map(({ stimulus }) => stimulus);
}
