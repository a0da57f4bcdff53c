import { activationMeasure } from "./activation.ts";
import { bandPowerMeasure } from "./band-power.ts";
import { bandsWith } from "./bands.ts";
import { heartMeasure, skinMeasure } from "./body.ts";
import { frontalAsymmetryMeasure } from "./frontal-asymmetry.ts";
import type { Measure, MeasureInfo } from "./measure.ts";
import { peakAlphaMeasure } from "./peak-alpha.ts";
import { relativePowerMeasure } from "./relative-power.ts";

/** In the order of the table's rows. */
export const MEASURES: readonly Measure[] = [
  bandPowerMeasure,
  relativePowerMeasure,
  frontalAsymmetryMeasure,
  peakAlphaMeasure,
  activationMeasure,
  heartMeasure,
  skinMeasure,
];

/** Every measure's name and definition, with the usual bands changed by texts such as "alpha=8-12". */
export const describeMeasures = (bandChanges?: readonly string[]): MeasureInfo[] =>
  MEASURES.flatMap((measure) => measure.describe(bandsWith(bandChanges)));
