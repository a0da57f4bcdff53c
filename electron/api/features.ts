import type { ReadOptions } from "../../shared/core/recording.ts";
import type { Table } from "../../shared/learning/table.ts";
import { templateForSet } from "../../shared/methods/index.ts";
import { extractWindows } from "../../shared/pipelines/extract.ts";
import type { FeatureSetName } from "../../shared/pipelines/features/index.ts";
import { featureColumns } from "../../shared/pipelines/features/index.ts";
import { fileRecipe } from "../../shared/pipelines/file-features.ts";
import { WHOLE_RECORDING } from "../../shared/pipelines/spans.ts";
import { openWithoutBadElectrodes } from "../workers/usable-recording.ts";

export type FeatureOptions = {
  readonly set: FeatureSetName;
  /** Skips the method's cleaning. */
  readonly raw?: boolean;
  readonly windowSec?: number;
  readonly read?: ReadOptions;
};

export type Features = {
  /** `bandPower_alpha.O1` and the like. */
  readonly columns: readonly string[];
  /** When each row's window starts. Windows with a gap or an artefact have no row. */
  readonly timesSec: Float64Array;
  readonly table: Table;
  readonly warnings: readonly string[];
};

/** A method's features of a whole file, after its offline cleaning. */
export async function readFeatures(
  path: string,
  { set, raw = false, windowSec, read }: FeatureOptions,
): Promise<Features> {
  const recording = await openWithoutBadElectrodes(path, read);
  try {
    const recipe = fileRecipe(recording, templateForSet(set), { mode: "offline", raw, windowSec });
    const columns = featureColumns(recipe).map(({ name }) => name);
    const { rowCount, values, startsSec, warnings } = await extractWindows(recording, recipe, {
      spans: [WHOLE_RECORDING],
    });
    return {
      columns,
      timesSec: startsSec,
      table: { rowCount, columnCount: columns.length, values },
      warnings: [...recording.warnings, ...warnings],
    };
  } finally {
    await recording.close();
  }
}
