import { UserError } from "../core/errors.ts";
import { argMax, indices } from "../core/numbers.ts";
import { Random } from "../core/random.ts";

/** Row indices, ascending. */
export type Fold = { readonly train: Int32Array; readonly test: Int32Array };

type GroupId = number | string;

/** The rows of each group, in order of first appearance. */
export function rowsByGroup<Id extends GroupId>(groups: ArrayLike<Id>): Map<Id, number[]> {
  const found = new Map<Id, number[]>();
  for (let row = 0; row < groups.length; row++) {
    const rows = found.get(groups[row]);
    if (rows) rows.push(row);
    else found.set(groups[row], [row]);
  }
  return found;
}

function splittableGroups(groups: ArrayLike<GroupId>): number[][] {
  const members = [...rowsByGroup(groups).values()];
  if (members.length >= 2) return members;
  throw new UserError("too-few-groups", {
    problem: `Validation needs at least 2 people or trials, so that one can be held out, and there ${members.length === 1 ? "is 1" : "are none"}.`,
    remedy: "Add more, or split by trial if there is only one person.",
  });
}

function foldTesting(testRows: readonly number[], rowCount: number): Fold {
  const tested = new Uint8Array(rowCount);
  for (const row of testRows) tested[row] = 1;
  const [train, test]: number[][] = [[], []];
  for (let row = 0; row < rowCount; row++) (tested[row] ? test : train).push(row);
  return { train: new Int32Array(train), test: new Int32Array(test) };
}

/** One fold for each group, in order of first appearance. */
export const leaveOneGroupOut = (groups: ArrayLike<GroupId>): Fold[] =>
  splittableGroups(groups).map((rows) => foldTesting(rows, groups.length));

/**
 * Up to `foldCount` folds of whole groups, near equal in rows; fewer where there are fewer groups.
 * `strata` (a class or rating for each row; a group takes its first row's) spreads like groups over the folds,
 * which keeps every class in every training set and the training mean from running opposite to the test mean.
 */
export function groupedFolds(
  groups: ArrayLike<GroupId>,
  foldCount: number,
  seed: number,
  strata?: ArrayLike<number>,
): Fold[] {
  const random = new Random(seed);
  const members = random.shuffled(splittableGroups(groups));
  const tests: number[][][] = indices(Math.min(foldCount, members.length)).map(() => []);
  if (strata) {
    members.sort((a, b) => strata[a[0]] - strata[b[0]]);
    for (const [place, rows] of members.entries()) tests[place % tests.length].push(rows);
  } else {
    const room = tests.map(() => 0);
    for (const rows of members.sort((a, b) => b.length - a.length)) {
      const emptiest = argMax(room);
      tests[emptiest].push(rows);
      room[emptiest] -= rows.length;
    }
  }
  return tests.map((test) => foldTesting(test.flat(), groups.length));
}

/** One split that tests `testShare` of the groups, and leaves at least one on each side. */
export function groupedHoldOut(groups: ArrayLike<GroupId>, testShare: number, seed: number): Fold {
  const members = new Random(seed).shuffled(splittableGroups(groups));
  const testCount = Math.min(members.length - 1, Math.max(1, Math.round(testShare * members.length)));
  return foldTesting(members.slice(0, testCount).flat(), groups.length);
}
