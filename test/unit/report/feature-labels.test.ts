import { expect, test } from "vitest";
import { featureLabel } from "../../../shared/report/feature-labels.ts";
import { ALMARRI_FEATURES } from "../../../shared/signal/features/almarri.ts";
import { ASIRI_FEATURES } from "../../../shared/signal/features/asiri.ts";
import { GARG_FEATURES } from "../../../shared/signal/features/garg.ts";

test.each([[ALMARRI_FEATURES], [ASIRI_FEATURES], [GARG_FEATURES]])("every feature has a label of its own", (names) => {
  const labels = names.map(featureLabel);
  expect(new Set(labels).size).toBe(names.length);
  expect(labels.filter((label) => /_|[a-z][A-Z\d]|undefined/.test(label))).toEqual([]);
});

test("the second of mne-features' four spectral slope values is the slope", () => {
  expect(featureLabel("spc_slp2")).toBe("Spectral slope");
});
