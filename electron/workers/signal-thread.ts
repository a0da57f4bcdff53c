import { Worker } from "node:worker_threads";
import { messageOf, type Problem } from "../../shared/core/errors.ts";
import { BASELINE_MARKER } from "../../shared/core/indices.ts";
import type { StreamEvent, StreamInfo } from "../../shared/core/stream.ts";
import { mainStream } from "../../shared/core/stream.ts";
import type { TrialMarker } from "../../shared/core/trial.ts";
import type { RestChange } from "../../shared/pipelines/live/measurements.ts";
import type { LiveOutput } from "../../shared/pipelines/live/outputs.ts";
import { nowSec } from "../platform/clock.ts";
import { entryPath } from "../platform/paths.ts";
import type { FromSignalWorker, SignalWorkerData, ToSignalWorker } from "./signal-messages.ts";

type SignalThreadOptions = {
  readonly streams: readonly StreamInfo[];
  /** The text of a model file. */
  readonly model: string | null;
  readonly onOutput: (output: LiveOutput) => void;
  /** The thread goes on after every problem: restarted, or without a model that would not load. */
  readonly onProblem: (problem: Problem) => void;
  readonly nowSec?: () => number;
  readonly startWorker?: (workerData: SignalWorkerData) => Worker;
};

/** When the worker is further behind than this, its backlog is discarded and it starts afresh from the present. */
const MAX_BACKLOG_SEC = 5;
/** No stream of heartbeats is faster. */
const IRREGULAR_RATE_HZ = 4;
/** A worker that has work and sends no message for this long is stuck. */
const STUCK_SEC = 15;
/** Keeps a worker that fails at once from using up the processor. */
const MIN_RESTART_INTERVAL_SEC = 2;

const startBuiltWorker = (workerData: SignalWorkerData): Worker =>
  new Worker(entryPath("signal-worker"), { workerData, execArgv: [] });

/** The host's handle on the live pipeline. No call waits for the worker, so acquisition never does. */
export class SignalThread {
  private readonly generation = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly maxBacklogCount: number;
  private readonly nowSec: () => number;
  private worker: Worker | null = null;
  private modelText: string | null;
  /** A measured rest is lost with a worker that fails, but one that was supplied can be sent again. */
  private suppliedRest: RestChange | null = null;
  private backlogCount = 0;
  private startedSec = 0;
  private lastMessageSec = 0;
  private closed = false;

  constructor(private readonly options: SignalThreadOptions) {
    this.maxBacklogCount = MAX_BACKLOG_SEC * (mainStream(options.streams).rateHz || IRREGULAR_RATE_HZ);
    this.nowSec = options.nowSec ?? nowSec;
    this.modelText = options.model;
    this.start("start");
  }

  push(event: StreamEvent): void {
    if (event.kind === "marker" && event.label === BASELINE_MARKER) this.send({ kind: "marker", marker: event });
    if (event.kind !== "samples" || this.closed) return;
    if (event.streamId === mainStream(this.options.streams).id) {
      this.supervise();
      this.backlogCount += event.sampleCount;
    }
    this.send({ kind: "block", block: event, generation: this.generation[0] });
  }

  setModel(modelText: string | null): void {
    this.modelText = modelText;
    this.send({ kind: "model", modelText });
  }

  rate(trial: TrialMarker): void {
    this.send({ kind: "trial", trial });
  }

  changeRest(change: RestChange): void {
    this.suppliedRest = change.rest ? change : null;
    this.send({ kind: "rest", change });
  }

  /** Takes effect at the next EEG sample pushed. */
  reset(reason: string): void {
    this.send({ kind: "reset", reason });
  }

  /** Resolves when everything pushed so far has given its outputs. Call it at the end of a signal, as it resets the pipeline. */
  finish(): Promise<void> {
    const { worker } = this;
    if (!worker) return Promise.resolve();
    return new Promise((resolve) => {
      worker
        .on("message", (message: FromSignalWorker) => message.kind === "ended" && resolve())
        .once("exit", () => resolve());
      this.send({ kind: "end" });
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.stop();
  }

  private supervise(): void {
    const timeSec = this.nowSec();
    if (this.backlogCount === 0) this.lastMessageSec = timeSec;
    if (this.worker && timeSec - this.lastMessageSec > STUCK_SEC) this.fail(this.worker, "it stopped answering");
    if (!this.worker && timeSec - this.startedSec >= MIN_RESTART_INTERVAL_SEC) this.start("restart");
    if (this.backlogCount > this.maxBacklogCount) {
      Atomics.add(this.generation, 0, 1);
      this.backlogCount = 0;
      this.reset("backlog");
    }
  }

  private start(reason: string): void {
    const { streams, startWorker = startBuiltWorker } = this.options;
    const worker = startWorker({ streams, generation: this.generation });
    worker.on("message", (message: FromSignalWorker) => worker === this.worker && this.receive(message));
    worker.on("error", (error) => this.fail(worker, messageOf(error)));
    worker.on("exit", () => this.fail(worker, "it was ended"));
    this.worker = worker;
    this.backlogCount = 0;
    this.startedSec = this.lastMessageSec = this.nowSec();
    this.setModel(this.modelText);
    this.reset(reason);
    if (this.suppliedRest) this.changeRest(this.suppliedRest);
  }

  private receive(message: FromSignalWorker): void {
    this.lastMessageSec = this.nowSec();
    if (message.kind === "done") {
      if (message.generation === this.generation[0]) this.backlogCount -= message.sampleCount;
    } else if (message.kind === "problem") this.options.onProblem(message.problem);
    else if (message.kind !== "ended") this.options.onOutput(message);
  }

  private fail(worker: Worker, cause: string): void {
    if (worker !== this.worker) return;
    void this.stop();
    this.options.onProblem({
      code: "signal-thread-failed",
      problem: `Signal processing stopped (${cause}) and is starting again. No recorded sample is affected.`,
      remedy: "If it recurs, choose another model, and report it with the diagnostics from Settings.",
    });
  }

  private async stop(): Promise<void> {
    const { worker } = this;
    this.worker = null;
    await worker?.terminate();
  }

  private send(message: ToSignalWorker): void {
    this.worker?.postMessage(message);
  }
}
