import { resolve } from "node:path";
import type { Recording } from "../../../shared/core/recording.ts";
import type { Marker, StreamEvent } from "../../../shared/core/stream.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { withoutTypedAnswer } from "../../../shared/formats/export/strip.ts";
import { type RecordingFile, withChanges } from "../../../shared/formats/format.ts";
import { isAnswerMarker } from "../../../shared/protocols/responses.ts";
import { answerExclusion, loggedExclusion, type VisitData } from "../../../shared/protocols/study-data.ts";
import { visitAround } from "../library/study-data.ts";

/**
 * The recording with what only its visit knows added to its trials and answers: the block, a repeat in a later file,
 * and the lab's exclusions. With `isShared`, typed answers are left out.
 */
export async function withVisitFacts(recording: RecordingFile, path: string, isShared: boolean): Promise<Recording> {
  const visit = await visitAround(path);
  const complete = visit ? markerCompleter(path, visit) : (marker: Marker): Marker => marker;
  if (!visit && !isShared) return recording;
  return withChanges(recording, {
    async *read(range): AsyncGenerator<StreamEvent> {
      for await (const event of recording.read(range))
        yield event.kind !== "marker" ? event : isShared ? withoutTypedAnswer(complete(event)) : complete(event);
    },
  });
}

function markerCompleter(path: string, visit: VisitData): (marker: Marker) => Marker {
  const index = visit.recordings.findIndex((recording) => recording.filedPath === resolve(path));
  const keyOf = (timeSec: number, name: string | number): string => `${timeSec} ${name}`;
  const isOwn = ({ recordingIndex }: { recordingIndex: number }): boolean => recordingIndex === index;
  const showings = new Map(visit.showings.filter(isOwn).map((each) => [keyOf(each.timeSec, each.trial), each]));
  const answers = new Map(visit.answers.filter(isOwn).map((each) => [keyOf(each.timeSec, each.name), each]));

  return (marker) => {
    const showing = isTrialMarker(marker) && showings.get(keyOf(marker.timeSec, marker.data.trial));
    if (showing) {
      const excluded = loggedExclusion(visit, showing.trial) ?? showing.excluded;
      return { ...marker, data: { ...marker.data, block: showing.block, faults: showing.faults, excluded } };
    }
    const answer = isAnswerMarker(marker) && answers.get(keyOf(marker.timeSec, marker.data.name));
    return answer
      ? { ...marker, data: { ...marker.data, block: answer.block, excluded: answerExclusion(visit, answer) } }
      : marker;
  };
}
