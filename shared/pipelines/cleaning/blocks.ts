import { type SampleBlock, sliceBlock } from "../../core/stream.ts";
import { type Signals, sampleCountOf } from "../../signal/signals.ts";
import { periodSecOf, type RawWindow } from "../windows/raw-window.ts";

export function packSignals(signals: Signals): Float32Array {
  const sampleCount = sampleCountOf(signals);
  const values = new Float32Array(signals.length * sampleCount);
  for (const [channel, signal] of signals.entries()) values.set(signal, channel * sampleCount);
  return values;
}

/** A window's cleaned signals, at the source's rate, as blocks. Samples that were lost are left out again. */
export function blocksOf(raw: RawWindow, signals: Signals): SampleBlock[] {
  const whole: SampleBlock = {
    kind: "samples",
    streamId: "eeg",
    segment: raw.segment,
    firstIndex: raw.firstIndex,
    sampleCount: sampleCountOf(signals),
    timeSec: raw.startSec,
    periodSec: periodSecOf(raw),
    values: packSignals(signals),
  };
  if (raw.filled.length === 0) return [whole];
  const edges = [-1, ...raw.filled, whole.sampleCount];
  return edges
    .slice(1)
    .flatMap((end, index) => (end > edges[index] + 1 ? sliceBlock(whole, edges[index] + 1, end) : []));
}
