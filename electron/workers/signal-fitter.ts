import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Fitter } from "../../shared/pipelines/cleaning/trailing-ica.ts";
import type { SourceRemoval } from "../../shared/signal/source-removal.ts";
import { entryPath } from "../platform/paths.ts";

/** Beyond this many unanswered fits the machine is too slow for them, and further ones count as missed. */
const MOST_UNANSWERED_COUNT = 3;

/** Fits on a thread of its own, which ends with the thread that calls this. If it fails, so does the caller's. */
export function fitterOnThread(): Fitter {
  const { port1, port2 } = new MessageChannel();
  new Worker(entryPath("signal-fit"), { workerData: port2, transferList: [port2], execArgv: [] });
  const results = new Results(port1);
  let lastId = 0;
  return (job) => {
    if (lastId - results.latestId() >= MOST_UNANSWERED_COUNT) return () => null;
    const id = ++lastId;
    port1.postMessage({ id, job });
    return () => results.find(id);
  };
}

class Results {
  private latest: { id: number; removal: SourceRemoval }[] = [];

  constructor(private readonly port: MessagePort) {}

  latestId(): number {
    this.receive();
    return this.latest.at(-1)?.id ?? 0;
  }

  find(id: number): SourceRemoval | null {
    this.receive();
    return this.latest.find((result) => result.id === id)?.removal ?? null;
  }

  private receive(): void {
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port)) {
      this.latest = [...this.latest.slice(-MOST_UNANSWERED_COUNT), next.message];
    }
  }
}
