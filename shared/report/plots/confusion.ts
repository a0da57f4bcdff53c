import { safeRatio, sum } from "../../core/numbers.ts";
import type { Confusion } from "../../methods/fitting/scores.ts";
import { type Element, element } from "../markup.ts";

/** Counts of trials, shaded by their share of the true class. */
export function confusionMatrix(confusion: Confusion, classes: readonly string[]): Element {
  const cell = (count: number, total: number, isHit: boolean): Element =>
    element("td", { class: `shade-${Math.ceil(4 * safeRatio(count, total))}${isHit ? " hit" : ""}` }, String(count));
  return element(
    "table",
    { class: "confusion" },
    element(
      "thead",
      {},
      element(
        "tr",
        {},
        element("th", { scope: "col", rowspan: 2 }, "True"),
        element("th", { scope: "colgroup", colspan: classes.length }, "Predicted"),
      ),
      element(
        "tr",
        {},
        classes.map((name) => element("th", { scope: "col" }, name)),
      ),
    ),
    element(
      "tbody",
      {},
      confusion.map((counts, row) =>
        element(
          "tr",
          {},
          element("th", { scope: "row" }, classes[row]),
          counts.map((count, column) => cell(count, sum(counts), row === column)),
        ),
      ),
    ),
  );
}
