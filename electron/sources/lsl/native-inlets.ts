import { nowSec } from "../../platform/clock.ts";
import { ERROR_LOST, FORMATS, hostOffsetSec, type Liblsl, type Pointer } from "./liblsl.ts";
import type { FoundStream, LslReply, LslSamples, Wanted } from "./messages.ts";

const STREAM_LIMIT = 256;
const CHANNEL_LIMIT = 1024;
const SEARCH_SEC = 1;
const GATHER_SEC = 1.5;
const FORGET_SEC = 5;
const REPLY_LIMIT_SEC = 5;
const BUFFER_SEC = 360;
const CHUNK_SAMPLE_COUNT = 512;
const PULL_INTERVAL_MS = 5;
const SEARCH_INTERVAL_MS = 250;

const describe = (lsl: Liblsl, info: Pointer): FoundStream => ({
  xml: lsl.takeString(lsl.getXml(info)),
  hostname: lsl.getHostname(info),
});

/** Lends `use` the descriptions that `fill` finds, and frees them. */
function withInfos<Result>(
  lsl: Liblsl,
  fill: (buffer: unknown[]) => number,
  use: (infos: Pointer[]) => Result,
): Result {
  const buffer = new Array(STREAM_LIMIT).fill(null);
  const count = fill(buffer);
  const infos = buffer.slice(0, Math.max(0, count));
  try {
    return use(infos);
  } finally {
    for (const info of infos) lsl.destroyInfo(info);
  }
}

export const listStreams = (lsl: Liblsl): FoundStream[] =>
  withInfos(
    lsl,
    (buffer) => lsl.resolveAll(buffer, buffer.length, SEARCH_SEC),
    (infos) => infos.map((info) => describe(lsl, info)),
  );

/** An inlet that recovers is reconnected by liblsl to a stream with the same source id and shape. */
const identityOf = (lsl: Liblsl, info: Pointer): string =>
  [lsl.getName(info), lsl.getSourceId(info) || lsl.getUid(info), lsl.getChannelCount(info), lsl.getFormat(info)].join(
    "\n",
  );

class Inlet {
  readonly name: string;
  readonly identity: string;
  /** Undefined if the stream did not answer, or has gone for good. */
  stream: FoundStream | undefined;
  heardSec = nowSec();
  private readonly handle: Pointer;
  private readonly channelCount: number;
  private readonly isText: boolean;
  private readonly values: Float64Array;
  private readonly stamps = new Float64Array(CHUNK_SAMPLE_COUNT);
  private readonly error = new Int32Array(1);
  private clock = { correctionSec: Number.NaN, roundTripSec: 0 };

  constructor(
    private readonly lsl: Liblsl,
    info: Pointer,
    recovers: boolean,
  ) {
    this.name = lsl.getName(info);
    this.identity = identityOf(lsl, info);
    this.channelCount = lsl.getChannelCount(info);
    this.isText = lsl.getFormat(info) === FORMATS.string;
    this.values = new Float64Array(CHUNK_SAMPLE_COUNT * this.channelCount);
    this.handle = lsl.createInlet(info, BUFFER_SEC, 0, Number(recovers));
    if (!this.handle) return;
    // What a search finds lacks the channels' names.
    const full = lsl.getFullInfo(this.handle, REPLY_LIMIT_SEC, this.error);
    if (!full) return;
    const stream = describe(lsl, full);
    lsl.destroyInfo(full);
    lsl.openStream(this.handle, REPLY_LIMIT_SEC, this.error);
    if (this.error[0] === 0 && this.readClock()) this.stream = stream;
  }

  pull(): LslSamples | undefined {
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
      values,
      timesSec: stampsSec.map((stampSec) => stampSec + clockOffsetSec),
      clockOffsetSec,
      uncertaintySec: this.clock.roundTripSec / 2 + (isTimedByArrival ? PULL_INTERVAL_MS / 1000 : 0),
      isTimedByArrival,
    };
  }

  close(): void {
    if (this.handle) this.lsl.destroyInlet(this.handle);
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

/** Keeps an inlet open to each named stream as it comes and goes, for the rest of the process's life. */
export function receiveStreams(
  lsl: Liblsl,
  { names, ignoredPrefix, headset }: Wanted,
  send: (reply: LslReply) => void,
): void {
  const resolver = lsl.createResolver(FORGET_SEC);
  let inlets: Inlet[] = [];
  let firstFoundSec: number | undefined;
  let hostname = headset?.hostname;
  const isWanted = (info: Pointer): boolean =>
    names.includes(lsl.getName(info)) &&
    lsl.getChannelCount(info) <= CHANNEL_LIMIT &&
    !(ignoredPrefix && lsl.getSourceId(info).startsWith(ignoredPrefix));

  /** None until all have been found, or have had their time. */
  function headsetStreams(found: Pointer[]): Pointer[] {
    const first = found.find((info) => lsl.getName(info) === names[0]);
    if (first) hostname ??= lsl.getHostname(first);
    const own = found.filter((info) => lsl.getHostname(info) === hostname);
    if (own.length > 0) firstFoundSec ??= nowSec();
    return own.length < names.length && nowSec() - (firstFoundSec ?? nowSec()) < GATHER_SEC ? [] : own;
  }

  function reconcile(infos: Pointer[]): void {
    const wanted = headset ? headsetStreams(infos.filter(isWanted)) : infos.filter(isWanted);
    const before = inlets;
    const present = infos.map((info) => identityOf(lsl, info));
    const isAlive = (inlet: Inlet): boolean =>
      inlet.stream !== undefined && (present.includes(inlet.identity) || nowSec() - inlet.heardSec < FORGET_SEC);
    inlets = before.filter(isAlive);
    for (const inlet of before) if (!inlets.includes(inlet)) inlet.close();
    for (const info of wanted) {
      if (inlets.some(({ name }) => name === lsl.getName(info))) continue;
      // liblsl would recover a headset's stream at another rate, or with other channels, and not say so.
      const inlet = new Inlet(lsl, info, !headset);
      if (inlet.stream) inlets.push(inlet);
      else inlet.close();
    }
    if (inlets.length === before.length && inlets.every((inlet) => before.includes(inlet))) return;
    send({ kind: "opened", streams: inlets.flatMap((inlet) => inlet.stream ?? []) });
  }

  setInterval(
    () => withInfos(lsl, (buffer) => lsl.resolverResults(resolver, buffer, buffer.length), reconcile),
    SEARCH_INTERVAL_MS,
  );
  setInterval(() => {
    for (const inlet of inlets) {
      const samples = inlet.stream && inlet.pull();
      if (samples) send(samples);
    }
  }, PULL_INTERVAL_MS);
}
