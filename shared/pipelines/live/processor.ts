import type { Withheld } from "../../core/estimate.ts";
import { indices } from "../../core/numbers.ts";
import { channelNames, eegOf, type Reconfigure, type SampleBlock, type StreamInfo } from "../../core/stream.ts";
import { faultOf } from "../../quality/estimate.ts";
import { CausalCleaner } from "../cleaning/causal.ts";
import { needsResampling, selectChannels } from "../cleaning/clean-window.ts";
import type { Fitter } from "../cleaning/trailing-ica.ts";
import { liveMismatch, type Predictor } from "../predictor.ts";
import { monitorRecipe } from "../recipe-template.ts";
import { type GradedWindow, type RawWindow, withQuality } from "../windows/raw-window.ts";
import { LIVE_IGNORE_FIRST_SEC, WindowCutter } from "../windows/window-cutter.ts";
import { Display } from "./display.ts";
import { Estimator, estimateOf, withheld } from "./estimator.ts";
import { Measurements, type RestChange } from "./measurements.ts";
import type { LiveOutput } from "./outputs.ts";
import { ratingOf } from "./ratings.ts";

export type LiveSettings = {
  readonly streams: readonly StreamInfo[];
  readonly fitter: Fitter;
  /** Also gives cleaned traces and a report each second. */
  readonly display: boolean;
  /** How long EEG waits for motion and contact. Leave it out for a file, whose streams may come in long pieces. */
  readonly patienceSec?: number;
};

export const CHANGE = {
  reset: "reset",
  model: "model",
  rest: "rest",
  refit: "refit",
  refitMissed: "refit-missed",
} as const;

/** All the state of the live pipeline. A reset replaces the whole object, so a replay can give the same numbers. */
export class Processor {
  private readonly source: StreamInfo;
  private readonly cutter: WindowCutter;
  private readonly model: { cleaner: CausalCleaner; estimator: Estimator } | null = null;
  private readonly ratings: Reconfigure[] = [];
  private readonly restChanges: (Pick<Reconfigure, "effectiveIndex" | "timeSec"> & { change: RestChange })[] = [];
  private readonly measurements: Measurements;
  private readonly noModel: Withheld;
  private readonly monitor: { cleaner: CausalCleaner; display: Display } | null = null;

  constructor(
    private readonly settings: LiveSettings,
    private readonly predictor: Predictor | null,
    private readonly firstIndex: number,
    private readonly emit: (output: LiveOutput) => void,
  ) {
    const source = eegOf(settings.streams);
    this.source = source;
    this.measurements = new Measurements(source);
    this.cutter = new WindowCutter(settings.streams, {
      patienceSec: settings.patienceSec,
      ignoreFirstSec: LIVE_IGNORE_FIRST_SEC,
    });
    const mismatch = predictor && liveMismatch(predictor, source);
    this.noModel = { code: "no-model", reason: mismatch?.message ?? "No model is chosen." };
    if (predictor && !mismatch) {
      const cleaner = new CausalCleaner(predictor.recipe, source, this.recordingRefits(settings.fitter));
      const used = { names: predictor.recipe.channels, sourceChannels: cleaner.sourceChannels };
      this.model = { cleaner, estimator: new Estimator(predictor, used) };
    }
    if (settings.display) {
      const own = this.model?.cleaner;
      // The traces show what the model sees, unless it sees only some channels or a lower rate, or has no band-pass.
      const showsAll = own?.recipe.channels.length === source.channels.length && !needsResampling(own.recipe, source);
      const cleaner =
        own && showsAll && own.recipe.steps.some(({ kind }) => kind === "bandpass")
          ? own
          : new CausalCleaner(monitorRecipe(source), source, settings.fitter);
      this.monitor = { cleaner, display: new Display(cleaner.recipe, source) };
    }
  }

  push(block: SampleBlock): void {
    if (this.monitor && block.streamId === "eeg") this.emit(this.monitor.display.preview(block));
    for (const window of this.cutter.push(block)) this.process(window);
  }

  /** Queues a rating. The model learns from it just after the next estimate, so that learning delays no estimate. */
  rate(change: Reconfigure): void {
    this.ratings.push(change);
  }

  /** Takes effect with the first second that starts at or after `effectiveIndex`. */
  changeRest(change: RestChange, { effectiveIndex, timeSec }: Reconfigure): void {
    this.restChanges.push({ change, effectiveIndex, timeSec });
  }

  /** What the next processor needs to go on with the same rest. */
  get rest(): RestChange {
    return this.restChanges.findLast(({ change }) => !change.durationSec)?.change ?? this.measurements.carriedOver;
  }

  /** Finishes the whole seconds that were still waiting for motion. */
  end(): void {
    const windows = this.cutter.flush();
    if (windows.at(-1)?.whole === false) windows.pop();
    for (const window of windows) this.process(window);
  }

  private process(raw: RawWindow): void {
    const { model, monitor } = this;
    const window = withQuality(raw, this.settings.streams);
    const cleaned = model?.cleaner.push(window);
    const result =
      model && cleaned
        ? model.estimator.push(cleaned, this.elapsedSecAt(window.endIndex))
        : withheld(this.faultOfSource(window) ?? this.noModel);
    while (this.restChanges[0]?.effectiveIndex <= window.firstIndex) {
      const [{ change, timeSec }] = this.restChanges.splice(0, 1);
      this.measurements.changeRest(change, timeSec);
    }
    const measured = this.measurements.push(window);
    this.emit(estimateOf(window, this.source, this.predictor?.id ?? null, { ...result, ...measured }));
    this.measurements.finishRest();
    this.learnRatingsBefore(window.endIndex);
    if (!monitor) return;
    const shown = cleaned && monitor.cleaner === model?.cleaner ? cleaned : monitor.cleaner.push(window);
    for (const output of monitor.display.finish(shown)) this.emit(output);
  }

  private elapsedSecAt(index: number): number {
    return (index - this.firstIndex) / this.source.rateHz;
  }

  private learnRatingsBefore(endIndex: number): void {
    const dueCount = this.ratings.filter(({ effectiveIndex }) => effectiveIndex < endIndex).length;
    for (const change of this.ratings.splice(0, dueCount)) {
      const rating = ratingOf(change, (index) => this.elapsedSecAt(index));
      if (rating) this.predictor?.learn?.(rating);
    }
  }

  /** Faults of the signal are reported even without a model, because the check of each trial reads them. */
  private faultOfSource(window: GradedWindow): Withheld | null {
    const used = { names: channelNames(this.source), sourceChannels: indices(this.source.channels.length) };
    return faultOf({ ...selectChannels(window, used.sourceChannels), dead: [] }, used);
  }

  /** Emits a `Reconfigure` when an ICA refit takes effect, and when one was not ready in time. */
  private recordingRefits(fitter: Fitter): Fitter {
    return (job) => {
      const collect = fitter(job);
      return (due) => {
        const removal = collect(due);
        this.emit({
          kind: "reconfigure",
          change: removal ? CHANGE.refit : CHANGE.refitMissed,
          timeSec: due.raw.startSec,
          effectiveIndex: due.raw.firstIndex,
          data: { target: job.target, ...removal },
        });
        return removal;
      };
    };
  }
}
