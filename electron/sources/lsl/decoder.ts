import { Timeline } from "../../../shared/core/clock-timeline.ts";
import type { SourceStatus } from "../../../shared/core/source.ts";
import { channelNames, type SampleBlock, type StreamEvent } from "../../../shared/core/stream.ts";
import { contactStream, withContact } from "../../../shared/devices/contact.ts";
import { EmotivCounter } from "../../../shared/devices/emotiv-counter.ts";
import { type DeviceSink, rateWarnings, SILENCE_SEC, sameStreams } from "../../../shared/devices/sink.ts";
import { MotionScale } from "../../../shared/formats/motion.ts";
import { TriggerReader, triggerMarker } from "../../../shared/formats/triggers.ts";
import { isTriggerLine, type Signal } from "../../../shared/formats/xdf/foreign/signals.ts";
import { type LslSamples, streamKey } from "./messages.ts";

const silent = (name: string): SourceStatus => ({
  state: "signal-lost",
  problem: {
    code: "signal-lost",
    problem: `The LSL stream "${name}" is sending nothing.`,
    remedy: "Check its program, its headset and the network. Circumplex reconnects by itself.",
  },
});

const notNumbers = (name: string, channel: string): SourceStatus => ({
  state: "undecodable",
  problem: {
    code: "lsl-not-numbers",
    problem: `The LSL stream "${name}" sends no numbers on its channel ${channel}, so its samples cannot be used.`,
    remedy: "Check that electrode, or switch the channel off in the stream's program.",
  },
});

const TIMED_BY_ARRIVAL = "The stream's time stamps are not on LSL's clock, so its samples are timed by their arrival.";

/** Only Emotiv's streams, which flag interpolated samples, are known to have a counter that wraps each second. */
const counterColumn = ({ stream, inventedColumn }: Signal): number =>
  inventedColumn < 0 ? -1 : stream.channels.findIndex(({ label }) => /^counter$/i.test(label));

/** Turns the trigger channels among the EEG into markers, each at the fitted time of its sample. */
class TriggerLines {
  private readonly lines: readonly { readonly column: number; readonly reader: TriggerReader }[];
  /** `ordinal` counts the samples that were put on the timeline. */
  private readonly pending: { readonly ordinal: number; readonly code: number }[] = [];
  private placedCount = 0;

  constructor({ info, stream }: Signal) {
    this.lines = stream.channels.flatMap((channel, column) =>
      info.id === "eeg" && isTriggerLine(channel) ? { column, reader: new TriggerReader(channel.label) } : [],
    );
  }

  read(row: Float64Array, ordinal: number): void {
    for (const { column, reader } of this.lines) {
      const code = reader.next(row[column]);
      if (code !== 0) this.pending.push({ ordinal, code });
    }
  }

  place({ timeSec, periodSec, sampleCount }: SampleBlock, emit: (event: StreamEvent) => void): void {
    const first = this.placedCount;
    this.placedCount += sampleCount;
    const dueCount = this.pending.findLastIndex(({ ordinal }) => ordinal < this.placedCount) + 1;
    for (const { ordinal, code } of this.pending.splice(0, dueCount))
      emit(triggerMarker(code, timeSec + (ordinal - first) * periodSec));
  }
}

/** Puts one signal on its timeline. The sender's time stamps serve as arrival times, so network delay has no effect. */
class SignalDecoder {
  readonly timeline: Timeline;
  /** The channel that held no number in the latest sample, which was therefore skipped. */
  emptyChannel: string | undefined;
  isTimedByArrival = false;
  private readonly counter: EmotivCounter;
  private readonly counterColumn: number;
  private lastStampSec: number | undefined;
  private skippedCount = 0;
  private usedCount = 0;
  private readonly triggers: TriggerLines;

