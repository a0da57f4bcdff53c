import { stat } from "node:fs/promises";
import { safeRatio, sum } from "../../../shared/core/numbers.ts";
import { streamOf } from "../../../shared/core/stream.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import type { QualitySummary } from "../../../shared/formats/library.ts";
import { sha256Of } from "../../platform/files.ts";
import { openAnyRecording } from "../open-recording.ts";
import { Survey } from "../review/survey.ts";

/** Whether a recording is fit for use, from one pass over it. */
export async function summariseQuality(path: string): Promise<QualitySummary> {
  const { size: byteCount } = await stat(path);
  const recording = await openAnyRecording(path);
  const survey = new Survey(recording.streams);
  try {
    for await (const event of recording.read()) survey.add(event);
  } finally {
    await recording.close();
  }
  const { eeg, gaps, markers, seconds } = survey;
  const lostCount = sum(gaps.map(({ lostSampleCount }) => lostSampleCount));
  const rated = markers.filter(isTrialMarker).filter(({ data }) => !data.practice);
  const trials = [...new Map(rated.map(({ data }) => [data.trial, data])).values()];
  return {
    byteCount,
    source: recording.origin.name,
    simulated: recording.origin.simulated,
    replayOf: recording.origin.replayOf,
    startedAt: recording.startedAt,
    durationSec: survey.readSec,
    rateHz: eeg.rateHz,
    hasMotion: streamOf(recording.streams, "motion") !== undefined,
    lostShare: safeRatio(lostCount, lostCount + survey.sampleCount),
    gapCount: gaps.length,
    markerCount: markers.length,
    trialCount: trials.length,
    usableTrialCount: trials.filter(({ faults }) => !faults?.length).length,
    electrodes: eeg.channels.map(({ name }, channel) => ({
      name,
      usableShare: safeRatio(seconds.filter(({ poor }) => !poor.includes(channel)).length, seconds.length),
    })),
    estimatedShare: survey.windowCount > 0 ? survey.estimatedCount / survey.windowCount : null,
    sha256: await sha256Of(path),
    warnings: [...recording.warnings],
  };
}
