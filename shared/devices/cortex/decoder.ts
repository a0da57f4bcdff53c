import { counterStep, Timeline } from "../../core/clock-timeline.ts";
import { electrodeName } from "../../core/electrodes.ts";
import type { SourceStatus } from "../../core/source.ts";
import { MOTION_CHANNELS, type StreamEvent, type StreamInfo } from "../../core/stream.ts";
import { contactStream, withContact } from "../contact.ts";
import { EmotivCounter } from "../emotiv-counter.ts";
import { channels, type DeviceSink, rateWarnings, SIGNAL_LOST, SILENCE_SEC, sameStreams } from "../sink.ts";
import { Turning } from "../turning.ts";
import type { Columns, Envelope, Headset } from "./messages.ts";

/** The columns of each stream that Cortex agreed to send. */
export type Subscription = Readonly<Partial<Record<string, Columns>>>;

type Cells = ReadonlyMap<string, unknown>;

const ACCELERATION = ["ACCX", "ACCY", "ACCZ"];
const ORIENTATION = ["Q0", "Q1", "Q2", "Q3"];
const GYRO = ["GYROX", "GYROY", "GYROZ"];
/** Headsets with a gyroscope report raw counts. */
const RAW_MOTION = { centre: 8192, countsPerG: 4096 };
const BATTERY_LEVEL_COUNT = 4;
const GOOD_RATE_QUALITY = 0.9;

/** A row's values by column name. The stream `dev` nests the electrodes' grades in an array of their own. */
function cellsOf(columns: Columns | undefined, row: unknown): Cells | undefined {
  if (!columns || !Array.isArray(row)) return undefined;
  const pairs = columns.flatMap((column, at): [string, unknown][] =>
    typeof column === "string" ? [[column, row[at]]] : column.map((name, inner) => [name, row[at]?.[inner]]),
  );
  return new Map(pairs);
}

/** The named cells' values, or undefined if any is not a number. */
function numbers(cells: Cells, names: readonly string[]): number[] | undefined {
  const values = names.map((name) => cells.get(name));
  return values.every((value): value is number => Number.isFinite(value)) ? values : undefined;
}

function streamsOf({ sensors, settings }: Headset, { eeg = [], mot, dev }: Subscription): StreamInfo[] {
  const electrodes = eeg.flat().filter((name) => sensors.includes(name) || electrodeName(name));
  const streams: StreamInfo[] = [
    { id: "eeg", kind: "eeg", rateHz: settings?.eegRate || 128, channels: channels(electrodes, "uV") },
  ];
  const has = (names: string[]): boolean => names.every((name) => mot?.includes(name));
  if (settings?.memsRate && has(ACCELERATION) && (has(ORIENTATION) || has(GYRO))) {
    const { acceleration, turning, orientation } = MOTION_CHANNELS;
    const rotation = has(ORIENTATION)
      ? [...channels(turning, "rad/s"), ...channels(orientation, "quaternion")]
      : channels(turning, "count");
    streams.push({
      id: "motion",
      kind: "motion",
      rateHz: settings.memsRate,
      channels: [...channels(acceleration, "g"), ...rotation],
    });
  }
  return dev && electrodes.every((name) => dev.flat().includes(name))
    ? [...streams, contactStream(electrodes)]
    : streams;
}

type CountedStream = { readonly timeline: Timeline; readonly counter: EmotivCounter; readonly rateHz: number };

const countedStream = (stream: StreamInfo, emit: (event: StreamEvent) => void): CountedStream => ({
  timeline: new Timeline(stream, stream.rateHz, emit),
  counter: new EmotivCounter(stream.rateHz),
  rateHz: stream.rateHz,
});

/** Turns Cortex's samples into streams. Samples that Cortex interpolated to fill a loss are turned back into a gap. */
export class CortexDecoder {
  private subscription: Subscription = {};
  private headsetId = "";
  private streams: readonly StreamInfo[] = [];
  private electrodes: readonly string[] = [];
  private eeg: CountedStream | undefined;
  private motion: CountedStream | undefined;
  private readonly turning = new Turning();
  private grades: number[] | undefined;
  private batteryPercent: number | undefined;
  private isRadioGood = true;
  private lastSampleSec = 0;
  private hasSample = false;
  /** Markers on interpolated samples, which wait for a real sample to give them a time. */
  private readonly untimedMarkers: { readonly counter: number; readonly label: string }[] = [];

  constructor(private readonly sink: DeviceSink) {}

  /** Whether a sample has come since the last connection. */
  get hasStreamed(): boolean {
    return this.hasSample;
  }

