// Measures one recording, through the cache. These functions run on any thread.
import { basename } from "node:path";
import type { Recording } from "../../../shared/core/recording.ts";
import { channelNames } from "../../../shared/core/stream.ts";
import type { RecordingFacts } from "../../../shared/measures/group/recordings.ts";
import { type MeasureQuestion, measureRecording } from "../../../shared/measures/measure-recording.ts";
import { recordingWaves, type WaveQuestion } from "../../../shared/measures/recording-waves.ts";
import { cached, type Entry, fileCacheOf } from "../../storage/feature-cache.ts";
import { readAddedMarkers } from "../../storage/review/added-markers.ts";
import { openStudyRecording } from "../../storage/studies/index.ts";
import type { RecordingTask } from "../analysis/extraction.ts";

type Asked<Question> = RecordingTask & { readonly question: Question };

async function withRecording<Result>(
  task: RecordingTask,
  use: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  const recording = await openStudyRecording(task.format, task.recording, task.read);
  return use(recording).finally(() => recording.close());
}

function throughCache<Question, Facts extends Pick<RecordingFacts, "steps" | "warnings">>(
  compute: (recording: Recording, question: Question, task: RecordingTask) => Promise<Entry<Facts>>,
): (task: Asked<Question>) => Promise<Entry<Facts & RecordingFacts>> {
  return async (task) => {
    const { recording, read, question } = task;
    const [cache, markers] = await Promise.all([
      fileCacheOf(recording.path, task.cacheFolder),
      readAddedMarkers(recording.path),
    ]);
    return cached(cache, { part: recording.part, read, question, markers }, () =>
      withRecording(task, async (opened) => {
        const { facts, arrays } = await compute(opened, question, task);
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
  };
}

const measure = throughCache((recording, question: MeasureQuestion & { readonly restHash?: string }, task) => {
  const { rest } = question;
  return measureRecording(
    recording,
    question,
    rest && ((use) => withRecording({ ...task, recording: rest.recording }, (opened) => use(opened, rest.span))),
  );
});

/** An answer depends on the content of the rest's file too. */
export async function readMeasures(task: Asked<MeasureQuestion>): ReturnType<typeof measure> {
  const { question, cacheFolder } = task;
  const restHash = question.rest && basename((await fileCacheOf(question.rest.recording.path, cacheFolder)).folder);
  return measure({ ...task, question: { ...question, restHash } });
}

export const readWaves = throughCache((recording, question: WaveQuestion) => recordingWaves(recording, question));
