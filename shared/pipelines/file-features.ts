import type { Recording } from "../core/recording.ts";
import { channelNames, eegOf } from "../core/stream.ts";
import { MOST_FAULTY_SHARE, shareWhere } from "./features/history.ts";
import { featureColumns, featureSetNamed } from "./features/index.ts";
import { readWindows } from "./read-windows.ts";
import { makeRecipe, type Recipe } from "./recipe.ts";
import { buildRecipe, electrodesOf, type RecipeOptions, type RecipeTemplate } from "./recipe-template.ts";
import { WHOLE_RECORDING } from "./spans.ts";

type FileFeatureOptions = Omit<RecipeOptions, "channels" | "rateHz"> & { readonly raw: boolean };

/** A method's recipe for every channel of a file. Raw, it has no steps, and keeps the file's rate where the set allows. */
export function fileRecipe(recording: Recording, template: RecipeTemplate, options: FileFeatureOptions): Recipe {
  const eeg = eegOf(recording.streams);
  const channels = options.raw ? channelNames(eeg) : electrodesOf(eeg);
  const recipe = { ...buildRecipe(template, { ...options, channels, rateHz: eeg.rateHz }), channels };
  if (!options.raw) return recipe;
  return makeRecipe({
    ...recipe,
    steps: [],
    rateHz: featureSetNamed(recipe.featureSet).rateHz ?? Math.round(eeg.rateHz),
  });
}

type FeatureRow = {
  readonly startSec: number;
  /** Null where the column's electrode is flat. */
  readonly values: readonly (number | null)[];
  readonly emptyChannels: readonly string[];
  readonly rebuiltChannels: readonly string[];
  readonly fault: "artefact" | "gap" | null;
};

/** Every window of a recording, without holding them all. */
export async function* featureRows(recording: Recording, recipe: Recipe): AsyncGenerator<FeatureRow> {
  const columns = featureColumns(recipe);
  // As written, so that the numbers agree with those of another program that reads the same text.
  const windows = readWindows(recording, recipe, [WHOLE_RECORDING], { asWritten: true });
  for await (const { startSec, features, parts, emptyChannels, rebuiltChannels } of windows) {
    const values = columns.map(({ channels }, column) =>
      Number.isFinite(features[column]) && !channels.some((name) => emptyChannels.includes(name))
        ? features[column]
        : null,
    );
    const rejected = shareWhere(parts, (second) => second.rejected) > MOST_FAULTY_SHARE;
    const lossy = shareWhere(parts, (second) => second.raw.quality.lossy) > MOST_FAULTY_SHARE;
    const fault = lossy ? "gap" : rejected ? "artefact" : null;
    yield { startSec, values, emptyChannels, rebuiltChannels, fault };
  }
}
