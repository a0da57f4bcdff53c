import { expect, test } from "vitest";
import { evaluate } from "../../../shared/evaluation/evaluate.ts";
import { featureTable, storeOf } from "./support.ts";

test.each([{}, { learningCurve: true }, { split: "trial" }] as const)(
  "the expected work is close to the work that is done: %o",
  async (settings) => {
    const store = await storeOf(featureTable({ subjects: 6 }));
    const shares: number[] = [];
    await evaluate(store, "valence", { seed: 1, learner: "ridge", ...settings }, ({ doneShare }) =>
      shares.push(doneShare),
    );
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares[0]).toBeLessThan(0.3);
    expect(shares.at(-1)).toBeGreaterThan(0.8);
  },
);
