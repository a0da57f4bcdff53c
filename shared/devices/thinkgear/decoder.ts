import { Timeline } from "../../core/clock-timeline.ts";
import { NEUROSKY_ORIGIN, NEUROSKY_UV_PER_COUNT, neuroskyContactGrade } from "../../core/neurosky.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { StreamInfo } from "../../core/stream.ts";
import { contactStream, withContact } from "../contact.ts";
import { MINDWAVE } from "../profiles.ts";
import { channels, type DeviceSink, rateWarnings, SIGNAL_LOST, SILENCE_SEC } from "../sink.ts";
import type { Reading } from "./readings.ts";

const EEG: StreamInfo = {
  id: "eeg",
  kind: "eeg",
  rateHz: MINDWAVE.ratesHz[0],
  channels: channels(MINDWAVE.electrodes, "uV"),
};
/** After a longer pause the timeline measures the loss by the clock. */
const TIMED_PAUSE_SEC = 0.4;

const HEADSET_OFF: SourceStatus = {
  state: "headset-off",
  problem: {
    code: "headset-off",
    problem: "The link is open, but no MindWave is sending.",
    remedy: "Switch the headset on, check its battery, and bring it nearer.",
  },
};

const NO_WAVEFORM: SourceStatus = {
  state: "undecodable",
  problem: {
    code: "no-waveform",
    problem: "The headset sends band powers once a second, but no waveform.",
    remedy: "Set the module to 57600 baud with raw output.",
  },
};

/** Turns a NeuroSky headset's readings into EEG and contact streams. It has no clock or I/O. */
export class MindWaveDecoder {
  private readonly timeline: Timeline;
  private grades: number[] | undefined;
  private started = false;
  private lastSampleSec = 0;
  private summariesWithoutSamples = 0;
  /** Undefined while the count cannot be trusted. */
  private samplesSinceSummary: number | undefined;
  private shortfall = 0;

  constructor(private readonly sink: DeviceSink) {
    const emit = withContact(
      EEG.rateHz,
      () => this.grades,
      (event) => sink.emit(event),
    );
    this.timeline = new Timeline(EEG, undefined, emit);
  }

  connect(nowSec: number): void {
    this.timeline.interrupt("outage");
    this.samplesSinceSummary = undefined;
    this.lastSampleSec ||= nowSec;
  }

  push(readings: readonly Reading[], arrivalSec: number): void {
    for (const reading of readings) {
      if (reading.kind === "raw") this.pushSample(reading.count, arrivalSec);
      else if (reading.kind === "poor-signal") this.grades = [neuroskyContactGrade(reading.level)];
      else if (reading.kind === "summary") this.endSecond();
    }
  }

  tick(nowSec: number): void {
    const silent = nowSec - this.lastSampleSec >= SILENCE_SEC;
    if (silent) this.flush();
    this.sink.report(this.status(silent));
  }

  slept(durationSec: number): void {
    this.timeline.interrupt("sleep", durationSec);
    this.samplesSinceSummary = undefined;
  }

  flush(): void {
    this.timeline.flush();
  }

  private pushSample(count: number, arrivalSec: number): void {
    if (!this.started) this.sink.announce(NEUROSKY_ORIGIN, [EEG, contactStream(MINDWAVE.electrodes)]);
    this.started = true;
    if (arrivalSec - this.lastSampleSec > TIMED_PAUSE_SEC) this.samplesSinceSummary = undefined;
    if (this.samplesSinceSummary !== undefined) this.samplesSinceSummary++;
    this.timeline.push({ values: [count * NEUROSKY_UV_PER_COUNT], arrivalSec, step: 1 + this.shortfall });
    this.lastSampleSec = arrivalSec;
    this.summariesWithoutSamples = 0;
    this.shortfall = 0;
  }

  /** There is no counter, so too few samples between summaries is the only sign of loss. It is placed at the end. */
  private endSecond(): void {
    const count = this.samplesSinceSummary;
    if (count) this.shortfall = Math.max(0, Math.max(1, Math.round(count / EEG.rateHz)) * EEG.rateHz - count);
    this.samplesSinceSummary = 0;
    this.summariesWithoutSamples++;
  }

  private status(silent: boolean): SourceStatus {
    if (this.summariesWithoutSamples > 2) return NO_WAVEFORM;
    if (silent) return this.started ? SIGNAL_LOST : HEADSET_OFF;
    if (!this.started) return { state: "connecting" };
    return { state: "streaming", warnings: rateWarnings(EEG.rateHz, this.timeline.measuredRateHz) };
  }
}
