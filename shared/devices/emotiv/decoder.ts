import type { SourceStatus } from "../../core/source.ts";
import type { Origin } from "../../core/stream.ts";
import { type DeviceSink, rateWarnings, SIGNAL_LOST, SILENCE_SEC, sameStreams } from "../sink.ts";
import { CounterCheck } from "./counter-check.ts";
import type { HeadsetInfo } from "./feature-report.ts";
import { detectFormat, type Format, type Received } from "./format.ts";
import { type Packet, splitReports } from "./packets.ts";
import { HEADSET_OFF, undecodable } from "./problems.ts";
import { candidateReaders, PROOF_REPORT_COUNT, proveKey, type Reader } from "./prove-key.ts";
import type { Crypto, KeySource } from "./schemes.ts";
import { HeadsetStreams, isPowerOn, streamsOf } from "./streams.ts";

type Report = { readonly bytes: Uint8Array; readonly arrivalSec: number };

/** Reports are kept while the key is unproven, so none is lost to a slow feature report: about 5 s of them. */
const UNPROVEN_LIMIT = 2048;
const PROOF_INTERVAL = 8;
const FEATURE_WAIT_SEC = 1;
/** How long reports may fail every key before the operator is told. */
const UNDECODABLE_SEC = 3;

/**
 * Everything between an Emotiv receiver's encrypted reports and timed samples. It has no clock or I/O: its owner
 * passes in reads, feature reports and the time. Nothing comes out until the key and the rate are proven, and both
 * are proven again after each silence, since another headset may be sending.
 */
export class EmotivDecoder {
  private source: KeySource = { serial: "" };
  private candidates: Reader[] = [];
  private unproven: Report[] = [];
  private unprovenCount = 0;
  private failingSinceSec: number | undefined;
  private proven: { readonly reader: Reader; readonly check: CounterCheck } | undefined;
  private streams: HeadsetStreams | undefined;
  private last: Report | undefined;
  private lastHeardSec = 0;
  private lastEegCounter: number | undefined;
  private statedRateIsWrong = false;
  private repeatedPacketCount = 0;

  constructor(
    private readonly crypto: Crypto,
    private readonly sink: DeviceSink,
  ) {}

  /** The owner should read the feature report, again and again, for as long as this is true. */
  get wantsFeatureReport(): boolean {
    return this.unproven.length > 0;
  }

  get hasDecoded(): boolean {
    return this.streams !== undefined;
  }

  /** A receiver was opened. */
  connect(serial: string, nowSec: number): void {
    this.flush();
    this.streams?.interrupt("outage");
    this.lastHeardSec = nowSec;
    this.adoptKeySource({ serial });
  }

  describeHeadset(headset: HeadsetInfo | undefined): void {
    this.adoptKeySource({ serial: this.source.serial, headset });
    if (!this.proven) this.prove(false);
  }

  push(read: Uint8Array, arrivalSec: number): void {
    for (const bytes of splitReports(read)) {
      const previous = this.last;
      this.last = { bytes, arrivalSec };
      this.lastHeardSec = arrivalSec;
      if (previous?.bytes.every((byte, at) => byte === bytes[at])) this.repeatedPacketCount++;
      else this.accept(this.last);
    }
  }

  /** Call several times a second: this is the watchdog, and the only place where status is reported. */
  tick(nowSec: number): void {
    const silent = nowSec - this.lastHeardSec >= SILENCE_SEC;
    if (silent) this.flush();
    this.sink.report({ ...this.link(nowSec, silent), ...this.health() });
  }

  slept(durationSec: number): void {
    this.flush();
    this.streams?.interrupt("sleep", durationSec);
  }

  /** Emits every sample that is held back. The key and rate are then checked again. */
  flush(): void {
    if (!this.proven) this.prove(true);
    this.proven?.check.flush();
    this.streams?.flush();
    this.proven = undefined;
    this.unproven = [];
    this.failingSinceSec = undefined;
  }

  private adoptKeySource(source: KeySource): void {
    this.source = source;
    this.candidates = candidateReaders(source, this.crypto);
  }

