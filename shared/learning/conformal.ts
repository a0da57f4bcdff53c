import { rowsByGroup } from "./folds.ts";

/**
 * The half-width of an interval that holds `coverage` of new errors, from the absolute errors of held-out predictions.
 * Each group (a person or a trial) counts equally however many rows it has, and the level is raised by (n + 1)/n as in
 * split conformal prediction. With too few errors to reach that level it is the largest of them.
 * @see Dunn, Wasserman & Ramdas (2023), Journal of the American Statistical Association 118, 2491–2502.
 */
export function conformalHalfWidth(
  absoluteErrors: ArrayLike<number>,
  groups: ArrayLike<number>,
  coverage: number,
): number {
  const members = [...rowsByGroup(groups).values()];
  const weighted = members
    .flatMap((rows) => rows.map((row) => ({ error: absoluteErrors[row], share: 1 / (members.length * rows.length) })))
    .sort((a, b) => a.error - b.error);
  let missing = (coverage * (weighted.length + 1)) / weighted.length;
  for (const { error, share } of weighted) {
    missing -= share;
    if (missing < 1e-12) return error;
  }
  return weighted.at(-1)?.error ?? Infinity;
}
