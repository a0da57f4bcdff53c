// Reads one recording of a study, through the cache. These run on any thread.
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReadOptions, Recording } from "../../../shared/core/recording.ts";
import { channelNames, eegOf } from "../../../shared/core/stream.ts";
import { extractWindows } from "../../../shared/pipelines/extract.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";
import type { StudyRecording } from "../../../shared/study/study.ts";
import { cached, type Shelf, shelfOf } from "../../storage/feature-cache.ts";
import { readAddedMarkers } from "../../storage/review/added-markers.ts";
import { openStudyRecording } from "../../storage/studies/index.ts";

export type RecordingTask = {
  readonly format: string;
  readonly recording: StudyRecording;
  readonly read: ReadOptions;
  readonly cacheFolder: string;
};

export type Probe = {
  readonly channels: readonly string[];
  readonly rateHz: number;
  readonly simulated: boolean;
  readonly startedAt?: string;
  readonly shelf: Shelf;
};

type ExtractTask = RecordingTask & {
  readonly shelf: Shelf;
  readonly recipe: Recipe;
  readonly between: boolean;
};

export type Extracted = {
  readonly values: Float32Array | Float64Array;
  readonly confounds: Float32Array | Float64Array;
  readonly startsSec: Float32Array | Float64Array;
  /** Among the recording's trials, or −1. */
  readonly trialIndices: Float32Array | Float64Array;
  readonly hasMotion: boolean;
  readonly warnings: readonly string[];
  readonly origin: "cache" | "computed" | "unsaved";
};

const WHOLE = { startSec: 0, endSec: Number.POSITIVE_INFINITY };

async function using<Result>(task: RecordingTask, use: (recording: Recording) => Promise<Result>): Promise<Result> {
  const name = basename(task.recording.path);
  try {
    const recording = await openStudyRecording(task.format, task.recording, task.read);
    return await use(recording).finally(() => recording.close());
  } catch (error) {
    if (!(error instanceof UserError) || error.problem.includes(name)) throw error;
    throw new UserError(error.code, { problem: `In "${name}": ${error.problem}`, remedy: error.remedy });
  }
}

/** A file that holds many people is hashed once. */
let lastHashed: { readonly key: string; readonly shelf: Shelf } | undefined;

async function shelfFor({ recording: { path }, cacheFolder }: RecordingTask): Promise<Shelf> {
  const { size, mtimeMs, ctimeMs } = await stat(path);
  const key = JSON.stringify([path, size, mtimeMs, ctimeMs, cacheFolder]);
  if (lastHashed?.key !== key) lastHashed = { key, shelf: await shelfOf(path, cacheFolder) };
  return lastHashed.shelf;
}

export async function probe(task: RecordingTask): Promise<Probe> {
  const shelf = await shelfFor(task);
  const facts = await using(task, async ({ streams, origin, startedAt }) => {
    const eeg = eegOf(streams);
    return { channels: channelNames(eeg), rateHz: eeg.rateHz, simulated: origin.simulated, startedAt };
  });
  return { ...facts, shelf };
}

/** Labels are no part of the question, so one entry serves every target and every shuffle. */
export async function extract(task: ExtractTask): Promise<Extracted> {
  const { recording, recipe, between, read } = task;
  const spans = recording.trials.map(({ span }) => span ?? WHOLE);
  const markers = await readAddedMarkers(recording.path);
  const question = { part: recording.part, read, recipe, spans, between, markers };
  const { facts, arrays, origin } = await cached(task.shelf, question, () =>
    using(task, async (opened) => {
      const { values, confounds, startsSec, spanIndices, ...found } = await extractWindows(opened, recipe, question);
      return {
        facts: { hasMotion: found.hasMotion, warnings: [...opened.warnings, ...found.warnings] },
        arrays: [Float32Array.from(values), Float32Array.from(confounds), startsSec, Float64Array.from(spanIndices)],
      };
    }),
  );
  const [values, confounds, startsSec, trialIndices] = arrays;
  return { ...facts, values, confounds, startsSec, trialIndices, origin };
}
