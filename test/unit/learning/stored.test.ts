import { readFileSync } from "node:fs";
import { it } from "vitest";
import { loadFitted } from "../../../shared/learning/index.ts";
import { tableOf } from "../../../shared/learning/table.ts";
import { expectClose } from "../../support/reference.ts";

it("predicts as before from every kind of fitted value that a version 1 model file can hold", () => {
  const cases = JSON.parse(readFileSync(new URL("../../fixtures/stored/fitted-v1.json", import.meta.url), "utf8"));
  for (const { fitted, rows, outputs } of cases) {
    expectClose(loadFitted(fitted).predict(tableOf(rows)).values, outputs, { abs: 1e-12 }, fitted.name);
  }
});
