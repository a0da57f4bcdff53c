// Activation second by second, and the rest that it is measured from. The mathematics is in signal/activation.
import * as z from "zod";
import { indices } from "../../core/numbers.ts";
import { channelNames, type StreamInfo } from "../../core/stream.ts";
import { activationScorer, placeElectrodes } from "../../signal/activation/score.ts";
import { meanCovariances, type Segment, segmentOf, usualPower } from "../../signal/activation/segments.ts";
import { FITTED_WEIGHTS } from "../../signal/activation/weights.ts";
import { reusedSignals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import { joinSignals } from "../cleaning/clean-window.ts";
import type { GradedWindow } from "../windows/raw-window.ts";

export const FEWEST_ACTIVATION_ELECTRODES = 4;
/** Below this rate the gamma band, by which muscle is recognised, does not exist. */
const LOWEST_RATE_HZ = 90;
/** One of four electrodes may fail. */
const FEWEST_WORKING = 3;
/** Seven half-overlapping seconds make a window of 4 s. */
const WINDOW_SEGMENT_COUNT = 7;
/** A window skips unusable seconds, but reaches back no further than this. */
const OLDEST_SEGMENT_SEC = 12;
export const FEWEST_USABLE_REST_SEC = 10;
/** A longer rest is sampled evenly, which keeps it small enough to store in a recording. */
const MOST_REST_WINDOWS = 40;
/** An electrode that is faulty for more of the rest than this is left out for good. */
const MOST_FAULTY_SHARE = 0.25;

/** What is kept of a person's rest, as plain JSON. */
export const restSchema = z
  .object({
    channels: z.array(z.string()),
    /** Positions in `channels`. */
    faulty: z.array(z.int()),
    usableSec: z.number(),
    usual: z.object({ deltaUv2: z.array(z.number()).readonly(), gammaUv2: z.array(z.number()).readonly() }),
    /** For each window, the covariance in each band. */
    windows: z.array(z.array(z.array(z.number())).length(FITTED_WEIGHTS.length)).min(2),
  })
  .refine(({ channels: { length }, usual, windows }) =>
    [usual.deltaUv2.length ** 2, usual.gammaUv2.length ** 2, ...windows.flat().map((band) => band.length)].every(
      (size) => size === length ** 2,
    ),
  );

export type Rest = z.output<typeof restSchema>;

export type GradedSegment = Segment & { readonly endSec: number; readonly faulty: readonly number[] };

/** The electrodes that activation uses, of those given; none if there are too few or the rate is too low. */
export function activationChannels(names: readonly string[], rateHz: number): string[] {
  if (names.length < FEWEST_ACTIVATION_ELECTRODES || rateHz < LOWEST_RATE_HZ) return [];
  return placeElectrodes(names).map(({ channel }) => names[channel]);
}

/** Cuts usable seconds into half-overlapping segments. */
export class Segmenter {
  private readonly sourceChannels: readonly number[];
  private readonly room = reusedSignals();
  private previous: GradedWindow | null = null;

  constructor(
    readonly channels: readonly string[],
    private readonly source: StreamInfo,
  ) {
    this.sourceChannels = channels.map((name) => channelNames(source).indexOf(name));
  }

  /** Takes every second in order, and null in place of one that is unusable. */
  push(window: GradedWindow | null): GradedSegment[] {
    const { previous, sourceChannels } = this;
    const count = Math.round(this.source.rateHz);
    this.previous = window && sampleCountOf(window.eeg) === count ? window : null;
    if (!window || !this.previous) return [];
    const cut = (parts: readonly GradedWindow[], start: number): GradedSegment => {
      const eeg = joinSignals(
        parts.map((part) => sourceChannels.map((channel) => part.eeg[channel])),
        this.room,
      );
      const isFaulty = (channel: number): boolean =>
        parts.some(({ quality }) => quality.dead.includes(channel) || quality.channels[channel] === "noisy");
      const faulty = indices(eeg.length).filter((at) => isFaulty(sourceChannels[at]));
      return { ...segmentOf(sliceSignals(eeg, start, start + count)), endSec: window.endSec, faulty };
    };
    const across = previous && !window.startsStretch ? [cut([previous, window], count >> 1)] : [];
    return [...across, cut([window], 0)];
  }
}

export const secondsIn = (segments: readonly GradedSegment[]): number =>
  new Set(segments.map(({ endSec }) => endSec)).size;

/** Needs at least `FEWEST_USABLE_REST_SEC` of segments. */
export function restOf(channels: readonly string[], segments: readonly GradedSegment[]): Rest {
  const usual = usualPower(segments);
  const isFaulty = (channel: number): boolean =>
    segments.filter(({ faulty }) => faulty.includes(channel)).length > MOST_FAULTY_SHARE * segments.length;
  const working = indices(channels.length).filter((channel) => !isFaulty(channel));
  const lastStart = segments.length - WINDOW_SEGMENT_COUNT;
  const count = Math.min(MOST_REST_WINDOWS, Math.ceil(lastStart / 3) + 1);
  const windows = indices(count).map((index) => {
    const start = Math.round((index * lastStart) / (count - 1));
    return meanCovariances(segments.slice(start, start + WINDOW_SEGMENT_COUNT), usual, working).map((band) =>
      Array.from(band, (value) => Number(value.toPrecision(5))),
    );
  });
  const faulty = indices(channels.length).filter(isFaulty);
  return { channels: [...channels], faulty, usableSec: secondsIn(segments), usual, windows };
}

/** Scores the latest 4 s of usable signal against one rest, from the electrodes that work in both. */
export class ActivationMeter {
  private segments: GradedSegment[] = [];
  /** The scorer for the latest set of working electrodes. */
  private scorer: { key: string; score: ReturnType<typeof activationScorer> } | null = null;

  constructor(
    readonly rest: Rest,
    private readonly weights = FITTED_WEIGHTS,
  ) {}

  /** Takes the segments of one second. The result is null if that second was unusable. */
  push(added: readonly GradedSegment[]): number | null {
    if (added.length === 0) return null;
    const { rest } = this;
    const recent = this.segments.filter(({ endSec }) => endSec > added[0].endSec - OLDEST_SEGMENT_SEC);
    this.segments = [...recent, ...added].slice(-WINDOW_SEGMENT_COUNT);
    if (this.segments.length < WINDOW_SEGMENT_COUNT) return null;
    const faulty = [rest, ...this.segments].flatMap((part) => part.faulty);
    const working = indices(rest.channels.length).filter((channel) => !faulty.includes(channel));
    if (working.length < Math.max(FEWEST_WORKING, rest.channels.length / 2)) return null;
    const key = working.join();
    if (this.scorer?.key !== key) {
      const placements = placeElectrodes(rest.channels).filter(({ channel }) => working.includes(channel));
      this.scorer = { key, score: activationScorer(rest.windows, placements, this.weights) };
    }
    const value = this.scorer.score(meanCovariances(this.segments, rest.usual, working));
    return Number.isFinite(value) ? value : null;
  }
}
