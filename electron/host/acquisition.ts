import pLimit from "p-limit";
import type { LinkState, LiveState } from "../../shared/contract/areas/live.ts";
import { type Problem, toProblem, UserError } from "../../shared/core/errors.ts";
import type { OpenSource, Source } from "../../shared/core/source.ts";
import { type Marker, mainStream, type StreamEvent, type StreamInfo, streamOf } from "../../shared/core/stream.ts";
import type { TrialMarker } from "../../shared/core/trial.ts";
import { parseModel } from "../../shared/evaluation/model.ts";
import { createPredictor } from "../../shared/evaluation/predictor.ts";
import { fitInPlace } from "../../shared/pipelines/cleaning/trailing-ica.ts";
import type { RestChange } from "../../shared/pipelines/live/measurements.ts";
import type { CleanedBlock, LiveOutput, WindowReport } from "../../shared/pipelines/live/outputs.ts";
import { LivePipeline } from "../../shared/pipelines/live/pipeline.ts";
import { liveMismatch, type Predictor } from "../../shared/pipelines/predictor.ts";
import { type OutletListener, Outlets } from "../outlets/outlets.ts";
import { nowSec } from "../platform/clock.ts";
import type { Log } from "../platform/log.ts";
import type { Settings } from "../storage/settings.ts";
import type { CheckedModel } from "../workers/model-job.ts";
import { SignalThread } from "../workers/signal-thread.ts";
import { Listeners } from "./listeners.ts";

const NO_SAMPLES: LinkState = { receivedSampleCount: 0, lostSampleCount: 0, measuredRateHz: null };
const NO_SIGNAL = { origin: null, streams: [], link: NO_SAMPLES };
const LINK_UPDATE_SEC = 1;

type AcquisitionOptions = {
  /** Without a log, an error in a listener is thrown to the caller of `run`. */
  readonly log?: Log;
  /**
   * For a simulation or replay that can wait: the pipeline runs in this thread, so nothing is skipped at any speed.
   * Otherwise the pipeline has a thread of its own, and the source never waits for it.
   */
  readonly lockstep?: boolean;
};

type LiveModel = CheckedModel & { readonly predictor?: Predictor };
type Pipeline = Pick<SignalThread, "push" | "setModel" | "rate" | "changeRest" | "reset" | "finish" | "close">;

/**
 * Joins a source, the live pipeline and the outlets, for the app and for `live`, `record` and `rehearse`.
 * Each event goes to the listeners (a recording, the outlets, the windows) first, and then to the pipeline.
 */
export class Acquisition {
  /** Samples, gaps, markers, pipeline changes and estimates: all that a recording holds. */
  readonly events: Listeners<[event: StreamEvent]>;
  /** Cleaned traces and each second's report, which are shown but not recorded. */
  readonly display: Listeners<[output: CleanedBlock | WindowReport]>;
  /** `streams` is a new array whenever a source opens, and sample indices then start again. */
  readonly changes: Listeners<[state: LiveState, previous: LiveState]>;
  readonly pipelineProblems: Listeners<[problem: Problem]>;

  private current: LiveState = { phase: "idle", sourceName: null, status: null, model: null, ...NO_SIGNAL };
  private controller = new AbortController();
  /** A source is opened only once the one before it has closed. */
  private readonly queue = pLimit(1);
  private opened: OpenSource | null = null;
  private pipeline: Pipeline | null = null;
  private outlets: Outlets | null = null;
  private model: LiveModel | null = null;
  private readonly holds = new Set<{ problem: string }>();
  private readonly waits = new Set<(event: StreamEvent) => unknown>();

  constructor(readonly options: AcquisitionOptions = {}) {
    const onError = (error: unknown): void => {
      if (!options.log) throw error;
      options.log.fault("acquisition", error);
    };
    this.events = new Listeners(onError);
    this.display = new Listeners(onError);
    this.changes = new Listeners(onError);
    this.pipelineProblems = new Listeners(onError);
    this.events.add((event) => this.outlets?.push(event));
  }

