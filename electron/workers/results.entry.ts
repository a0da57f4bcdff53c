import { serveJobs } from "../platform/worker.ts";
import { answer, measureRows, writeMeasureTable } from "./results/answer.ts";

const jobs = { answer, measureRows, writeMeasureTable };
export type ResultJobs = typeof jobs;

serveJobs(jobs);
