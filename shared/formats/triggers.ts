// The one reader of trigger channels and columns of marker codes, in every format and live.
import type { Marker } from "../core/stream.ts";

/** A channel that steps this often from one fraction to another holds a signal, not codes. */
const MAX_FRACTION_STEP_COUNT = 20;
const MAX_TRIGGER_COUNT = 1_000_000;

/** Follows a channel sample by sample. An event is a change to a code other than 0. */
export class TriggerReader {
  private readonly hasStateBits: boolean;
  private lastCode: number | undefined;
  private fractionStepCount = 0;

  constructor(label: string = "") {
    // BioSemi keeps the amplifier's state above the low 16 bits, and its lines may rest at any level.
    this.hasStateBits = /^\W*(status|trig1)\W*$/i.test(label);
    this.lastCode = this.hasStateBits ? undefined : 0;
  }

  get holdsSignal(): boolean {
    return this.fractionStepCount > MAX_FRACTION_STEP_COUNT;
  }

  /** The code of the event that starts at this sample, or 0. NaN counts as 0. */
  next(value: number): number {
    const code = this.hasStateBits && Number.isInteger(value) ? value & 0xffff : value || 0;
    const lastCode = this.lastCode ?? code;
    this.lastCode = code;
    if (code === lastCode) return 0;
    if (Number.isInteger(code) || lastCode === 0) return this.holdsSignal ? 0 : code;
    this.fractionStepCount++;
    return 0;
  }
}

/** Collects the events of a whole channel. */
export class TriggerChannel {
  private readonly found: { readonly sampleIndex: number; readonly code: number }[] = [];
  private readonly reader: TriggerReader;
  private sampleCount = 0;

  constructor(private readonly label: string) {
    this.reader = new TriggerReader(label);
  }

  /** Call with each sample in turn. */
  push(value: number): void {
    const code = this.reader.next(value);
    if (code !== 0 && this.found.length < MAX_TRIGGER_COUNT) this.found.push({ sampleIndex: this.sampleCount, code });
    this.sampleCount++;
  }

  get holdsSignal(): boolean {
    return this.reader.holdsSignal || this.found.length === MAX_TRIGGER_COUNT;
  }

  get events(): readonly { readonly sampleIndex: number; readonly code: number }[] {
    return this.holdsSignal ? [] : this.found;
  }

  get warnings(): string[] {
    return this.holdsSignal ? [holdsNoCodes(this.label)] : [];
  }
}

export const holdsNoCodes = (label: string): string =>
  `"${label}" holds a changing signal, not event codes, so it gave no markers. The EEG can still be used.`;

export const triggerMarker = (code: number, timeSec: number): Marker => ({
  kind: "marker",
  // A fraction loses the noise of 32-bit storage.
  label: String(Number.isInteger(code) ? code : Number(code.toPrecision(7))),
  timeSec,
  durationSec: 0,
});
