import { RandomForestRegression } from "ml-random-forest";
import { indices } from "../../../shared/core/numbers.ts";
import { createLearner } from "../../../shared/learning/index.ts";
import { rowOf } from "../../../shared/learning/table.ts";
import { hasShared } from "../../support/outside.ts";
import { daspsExamples } from "../dasps-examples.ts";
import { cpuSeconds, type Row, ratioRow, skipped } from "../measure.ts";

/** The library takes minutes for each. Ours is timed on as few, so its sorting of the columns weighs heavily. */
const TREE_COUNT = 2;
const WORK = `Forest fit, ${TREE_COUNT} trees, 3000 × 350`;

export default async function forestLibrary(): Promise<Row[]> {
  if (!hasShared) return [skipped(WORK, "DASPS")];
  const { train } = await daspsExamples(3000, 350);
  const ours = await cpuSeconds(() => createLearner({ name: "forest", treeCount: TREE_COUNT }).fit(train, 1));
  const rows = indices(train.table.rowCount).map((row) => [...rowOf(train.table, row)]);
  const library = new RandomForestRegression({ nEstimators: TREE_COUNT, maxFeatures: 1, noOOB: true });
  const peer = await cpuSeconds(() => library.train(rows, Array.from(train.target.values)), 1, 0);
  return [ratioRow(WORK, ours, "ml-random-forest", peer, 300)];
}
