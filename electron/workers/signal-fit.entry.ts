// Fits ICAs for the signal thread, so that no window waits for one.
import { type MessagePort, workerData } from "node:worker_threads";
import { type FitJob, fitComponents } from "../../shared/pipelines/cleaning/ica-fit.ts";

const port: MessagePort = workerData;
port.on("message", ({ id, job }: { id: number; job: FitJob }) =>
  port.postMessage({ id, removal: fitComponents(job).removal }),
);
