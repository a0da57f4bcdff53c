// Fits ICAs for the signal thread, so that no window waits for one.
import { type MessagePort, workerData } from "node:worker_threads";
import { type FitJob, fitSources } from "../../shared/pipelines/cleaning/source-fit.ts";

const port: MessagePort = workerData;
port.on("message", ({ id, job }: { id: number; job: FitJob }) =>
  port.postMessage({ id, removal: fitSources(job).removal }),
);