  get state(): LiveState {
    return this.current;
  }

  /** Opens the outlets that the settings switch on. They follow every source and model until `close`. */
  openOutlets(settings: Settings, listener: OutletListener): Outlets {
    // In lockstep the samples run ahead of the clock that other programs stamp their markers with.
    const addMarker = this.options.lockstep ? undefined : (marker: Marker): void => this.addMarker(marker);
    this.outlets = new Outlets(settings, { state: () => this.current, addMarker }, listener);
    return this.outlets;
  }

  /** Replaces the source. Resolves once it is being opened; the outcome shows in `state`. */
  connect(source: Source, sourceName: string): Promise<void> {
    return this.replace(() =>
      this.run(source, sourceName).catch((error) => {
        if (!(error instanceof UserError)) this.options.log?.fault("source", error);
      }),
    );
  }

  disconnect(): Promise<void> {
    return this.replace(async () => this.update({ phase: "idle", sourceName: null, status: null, ...NO_SIGNAL }));
  }

  /**
   * Runs a source until it ends or `stop` is called, and rejects if it fails. A source whose streams change is opened
   * again. Each time that it opens, its first event waits for `onOpen`.
   */
  async run(source: Source, sourceName: string, onOpen?: (opened: OpenSource) => unknown): Promise<void> {
    const { controller } = this;
    const stop = controller.signal;
    const report = (status: LiveState["status"]): void => void (stop.aborted || this.update({ status }));
    try {
      do {
        this.update({ phase: "opening", sourceName, status: { state: "connecting" }, ...NO_SIGNAL });
        await this.stream(await source.open({ stop, nowSec, report }), stop, onOpen);
      } while (!source.finite && !stop.aborted);
      if (!stop.aborted) this.update({ phase: "ended" });
    } catch (error) {
      if (stop.aborted) return;
      controller.abort();
      this.update({ phase: "failed", status: { state: "unavailable", problem: toProblem(error) } });
      throw error;
    }
  }

  /** Stops the source without waiting for it. */
  stop(): void {
    this.controller.abort();
  }

  /** In lockstep, the source waits for `listener` after each of its events. Returns the function that removes it. */
  waitFor(listener: (event: StreamEvent) => unknown): () => void {
    this.waits.add(listener);
    return () => this.waits.delete(listener);
  }

  /** Refuses any change of source, with this sentence as the reason, until the returned function is called. */
  hold(problem: string): () => void {
    const hold = { problem };
    this.holds.add(hold);
    return () => this.holds.delete(hold);
  }

  addMarker(marker: Marker): void {
    this.events.emit(marker);
    this.pipeline?.push(marker);
  }

  /** Supplies or starts to measure the rest that activation is compared with. It lasts until the source changes. */
  changeRest(change: RestChange): void {
    this.pipeline?.changeRest(change);
  }

  /** Lets a group model adapt to the participant who rated the trial, until the next reset. */
  learnFrom(trial: TrialMarker): void {
    this.pipeline?.rate(trial);
  }

  resetPipeline(reason: string): void {
    this.pipeline?.reset(reason);
  }

  /** A model that cannot run live, or not on the open source, is refused with the reason. */
  setModel(model: LiveModel): void {
    const { card, recipe } = model;
    if (!recipe) {
      throw new UserError("model-offline-only", {
        problem: `"${card.name}" was trained on a feature table, so it cannot make estimates from a live signal.`,
        remedy: "Train a model on recordings.",
      });
    }
    const mismatch = liveMismatch({ name: card.name, recipe }, streamOf(this.current.streams, "eeg"));
    if (mismatch) throw mismatch;
    this.changeModel(model);
  }

  clearModel(): void {
    this.changeModel(null);
  }

  slept(durationSec: number): void {
    this.opened?.slept?.(durationSec);
  }

  close(): Promise<void> {
    this.outlets?.close();
    this.stop();
    return this.queue(() => {});
  }

