import type { ReportProgress } from "../../shared/core/progress.ts";
import { viewCleaning } from "../../shared/pipelines/cleaning-view.ts";
import { serveJobs } from "../platform/worker.ts";
import { type CleaningJob, cleanFile } from "./clean-file.ts";
import { openWithoutBadElectrodes } from "./usable-recording.ts";

export type CleaningFunctions = typeof functions;

const functions = {
  save: cleanFile,
  async view(job: Exclude<CleaningJob, { output: string }>, report: ReportProgress) {
    const recording = await openWithoutBadElectrodes(job.input, job.read);
    return viewCleaning(recording, job.options, job.partIndex, report).finally(() => recording.close());
  },
};

serveJobs(functions);
