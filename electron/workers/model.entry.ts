import { serveJob } from "../platform/job.ts";
import { doModelTask } from "./model-job.ts";

serveJob(doModelTask);
