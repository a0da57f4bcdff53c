import { readFileSync } from "node:fs";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { rowsByGroup } from "../../shared/learning/folds.ts";
import { type Examples, subExamples } from "../../shared/learning/learner.ts";
import { varyingColumns } from "../../shared/learning/ranking.ts";
import { tableOf } from "../../shared/learning/table.ts";
import { recipeFor } from "../../shared/methods/index.ts";
import { extractWindows } from "../../shared/pipelines/extract.ts";
import { sharedPath } from "../support/outside.ts";

/** Garg's features of every second of DASPS, with the trial's arousal rating. */
async function daspsWindows(): Promise<Examples> {
  const [, ...lines] = readFileSync(sharedPath("data/dasps/trials.csv"), "utf8").trim().split("\n");
  const trials = lines.map((line) => line.split(","));
  const recipe = recipeFor("garg", { channels: EPOC_CHANNELS, rateHz: 128, mode: "offline", reject: "none" });
  const rows: Float64Array[] = [];
  const ratings: number[] = [];
  for (const [file, own] of rowsByGroup(trials.map(([name]) => name))) {
    const recording = await openRecording(sharedPath("data/dasps", file));
    const spans = own.map((trial) => ({ startSec: +trials[trial][3], endSec: +trials[trial][3] + +trials[trial][4] }));
    const { values, rowCount, spanIndices } = await extractWindows(recording, recipe, { spans });
    await recording.close();
    const width = values.length / rowCount;
    for (const row of indices(rowCount)) {
      rows.push(values.subarray(row * width, (row + 1) * width));
      ratings.push(Number(trials[own[spanIndices[row]]][6]));
    }
  }
  return { table: tableOf(rows), target: { task: "regression", values: ratings } };
}

/**
 * Windows and columns drawn at random. The test windows share trials with the training ones, which gives two learners
 * a score worth comparing; it says nothing about emotion.
 */
export async function daspsExamples(rowCount: number, columnCount: number) {
  const all = await daspsWindows();
  const random = new Random(1);
  const rows = random.shuffled(indices(all.table.rowCount));
  const columns = random.shuffled(varyingColumns(all.table)).slice(0, columnCount);
  return {
    train: subExamples(all, rows.slice(0, rowCount), columns),
    test: subExamples(all, rows.slice(rowCount), columns),
  };
}
