// Finds the slips in a study's labels and names, and says on which line each one is.
import { UserError } from "../core/errors.ts";
import { counted } from "../core/figures.ts";
import type { Scale, Scales } from "../core/ratings.ts";
import type { ListedTrial, StudyListing } from "./layout.ts";

const RATINGS = ["valence", "arousal", "dominance", "liking"];
/** What SPSS users and questionnaire programs write for no answer. */
const MISSING_CODE = /^(-9+|9{3,}|-(77|88|98)\d?)$/;
const LISTED_COUNT = 8;
/** More names than this in one column are identifiers or free text, in which similar spellings mean nothing. */
const MOST_NAMES = 300;

type Cell<Value> = { readonly trial: ListedTrial; readonly value: Value };

/** The first few of a list, and how many more there are. */
export const listed = (items: readonly string[]): string =>
  items.slice(0, LISTED_COUNT).join(", ") +
  (items.length > LISTED_COUNT ? ` and ${items.length - LISTED_COUNT} more` : "");

/** Where the trial is listed, to follow "on". */
export const placeOf = ({ row, name }: Pick<ListedTrial, "row" | "name">): string =>
  row ? `line ${row.line} of "${row.table}"` : `trial ${name}`;

const withPlaces = (cells: readonly Cell<number>[]): string =>
  listed(cells.map(({ trial, value }) => `${value} on ${placeOf(trial)}`));

/** Beyond Tukey's far fences, or alone outside 0 to 10 where nearly all other values lie within. */
function farValues(cells: readonly Cell<number>[]): Cell<number>[] {
  const sorted = Float64Array.from(cells, ({ value }) => value).sort();
  const quarter = Math.ceil((sorted.length - 1) / 4);
  const [low, high] = [sorted[quarter], sorted[sorted.length - 1 - quarter]];
  const reach = 3 * Math.max(high - low, 3);
  const usual = sorted.filter((value) => value >= 0 && value <= 10);
  const isUsualScale = usual.length >= 0.9 * sorted.length;
  const isApart = (value: number): boolean =>
    (value < 0 && value < usual[0] - 1) || (value > 10 && value > usual[usual.length - 1] + 1);
  const far = cells.filter(
    ({ value }) => value < low - reach || value > high + reach || (isUsualScale && isApart(value)),
  );
  return sorted.length < 4 ? [] : far;
}

/** `unusable` values cannot be ratings, and count as missing. */
function checkRatings(
  name: string,
  cells: readonly Cell<number>[],
  scale?: Scale,
): { unusable: Cell<number>[]; doubts: string[] } {
  const isCode = ({ value }: Cell<number>): boolean => MISSING_CODE.test(String(value));
  // Codes can be so many that they hide each other, so each is held against the other values alone.
  const others = cells.filter((cell) => !isCode(cell));
  const codes = [...new Set(cells.filter(isCode).map(({ value }) => value))].filter((code) =>
    farValues([...others, { trial: cells[0].trial, value: code }]).some(({ value }) => value === code),
  );
  const isUnusable = ({ value }: Cell<number>): boolean =>
    scale ? value < scale[0] || value > scale[1] : codes.includes(value);
  const unusable = cells.filter(isUnusable);
  const far = scale ? [] : farValues(cells.filter((cell) => !isUnusable(cell)));
  const cause = scale ? `outside its scale from ${scale[0]} to ${scale[1]}` : "with a code for a missing rating";
  const doubts = [
    unusable.length > 0 &&
      `"${name}" has ${counted(unusable.length, "value")} ${cause}: ${withPlaces(unusable)}. Each is treated as missing; the other trials can be used.`,
    far.length > 0 &&
      `"${name}" has ${counted(far.length, "value")} far outside the other ratings: ${withPlaces(far)}. Each is used as it stands, so correct any that is a slip.`,
  ];
  return { unusable, doubts: doubts.filter((doubt) => doubt !== false) };
}

/** The same for "S01", "s1" and "SO1". */
const spellingKey = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[oil]+(?=\d)|(?<=\d)[oil]+/g, (letters) => letters.replaceAll("o", "0").replace(/[il]/g, "1"))
    .replace(/(?<![\d.,])0+(?=\d)|[\s_]|(?<=\p{L})-|\.$|(?<=\d)\.0+$/gu, "");

/** One letter is added, lost, changed or swapped with the next. Names that differ in a number are meant to differ. */
function isTypoOf(a: string, b: string): boolean {
  if (Math.max(a.length, b.length) < 3 || a.replace(/\D/g, "") !== b.replace(/\D/g, "")) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
  return (
    isSwap ||
    [
      [1, 1],
      [1, 0],
      [0, 1],
    ].some(([skipA, skipB]) => a.slice(at + skipA) === b.slice(at + skipB))
  );
}