  constructor(
    readonly signal: Signal,
    emit: (event: StreamEvent) => void,
  ) {
    this.counterColumn = counterColumn(signal);
    this.counter = new EmotivCounter(signal.info.rateHz);
    this.triggers = new TriggerLines(signal);
    this.timeline = new Timeline(signal.info, this.counterColumn < 0 ? undefined : signal.info.rateHz, (event) => {
      emit(event);
      if (event.kind === "samples") this.triggers.place(event, emit);
    });
  }

  /** Whether the sample could be used. */
  push(row: Float64Array, stampSec: number, isTimedByArrival: boolean): boolean {
    this.isTimedByArrival = isTimedByArrival;
    const values = valuesOf(this.signal, row);
    this.emptyChannel = this.signal.columns[values.findIndex((value) => !Number.isFinite(value))]?.name;
    // A trigger on a sample that is skipped goes on the next one.
    this.triggers.read(row, this.usedCount);
    if (row[this.signal.inventedColumn] > 0 || this.emptyChannel !== undefined) {
      this.skippedCount++;
      return false;
    }
    this.usedCount++;
    this.timeline.push({ values, arrivalSec: stampSec, step: this.step(row, stampSec) });
    this.lastStampSec = stampSec;
    this.skippedCount = 0;
    return true;
  }

  private step(row: Float64Array, stampSec: number): number {
    if (Number.isInteger(row[this.counterColumn])) return this.counter.step(row[this.counterColumn]);
    if (!this.signal.stream.stampsAreExact || this.isTimedByArrival) return 1 + this.skippedCount;
    return Math.max(1, Math.round((stampSec - (this.lastStampSec ?? stampSec)) * this.timeline.measuredRateHz));
  }
}

const valuesOf = ({ columns }: Signal, row: Float64Array): number[] =>
  columns.map(({ column, scale }) => row[column] * scale);

/** A stream without a rate, such as heartbeats, has no timeline: each sample is a block at the sender's time stamp. */
function irregularDecoder(signal: Signal, emit: (event: StreamEvent) => void): Decoder {
  let firstIndex = 0;
  return {
    signal,
    push(row, timeSec) {
      const values = Float32Array.from(valuesOf(signal, row));
      const block = { kind: "samples", streamId: signal.info.id, segment: 0, sampleCount: 1, periodSec: 0 } as const;
      emit({ ...block, firstIndex: firstIndex++, timeSec, values });
      return true;
    },
  };
}

type Decoder = Pick<SignalDecoder, "signal" | "push"> &
  Partial<Pick<SignalDecoder, "timeline" | "emptyChannel" | "isTimedByArrival">>;

/** Some senders push a whole second at a time. A slow stream may miss three samples, and one without a rate 10 s. */
const silenceSecOf = (rateHz: number): number => (rateHz > 0 ? Math.max(1.5 * SILENCE_SEC, 3 / rateHz) : 10);

/** Turns an LSL stream, usually of EEG, and its companions of any kind, into the streams of a source. */
export class LslDecoder {
  private readonly main: Decoder;
  private readonly decoders: Decoder[];
  private readonly contact: Signal | undefined;
  private grades: number[] | undefined;
  private lateWarnings: string[] = [];

