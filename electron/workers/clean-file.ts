import type { ReportProgress } from "../../shared/core/progress.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { eegOf, type StreamEvent, type StreamInfo, streamOf } from "../../shared/core/stream.ts";
import { withoutBadElectrodes } from "../../shared/pipelines/bad-electrodes.ts";
import { cleanedEvents, cleaningRecipe, icaSpansOf } from "../../shared/pipelines/clean-recording.ts";
import type { CleanWindow } from "../../shared/pipelines/cleaning/clean-window.ts";
import type { OfflineContext } from "../../shared/pipelines/cleaning/offline-steps.ts";
import type { CleaningOptions } from "../../shared/pipelines/cleaning-options.ts";
import type { Recipe } from "../../shared/pipelines/recipe.ts";
import { checkOutput } from "../platform/files.ts";
import { withExportable } from "../storage/export/inputs.ts";
import { formatOfPath, writeRecording } from "../storage/export/write.ts";
import { badElectrodesOf } from "../storage/library/exclusions.ts";
import { noteExport } from "../storage/library/owners.ts";
import { refuseSameFile } from "../storage/same-file.ts";

export type CleaningSummary = {
  /** The output, then any file beside it that holds motion. */
  readonly paths: readonly string[];
  /** The number of one-second windows. */
  readonly epochCount: number;
  readonly rejectedCount: number;
  /** By electrode, the number of windows in which it was interpolated. */
  readonly repairedCounts: Readonly<Record<string, number>>;
  readonly icaBlockCount: number;
  readonly removedSourceCount: number;
  readonly recipe: Recipe;
  readonly warnings: readonly string[];
};

type CleanFileRequest = {
  readonly input: string;
  readonly output: string;
  readonly options: CleaningOptions;
  readonly read?: ReadOptions;
  readonly force?: boolean;
};

/** A cleaned recording of up to this many values (about 100 MB) is kept for the writer's further passes. */
const MOST_KEPT_VALUE_COUNT = 25_000_000;

/** Writes a cleaned copy of a recording, in the format of the output's ending. It counts as an export. */
export async function cleanFile(request: CleanFileRequest, report?: ReportProgress): Promise<CleaningSummary> {
  const { input, output, options, read, force } = request;
  formatOfPath(output);
  checkOutput(output, { force });
  await refuseSameFile(input, output);
  const badNames = [...(await badElectrodesOf(input)).keys()];
  return withExportable(input, { read }, async (opened) => {
    const recording = withoutBadElectrodes(opened, badNames);
    const recipe = cleaningRecipe(eegOf(recording.streams), options);
    const spans = await icaSpansOf(recording);
    let finished = new CleaningCounter(recipe);
    async function* cleanPass(): AsyncGenerator<StreamEvent> {
      const counter = new CleaningCounter(recipe, report);
      yield* cleanedEvents(recording, { recipe, spans, onComponents: counter.onComponents }, (window) =>
        counter.onWindow(window),
      );
      finished = counter;
    }
    const { format, origin, streams, startedAt } = recording;
    const cleaned = {
      format,
      origin,
      streams,
      startedAt,
      warnings: [],
      read: cachedPass(cleanPass),
      close: async () => {},
    };
    const { paths, warnings } = await writeRecording(cleaned, output, { force, input });
    await noteExport(input, paths);
    const { counts, repairedCounts } = finished;
    return {
      paths,
      ...counts,
      repairedCounts,
      recipe,
      warnings: [...recording.warnings, ...warnings, ...finished.warnings(options, streams)],
    };
  });
}

function cachedPass(pass: () => AsyncIterable<StreamEvent>): () => AsyncIterable<StreamEvent> {
  let whole: StreamEvent[] | undefined;
  return async function* () {
    if (whole) {
      yield* whole;
      return;
    }
    const events: StreamEvent[] = [];
    let valueCount = 0;
    for await (const event of pass()) {
      if (event.kind === "samples") valueCount += event.values.length;
      if (valueCount <= MOST_KEPT_VALUE_COUNT) events.push(event);
      yield event;
    }
    if (valueCount <= MOST_KEPT_VALUE_COUNT) whole = events;
  };
}

class CleaningCounter {
  readonly counts = { epochCount: 0, rejectedCount: 0, icaBlockCount: 0, removedSourceCount: 0 };
  readonly repairedCounts: Record<string, number>;
  private hadMotion = false;

  constructor(
    private readonly recipe: Recipe,
    private readonly report?: ReportProgress,
  ) {
    this.repairedCounts = Object.fromEntries(recipe.channels.map((name) => [name, 0]));
  }

  onWindow({ rejected, repaired, motion }: CleanWindow): void {
    const minutes = ++this.counts.epochCount / 60;
    if (Number.isInteger(minutes)) this.report?.({ label: `${minutes} min cleaned`, doneShare: 0 });
    if (rejected) this.counts.rejectedCount++;
    for (const channel of repaired) this.repairedCounts[this.recipe.channels[channel]]++;
    this.hadMotion ||= motion.acceleration.length > 0;
  }

  readonly onComponents: OfflineContext["onComponents"] = (_block, _target, { flagged }) => {
    this.counts.icaBlockCount++;
    this.counts.removedSourceCount += flagged.length;
  };

  warnings({ steps, motion }: CleaningOptions, streams: readonly StreamInfo[]): string[] {
    // Regression can work from turning speed alone.
    const canCorrect = motion === "regression" ? streamOf(streams, "motion") : this.hadMotion;
    return [
      steps.includes("motion") && !canCorrect && "The recording has no accelerometer, so motion was not corrected.",
      steps.includes("reference") &&
        this.recipe.channels.length === 1 &&
        "One electrode has no average reference, so that step was left out.",
    ].filter((warning) => warning !== false);
  }
}

/** What the cleaning process is asked: to write a copy, or to describe one part for the screen. */
export type CleaningJob = CleanFileRequest | (Omit<CleanFileRequest, "output"> & { readonly partIndex: number });
