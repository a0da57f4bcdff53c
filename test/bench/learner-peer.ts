import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Examples } from "../../shared/learning/learner.ts";
import { runPython } from "../support/outside.ts";

/** Fits scikit-learn's learner on the same numbers: the processor seconds of each fit, and the test score. */
export function fitWithScikitLearn(learner: "forest" | "linear" | "rbf", train: Examples, test: Examples) {
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    for (const [name, { table, target }] of Object.entries({ train, test })) {
      writeFileSync(join(folder, `${name}-x`), Float64Array.from(table.values));
      writeFileSync(join(folder, `${name}-y`), Float64Array.from(target.values));
    }
    const output = runPython(join(import.meta.dirname, "peers/learners.py"), learner, folder);
    return JSON.parse(output) as { seconds: number[]; score: number };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
