import { extended } from "../../core/extended.ts";
import {
  channelNames,
  eegOf,
  MOTION_CHANNELS,
  type SampleBlock,
  type StreamInfo,
  streamOf,
} from "../../core/stream.ts";
import type { HeadMotion } from "../../signal/motion/terms.ts";
import { sampleCountOf } from "../../signal/signals.ts";
import { EegCutter, type EegWindow } from "./eeg-cutter.ts";
import { periodSecOf, type RawWindow } from "./raw-window.ts";
import { type SideSample, SideStream } from "./side-stream.ts";

export type CutterOptions = {
  /** How far the EEG may run ahead of motion or contact before a window goes on without them. */
  readonly patienceSec?: number;
  /**
   * Motion and contact this soon after the first EEG sample are ignored. Live, they may arrive just before or just
   * after a reset, and a replay cannot know which.
   */
  readonly ignoreFirstSec?: number;
  /** A new window starts at each of these ascending times, so that a trial consists of whole windows. */
  readonly onsetsSec?: readonly number[];
};

/** The streams that windows are made of. The pipelines ignore all others. */
export const WINDOW_STREAMS: readonly string[] = ["eeg", "motion", "contact"];

export const LIVE_IGNORE_FIRST_SEC = 0.5;
/** A file may give minutes of one stream before the same minutes of the next. */
export const FILE_PATIENCE_SEC = 300;
const MOTION_HOLD_SEC = 0.25;
const CONTACT_HOLD_SEC = 5;
/**
 * A motion or contact sample belongs to the EEG sample that it follows by less than this share of a period. Streams of one device
 * often tick together or half a period apart, so an odd share keeps rounding in stored times from moving a sample.
 */
const TICK_SHARE = 0.37;
const NO_MOTION: HeadMotion = { acceleration: [], turning: [] };

/** Turns blocks into windows. Streams are joined by time, so neither block size nor order of arrival matters. */
export class WindowCutter {
  private readonly cutter: EegCutter;
  private readonly waiting: EegWindow[] = [];
  private readonly motion: SideStream | undefined;
  private readonly contact: SideStream | undefined;
  private readonly accelerationCount: number;
  private readonly turningInCounts: boolean;
  private eegUntilSec = Number.NEGATIVE_INFINITY;
  private ignoreUntilSec: number | undefined;

  constructor(
    streams: readonly StreamInfo[],
    private readonly options: CutterOptions = {},
  ) {
    const [eeg, motion, contact] = [eegOf(streams), streamOf(streams, "motion"), streamOf(streams, "contact")];
    const sensed = (names: readonly string[]): string[] =>
      motion ? channelNames(motion).filter((name) => names.includes(name)) : [];
    const axes = [...sensed(MOTION_CHANNELS.acceleration), ...sensed(MOTION_CHANNELS.turning)];
    this.cutter = new EegCutter(eeg, options.onsetsSec);
    this.accelerationCount = sensed(MOTION_CHANNELS.acceleration).length;
    this.turningInCounts = motion?.channels.find(({ name }) => name === MOTION_CHANNELS.turning[0])?.unit !== "rad/s";
    this.motion = motion && axes.length > 0 ? new SideStream(motion, axes) : undefined;
    this.contact = contact && new SideStream(contact, channelNames(eeg));
  }

  push(block: SampleBlock): RawWindow[] {
    if (block.streamId === "eeg") {
      const { ignoreFirstSec } = this.options;
      this.ignoreUntilSec ??= ignoreFirstSec
        ? block.timeSec + ignoreFirstSec + TICK_SHARE * block.periodSec
        : Number.NEGATIVE_INFINITY;
      this.eegUntilSec = block.timeSec + block.sampleCount * block.periodSec;
      for (const window of this.cutter.push(block)) this.waiting.push(window);
    } else if (block.streamId === "motion" || block.streamId === "contact") {
      this[block.streamId]?.push(block);
    }
    const firstUnready = this.waiting.findIndex((window) => !this.isReady(window));
    return this.waiting
      .splice(0, firstUnready < 0 ? this.waiting.length : firstUnready)
      .map((window) => this.join(window));
  }

  /** Call at the end of the signal to get the remaining windows. */
  flush(): RawWindow[] {
    return [...this.waiting.splice(0), ...this.cutter.endStretch()].map((window) => this.join(window));
  }

  private isReady(window: EegWindow): boolean {
    if (this.eegUntilSec - window.endSec > (this.options.patienceSec ?? FILE_PATIENCE_SEC)) return true;
    const covers = (stream: SideStream | undefined, timeSec: number): boolean =>
      !stream || stream.completeUntilSec > timeSec;
    const halfPeriodSec = periodSecOf(window) / 2;
    return covers(this.motion, window.endSec - halfPeriodSec) && covers(this.contact, window.startSec + halfPeriodSec);
  }

  private join(window: EegWindow): RawWindow {
    const periodSec = periodSecOf(window);
    const tickSec = window.startSec + TICK_SHARE * periodSec;
    const fromSec = (holdSec: number): number => Math.max(tickSec - holdSec, this.ignoreUntilSec ?? 0);
    const grades = this.contact?.between(fromSec(CONTACT_HOLD_SEC), tickSec).at(-1);
    const moves =
      this.motion?.between(fromSec(MOTION_HOLD_SEC), tickSec + (sampleCountOf(window.eeg) - 1) * periodSec) ?? [];
    return extended(window, {
      contact: grades?.values ?? window.eeg.map(() => Number.NaN),
      motion: this.motionAtEegSamples(moves, window),
    });
  }

  private motionAtEegSamples(all: readonly SideSample[], window: EegWindow): HeadMotion {
    const samples = all.filter(({ values }) => values.every(Number.isFinite));
    if (samples.length === 0) return NO_MOTION;
    const periodSec = periodSecOf(window);
    const positions = samples.map(({ timeSec }) => Math.ceil((timeSec - window.startSec) / periodSec - TICK_SHARE));
    const axes = samples[0].values.map((_, axis) =>
      interpolate(
        positions,
        samples.map(({ values }) => values[axis]),
        sampleCountOf(window.eeg),
      ),
    );
    return {
      acceleration: axes.slice(0, this.accelerationCount),
      turning: axes.slice(this.accelerationCount),
      turningInCounts: this.turningInCounts,
    };
  }
}

/** Straight lines through the points, level before the first and after the last. */
function interpolate(positions: readonly number[], values: readonly number[], count: number): Float64Array {
  const result = new Float64Array(count);
  let next = 0;
  for (let index = 0; index < count; index++) {
    while (next < positions.length && positions[next] <= index) next++;
    if (next === 0 || next === positions.length) result[index] = values[Math.max(0, next - 1)];
    else {
      const share = (index - positions[next - 1]) / (positions[next] - positions[next - 1]);
      result[index] = values[next - 1] + share * (values[next] - values[next - 1]);
    }
  }
  return result;
}
