import { BASELINE_MARKER, NO_INDICES } from "../../core/indices.ts";
import { blockEndSec, type Marker, mainStream, type Reconfigure, type SampleBlock } from "../../core/stream.ts";
import type { TrialMarker } from "../../core/trial.ts";
import { hasBodySignals } from "../../signal/body/body-signals.ts";
import type { Predictor } from "../predictor.ts";
import { WINDOW_STREAMS } from "../windows/window-cutter.ts";
import { LiveBody } from "./body.ts";
import { withheld } from "./estimator.ts";
import { type RestChange, restChangeSchema } from "./measurements.ts";
import type { LiveOutput } from "./outputs.ts";
import { CHANGE, type LiveSettings, Processor } from "./processor.ts";
import { ratingChange } from "./ratings.ts";

const MOST_AHEAD_COUNT = 10_000;

/**
 * From blocks to estimates, with no clock or I/O. The output depends only on the samples, the model and where the
 * resets and ratings fell; not on block sizes, or on the order in which the streams' blocks arrive.
 */
export class LivePipeline {
  private processor: Processor | null = null;
  /** Motion and contact blocks that arrived before their EEG. They are given again to the processor after a reset. */
  private ahead: SampleBlock[] = [];
  private readonly trials: TrialMarker[] = [];
  /** Takes effect at the next EEG sample. */
  private nextRest: RestChange | null = null;
  private baseline: Marker | null = null;
  private readonly body: LiveBody | null;
  /** In a source without EEG, when the next estimate is due. */
  private dueSec: number | null = null;
  private cause: { change: string; reason: string } = { change: CHANGE.reset, reason: "start" };

  /** `emit` gets each output as soon as it exists, so an estimate does not wait for the work on the display. */
  constructor(
    private readonly settings: LiveSettings,
    private predictor: Predictor | null,
    private readonly emit: (output: LiveOutput) => void,
  ) {
    this.body = hasBodySignals(settings.streams) ? new LiveBody(settings.streams) : null;
  }

  /** Ignores the streams that it has no use for. A replay passes the ratings and rests that took effect within this block. */
  push(block: SampleBlock, recorded: readonly Reconfigure[] = []): void {
    this.body?.push(block);
    if (mainStream(this.settings.streams).id !== "eeg") this.estimateWithoutEeg(block);
    else if (WINDOW_STREAMS.includes(block.streamId)) this.pushToProcessor(block, recorded);
  }

  private pushToProcessor(block: SampleBlock, recorded: readonly Reconfigure[]): void {
    if (block.streamId === "eeg") {
      if (!this.processor) this.begin(block);
      const arrived = this.trials.splice(0).map((trial) => ratingChange(trial, block));
      arrived.push(...this.takeRestChanges(block));
      for (const change of arrived) this.emit(change);
      for (const change of [...arrived, ...recorded]) this.apply(change);
    }
    this.processor?.push(block);
    if (block.streamId === "eeg") this.ahead = this.ahead.filter((side) => blockEndSec(side) > blockEndSec(block));
    else if (this.ahead.push(block) > MOST_AHEAD_COUNT) this.ahead.shift();
  }

  /** Offers a rated trial to the model. If it adapts, that takes effect at the next EEG sample, with a `Reconfigure`. */
  rate(trial: TrialMarker): void {
    if (this.predictor?.learn && !trial.data.practice && !trial.data.faults?.length) this.trials.push(trial);
  }

  /** Supplies the person's rest, or starts to measure it, from the next EEG sample and with a `Reconfigure`. */
  changeRest(change: RestChange): void {
    this.nextRest = change;
  }

  /** Takes the span of a visit's eyes-open baseline as the rest, and ignores any other marker. */
  noteMarker(marker: Marker): void {
    if (marker.label === BASELINE_MARKER && marker.durationSec > 0) this.baseline = marker;
  }

  /** Forgets all signal but the rest. The pipeline starts afresh at the next EEG sample, and says so with a `Reconfigure`. */
  reset(reason: string): void {
    this.dropProcessor();
    this.cause = { change: CHANGE.reset, reason };
  }

  setPredictor(predictor: Predictor | null): void {
    this.predictor = predictor;
    this.dropProcessor();
    this.cause = { change: CHANGE.model, reason: "model" };
  }

  /** Call when the signal is over. */
  end(): void {
    this.processor?.end();
    this.dropProcessor();
  }

  /** Without EEG, the samples of any stream mark the passing of the seconds. */
  private estimateWithoutEeg(block: SampleBlock): void {
    if (!this.body) return;
    if (this.dueSec === null) this.body.startSec = block.timeSec;
    this.dueSec ??= block.timeSec + 1;
    this.dueSec += Math.max(0, Math.floor(block.timeSec - this.dueSec));
    for (; this.dueSec <= blockEndSec(block) - block.periodSec; this.dueSec++) {
      const noModel = withheld({ code: "no-model", reason: "The source has no EEG." });
      const measured = { activation: null, rest: null, artefact: null, bandPowersUv2: null, quality: {} };
      this.emitWithBody({
        kind: "estimate",
        timeSec: this.dueSec,
        endIndex: 0,
        modelId: null,
        ...noModel,
        ...measured,
      });
    }
  }

  private emitWithBody(output: LiveOutput): void {
    if (output.kind === "estimate" && this.body) {
      const { indices, body } = this.body.measure(output.timeSec);
      this.emit({ ...output, indices: { ...NO_INDICES, ...output.indices, ...indices }, body });
    } else this.emit(output);
  }

  private takeRestChanges({ timeSec, firstIndex: effectiveIndex }: SampleBlock): Reconfigure[] {
    const { nextRest, baseline } = this;
    [this.nextRest, this.baseline] = [null, null];
    const marked = baseline && {
      origin: "baseline",
      offsetSec: baseline.timeSec - timeSec,
      durationSec: baseline.durationSec,
    };
    return [nextRest, marked].flatMap((data) =>
      data ? { kind: "reconfigure", change: CHANGE.rest, timeSec, effectiveIndex, data } : [],
    );
  }

  /** The rest is given to the next processor as a change, so that a recording that starts then holds it too. */
  private dropProcessor(): void {
    const rest = this.processor?.rest;
    if (rest && (rest.rest || rest.origin !== "start")) this.nextRest ??= rest;
    this.processor = null;
  }

  /** A change that was damaged in its file is skipped. */
  private apply(change: Reconfigure): void {
    const rest = change.change === CHANGE.rest ? restChangeSchema.safeParse(change.data) : null;
    if (!rest) this.processor?.rate(change);
    else if (rest.success) this.processor?.changeRest(rest.data, change);
  }

  private begin({ timeSec, firstIndex }: SampleBlock): void {
    const { predictor, cause } = this;
    this.emit({
      kind: "reconfigure",
      change: cause.change,
      timeSec,
      effectiveIndex: firstIndex,
      data: { reason: cause.reason, modelId: predictor?.id ?? null, modelName: predictor?.name ?? null },
    });
    this.processor = new Processor(this.settings, predictor, firstIndex, (output) => this.emitWithBody(output));
    if (this.body) this.body.startSec = timeSec;
    for (const side of this.ahead) this.processor.push(side);
  }
}
