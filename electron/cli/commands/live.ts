import { setImmediate } from "node:timers/promises";
import { fromProblem, type UserError } from "../../../shared/core/errors.ts";
import type { OpenSource, SourceStatus } from "../../../shared/core/source.ts";
import { type SampleBlock, type StreamInfo, sliceBlock } from "../../../shared/core/stream.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { eegOf } from "../../../shared/pipelines/epochs/epoch.ts";
import type { LiveOutput } from "../../../shared/pipelines/live/outputs.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { liveMismatch } from "../../../shared/pipelines/predictor.ts";
import { nowSec } from "../../platform/clock.ts";
import { createSource } from "../../sources/index.ts";
import { SignalThread } from "../../workers/signal-thread.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { interruption, warn } from "../output.ts";
import { type LoadedModel, loadModel, printEstimate, warnOfLimits } from "./estimates.ts";

type Options = CommonOptions &
  ReadFlags & { readonly source: string; readonly model?: string; readonly seconds?: number; readonly speed: number };

type Runner = { push(block: SampleBlock): void; finish(): Promise<void> };

/** With `--seconds`, a source that stays silent is given up on after that time, but no sooner than this. */
const LEAST_WAIT_SEC = 5;
/** Lets the last window finish when the headset runs a little slow or its motion comes a little late. */
const OVERRUN_SEC = 0.25;

export async function live(options: Options): Promise<void> {
  const model = await loadModel(options.model);
  const offlineOnly = liveMismatch(model.predictor);
  if (offlineOnly) throw offlineOnly;
  const source = createSource(options.source, { speed: options.speed, seed: options.seed, read: readOptions(options) });
  const run = new Run(options, model, source.finite);
  try {
    // A headset's events end when its rate or motion is switched, and it can then be opened again.
    do await run.follow(await source.open({ stop: run.stop.signal, nowSec, report: (status) => run.report(status) }));
    while (!source.finite && !run.stop.signal.aborted);
  } catch (error) {
    if (!run.stop.signal.aborted) throw error;
  } finally {
    run.end();
  }
  if (run.failure) throw run.failure;
}

class Run {
  readonly stop = new AbortController();
  failure: UserError | undefined;
  private readonly warned = new Set<string>();
  private readonly silence: NodeJS.Timeout | undefined;
  private status: SourceStatus | undefined;
  private startSec: number | undefined;

  constructor(
    private readonly options: Options,
    private readonly model: LoadedModel,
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

  async follow({ streams, origin, events }: OpenSource): Promise<void> {
    const { options, model } = this;
    const mismatch = liveMismatch(model.predictor, eegOf(streams));
    // Without a chosen model, the electrodes' quality is still worth showing.
    if (mismatch && options.model !== undefined) throw mismatch;
    if (!mismatch) warnOfLimits(model.card, origin);
    const runner = this.runnerFor(streams, (output) => {
      if (output.kind !== "estimate") return;
      printEstimate(output, { json: options.json, card: model.card, origin, startSec: this.startSec ?? 0 });
    });
    try {
      for await (const event of events) {
        if (event.kind === "samples" && !this.feed(event, runner)) break;
        // At full speed nothing else would let Ctrl-C or a closed pipe be noticed.
        if (options.speed === Number.POSITIVE_INFINITY) await setImmediate();
      }
    } finally {
      await runner.finish();
    }
  }

  end(): void {
    clearTimeout(this.silence);
    this.stop.abort();
  }

  /** False once `--seconds` of signal have been fed. */
  private feed(block: SampleBlock, runner: Runner): boolean {
    if (block.streamId !== "eeg") {
      runner.push(block);
      return true;
    }
    this.silence?.refresh();
    this.startSec ??= block.timeSec;
    const endSec = this.startSec + (this.options.seconds ?? Number.POSITIVE_INFINITY) + OVERRUN_SEC;
    const count = Math.floor((endSec - block.timeSec) / block.periodSec);
    if (count > 0) runner.push(count < block.sampleCount ? sliceBlock(block, 0, count) : block);
    if (count <= block.sampleCount) this.stop.abort();
    return count > block.sampleCount;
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
