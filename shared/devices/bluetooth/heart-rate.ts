// Any strap or watch with Bluetooth's standard Heart Rate service.
import { viewOf } from "../../core/bytes.ts";
import { indices } from "../../core/numbers.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { GapCause, Origin, StreamInfo } from "../../core/stream.ts";
import { channels, type DeviceSink } from "../sink.ts";
import { BATTERY_LEVEL, type BluetoothDecoder, type BluetoothProfile, type Notification, toUuid } from "./profile.ts";

export const HEART_RATE = toUuid("2a37");

const FLAGS = { wideRate: 1, contact: 2, contactIsReported: 4, energy: 8, intervals: 16 };
/** A strap sends about once a second, so a longer wait than this means that a notification was lost. */
const LONGEST_WAIT_SEC = 1.6;
const NO_CONTACT = "The strap is not touching the skin, so it finds no heartbeats. Moisten and tighten it.";
const NO_INTERVALS = "This device sends its heart rate but no intervals between beats, so RMSSD and SDNN are unknown.";
/** So many heart rates in a row without an interval show that the device sends none. */
const RATE_ONLY_COUNT = 10;

/** The rate comes first, as every device sends it. */
export const HEART_STREAMS: readonly StreamInfo[] = [
  { id: "other", kind: "other", name: "Heart rate", rateHz: 0, channels: channels(["heart rate"], "bpm") },
  { id: "heartbeats", kind: "heartbeats", name: "Heartbeats", rateHz: 0, channels: channels(["interval"], "s") },
];

type HeartRate = { readonly rateBpm: number; readonly isOffSkin: boolean; readonly intervalsSec: readonly number[] };

/** Undefined if the bytes are fewer than the flags promise. */
export function parseHeartRate(bytes: Uint8Array): HeartRate | undefined {
  const has = (flag: number): boolean => (bytes[0] & flag) !== 0;
  const intervalsAt = 2 + (has(FLAGS.wideRate) ? 1 : 0) + (has(FLAGS.energy) ? 2 : 0);
  const intervalCount = has(FLAGS.intervals) ? (bytes.length - intervalsAt) / 2 : 0;
  if (bytes.length < intervalsAt || !Number.isInteger(intervalCount)) return undefined;
  const view = viewOf(bytes);
  return {
    rateBpm: has(FLAGS.wideRate) ? view.getUint16(1, true) : bytes[1],
    isOffSkin: has(FLAGS.contactIsReported) && !has(FLAGS.contact),
    intervalsSec: indices(intervalCount).map((at) => view.getUint16(intervalsAt + 2 * at, true) / 1024),
  };
}

/** A stream without a rate, whose times never step back. */
class IrregularStream {
  lastSec = Number.NEGATIVE_INFINITY;
  private index = 0;
  private segment = 0;

  constructor(
    private readonly streamId: string,
    private readonly sink: DeviceSink,
  ) {}

  add(value: number, wantedSec: number, arrivalTimeSec: number): void {
    const { streamId, segment } = this;
    this.lastSec = Math.max(wantedSec, this.lastSec + 0.001);
    const place = { streamId, segment, firstIndex: this.index++, timeSec: this.lastSec, arrivalTimeSec };
    this.sink.emit({ kind: "samples", ...place, sampleCount: 1, periodSec: 0, values: Float32Array.of(value) });
  }

  /** Declares the samples lost that would have filled `durationSec`. */
  skip(durationSec: number, periodSec: number, cause: GapCause): void {
    if (this.index === 0) return;
    const lostSampleCount = Math.max(1, Math.round(durationSec / periodSec));
    const place = { streamId: this.streamId, firstIndex: this.index, timeSec: this.lastSec + periodSec };
    this.sink.emit({ kind: "gap", ...place, lostSampleCount, cause });
    this.index += lostSampleCount;
    this.segment++;
  }
}

/**
 * The service has no counter or time stamp. Each beat is placed one interval after the beat before, and the chain is
 * moved back whenever it would end after its notification arrived. If the chain falls behind, beats were lost.
 */
export class HeartRateStreams implements BluetoothDecoder {
  private readonly rates: IrregularStream;
  private readonly beats: IrregularStream;
  private lastArrivalSec = Number.NaN;
  private cause: GapCause | undefined;
  private isOffSkin = false;
  private rateOnlyCount = 0;

  constructor(sink: DeviceSink) {
    [this.rates, this.beats] = HEART_STREAMS.map(({ id }) => new IrregularStream(id, sink));
  }

  push({ bytes, arrivalSec }: Notification): boolean {
    const heart = parseHeartRate(bytes);
    if (!heart) return false;
    const waitSec = arrivalSec - this.lastArrivalSec;
    const cause = this.cause ?? (waitSec > LONGEST_WAIT_SEC ? "packet-loss" : undefined);
    [this.lastArrivalSec, this.cause] = [arrivalSec, undefined];
    // Off the skin, a strap sends 0 or repeats its last rate.
    this.isOffSkin = heart.isOffSkin || heart.rateBpm === 0;
    if (this.isOffSkin) return true;
    if (cause) this.rates.skip(waitSec - 1, 1, cause);
    this.rates.add(heart.rateBpm, arrivalSec, arrivalSec);
    const intervalsSec = heart.intervalsSec.filter((intervalSec) => intervalSec > 0);
    this.rateOnlyCount = intervalsSec.length > 0 ? 0 : this.rateOnlyCount + 1;
    if (intervalsSec.length > 0) this.pushBeats(intervalsSec, arrivalSec, cause);
    return true;
  }

  flush(): void {}

  interrupt(cause: GapCause): void {
    this.cause = cause;
  }

  status(): Partial<SourceStatus> {
    if (this.isOffSkin) return { warnings: [NO_CONTACT] };
    return { warnings: this.rateOnlyCount >= RATE_ONLY_COUNT ? [NO_INTERVALS] : [] };
  }

  private pushBeats(intervalsSec: readonly number[], arrivalSec: number, cause: GapCause | undefined): void {
    const totalSec = intervalsSec.reduce((total, intervalSec) => total + intervalSec);
    const meanSec = totalSec / intervalsSec.length;
    const behindSec = arrivalSec - totalSec - this.beats.lastSec;
    // An unbroken chain is behind by up to one interval, which is the beat that has not ended yet.
    const isBroken = behindSec > (cause ? 0.8 * meanSec : 2 * meanSec + 0.5);
    if (isBroken) this.beats.skip(behindSec - meanSec / 2, meanSec, cause ?? "packet-loss");
    let timeSec = isBroken || behindSec < 0 ? arrivalSec - totalSec : this.beats.lastSec;
    for (const intervalSec of intervalsSec) {
      timeSec += intervalSec;
      this.beats.add(intervalSec, timeSec, arrivalSec);
    }
  }
}

export const strapOrigin = (name = "Heart-rate strap"): Origin => ({ name, simulated: false, lossIsEstimated: true });

export const heartRateStrap: BluetoothProfile = {
  fits: ({ characteristics }) => characteristics.includes(HEART_RATE),
  reads: [BATTERY_LEVEL],
  subscriptions: [HEART_RATE],
  silenceSec: 3,
  createDecoder(sink, { name }) {
    sink.announce(strapOrigin(name), HEART_STREAMS);
    return new HeartRateStreams(sink);
  },
};