  constructor(
    private readonly signals: readonly Signal[],
    private readonly sink: DeviceSink,
    private lastSampleSec: number,
  ) {
    const [main] = signals;
    const motion = signals.find(({ info }) => info.id === "motion");
    this.contact = signals.find(({ info }) => info.id === "contact");
    const { name, simulated, manufacturer, model, stampsAreExact } = main.stream;
    const lossIsEstimated = !stampsAreExact && counterColumn(main) < 0;
    // Nothing is known of its values yet, so acceleration is taken to be in g.
    const scale = new MotionScale(motion?.info.channels.map((channel) => ({ ...channel, typicalValue: 0 })) ?? []);
    const streams = signals.map(({ info }) => {
      if (info.id === "contact") return contactStream(channelNames(info));
      return info.id === "motion" ? { ...info, channels: scale.channels } : info;
    });
    const convert = scale.converter();
    sink.announce(
      { name, simulated, manufacturer: manufacturer || undefined, model: model || undefined, lossIsEstimated },
      streams,
    );
    const emit = (event: StreamEvent): void => sink.emit(event);
    const emitMotion = (event: StreamEvent): void => emit(event.kind === "samples" ? convert(event) : event);
    const decoderOf = (signal: Signal): Decoder => {
      const { id, rateHz } = signal.info;
      if (rateHz === 0) return irregularDecoder(signal, emit);
      if (id === "eeg")
        return new SignalDecoder(
          signal,
          withContact(rateHz, () => this.grades, emit),
        );
      return new SignalDecoder(signal, signal === motion ? emitMotion : emit);
    };
    this.decoders = signals.filter((signal) => signal !== this.contact).map(decoderOf);
    [this.main] = this.decoders;
  }

  /** Whether streams that have been opened again are the same as before. New companions make no difference. */
  fits(signals: readonly Signal[]): boolean {
    return this.signals.every(({ info, stream }) => {
      const again = signals.find(
        (signal) => streamKey(signal.stream) === streamKey(stream) && signal.info.kind === info.kind,
      );
      if (!again) return true;
      const { channelCount, simulated } = again.stream;
      return (
        sameStreams([{ ...again.info, id: info.id }], [info]) &&
        channelCount === stream.channelCount &&
        simulated === stream.simulated
      );
    });
  }

  /** A source's streams are fixed once it has opened, so companions that come later are only warned of. */
  warnOfLate(signals: readonly Signal[]): void {
    const known = this.signals.map(({ stream }) => streamKey(stream));
    const late = signals.flatMap(({ stream }) => (known.includes(streamKey(stream)) ? [] : stream.name));
    this.lateWarnings = [...new Set(late)].map(
      (name) => `The LSL stream "${name}" started after the others and is not recorded. Connect again to include it.`,
    );
  }

  push(samples: LslSamples, nowSec: number): void {
    const { values, timesSec, isTimedByArrival } = samples;
    const isSender = ({ stream }: Signal): boolean => streamKey(stream) === streamKey(samples);
    if (!(values instanceof Float64Array)) return;
    const width = values.length / timesSec.length;
    const rowAt = (at: number): Float64Array => values.subarray(at * width, (at + 1) * width);
    if (this.contact && isSender(this.contact)) this.grades = valuesOf(this.contact, rowAt(timesSec.length - 1));
    // One LSL stream may hold several signals, such as EEG with an ECG channel.
    for (const decoder of this.decoders.filter(({ signal }) => isSender(signal))) {
      for (const [at, stampSec] of timesSec.entries()) {
        const isUsed = Number.isFinite(stampSec) && decoder.push(rowAt(at), stampSec, isTimedByArrival);
        if (isUsed && decoder === this.main) this.lastSampleSec = nowSec;
      }
    }
  }

  tick(nowSec: number): void {
    const { signal, timeline, emptyChannel, isTimedByArrival } = this.main;
    const { name } = signal.stream;
    if (nowSec - this.lastSampleSec >= silenceSecOf(signal.info.rateHz)) {
      this.flush();
      this.sink.report(emptyChannel === undefined ? silent(name) : notNumbers(name, emptyChannel));
    } else {
      const warnings = [
        ...(timeline ? rateWarnings(signal.info.rateHz, timeline.measuredRateHz) : []),
        ...(isTimedByArrival ? [TIMED_BY_ARRIVAL] : []),
        ...this.lateWarnings,
      ];
      this.sink.report({ state: "streaming", warnings });
    }
  }

  slept(durationSec: number): void {
    for (const { timeline } of this.decoders) timeline?.interrupt("sleep", durationSec);
  }

  flush(): void {
    for (const { timeline } of this.decoders) timeline?.flush();
  }
}
