// Reads the header or the features of one recording, through the cache. These functions run on any thread.

import { basename } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReadOptions, Recording } from "../../../shared/core/recording.ts";
import { channelNames, eegOf, streamOf } from "../../../shared/core/stream.ts";
import { withoutBadElectrodes } from "../../../shared/pipelines/bad-electrodes.ts";
import { extractWindows } from "../../../shared/pipelines/extract.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";
import type { CorrectionCounts } from "../../../shared/pipelines/window-table.ts";
import { bodyInputs } from "../../../shared/signal/body/body-signals.ts";
import type { StudyRecording } from "../../../shared/study/study.ts";
import { stat } from "../../platform/file-calls.ts";
import { cached, type Entry, type FileCache, fileCacheOf } from "../../storage/feature-cache.ts";
import { earlierHashes, readInfoIfValid } from "../../storage/library/identity.ts";
import { readAddedMarkers } from "../../storage/review/added-markers.ts";
import { openStudyRecording } from "../../storage/studies/index.ts";
import { latestNeededSec, lengthIfBefore } from "./late-trials.ts";

export type RecordingTask = {
  readonly format: string;
  readonly recording: StudyRecording;
  readonly read: ReadOptions;
  readonly cacheFolder: string;
  /** These are interpolated from the other electrodes, or else left out. */
  readonly badElectrodes?: readonly string[];
};

export type RecordingHeader = {
  /** Empty, and the rate 0, without EEG. */
  readonly channels: readonly string[];
  readonly rateHz: number;
  readonly rateOrigin?: Recording["rateOrigin"];
  readonly bodySignals: readonly ("heart" | "skin")[];
  /** The length of a recording that ends before one of its trials does; otherwise null. */
  readonly shortLengthSec: number | null;
  readonly simulated: boolean;
  readonly startedAt?: string;
  /** What a reviewer added, which may mark spans as bad. */
  readonly markers: readonly object[];
  readonly cache: FileCache;
  /** The hash of the file, then those of its sources. */
  readonly hashes: readonly string[];
};

type ExtractTask = RecordingTask & {
  readonly cache: FileCache;
  readonly markers: readonly object[];
  readonly recipe: Recipe;
  readonly between: boolean;
};

export type ExtractedWindows = {
  readonly values: Float32Array | Float64Array;
  readonly confounds: Float32Array | Float64Array;
  readonly startsSec: Float32Array | Float64Array;
  /** Each window's index among the recording's trials, or −1 between trials. */
  readonly trialIndices: Float32Array | Float64Array;
  readonly hasMotion: boolean;
  readonly corrections: CorrectionCounts;
  readonly warnings: readonly string[];
  readonly origin: "cache" | "computed" | "unsaved";
};

const WHOLE = { startSec: 0, endSec: Number.POSITIVE_INFINITY };

export async function withRecording<Result>(
  task: RecordingTask,
  use: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  const name = basename(task.recording.path);
  try {
    const recording = await openStudyRecording(task.format, task.recording, task.read);
    return await use(withoutBadElectrodes(recording, task.badElectrodes ?? [])).finally(() => recording.close());
  } catch (error) {
    if (!(error instanceof UserError) || error.problem.includes(name)) throw error;
    throw new UserError(error.code, { problem: `In "${name}": ${error.problem}`, remedy: error.remedy });
  }
}

/** A file that holds many participants is hashed once. */
let lastHashed: { readonly key: string; readonly cache: FileCache } | undefined;

export async function recordingCacheOf({ recording: { path }, cacheFolder }: RecordingTask): Promise<FileCache> {
  const { size, mtimeMs, ctimeMs } = await stat(path);
  const key = JSON.stringify([path, size, mtimeMs, ctimeMs, cacheFolder]);
  if (lastHashed?.key !== key) lastHashed = { key, cache: await fileCacheOf(path, cacheFolder) };
  return lastHashed.cache;
}

export async function readHeader(task: RecordingTask): Promise<RecordingHeader> {
  const cache = await recordingCacheOf(task);
  const facts = await withRecording(task, async (recording) => {
    const { streams, origin, startedAt, rateOrigin } = recording;
    const { beats, rate, skin } = bodyInputs(streams);
    const bodySignals = [...(beats || rate ? ["heart" as const] : []), ...(skin ? ["skin" as const] : [])];
    const eeg = bodySignals.length > 0 ? streamOf(streams, "eeg") : eegOf(streams);
    const neededSec = latestNeededSec(task.recording);
    const measure = async (): Promise<Entry<number | null>> => ({
      facts: await lengthIfBefore(recording, neededSec),
      arrays: [],
    });
    const shortLengthSec = neededSec > 0 ? (await cached(cache, { neededSec, read: task.read }, measure)).facts : null;
    const [channels, rateHz] = eeg ? [channelNames(eeg), eeg.rateHz] : [[], 0];
    return { channels, rateHz, rateOrigin, bodySignals, shortLengthSec, simulated: origin.simulated, startedAt };
  });
  const hashes = [basename(cache.folder), ...earlierHashes(await readInfoIfValid(task.recording.path))];
  return { ...facts, markers: await readAddedMarkers(task.recording.path), cache, hashes };
}

/** Labels are not part of the cache key, so one entry serves every target and every permutation. */
export async function extract(task: ExtractTask): Promise<ExtractedWindows> {
  const { recording, recipe, between, read, markers } = task;
  const spans = recording.trials.map(({ span }) => span ?? WHOLE);
  // Confounds are checked beside the offline score only.
  const skipsConfounds = recipe.mode === "causal";
  const cacheKey = { part: recording.part, read, recipe, spans, between, markers, bad: task.badElectrodes };
  const { facts, arrays, origin } = await cached(task.cache, cacheKey, () =>
    withRecording(task, async (opened) => {
      const { values, confounds, startsSec, spanIndices, ...found } = await extractWindows(opened, recipe, {
        ...cacheKey,
        skipsConfounds,
      });
      return {
        facts: {
          hasMotion: found.hasMotion,
          corrections: found.corrections,
          warnings: [...opened.warnings, ...found.warnings],
        },
        arrays: [new Float32Array(values), new Float32Array(confounds), startsSec, Float64Array.from(spanIndices)],
      };
    }),
  );
  const [values, confounds, startsSec, trialIndices] = arrays;
  return { ...facts, values, confounds, startsSec, trialIndices, origin };
}
