// Amplifiers often send their triggers as one more channel of the EEG stream.
import type { Marker } from "../../../core/stream.ts";
import type { Piece } from "./timeline.ts";

/** BioSemi keeps the amplifier's state above the low 16 bits. */
const WITH_STATE_BITS = /^(status|trig1)$/i;
const MOST_CHANGES = 100_000;

/** Notes each change of one channel to a code above 0. */
export class TriggerLine {
  private readonly changes: { readonly ordinal: number; readonly code: number }[] = [];
  private readonly hasStateBits: boolean;
  private lastCode: number | undefined;
  private isCodes = true;

  constructor(
    readonly column: number,
    label: string,
  ) {
    this.hasStateBits = WITH_STATE_BITS.test(label);
  }

  push(ordinal: number, value: number): void {
    const code = this.hasStateBits ? value & 0xffff : value;
    if (code > 0 && code !== (this.lastCode ?? code) && this.isCodes) {
      this.changes.push({ ordinal, code });
      this.isCodes = Number.isInteger(value) && this.changes.length <= MOST_CHANGES;
    }
    this.lastCode = code;
  }

  /** Each lies on its sample. None if the channel turned out to hold a signal. */
  markers(pieces: readonly Piece[]): Marker[] {
    if (!this.isCodes || pieces.length === 0) return [];
    let at = 0;
    return this.changes.map(({ ordinal, code }) => {
      while (at + 1 < pieces.length && pieces[at + 1].firstOrdinal <= ordinal) at++;
      const { timeSec, firstOrdinal, periodSec } = pieces[at];
      const sampleSec = timeSec + (ordinal - firstOrdinal) * periodSec;
      return { kind: "marker", label: String(code), timeSec: sampleSec, durationSec: 0 };
    });
  }
}
