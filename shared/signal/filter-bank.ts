import { kernel } from "../core/kernel.ts";
import { PASS_THROUGH, pointReflected, settledDelays, zeroPhasePadCount } from "./filter.ts";
import type { Section } from "./filter-design.ts";
import { wasmBytes } from "./kernels/sections.wasm.ts";
import { emptySignals, type Signals, sampleCountOf, sliceSignals } from "./signals.ts";

const workspace = kernel<{
  runSections(
    sections: number,
    sectionCount: number,
    state: number,
    signals: number,
    pairCount: number,
    sampleCount: number,
  ): void;
}>(wasmBytes);

/** Bounds the working memory for a long signal. */
const MAX_CHUNK_COUNT = 1000;

/** A `Filter` for each of many channels, with the same results, several times faster. */
export class FilterBank {
  /** The count is a multiple of four, as the kernel needs. */
  private readonly sections: readonly Section[];
  private readonly coefficients: Float64Array;
  private readonly pairCount: number;
  private readonly state: Float64Array;
  private started = false;

  constructor(given: readonly Section[], channelCount: number) {
    const sections = [...given, ...new Array<Section>((4 - (given.length % 4)) % 4).fill(PASS_THROUGH)];
    this.sections = sections;
    this.coefficients = new Float64Array(10 * sections.length);
    for (const [index, { b0, b1, b2, a1, a2 }] of sections.entries())
      this.coefficients.set([b0, b0, b1, b1, b2, b2, a1, a1, a2, a2], 10 * index);
    this.pairCount = Math.ceil(channelCount / 2);
    this.state = new Float64Array(4 * sections.length * this.pairCount);
  }

  /** `spare` is an earlier result that is no longer needed. If it has the right size, it is filled and returned. */
  push(signals: Signals, spare?: Signals): Signals {
    const sampleCount = sampleCountOf(signals);
    if (sampleCount === 0) return signals.map(() => new Float64Array(0));
    const outputs = spare && sampleCountOf(spare) === sampleCount ? spare : emptySignals(signals.length, sampleCount);
    const packed = new Float64Array(outputs[0].buffer);
    if (!this.started) this.settle(signals);
    for (let start = 0; start < sampleCount; start += MAX_CHUNK_COUNT) {
      this.run(signals, packed, start, Math.min(MAX_CHUNK_COUNT, sampleCount - start));
    }
    return outputs;
  }

  private settle(signals: Signals): void {
    signals.forEach((signal, channel) => {
      const first = 4 * this.sections.length * (channel >> 1) + (channel % 2);
      for (const [index, delay] of settledDelays(this.sections, signal[0]).entries())
        this.state[first + 2 * index] = delay;
    });
    this.started = true;
  }

  private run(signals: Signals, outputs: Float64Array, start: number, count: number): void {
    const { coefficients, state, pairCount } = this;
    const signalBytes = 16 * pairCount * count;
    const { functions, buffer, addresses } = workspace([coefficients.byteLength, state.byteLength, signalBytes]);
    const [sectionsAt, stateAt, signalsAt] = addresses;
    const memory = new Float64Array(buffer);
    const rowStart = (channel: number): number => signalsAt / 8 + channel * count;
    memory.set(coefficients, sectionsAt / 8);
    memory.set(state, stateAt / 8);
    for (let channel = 0; channel < signals.length; channel++) {
      const signal = signals[channel];
      memory.set(signal.length === count ? signal : signal.subarray(start, start + count), rowStart(channel));
    }
    memory.fill(0, rowStart(signals.length), rowStart(2 * pairCount));
    functions.runSections(sectionsAt, this.sections.length, stateAt, signalsAt, pairCount, count);
    state.set(memory.subarray(stateAt / 8, stateAt / 8 + state.length));
    const sampleCount = sampleCountOf(signals);
    // Channels that were filtered whole lie together, and are copied at once.
    const step = count === sampleCount ? signals.length : 1;
    for (let channel = 0; channel < signals.length; channel += step) {
      outputs.set(memory.subarray(rowStart(channel), rowStart(channel + step)), channel * sampleCount + start);
    }
  }
}

/** `zeroPhase` for each of many channels, with the same results. */
export function zeroPhaseSignals(sections: readonly Section[], signals: Signals): Signals {
  const count = sampleCountOf(signals);
  if (count === 0) return signals;
  const padCount = zeroPhasePadCount(sections, count);
  const filteredAndReversed = (given: Signals): Signals =>
    new FilterBank(sections, given.length).push(given).map((signal) => signal.reverse());
  const padded = signals.map((signal) => pointReflected(signal, padCount));
  return sliceSignals(filteredAndReversed(filteredAndReversed(padded)), padCount, padCount + count);
}
