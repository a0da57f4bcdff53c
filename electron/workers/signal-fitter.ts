import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Fitter } from "../../shared/pipelines/cleaning/trailing-ica.ts";
import type { ComponentRemoval } from "../../shared/signal/component-removal.ts";
import { entryPath } from "../platform/paths.ts";

/** Beyond this many unanswered fits the machine is too slow for them, and further ones count as missed. */
const MAX_UNANSWERED_COUNT = 3;

/**
 * Fits ICAs on a second thread, which ends with the calling thread. If the second thread fails, so does the caller's.
 * The pipeline asks for a result in the middle of a block and cannot await, so this polls in place of using `worker.ts`.
 */
export function fitterOnThread(): Fitter {
  const { port1, port2 } = new MessageChannel();
  new Worker(entryPath("signal-fit"), { workerData: port2, transferList: [port2], execArgv: [] });
  let results: { id: number; removal: ComponentRemoval }[] = [];
  let lastId = 0;

  function latestResults(): typeof results {
    for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1)) {
      results = [...results.slice(-MAX_UNANSWERED_COUNT), next.message];
    }
    return results;
  }

  return (job) => {
    if (lastId - (latestResults().at(-1)?.id ?? 0) >= MAX_UNANSWERED_COUNT) return () => null;
    const id = ++lastId;
    port1.postMessage({ id, job });
    return () => latestResults().find((result) => result.id === id)?.removal ?? null;
  };
}
