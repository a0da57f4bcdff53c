import type { Estimate } from "../../../shared/core/estimate.ts";
import {
  blockEndSec,
  type Gap,
  gapEndSec,
  type Marker,
  mainStream,
  type StreamEvent,
  type StreamInfo,
} from "../../../shared/core/stream.ts";
import { EegCutter, type EegWindow } from "../../../shared/pipelines/windows/eeg-cutter.ts";
import { gradeSignals } from "../../../shared/quality/signal.ts";
import { isAddedMarker } from "./added-markers.ts";

/** One second of signal, and the electrodes that were noisy, flat or saturated in it: all, if the headset was not worn. */
export type GradedSecond = { readonly startSec: number; readonly endSec: number; readonly poor: readonly number[] };

export type Series = { readonly timesSec: number[]; readonly values: number[] };

/** All that one pass over a recording learns, apart from the traces themselves. */
export class Survey {
  readonly markers: Marker[] = [];
  readonly gaps: Gap[] = [];
  readonly seconds: GradedSecond[] = [];
  /** A regressed target's estimates, or a class's probabilities, by name. */
  readonly predictions = new Map<string, Series>();
  readSec = 0;
  sampleCount = 0;
  windowCount = 0;
  estimatedCount = 0;
  private readonly cutter: EegCutter | undefined;

  /** In a recording without EEG, this is the main stream without its channels. It then gives only length and gaps. */
  readonly eeg: StreamInfo;

  constructor(streams: readonly StreamInfo[]) {
    const main = mainStream(streams);
    this.eeg = main.id === "eeg" ? main : { ...main, channels: [] };
    this.cutter = main.id === "eeg" ? new EegCutter(main) : undefined;
  }

  add(event: StreamEvent): void {
    if (event.kind === "marker" && !isAddedMarker(event)) this.markers.push(event);
    else if (event.kind === "estimate") this.addEstimate(event);
    else if (event.kind === "gap" && event.streamId === this.eeg.id) {
      this.gaps.push(event);
      this.readSec = Math.max(this.readSec, gapEndSec(event, this.eeg.rateHz));
    } else if (event.kind === "samples" && event.streamId === this.eeg.id) {
      this.sampleCount += event.sampleCount;
      this.readSec = blockEndSec(event);
      for (const window of this.cutter?.push(event) ?? []) this.grade(window);
    }
  }

  private grade({ eeg, whole, broken, startSec, endSec }: EegWindow): void {
    if (!whole) return;
    const { quality, silent } = gradeSignals(eeg, this.eeg.rateHz);
    const poor = quality.flatMap((grade, channel) =>
      (grade === "good" || grade === "fair") && !silent && !broken.includes(channel) ? [] : channel,
    );
    this.seconds.push({ startSec, endSec, poor });
  }

  private addEstimate({ timeSec, targets, withheld }: Estimate): void {
    this.windowCount++;
    if (!withheld) this.estimatedCount++;
    for (const [target, estimate] of Object.entries(targets)) {
      const values = estimate.task === "regression" ? { [target]: estimate.value } : estimate.probabilities;
      for (const [label, value] of Object.entries(values)) {
        const name = estimate.task === "regression" ? label : `${target}: ${label}`;
        const series = this.predictions.get(name) ?? { timesSec: [], values: [] };
        this.predictions.set(name, series);
        series.timesSec.push(timeSec);
        series.values.push(value);
      }
    }
  }
}
