import { indices, mean } from "../../../shared/core/numbers.ts";
import type { TimeRange } from "../../../shared/core/recording.ts";
import {
  channelNames,
  channelOf,
  type Marker,
  type SampleBlock,
  type StreamInfo,
} from "../../../shared/core/stream.ts";
import type { WindowReport } from "../../../shared/pipelines/live/outputs.ts";
import { alphaChannels, blinkChannels, checkAlpha, checkBlinks } from "../../../shared/protocols/checks.ts";
import { SPAN_MARKERS, spanOf } from "../../../shared/protocols/markers.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";

type Timed = { readonly timeSec: number; readonly value: number };

/** A check that is left paused must not fill the memory. */
const KEPT_SEC = 600;

function add(values: Timed[], added: readonly Timed[]): void {
  values.push(...added);
  const kept = values.findIndex(({ timeSec }) => timeSec > added[0].timeSec - KEPT_SEC);
  values.splice(0, kept);
}

const within = (values: readonly Timed[], span?: TimeRange): number[] =>
  values.filter(({ timeSec }) => span && timeSec >= span.startSec && timeSec < span.endSec).map(({ value }) => value);

/** Gathers what the blink and alpha checks need while they run. */
export class SignalCheck {
  private readonly front: number[];
  private readonly back: number[];
  private readonly frontalUv: Timed[] = [];
  private readonly alphaUv2: Timed[] = [];

  constructor(private readonly eeg: StreamInfo) {
    this.front = blinkChannels(channelNames(eeg));
    this.back = alphaChannels(channelNames(eeg));
  }

  pushEeg(block: SampleBlock): void {
    const channels = this.front.map((channel) => channelOf(block, channel));
    const samples = indices(block.sampleCount).map((index) => ({
      timeSec: block.timeSec + index * block.periodSec,
      value: mean(channels.map((values) => values[index])),
    }));
    add(this.frontalUv, samples);
  }

  pushReport({ startSec, bandPowersUv2 }: WindowReport): void {
    add(this.alphaUv2, [{ timeSec: startSec, value: mean(this.back.map((channel) => bandPowersUv2.alpha[channel])) }]);
  }

  results(markers: readonly Marker[]): VisitRecord["checks"] {
    const alphaIn = (label: string): number[] => within(this.alphaUv2, spanOf(markers, label));
    const alpha = { open: alphaIn(SPAN_MARKERS.checkOpen), closed: alphaIn(SPAN_MARKERS.checkClosed) };
    const frontalUv = within(this.frontalUv, spanOf(markers, SPAN_MARKERS.blinks));
    return {
      blinks: checkBlinks(this.front.length > 0 ? frontalUv : null, this.eeg.rateHz),
      alpha: checkAlpha(this.back.length > 0 ? alpha : null),
    };
  }
}
