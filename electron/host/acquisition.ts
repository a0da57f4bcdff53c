import type { LiveState } from "../../shared/contract/areas/live.ts";
import { type Problem, toProblem, UserError } from "../../shared/core/errors.ts";
import type { OpenSource, Source } from "../../shared/core/source.ts";
import { type Marker, type StreamEvent, streamOf } from "../../shared/core/stream.ts";
import type { TrialMarker } from "../../shared/core/trial.ts";
import type { CleanedBlock, WindowReport } from "../../shared/pipelines/live/outputs.ts";
import { liveMismatch } from "../../shared/pipelines/predictor.ts";
import { nowSec } from "../platform/clock.ts";
import type { Log } from "../platform/log.ts";
import type { CheckedModel } from "../workers/model-job.ts";
import { SignalThread } from "../workers/signal-thread.ts";
import { LinkMeter } from "./link-meter.ts";
import { Listeners } from "./listeners.ts";

const NO_SIGNAL = { origin: null, streams: [], link: new LinkMeter().state };

/** The one source of the app and its live pipeline. Events reach listeners first, and the signal thread after. */
export class Acquisition {
  /** Samples, gaps, markers, pipeline changes and estimates: all that a recording holds. */
  readonly events: Listeners<[event: StreamEvent]>;
  /** Cleaned traces and each second's report, which are shown but not recorded. */
  readonly display: Listeners<[output: CleanedBlock | WindowReport]>;
  /** `streams` is a new array whenever a source opens, and its indices start again. */
  readonly changes: Listeners<[state: LiveState, previous: LiveState]>;
  readonly pipelineProblems: Listeners<[problem: Problem]>;

  private current: LiveState = { phase: "idle", sourceName: null, status: null, model: null, ...NO_SIGNAL };
  private controller = new AbortController();
  private running: Promise<void> = Promise.resolve();
  private opened: OpenSource | null = null;
  private thread: SignalThread | null = null;
  private modelText: string | null = null;
  private readonly holds = new Set<{ problem: string }>();

  constructor(private readonly log: Log) {
    const onError = (error: unknown): void => log.fault("acquisition", error);
    this.events = new Listeners(onError);
    this.display = new Listeners(onError);
    this.changes = new Listeners(onError);
    this.pipelineProblems = new Listeners(onError);
  }

  get state(): LiveState {
    return this.current;
  }

  /** Replaces the source. Resolves once it is being opened; how that goes shows in `state`. */
  connect(source: Source, sourceName: string): Promise<void> {
    return this.replace((stop) => this.run(source, sourceName, stop));
  }

  disconnect(): Promise<void> {
    return this.replace(async () => this.update({ phase: "idle", sourceName: null, status: null, ...NO_SIGNAL }));
  }

  /** Refuses any change of source, with this sentence as the reason, until the returned function is called. */
  hold(problem: string): () => void {
    const hold = { problem };
    this.holds.add(hold);
    return () => this.holds.delete(hold);
  }

  addMarker(marker: Marker): void {
    this.events.emit(marker);
  }

  /** Lets a group model adapt to the person who rated the trial, until the next reset. */
  learnFrom(trial: TrialMarker): void {
    this.thread?.rate(trial);
  }

  resetPipeline(reason: string): void {
    this.thread?.reset(reason);
  }

  /** A model that cannot run live, or not on the open source, is refused with the reason. */
  setModel({ card, recipe, text }: CheckedModel): void {
    if (!recipe) {
      throw new UserError("model-offline-only", {
        problem: `"${card.name}" was trained on a feature table, so it has no recipe for making features from a signal.`,
        remedy: "Train a model on recordings.",
      });
    }
    const mismatch = liveMismatch({ name: card.name, recipe }, streamOf(this.current.streams, "eeg"));
    if (mismatch) throw mismatch;
    this.modelText = text;
    this.thread?.setModel(text);
    this.update({ model: card });
  }

  clearModel(): void {
    this.modelText = null;
    this.thread?.setModel(null);
    this.update({ model: null });
  }

  slept(durationSec: number): void {
    this.opened?.slept?.(durationSec);
  }

  close(): Promise<void> {
    this.controller.abort();
    return this.running;
  }

  private async replace(next: (stop: AbortSignal) => Promise<void>): Promise<void> {
    const [hold] = this.holds;
    if (hold)
      throw new UserError("source-in-use", { problem: hold.problem, remedy: "Stop it before you change the source." });
    const previous = this.close();
    this.controller = new AbortController();
    const stop = this.controller.signal;
    this.running = previous.then(() => (stop.aborted ? undefined : next(stop)));
    await previous;
  }

  private async run(source: Source, sourceName: string, stop: AbortSignal): Promise<void> {
    try {
      do {
        this.update({ phase: "opening", sourceName, status: { state: "connecting" }, ...NO_SIGNAL });
        const report = (status: LiveState["status"]): void => void (stop.aborted || this.update({ status }));
        await this.stream(await source.open({ stop, nowSec, report }), stop);
      } while (!source.finite && !stop.aborted);
      if (!stop.aborted) this.update({ phase: "ended" });
    } catch (error) {
      if (stop.aborted) return;
      if (!(error instanceof UserError)) this.log.fault("source", error);
      this.update({ phase: "failed", status: { state: "unavailable", problem: toProblem(error) } });
    }
  }

  private async stream(opened: OpenSource, stop: AbortSignal): Promise<void> {
    const meter = new LinkMeter();
    const thread = new SignalThread({
      streams: opened.streams,
      model: this.modelText,
      onOutput: (output) =>
        output.kind === "cleaned" || output.kind === "report" ? this.display.emit(output) : this.events.emit(output),
      onProblem: (problem) => this.pipelineProblems.emit(problem),
    });
    [this.opened, this.thread] = [opened, thread];
    this.update({ phase: "open", origin: opened.origin, streams: [...opened.streams] });
    // Stopping must not wait for a thread that is stuck on the end of the signal.
    let closing: Promise<void> | undefined;
    const closeThread = (): Promise<void> => (closing ??= thread.close());
    stop.addEventListener("abort", closeThread);
    try {
      for await (const event of opened.events) {
        this.events.emit(event);
        thread.push(event);
        if (meter.count(event, nowSec())) this.update({ link: meter.state });
      }
      if (!stop.aborted) await thread.finish();
    } finally {
      stop.removeEventListener("abort", closeThread);
      [this.opened, this.thread] = [null, null];
      await closeThread();
      this.update({ link: meter.state });
    }
  }

  private update(changes: Partial<LiveState>): void {
    const previous = this.current;
    this.current = { ...previous, ...changes };
    this.changes.emit(this.current, previous);
  }
}