  connect(headset: Headset, subscription: Subscription, nowSec: number): void {
    for (const timeline of this.timelines) timeline.interrupt("outage");
    const streams = streamsOf(headset, subscription);
    this.subscription = subscription;
    this.lastSampleSec = nowSec;
    this.hasSample = false;
    if (headset.id === this.headsetId && sameStreams(streams, this.streams)) return;
    const [model, serial] = headset.id.split("-");
    const simulated = headset.isVirtual === true;
    const origin = {
      name: `${simulated ? "Virtual " : ""}${model} through Cortex`,
      simulated,
      manufacturer: "Emotiv",
      model,
      serial,
    };
    this.sink.announce({ ...origin, firmware: headset.firmware }, streams);
    const emit = (event: StreamEvent): void => this.sink.emit(event);
    const [eeg, second] = streams;
    this.headsetId = headset.id;
    this.streams = streams;
    this.electrodes = eeg.channels.map(({ name }) => name);
    this.eeg = countedStream(
      eeg,
      withContact(eeg.rateHz, () => this.grades, emit),
    );
    this.motion = second?.id === "motion" ? countedStream(second, emit) : undefined;
  }

  push(message: Envelope, arrivalSec: number): void {
    const [eeg, motion, device, quality] = ["eeg", "mot", "dev", "eq"].map((name) =>
      cellsOf(this.subscription[name], message[name]),
    );
    if (eeg) this.pushEeg(eeg, arrivalSec);
    if (motion) this.pushMotion(motion, arrivalSec);
    if (device) {
      this.grades = numbers(device, this.electrodes);
      const level = numbers(device, ["Battery"])?.[0];
      this.batteryPercent = numbers(device, ["BatteryPercent"])?.[0] ?? (level && (100 * level) / BATTERY_LEVEL_COUNT);
    }
    if (quality) this.isRadioGood = (numbers(quality, ["sampleRateQuality"])?.[0] ?? 1) >= GOOD_RATE_QUALITY;
  }

  status(nowSec: number): SourceStatus {
    if (!this.eeg || nowSec - this.lastSampleSec >= SILENCE_SEC) {
      this.flush();
      return SIGNAL_LOST;
    }
    if (!this.hasSample) return { state: "connecting" };
    const warnings = rateWarnings(this.eeg.rateHz, this.eeg.timeline.measuredRateHz);
    if (!this.isRadioGood) warnings.push("Cortex reports that the radio is losing samples. Move the receiver nearer.");
    return { state: "streaming", batteryPercent: this.batteryPercent, warnings };
  }

  slept(durationSec: number): void {
    for (const timeline of this.timelines) timeline.interrupt("sleep", durationSec);
  }

  flush(): void {
    for (const timeline of this.timelines) timeline.flush();
  }

  private get timelines(): Timeline[] {
    return [this.eeg, this.motion].flatMap((stream) => stream?.timeline ?? []);
  }

  private pushEeg(cells: Cells, arrivalSec: number): void {
    const [counter, ...values] = numbers(cells, ["COUNTER", ...this.electrodes]) ?? [];
    if (!this.eeg || counter === undefined) return;
    const marker = markerOf(cells);
    if (cells.get("INTERPOLATED")) {
      if (marker) this.untimedMarkers.push({ counter, label: marker.label });
      return;
    }
    for (const untimed of this.untimedMarkers.splice(0)) {
      const earlierSec = counterStep(untimed.counter, counter, this.eeg.rateHz) / this.eeg.rateHz;
      this.sink.emit({ kind: "marker", label: untimed.label, timeSec: arrivalSec - earlierSec, durationSec: 0 });
    }
    this.lastSampleSec = arrivalSec;
    this.hasSample = true;
    this.eeg.timeline.push({ values, arrivalSec, step: this.eeg.counter.step(counter), marker });
  }

  private pushMotion(cells: Cells, arrivalSec: number): void {
    const hasOrientation = cells.has(ORIENTATION[0]);
    const row = numbers(cells, ["COUNTER_MEMS", ...ACCELERATION, ...(hasOrientation ? ORIENTATION : GYRO)]);
    if (!this.motion || !row || cells.get("INTERPOLATED_MEMS")) return;
    const [counter, x, y, z, ...rotation] = row;
    const [q0, q1, q2, q3] = rotation;
    const step = this.motion.counter.step(counter);
    const { centre, countsPerG } = RAW_MOTION;
    const values = hasOrientation
      ? [x, y, z, ...this.turning.next([q0, q1, q2, q3], step / this.motion.rateHz, arrivalSec), ...rotation]
      : [...[x, y, z].map((count) => (count - centre) / countsPerG), ...rotation.map((count) => count - centre)];
    this.motion.timeline.push({ values, arrivalSec, step });
  }
}

/** Markers that other programs gave Cortex, and the headset's own. Those on one sample share a label. */
function markerOf(cells: Cells): { label: string; durationSec: number } | undefined {
  const injected = cells.get("MARKERS");
  const labels = Array.isArray(injected) ? injected.map((marker) => String(marker?.label ?? marker?.value)) : [];
  if (cells.get("MARKER_HARDWARE")) labels.push("hardware marker");
  return labels.length > 0 ? { label: labels.join(", "), durationSec: 0 } : undefined;
}
