// What `live` and `record` share: a source run through the live pipeline until it ends or is stopped.
import { setImmediate } from "node:timers/promises";
import { fromProblem, type UserError } from "../../../shared/core/errors.ts";
import type { OpenSource, SourceStatus } from "../../../shared/core/source.ts";
import { eegOf, type SampleBlock, type StreamEvent, type StreamInfo, sliceBlock } from "../../../shared/core/stream.ts";
import type { ModelCard } from "../../../shared/evaluation/card.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import type { LiveOutput } from "../../../shared/pipelines/live/outputs.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { liveMismatch } from "../../../shared/pipelines/predictor.ts";
import { nowSec } from "../../platform/clock.ts";
import { createSource } from "../../sources/index.ts";
import { SignalThread } from "../../workers/signal-thread.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { interruption, warn } from "../output.ts";
import { type LoadedModel, loadModel } from "./estimates.ts";

export type LiveOptions = CommonOptions &
  ReadFlags & { readonly source: string; readonly model?: string; readonly seconds?: number; readonly speed: number };

/** Takes all that a recording would hold. The source waits for what `push` returns. */
export type Sink = { push(event: StreamEvent): unknown; end(): Promise<void> };

export type Consumer = {
  /** Signal to run on past `--seconds`. */
  readonly overrunSec: number;
  /** Called each time the source opens. `isUsable` says whether the model can run on it. */
  begin(source: OpenSource, model: { readonly card: ModelCard; readonly isUsable: boolean }): Promise<Sink>;
};

type Runner = { push(block: SampleBlock): void; finish(): Promise<void> };

/** With `--seconds`, a source that stays silent is given up on after that time, but no sooner than this. */
const LEAST_WAIT_SEC = 5;

export async function runLive(options: LiveOptions, consumer: Consumer): Promise<void> {
  const model = await loadModel(options.model);
  const offlineOnly = liveMismatch(model.predictor);
  if (offlineOnly) throw offlineOnly;
  const source = createSource(options.source, { speed: options.speed, seed: options.seed, read: readOptions(options) });
  const run = new Run(options, model, consumer, source.finite);
  try {
    // A headset's events end when its rate or motion is switched, and it can then be opened again.
    do await run.follow(await source.open({ stop: run.stop.signal, nowSec, report: (status) => run.report(status) }));
    while (!source.finite && !run.stop.signal.aborted);
  } catch (error) {
    // Stopping makes the source reject, which is no failure. One of the sink's is, whenever it comes.
    if (!run.stop.signal.aborted || error === run.sinkError) throw error;
  } finally {
    run.end();
  }
  if (run.failure) throw run.failure;
}

class Run {
  readonly stop = new AbortController();
  failure: UserError | undefined;
  sinkError: unknown;
  private readonly warned = new Set<string>();
  private readonly silence: NodeJS.Timeout | undefined;
  private status: SourceStatus | undefined;
  private startSec: number | undefined;
  private isOver = false;

  constructor(
    private readonly options: LiveOptions,
    private readonly model: LoadedModel,
    private readonly consumer: Consumer,
    finite: boolean,
  ) {
    interruption().addEventListener("abort", () => this.stop.abort());
    if (options.seconds === undefined || finite) return;
    const waitMs = Math.min(2 ** 31 - 1, 1000 * Math.max(LEAST_WAIT_SEC, options.seconds));
    this.silence = setTimeout(() => this.giveUp(), waitMs);
  }

  report(status: SourceStatus): void {
    const { problem, detail } = status;
    if (problem && problem.code !== this.status?.problem?.code) {
      warn([problem.problem, problem.remedy, detail].filter(Boolean).join(" "));
    }
    for (const warning of status.warnings ?? []) if (!this.warned.has(warning)) warn(warning);
    for (const warning of status.warnings ?? []) this.warned.add(warning);
    this.status = status;
  }

  async follow(source: OpenSource): Promise<void> {
    const { options, model } = this;
    const mismatch = liveMismatch(model.predictor, eegOf(source.streams));
    // Without a chosen model, the electrodes' quality is still worth having.
    if (mismatch && options.model !== undefined) throw mismatch;
    const sink = await this.consumer.begin(source, { card: model.card, isUsable: !mismatch });
    const runner = this.runnerFor(source.streams, (output) => {
      if (output.kind === "estimate" || output.kind === "reconfigure") sink.push(output);
    });
    try {
      for await (const whole of source.events) {
        const event = this.withinTime(whole);
        if (event) await sink.push(event);
        if (event?.kind === "samples") runner.push(event);
        if (this.isOver) break;
        // At full speed nothing else would let Ctrl-C or a closed pipe be noticed.
        if (options.speed === Number.POSITIVE_INFINITY) await setImmediate();
      }
    } finally {
      await runner.finish();
      await sink.end().catch((error) => {
        this.sinkError = error;
        throw error;
      });
    }
  }

  end(): void {
    clearTimeout(this.silence);
    this.stop.abort();
  }

  /** Cuts the EEG off at `--seconds`, and then stops the source. */
  private withinTime(event: StreamEvent): StreamEvent | undefined {
    if (event.kind !== "samples" || event.streamId !== "eeg") return event;
    this.silence?.refresh();
    this.startSec ??= event.timeSec;
    const endSec = this.startSec + (this.options.seconds ?? Number.POSITIVE_INFINITY) + this.consumer.overrunSec;
    const count = Math.round((endSec - event.timeSec) / event.periodSec);
    if (count > event.sampleCount) return event;
    this.isOver = true;
    this.stop.abort();
    return count > 0 ? sliceBlock(event, 0, count) : undefined;
  }

  private giveUp(): void {
    const silent = {
      code: "no-signal",
      problem: "The source sent no signal.",
      remedy: "Check that it is switched on.",
    };
    this.failure = fromProblem(this.status?.problem ?? silent);
    this.stop.abort();
  }

  /** In real time the pipeline has its own thread, as in the app. Any faster, it sets the pace, so nothing is skipped. */
  private runnerFor(streams: readonly StreamInfo[], onOutput: (output: LiveOutput) => void): Runner {
    if (this.options.speed > 1) {
      const pipeline = new LivePipeline(
        { streams, fitter: fitInPlace, display: false },
        this.model.predictor,
        onOutput,
      );
      return { push: (block) => pipeline.push(block), finish: async () => pipeline.end() };
    }
    const thread = new SignalThread({
      streams,
      model: this.model.text,
      onOutput,
      onProblem: ({ problem }) => warn(problem),
    });
    return { push: (block) => thread.push(block), finish: () => thread.finish().then(() => thread.close()) };
  }
}
