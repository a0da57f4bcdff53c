/** Finds the events in a trigger channel: each change to a code above 0. */
export class TriggerChannel {
  private changes: { readonly sampleIndex: number; readonly code: number }[] | null = [];
  private readonly hasStateBits: boolean;
  private lastCode: number | undefined;
  private sampleCount = 0;

  /** A channel with more than `maxEventCount` changes, or with fractions, holds a signal and gives no events. */
  constructor(
    label: string,
    private readonly maxEventCount: number = Number.POSITIVE_INFINITY,
  ) {
    // BioSemi keeps the amplifier's state above the low 16 bits.
    this.hasStateBits = /^\W*(status|trig1)\W*$/i.test(label);
  }

  /** Call with each sample in turn. */
  push(value: number): void {
    const code = this.hasStateBits ? value & 0xffff : value;
    if (this.changes && code > 0 && code !== (this.lastCode ?? code)) {
      this.changes.push({ sampleIndex: this.sampleCount, code });
      if (!Number.isInteger(value) || this.changes.length > this.maxEventCount) this.changes = null;
    }
    this.lastCode = code;
    this.sampleCount++;
  }

  get events(): readonly { readonly sampleIndex: number; readonly code: number }[] {
    return this.changes ?? [];
  }
}
