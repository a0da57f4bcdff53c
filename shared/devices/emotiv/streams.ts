import { counterStep, Timeline } from "../../core/clock-timeline.ts";
import { type Channel, MOTION_CHANNELS, type StreamEvent, type StreamInfo } from "../../core/stream.ts";
import { contactStream, withContact } from "../contact.ts";
import { EPOC } from "../profiles.ts";
import { channels } from "../sink.ts";
import { Turning } from "../turning.ts";
import type { Format, MotionFormat, Received } from "./format.ts";
import { COUNTS_PER_UV, type EegPacket, gyroMotion, type MotionPacket, quaternionMotion } from "./packets.ts";
import { batteryPercent, ContactReadings } from "./status-word.ts";

/** The amplifier swings by over 1000 µV after it starts. */
const RESTART_MARKER = { label: "BAD_headset_start", durationSec: 3 };
const HARDWARE_MARKER = { label: "hardware marker", durationSec: 0 };
/** A motion packet that comes again sooner than this is a repeat, not the next cycle's. */
const REPEAT_SEC = 0.5;

function motionChannels(motion: MotionFormat): Channel[] {
  const { acceleration, turning, orientation, field } = MOTION_CHANNELS;
  if (motion.kind === "two-axis") return channels(turning.slice(0, 2), "count");
  if (motion.kind === "gyro") return [...channels(acceleration, "g"), ...channels([...turning, ...field], "count")];
  return [
    ...channels(acceleration, "g"),
    ...channels(turning, "rad/s"),
    ...channels(orientation, "quaternion"),
    ...channels(motion.hasField ? field : [], "uT"),
  ];
}

export function streamsOf({ eegRateHz, motion }: Format): StreamInfo[] {
  return [
    { id: "eeg", kind: "eeg", rateHz: eegRateHz, channels: channels(EPOC.electrodes, "uV") },
    ...(motion
      ? [{ id: "motion", kind: "motion", rateHz: motion.rateHz, channels: motionChannels(motion) } as const]
      : []),
    contactStream(EPOC.electrodes),
  ];
}

/** At power-on the counter starts at 0 with every channel exactly at mid-scale. */
export const isPowerOn = ({ counter, counts }: EegPacket, { countsPerUv }: Format): boolean =>
  counter === 0 && counts.every((count) => count === (countsPerUv === COUNTS_PER_UV[16] ? 2 ** 15 : 2 ** 13));

/** Turns one headset's packets into its EEG, motion and contact streams. */
export class HeadsetStreams {
  batteryPercent: number | undefined;
  private readonly eeg: Timeline;
  private readonly motion: Timeline | undefined;
  private readonly contact: ContactReadings;
  private readonly turning = new Turning();
  private lastEeg: EegPacket | undefined;
  private lastMotion: { readonly counter: number; readonly arrivalSec: number } | undefined;

  constructor(
    readonly format: Format,
    emit: (event: StreamEvent) => void,
  ) {
    const [eeg, motion] = streamsOf(format);
    this.contact = new ContactReadings(format);
    const emitWithContact = withContact(eeg.rateHz, () => this.contact.grades(), emit);
    this.eeg = new Timeline(eeg, format.cycleLength, emitWithContact);
    const motionCycle = format.layout === "packed" ? format.cycleLength : motion.rateHz;
    this.motion = format.motion && new Timeline(motion, motionCycle, emit);
  }

  get measuredRateHz(): number {
    return this.eeg.measuredRateHz;
  }

  push({ packet, arrivalSec }: Received): void {
    if (packet.type === "eeg") this.pushEeg(packet, arrivalSec);
    else this.pushMotion(packet, arrivalSec);
  }

  interrupt(...why: Parameters<Timeline["interrupt"]>): void {
    this.eeg.interrupt(...why);
    this.motion?.interrupt(...why);
  }

  flush(): void {
    this.eeg.flush();
    this.motion?.flush();
  }

  private pushEeg(packet: EegPacket, arrivalSec: number): void {
    const { format, lastEeg } = this;
    // A signal that merely rests at mid-scale has not restarted.
    const restarted = isPowerOn(packet, format) && !lastEeg?.counts.every((count) => count === packet.counts[0]);
    if (restarted) this.interrupt("restart");
    const pressed = packet.hardwareMarker && !lastEeg?.hardwareMarker;
    const marker = restarted ? RESTART_MARKER : pressed ? HARDWARE_MARKER : undefined;
    const step = lastEeg ? counterStep(lastEeg.counter, packet.counter, format.cycleLength) : 1;
    this.lastEeg = packet;
    this.contact.push(packet);
    this.batteryPercent = batteryPercent(packet, format) ?? this.batteryPercent;
    this.eeg.push({ values: packet.counts.map((count) => count / format.countsPerUv), arrivalSec, step, marker });
    if (format.motion?.kind === "two-axis" && packet.gyro) {
      const { restCounts } = format.motion;
      this.motion?.push({ values: packet.gyro.map((count, axis) => count - restCounts[axis]), arrivalSec, step });
    }
  }

  private pushMotion(packet: MotionPacket, arrivalSec: number): void {
    const { motion } = this.format;
    const { counter } = packet;
    const last = this.lastMotion;
    const repeated = counter === last?.counter && arrivalSec - last.arrivalSec < REPEAT_SEC;
    if (!motion || counter >= motion.rateHz || repeated) return;
    this.lastMotion = { counter, arrivalSec };
    const step = last ? counterStep(last.counter, counter, motion.rateHz) : 1;
    if (motion.kind === "gyro") {
      const { accelerationG, gyroCounts, fieldCounts } = gyroMotion(packet);
      this.motion?.push({ values: [...accelerationG, ...gyroCounts, ...fieldCounts], arrivalSec, step });
      return;
    }
    const { accelerationG, orientation, fieldUt = [0, 0, 0] } = quaternionMotion(packet);
    const turning = this.turning.next(orientation, step / motion.rateHz, arrivalSec);
    this.motion?.push({ values: [...accelerationG, ...turning, ...orientation, ...fieldUt], arrivalSec, step });
  }
}