  private changeModel(model: LiveModel | null): void {
    this.model = model;
    this.pipeline?.setModel(model?.text ?? null);
    this.update({ model: model?.card ?? null });
  }

  private async replace(next: () => Promise<void>): Promise<void> {
    const [hold] = this.holds;
    if (hold)
      throw new UserError("source-in-use", { problem: hold.problem, remedy: "Stop it before you change the source." });
    this.stop();
    const previous = this.queue(() => {});
    this.controller = new AbortController();
    const stop = this.controller.signal;
    void this.queue(() => (stop.aborted ? undefined : next()));
    await previous;
  }

  private async stream(opened: OpenSource, stop: AbortSignal, onOpen?: (opened: OpenSource) => unknown): Promise<void> {
    const pipeline = this.startPipeline(opened.streams);
    [this.opened, this.pipeline] = [opened, pipeline];
    // Stopping must not wait for a thread that is stuck on the end of the signal.
    let closing: Promise<void> | undefined;
    const closePipeline = (): Promise<void> => (closing ??= pipeline.close());
    stop.addEventListener("abort", closePipeline);
    let link = NO_SAMPLES;
    let linkShownSec = Number.NEGATIVE_INFINITY;
    try {
      this.update({ phase: "open", origin: opened.origin, streams: [...opened.streams] });
      await onOpen?.(opened);
      for await (const event of opened.events) {
        this.events.emit(event);
        pipeline.push(event);
        link = counted(link, event, mainStream(opened.streams));
        if (link.receivedSampleCount > 0 && nowSec() - linkShownSec >= LINK_UPDATE_SEC) {
          linkShownSec = nowSec();
          this.update({ link });
        }
        if (!this.options.lockstep) continue;
        for (const wait of this.waits) await wait(event);
        if (stop.aborted) break;
      }
      if (!stop.aborted) await pipeline.finish();
    } finally {
      stop.removeEventListener("abort", closePipeline);
      [this.opened, this.pipeline] = [null, null];
      await closePipeline();
      this.update({ link });
    }
  }

  private startPipeline(streams: readonly StreamInfo[]): Pipeline {
    const onOutput = (output: LiveOutput): void =>
      output.kind === "cleaned" || output.kind === "report" ? this.display.emit(output) : this.events.emit(output);
    if (!this.options.lockstep) {
      const onProblem = (problem: Problem): void => this.pipelineProblems.emit(problem);
      return new SignalThread({ streams, model: this.model?.text ?? null, onOutput, onProblem });
    }
    const predictor = (): Predictor | null =>
      this.model && (this.model.predictor ?? createPredictor(parseModel(this.model.text)));
    const pipeline = new LivePipeline({ streams, fitter: fitInPlace, display: false }, predictor(), onOutput);
    return {
      push(event) {
        if (event.kind === "samples") pipeline.push(event);
        else if (event.kind === "marker") pipeline.noteMarker(event);
      },
      changeRest: (change) => pipeline.changeRest(change),
      setModel: () => pipeline.setPredictor(predictor()),
      rate: (trial) => pipeline.rate(trial),
      reset: (reason) => pipeline.reset(reason),
      finish: async () => pipeline.end(),
      close: async () => {},
    };
  }

  private update(changes: Partial<LiveState>): void {
    const previous = this.current;
    this.current = { ...previous, ...changes };
    if (changes.streams || changes.model !== undefined) this.outlets?.signalChanged();
    this.changes.emit(this.current, previous);
  }
}

/** Counts the samples that came and those that were lost, of one stream. */
function counted(link: LinkState, event: StreamEvent, { id }: StreamInfo): LinkState {
  if (!("streamId" in event) || event.streamId !== id) return link;
  if (event.kind === "gap") return { ...link, lostSampleCount: link.lostSampleCount + event.lostSampleCount };
  const receivedSampleCount = link.receivedSampleCount + event.sampleCount;
  return { ...link, receivedSampleCount, measuredRateHz: event.periodSec > 0 ? 1 / event.periodSec : null };
}