/** "S01" beside "s1" would make two participants of one, who could then be on both sides of a split. */
function checkSpellings(column: string, cells: readonly Cell<string>[]): string[] {
  const groups = new Map<string, { text: string; key: string; trial: ListedTrial; count: number }>();
  for (const { trial, value: text } of cells) {
    const group = groups.get(text) ?? { text, key: spellingKey(text), trial, count: 0 };
    groups.set(text, group);
    group.count++;
  }
  const names = [...groups.values()].sort((a, b) => b.count - a.count);
  const firstByKey = new Map(names.toReversed().map((name) => [name.key, name]));
  return names
    .flatMap((rare) => {
      const isMeant = (other: typeof rare): boolean => other.count >= 2 * rare.count && isTypoOf(other.key, rare.key);
      const alike = firstByKey.get(rare.key);
      const usual = alike !== rare ? alike : names.length <= MOST_NAMES ? names.find(isMeant) : undefined;
      if (!usual) return [];
      return `${JSON.stringify(column)} has both ${JSON.stringify(usual.text)} and ${JSON.stringify(rare.text)}, which count as different. If they are the same, spell them alike. The second is on ${placeOf(rare.trial)}.`;
    })
    .slice(0, LISTED_COUNT);
}

/** Fewer people may share an order by chance. */
const FEWEST_FOR_FIXED_ORDER = 6;

/** Looks only at trials that lie within one recording, whose order is known. */
function checkOrder({ recordings }: StudyListing, name: string): string[] {
  const orders = recordings.map(({ trials }) =>
    trials
      .filter(({ span, excluded, labels }) => span && !excluded && Object.hasOwn(labels, name))
      .sort((a, b) => (a.span?.startSec ?? 0) - (b.span?.startSec ?? 0))
      .map(({ labels }) => String(labels[name])),
  );
  const isFixed =
    new Set(recordings.map(({ participant }) => participant)).size >= FEWEST_FOR_FIXED_ORDER &&
    new Set(orders[0]).size > 1 &&
    orders.every((order) => order.join() === orders[0].join());
  if (!isFixed) return [];
  return [
    `Everybody had "${name}" in the same order (${listed(orders[0])}), so its effect cannot be told apart from that of time, practice or fatigue. The study can be analysed, but say so when you report it.`,
  ];
}

/** Matches each scale that the user states to a label, whatever its letter case. */
function statedScales(names: readonly string[], stated: Scales): Scales {
  return Object.fromEntries(
    Object.entries(stated).map(([given, scale]) => {
      const name = names.find((each) => each.toLowerCase() === given.toLowerCase());
      if (name !== undefined) return [name, scale];
      throw new UserError("no-such-target", {
        problem: `A scale was given for "${given}", but the study has no rating of that name.`,
        remedy: `Choose among: ${names.join(", ") || "(it has none)"}.`,
      });
    }),
  );
}

/** The listing with the user's scales, a warning for each doubt, and without the values that cannot be ratings. */
export function withDoubts(listing: StudyListing, targets: readonly string[], stated: Scales): StudyListing {
  const { recordings, table } = listing;
  const participants = (
    table?.trials.map((trial) => ({ trial, value: trial.participant })) ??
    recordings.flatMap(({ trials, participant }) => trials.map((trial) => ({ trial, value: participant })))
  ).filter(({ trial }) => !trial.excluded);
  const trials = participants.map(({ trial }) => trial);
  const names = [...new Set(trials.flatMap(({ labels }) => Object.keys(labels)))];
  const cellsOf = (name: string): Cell<string | number>[] =>
    trials.flatMap((trial) => (Object.hasOwn(trial.labels, name) ? { trial, value: trial.labels[name] } : []));
  const isNumeric = (name: string): boolean => cellsOf(name).every(({ value }) => typeof value === "number");
  const scales = { ...listing.scales, ...statedScales(names.filter(isNumeric), stated) };
  // Only tables are typed by hand.
  const isTyped = trials.some(({ row }) => row);
  const doubts = isTyped ? checkSpellings("subject", participants) : [];
  const missing = new Map<ListedTrial, string[]>();
  for (const name of isTyped || Object.keys(stated).length > 0 ? names : []) {
    const cells = cellsOf(name);
    if (!isNumeric(name)) {
      if (targets.includes(name)) doubts.push(...checkOrder(listing, name));
      if (name !== "stimulus")
        doubts.push(
          ...checkSpellings(
            name,
            cells.map((cell) => ({ ...cell, value: String(cell.value) })),
          ),
        );
      continue;
    }
    const numbers = cells as Cell<number>[];
    const scale = Object.hasOwn(scales, name) ? scales[name] : undefined;
    const isNamed = [...RATINGS, ...targets].some((rating) => rating.toLowerCase() === name.toLowerCase());
    const smallCount = numbers.filter(({ value }) => Number.isInteger(value) && Math.abs(value) <= 10).length;
    if (!scale && !isNamed && smallCount < 0.75 * numbers.length) continue;
    const found = checkRatings(name, numbers, scale);
    doubts.push(...found.doubts);
    for (const { trial } of found.unusable) missing.set(trial, [...(missing.get(trial) ?? []), name]);
  }
  const mended = <Trial extends ListedTrial>(trial: Trial): Trial => ({
    ...trial,
    labels: Object.fromEntries(Object.entries(trial.labels).filter(([name]) => !missing.get(trial)?.includes(name))),
  });
  return {
    ...listing,
    recordings: recordings.map((recording) => ({ ...recording, trials: recording.trials.map(mended) })),
    table: table && { ...table, trials: table.trials.map(mended) },
    scales,
    warnings: [...listing.warnings, ...doubts],
  };
}
