import { UserError } from "../../../shared/core/errors.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { csvLine } from "../../../shared/formats/text/csv-writer.ts";
import { METHODS, templateForSet, unusedMethodOptions } from "../../../shared/methods/index.ts";
import type { FeatureSetName } from "../../../shared/pipelines/features/index.ts";
import { featureColumns } from "../../../shared/pipelines/features/index.ts";
import { featureRows, fileRecipe } from "../../../shared/pipelines/file-features.ts";
import type { MotionRule, Recipe, RejectRule } from "../../../shared/pipelines/recipe.ts";
import { unusedCleaningOptions } from "../../../shared/pipelines/recipe-template.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { refuseSameFile } from "../../storage/same-file.ts";
import { openWithoutBadElectrodes } from "../../workers/usable-recording.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { printResult, warn } from "../output.ts";
import { analyseWithBar, type StudyFlags, studyRequest } from "./study-flags.ts";

type Options = CommonOptions &
  ReadFlags & {
    readonly set: FeatureSetName;
    readonly out: string;
    readonly raw?: boolean;
    readonly causal?: boolean;
    readonly windowSec?: number;
    readonly mainsHz?: 50 | 60;
    readonly motion?: MotionRule | "none";
    readonly reject?: RejectRule | "none";
  };

type Tally = {
  rowCount: number;
  artefact: number;
  gap: number;
  readonly flat: Set<string>;
  readonly rebuilt: Set<string>;
};

export async function features(path: string, options: Options): Promise<void> {
  const { set, out, motion, reject, mainsHz, windowSec, seed } = options;
  checkOutput(out, options);
  await refuseSameFile(path, out);
  const recording = await openWithoutBadElectrodes(path, readOptions(options));
  try {
    const recipe = fileRecipe(recording, templateForSet(set), {
      raw: options.raw ?? false,
      mode: options.causal ? "causal" : "offline",
      ...{ windowSec, mainsHz, motion, reject, seed },
    });
    const tally: Tally = { rowCount: 0, artefact: 0, gap: 0, flat: new Set(), rebuilt: new Set() };
    await writeAtomically(out, lines(recording, recipe, tally), options);
    const warnings = [
      ...unusedCleaningOptions(recipe, { mainsHz, motion, reject }),
      ...recording.warnings,
      ...warningsOf(tally),
      ...(recording.origin.simulated ? ["The signal is simulated."] : []),
    ];
    for (const warning of warnings) warn(warning);
    const { rowCount, artefact, gap } = tally;
    const columnCount = featureColumns(recipe).length;
    const result = { out, set, rowCount, columnCount, leftOut: { artefact, gap }, recipe, warnings };
    printResult(options, result, () => `Wrote ${rowCount} windows of ${columnCount} features to ${out}`);
  } finally {
    await recording.close();
  }
}

async function* lines(recording: Recording, recipe: Recipe, tally: Tally): AsyncGenerator<string> {
  yield csvLine(["timeSec", ...featureColumns(recipe).map(({ name }) => name)]);
  for await (const { startSec, values, emptyChannels, rebuiltChannels, fault } of featureRows(recording, recipe)) {
    tally[fault ?? "rowCount"]++;
    if (fault) continue;
    for (const name of emptyChannels) tally.flat.add(name);
    for (const name of rebuiltChannels) tally.rebuilt.add(name);
    yield csvLine([Number(startSec.toFixed(9)), ...values]);
  }
  if (tally.rowCount > 0) return;
  throw new UserError(
    "no-windows",
    tally.artefact + tally.gap > 0
      ? {
          problem: [...recording.warnings, ...warningsOf(tally)].join(" "),
          remedy: "No window is left. Use --raw to measure the signal as it is.",
        }
      : {
          problem: `The recording holds no unbroken ${recipe.windowSec} s of signal, which one window needs.`,
          remedy: "Use a shorter --window or a longer recording.",
        },
  );
}

function warningsOf({ rowCount, artefact, gap, flat, rebuilt }: Tally): string[] {
  const total = rowCount + artefact + gap;
  return [
    artefact > 0 && `${artefact} of ${total} windows were left out as artefacts.`,
    gap > 0 && `${gap} of ${total} windows were left out for lost samples.`,
    rebuilt.size > 0 && `Flat electrodes were interpolated from the others (${[...rebuilt].join(", ")}).`,
    flat.size > 0 && `Cells are empty where an electrode is flat (${[...flat].join(", ")}).`,
  ].filter((warning) => warning !== false);
}

/** Fills the cache with the offline and the causal features, so that `evaluate` and `train` find theirs. */
export async function cacheFeatures(path: string, flags: StudyFlags & { readonly set: FeatureSetName }): Promise<void> {
  const method = METHODS.find(({ recipe }) => recipe.featureSet === flags.set)?.name;
  if (!method) {
    throw new UserError("no-method", {
      problem: `No method uses the feature set "${flags.set}", so there is nothing to cache for a study.`,
      remedy: "Name one recording and give --out to write its features.",
    });
  }
  unusedMethodOptions(method, flags).forEach(warn);
  const result = await analyseWithBar("cache", studyRequest([path], { ...flags, method }));
  printResult(flags, result, () => `Recordings in the cache: ${result.recordings} (${result.computed} computed now).`);
}
