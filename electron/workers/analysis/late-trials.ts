// Trials that a table places beyond the end of their recording.
import { basename } from "node:path";
import { decimal } from "../../../shared/core/figures.ts";
import type { Recording, TimeRange } from "../../../shared/core/recording.ts";
import { blockEndSec, mainStream } from "../../../shared/core/stream.ts";
import { listed, placeOf } from "../../../shared/study/doubts.ts";
import type { StudyRecording, Trial } from "../../../shared/study/study.ts";

/** A trial may end this long after its recording, which rounding explains. */
const SLACK_SEC = 0.1;

/** The time that the recording must reach; 0 for a trial that no table lists. */
const neededSec = ({ span, row }: Trial): number =>
  span && row ? (span.endSec < Infinity ? span.endSec - SLACK_SEC : span.startSec) : 0;

export const latestNeededSec = ({ trials }: StudyRecording): number =>
  trials.reduce((latest, trial) => Math.max(latest, neededSec(trial)), 0);

/** The recording's length if it ends before `timeSec`, and otherwise null. Most formats need read only the last part. */
export async function lengthIfBefore(recording: Recording, timeSec: number): Promise<number | null> {
  const { id } = mainStream(recording.streams);
  let lengthSec = 0;
  const ranges: (TimeRange | undefined)[] = [{ startSec: Math.max(0, timeSec - 1), endSec: Infinity }, undefined];
  for (const range of ranges) {
    for await (const event of recording.read(range)) {
      if (event.kind === "samples" && event.streamId === id) lengthSec = blockEndSec(event);
      if (lengthSec >= timeSec) return null;
    }
    if (lengthSec > 0) break;
  }
  return lengthSec;
}

export function lateTrialWarnings(
  recordings: readonly { recording: StudyRecording; shortLengthSec: number | null }[],
): string[] {
  const late = recordings.flatMap(({ recording: { trials, path }, shortLengthSec }) =>
    trials
      .filter((trial) => shortLengthSec !== null && neededSec(trial) > shortLengthSec)
      .map(
        (trial) =>
          `the trial on ${placeOf(trial)} runs past the end of "${basename(path)}" (${decimal(shortLengthSec ?? 0, 1)} s long)`,
      ),
  );
  if (late.length === 0) return [];
  return [`T${listed(late).slice(1)}. Only what was recorded is used. Check the times, and that their unit is right.`];
}
