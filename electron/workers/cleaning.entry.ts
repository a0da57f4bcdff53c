import { viewCleaning } from "../../shared/pipelines/cleaning-view.ts";
import { serveJob } from "../platform/job.ts";
import { openRecording } from "../storage/open-recording.ts";
import { type CleaningJob, cleanFile } from "./clean-file.ts";

serveJob(async (job: CleaningJob, report) => {
  if ("output" in job) return cleanFile(job, report);
  const recording = await openRecording(job.input, job.read);
  try {
    return await viewCleaning(recording, job.options, job.partIndex, report);
  } finally {
    await recording.close();
  }
});
