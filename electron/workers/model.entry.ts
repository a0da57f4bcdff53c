import { serveJobs } from "../platform/worker.ts";
import { MODEL_FUNCTIONS } from "./model-job.ts";

serveJobs(MODEL_FUNCTIONS);
