// Measures one recording, through the cache. These functions run on any thread.

import { basename } from "node:path";
import type { Recording } from "../../../shared/core/recording.ts";
import { channelNames } from "../../../shared/core/stream.ts";
import type { RecordingFacts } from "../../../shared/measures/group/recordings.ts";
import {
  type MeasureQuestion,
  measureRecording,
  type RecordingMeasures,
} from "../../../shared/measures/measure-recording.ts";
import { type RecordingWaves, recordingWaves, type WaveQuestion } from "../../../shared/measures/recording-waves.ts";
import { hashesOfStreamFiles } from "../../storage/companion-files.ts";
import { cached, type Entry } from "../../storage/feature-cache.ts";

import { type RecordingTask, recordingCacheOf, withRecording } from "../analysis/extraction.ts";

/** `companions` changes when a file that may belong to the recording does. */
type Asked<Question> = RecordingTask & { readonly question: Question; readonly companions?: readonly string[] };

async function throughCache<Facts extends Pick<RecordingFacts, "steps" | "warnings">>(
  task: Asked<object>,
  compute: (recording: Recording) => Promise<Entry<Facts>>,
): Promise<Entry<Facts & RecordingFacts>> {
  const { recording, read, question, companions } = task;
  const cache = await recordingCacheOf(task);
  const beside = await hashesOfStreamFiles(recording.path);
  return cached(cache, { part: recording.part, read, question, companions, beside }, () =>
    withRecording(task, async (opened) => {
      const { facts, arrays } = await compute(opened);
      const eeg = opened.streams.find(({ kind }) => kind === "eeg");
      const ofFile = {
        hash: basename(cache.folder),
        simulated: opened.origin.simulated,
        startedAt: opened.startedAt,
        electrodes: eeg ? channelNames(eeg) : [],
        rateHz: eeg?.rateHz,
        warnings: [...new Set([...opened.warnings, ...facts.warnings])],
      };
      return { facts: { ...facts, ...ofFile }, arrays };
    }),
  );
}

/** The key names the session's rest by its content and not by its path, so that computers can share a cache. */
export async function readMeasures(
  task: Asked<MeasureQuestion>,
): Promise<Entry<RecordingMeasures["facts"] & RecordingFacts>> {
  const { rest, ...question } = task.question;
  const restTask = rest && { ...task, recording: rest.recording };
  const restKey = restTask && [basename((await recordingCacheOf(restTask)).folder), rest.recording.part, rest.span];
  return throughCache({ ...task, question: { ...question, restKey } }, (recording) =>
    measureRecording(
      recording,
      question,
      restTask && ((use) => withRecording(restTask, (opened) => use(opened, rest.span))),
    ),
  );
}

export const readWaves = (task: Asked<WaveQuestion>): Promise<Entry<RecordingWaves["facts"] & RecordingFacts>> =>
  throughCache(task, (recording) => recordingWaves(recording, task.question));