  private accept(report: Report): void {
    if (!this.proven) {
      this.failingSinceSec ??= report.arrivalSec;
      if (this.unproven.push(report) > UNPROVEN_LIMIT) this.unproven.shift();
      const described = "headset" in this.source || report.arrivalSec - this.failingSinceSec > FEATURE_WAIT_SEC;
      if (++this.unprovenCount % PROOF_INTERVAL === 0 && described) this.prove(false);
      return;
    }
    const { reader, check } = this.proven;
    const packet = reader.read(report.bytes);
    if (this.wrapsTooSoon(packet)) {
      this.statedRateIsWrong = true;
      this.flush();
      this.accept(report);
      return;
    }
    check.push(packet, report.arrivalSec);
    if (check.broken) this.proven = undefined;
  }

  private wrapsTooSoon(packet: Packet | undefined): boolean {
    if (packet?.type !== "eeg") return false;
    const tooSoon = this.streams?.format.cycleLength === 256 && this.lastEegCounter === 127 && packet.counter === 0;
    this.lastEegCounter = packet.counter;
    return tooSoon;
  }

  private prove(silent: boolean): void {
    if (this.unproven.length < PROOF_REPORT_COUNT) return;
    const latest = this.unproven.slice(-PROOF_REPORT_COUNT).map(({ bytes }) => bytes);
    const reader = proveKey(this.candidates, latest);
    if (!reader) return;
    const reports = this.unproven.map(({ bytes, arrivalSec }) => ({ packet: reader.read(bytes), arrivalSec }));
    const noiseEnd = reports.findLastIndex(({ packet }, at) => !packet && at > 0 && !reports[at - 1].packet);
    const received = reports.slice(noiseEnd + 1).filter((report): report is Received => report.packet !== undefined);
    const settings = this.statedRateIsWrong ? undefined : this.source.headset?.settings;
    const format = detectFormat(reader, received, { settings, earlier: this.streams?.format, silent });
    if (!format) return;

    // What precedes a power-on is left over from before it.
    const powerOn = reports.findIndex(({ packet }) => packet?.type === "eeg" && isPowerOn(packet, format));
    const streams = this.streamsFor(format, reader);
    const check = new CounterCheck(format.cycleLength, (item) => streams.push(item));
    for (const { packet, arrivalSec } of reports.slice(powerOn < PROOF_INTERVAL ? Math.max(0, powerOn) : 0)) {
      check.push(packet, arrivalSec);
    }
    this.proven = { reader, check };
    this.unproven = [];
    this.failingSinceSec = undefined;
    this.lastEegCounter = undefined;
  }

  private streamsFor(format: Format, { scheme }: Reader): HeadsetStreams {
    const before = this.streams;
    const same =
      before?.format.countsPerUv === format.countsPerUv && sameStreams(streamsOf(before.format), streamsOf(format));
    if (same) return before;
    before?.flush();
    this.sink.announce({ ...this.originOf(format), keyScheme: scheme }, streamsOf(format));
    this.streams = new HeadsetStreams(format, (event) => this.sink.emit(event));
    return this.streams;
  }

  private originOf({ model }: Format): Origin {
    const { firmware, headsetId } = this.source.headset ?? {};
    return { name: model, simulated: false, manufacturer: "Emotiv", model, firmware, serial: headsetId };
  }

  private link(nowSec: number, silent: boolean): SourceStatus {
    if (silent) return this.streams ? SIGNAL_LOST : HEADSET_OFF;
    if (this.proven) return { state: "streaming" };
    const failing = nowSec - (this.failingSinceSec ?? nowSec) >= UNDECODABLE_SEC;
    return failing ? undecodable(this.source.headset) : { state: "connecting" };
  }

  private health(): Omit<SourceStatus, "state"> {
    if (!this.streams) return {};
    const { format, batteryPercent, measuredRateHz } = this.streams;
    const statedHz = this.source.headset?.settings?.eegRateHz ?? format.eegRateHz;
    const warnings = rateWarnings(format.eegRateHz, measuredRateHz);
    if (statedHz !== format.eegRateHz) {
      warnings.push(`The receiver states ${statedHz} Hz, but the headset sends ${format.eegRateHz} Hz, which is used.`);
    }
    return { batteryPercent, repeatedPacketCount: this.repeatedPacketCount, warnings };
  }
}
