import { allowBlockingFileCalls } from "../platform/file-calls.ts";
import { serveJobs } from "../platform/worker.ts";
import { answer, measureRows, writeMeasureTable } from "./results/answer.ts";
import { outlineStudy } from "./results/outline.ts";
import { changesSince, runAndSave } from "./results/saved-runs.ts";

const jobs = { answer, measureRows, writeMeasureTable, outlineStudy, runAndSave, changesSince };
export type ResultJobs = typeof jobs;

allowBlockingFileCalls();
serveJobs(jobs);
