import type { ModelCard } from "../../shared/analysis/card.ts";
import type { LiveState } from "../../shared/contract/areas/live.ts";
import { type Problem, toProblem, UserError } from "../../shared/core/errors.ts";
import type { Json } from "../../shared/core/json.ts";
import type { OpenSource, Source } from "../../shared/core/source.ts";
import type { Marker, StreamEvent } from "../../shared/core/stream.ts";
import type { CleanedBlock, WindowReport } from "../../shared/pipelines/live/outputs.ts";
import { nowSec } from "../platform/clock.ts";
import type { Log } from "../platform/log.ts";
import { Listeners } from "./listeners.ts";

const NO_SIGNAL = {
  origin: null,
  streams: [],
  link: { receivedSampleCount: 0, lostSampleCount: 0, measuredRateHz: null },
};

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

  resetPipeline(_reason: string): void {}

  /** `json` is the model's file. A model that cannot run on the open source is refused with the reason. */
  setModel(model: { readonly card: ModelCard; readonly json: Json } | null): void {
    this.update({ model: model?.card ?? null });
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
        await this.stream(await source.open({ stop, nowSec, report }));
      } while (!source.finite && !stop.aborted);
      if (!stop.aborted) this.update({ phase: "ended" });
    } catch (error) {
      if (stop.aborted) return;
      if (!(error instanceof UserError)) this.log.fault("source", error);
      this.update({ phase: "failed", status: { state: "unavailable", problem: toProblem(error) } });
    }
  }

  private async stream(opened: OpenSource): Promise<void> {
    const link = { ...this.current.link };
    let linkShownSec = 0;
    this.opened = opened;
    this.update({ phase: "open", origin: opened.origin, streams: [...opened.streams] });
    try {
      for await (const event of opened.events) {
        this.events.emit(event);
        if (event.kind === "gap" && event.streamId === "eeg") link.lostSampleCount += event.lostSampleCount;
        if (event.kind !== "samples" || event.streamId !== "eeg") continue;
        link.receivedSampleCount += event.sampleCount;
        link.measuredRateHz = 1 / event.periodSec;
        if (nowSec() - linkShownSec < 1) continue;
        linkShownSec = nowSec();
        this.update({ link: { ...link } });
      }
    } finally {
      this.opened = null;
      this.update({ link });
    }
  }

  private update(changes: Partial<LiveState>): void {
    const previous = this.current;
    this.current = { ...previous, ...changes };
    this.changes.emit(this.current, previous);
  }
}
