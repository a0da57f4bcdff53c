import { UserError } from "../core/errors.ts";
import type { Scale } from "../core/ratings.ts";
import { stemOf } from "./media.ts";
import { type Affect, type Picture, themeOf } from "./selection.ts";

/** A row of a table of norms, with every cell that might be the name of its picture. */
export type NormRow = { readonly names: readonly string[]; readonly theme?: string; readonly norms: Affect };

const MOST_PATH_PARTS = 4;
const COMMON_SCALES: readonly Scale[] = [
  [1, 7],
  [1, 9],
];

/** The narrowest usual scale that holds the norms, unless one is stated. */
export function normScaleOf(rows: readonly NormRow[], stated?: Scale): Scale {
  const fits = ([low, high]: Scale): boolean =>
    rows.every(
      ({ norms: { valence, arousal } }) => Math.min(valence, arousal) >= low && Math.max(valence, arousal) <= high,
    );
  const scale = (stated ? [stated] : COMMON_SCALES).find(fits);
  if (scale) return scale;
  throw new UserError("bad-norms", {
    problem: `Some norms lie outside the scale ${stated ? stated.join(" to ") : "1 to 9"}.`,
    remedy: "State the scale that they were rated on.",
  });
}

/** Ignores case, and the spaces that OASIS has after some names and that downloads turn into underscores. */
const keyOf = (name: string): string =>
  name
    .normalize("NFC")
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .trim();

/** "a/b/c.jpg", then "b/c.jpg", then "c.jpg". Folders may be parted as on Windows. */
function endsOf(path: string): string[] {
  const parts = path.split(/[\\/]+/).slice(-MOST_PATH_PARTS);
  return parts.map((_, first) => keyOf(parts.slice(first).join("/")));
}

/**
 * Gives each file the norms of the row that names it, with or without its extension. The row and the file may lie in
 * different folders, and the row that shares the most folders with the file is taken.
 */
export function joinNorms(files: readonly string[], rows: readonly NormRow[]): Picture[] {
  const byName = new Map<string, Set<NormRow>>();
  for (const row of rows) {
    for (const key of row.names.flatMap(endsOf)) byName.set(key, (byName.get(key) ?? new Set<NormRow>()).add(row));
  }
  return files.map((file) => {
    const names = endsOf(file).flatMap((end) => [end, end.replace(/\s*\.[^./]*$/, "")]);
    const [row, ...others] = names.map((name) => byName.get(name)).find((found) => found) ?? [];
    if (others.some(({ norms }) => norms.valence !== row.norms.valence || norms.arousal !== row.norms.arousal)) {
      throw new UserError("bad-norms", {
        problem: `"${file}" is named by more than one row of the norms, and they differ.`,
        remedy: "Keep one row for each picture.",
      });
    }
    return { file, theme: themeOf(row?.theme ?? stemOf(file)), norms: row?.norms };
  });
}
