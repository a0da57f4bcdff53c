import type { StudyOutline } from "../../../shared/contract/areas/results.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { columnsOf } from "../../../shared/measures/group/columns.ts";
import { describeMeasures } from "../../../shared/measures/index.ts";
import type { StudyRequest } from "../analysis-job.ts";
import { studyOf } from "./answer.ts";
import { markedRecordings } from "./marked-recordings.ts";

/** What can be asked of a study. Plain recordings that are no study have only their markers to compare by. */
export async function outlineStudy(request: StudyRequest): Promise<StudyOutline> {
  const study = await studyOf(request, []).catch(async (error) => {
    const marked = error instanceof UserError && (await markedRecordings(request.paths, false).catch(() => undefined));
    if (marked)
      return { ...marked, warnings: [`${error.message} The recordings can still be compared by their markers.`] };
    throw error;
  });
  return {
    name: study.name,
    participantCount: study.participants.length,
    recordingCount: study.recordings.length,
    trialCount: study.trials.length,
    columns: columnsOf(study),
    measures: describeMeasures().map(({ name, label }) => ({ name, label })),
    warnings: study.warnings,
  };
}
