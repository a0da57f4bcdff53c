import { nowSec } from "../../platform/clock.ts";
import { ERROR_LOST, FORMATS, hostOffsetSec, type Liblsl, type Pointer } from "./liblsl.ts";
import { type FoundStream, type LslSamples, streamKey } from "./messages.ts";

const REPLY_LIMIT_SEC = 5;
const BUFFER_SEC = 360;
const CHUNK_SAMPLE_COUNT = 512;
export const PULL_INTERVAL_MS = 5;

export const describe = (lsl: Liblsl, info: Pointer): FoundStream => ({
  xml: lsl.takeString(lsl.getXml(info)),
  hostname: lsl.getHostname(info),
});

export const keyOf = (lsl: Liblsl, info: Pointer): string =>
  streamKey({ name: lsl.getName(info), type: lsl.getType(info) });

/** What makes two streams the same. With `recovers`, liblsl reconnects to a stream with the same source id and shape. */
export function identityOf(lsl: Liblsl, info: Pointer, recovers: boolean): string {
  const id = (recovers && lsl.getSourceId(info)) || lsl.getUid(info);
  return [keyOf(lsl, info), id, lsl.getChannelCount(info), lsl.getFormat(info)].join("\n");
}

/** Whether the stream is still there. The stream itself is asked, because a search keeps listing one that has closed. */
export function answers(lsl: Liblsl, info: Pointer): boolean {
  const handle = lsl.createInlet(info, 1, 0, 0);
  if (!handle) return false;
  const full = lsl.getFullInfo(handle, REPLY_LIMIT_SEC, new Int32Array(1));
  // Another stream may have taken its port.
  const isSame = Boolean(full) && lsl.getUid(full) === lsl.getUid(info);
  if (full) lsl.destroyInfo(full);
  lsl.destroyInlet(handle);
  return isSame;
}

/** The connection to one stream. Opening it blocks until the stream's clock has been read. */
export class Inlet {
  readonly name: string;
  readonly type: string;
  readonly hostname: string;
  readonly identity: string;
  /** Names one run of the stream: a restart gives it another. */
  uid: string;
  /** Undefined if the stream did not answer, or has gone for good. */
  stream: FoundStream | undefined;
  heardSec = nowSec();
  private readonly handle: Pointer;
  private readonly channelCount: number;
  private readonly isText: boolean;
  private readonly values: Float64Array;
  private readonly stamps = new Float64Array(CHUNK_SAMPLE_COUNT);
  private readonly error = new Int32Array(1);
  private peeked: LslSamples | undefined;
  private clock = { correctionSec: Number.NaN, roundTripSec: 0 };

  constructor(
    private readonly lsl: Liblsl,
    info: Pointer,
    recovers: boolean,
  ) {
    this.name = lsl.getName(info);
    this.type = lsl.getType(info);
    this.hostname = lsl.getHostname(info);
    this.identity = identityOf(lsl, info, recovers);
    this.uid = lsl.getUid(info);
    this.channelCount = lsl.getChannelCount(info);
    this.isText = lsl.getFormat(info) === FORMATS.string;
    this.values = new Float64Array(CHUNK_SAMPLE_COUNT * this.channelCount);
    this.handle = lsl.createInlet(info, BUFFER_SEC, 0, Number(recovers));
    if (!this.handle) return;
    // The description from a search lacks the channels' names.
    const full = lsl.getFullInfo(this.handle, REPLY_LIMIT_SEC, this.error);
    if (!full) return;
    const stream = describe(lsl, full);
    lsl.destroyInfo(full);
    lsl.openStream(this.handle, REPLY_LIMIT_SEC, this.error);
    if (this.error[0] === 0 && this.readClock()) this.stream = stream;
  }

  /** The time of the first sample that waits to be pulled; infinite if there is none. */
  peekTimeSec(): number {
    this.peeked = this.pull();
    return this.peeked?.timesSec[0] ?? Number.POSITIVE_INFINITY;
  }

  pull(): LslSamples | undefined {
    const samples = this.peeked ?? this.read();
    this.peeked = undefined;
    return samples;
  }

  close(): void {
    if (this.handle) this.lsl.destroyInlet(this.handle);
  }

  private read(): LslSamples | undefined {
    const { values, sampleCount } = this.isText ? this.pullText() : this.pullNumbers();
    if (this.error[0] === ERROR_LOST) this.stream = undefined;
    if (sampleCount === 0) return undefined;
    this.heardSec = nowSec();
    this.readClock();
    const stampsSec = this.stamps.subarray(0, sampleCount);
    const measuredSec = this.clock.correctionSec + hostOffsetSec(this.lsl);
    const byArrivalSec = this.heardSec - stampsSec[sampleCount - 1];
    // No sample waits for longer than the buffer lasts. Some programs stamp with the wall clock.
    const isTimedByArrival = Math.abs(byArrivalSec - measuredSec) > BUFFER_SEC;
    const clockOffsetSec = isTimedByArrival ? byArrivalSec : measuredSec;
    return {
      kind: "samples",
      name: this.name,
      type: this.type,
      values,
      timesSec: stampsSec.map((stampSec) => stampSec + clockOffsetSec),
      clockOffsetSec,
      uncertaintySec: this.clock.roundTripSec / 2 + (isTimedByArrival ? PULL_INTERVAL_MS / 1000 : 0),
      isTimedByArrival,
    };
  }

  /** Only the first call waits; liblsl then keeps the estimate fresh in the background. */
  private readClock(): boolean {
    const [remote, roundTrip] = [new Float64Array(1), new Float64Array(1)];
    const correctionSec = this.lsl.timeCorrection(this.handle, remote, roundTrip, REPLY_LIMIT_SEC, this.error);
    if (this.error[0] === 0) this.clock = { correctionSec, roundTripSec: roundTrip[0] };
    return this.error[0] === 0;
  }

  private pullNumbers(): { values: Float64Array; sampleCount: number } {
    const { values, stamps } = this;
    const valueCount = Number(
      this.lsl.pullChunk(this.handle, values, stamps, values.length, stamps.length, 0, this.error),
    );
    return { values: values.slice(0, valueCount), sampleCount: valueCount / this.channelCount };
  }

  private pullText(): { values: string[]; sampleCount: number } {
    const values: string[] = [];
    let sampleCount = 0;
    for (; sampleCount < CHUNK_SAMPLE_COUNT; sampleCount++) {
      const texts = new Array(this.channelCount).fill(null);
      this.stamps[sampleCount] = this.lsl.pullText(this.handle, texts, texts.length, 0, this.error);
      // Even with no sample to give, liblsl allocates empty strings.
      const cells = texts.map((text) => (text ? this.lsl.takeString(text) : ""));
      if (this.stamps[sampleCount] === 0) break;
      values.push(...cells);
    }
    return { values, sampleCount };
  }
}
