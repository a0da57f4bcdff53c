// What is measured every second without a model: the indices, and activation from the person's rest.
import * as z from "zod";
import { type Measured, REST_ORIGINS, REST_SEC, type RestStatus } from "../../core/indices.ts";
import { channelNames, type StreamInfo } from "../../core/stream.ts";
import { faultOf } from "../../quality/estimate.ts";
import { MovementArtefacts } from "../../quality/movement.ts";
import { electrodesOf } from "../recipe-template.ts";
import type { GradedWindow } from "../windows/raw-window.ts";
import {
  ActivationMeter,
  activationChannels,
  FEWEST_USABLE_REST_SEC,
  type GradedSegment,
  restOf,
  restSchema,
  Segmenter,
  secondsIn,
} from "./activation.ts";
import { IndexMeter } from "./indices.ts";

const FROM_START = { origin: "start", startSec: Number.NEGATIVE_INFINITY, durationSec: undefined } as const;
/** Absorbs the rounding of stored times. */
const SLACK_SEC = 0.01;

/**
 * Supplies a `rest` that was measured earlier, or else measures one. That starts `offsetSec` after the change, and
 * lasts for `durationSec` or until there is enough usable signal.
 */
export const restChangeSchema = z.object({
  origin: z.enum(REST_ORIGINS),
  rest: restSchema.optional(),
  offsetSec: z.number().optional(),
  durationSec: z.number().positive().optional(),
});

export type RestChange = z.output<typeof restChangeSchema>;

/** Tells the seconds that can be measured as they were recorded from those that cannot. */
export function usableTest(source: StreamInfo): (window: GradedWindow) => boolean {
  const names = electrodesOf(source);
  const sourceChannels = names.map((name) => channelNames(source).indexOf(name));
  const movement = new MovementArtefacts();
  return (raw) => {
    const eeg = sourceChannels.map((channel) => raw.eeg[channel]);
    const moved = movement.remainIn(eeg, raw.motion);
    return !moved && !faultOf({ raw, dead: [], repaired: [], rejected: false }, { names, sourceChannels });
  };
}

/** A baseline is marked when it is over, so this much past signal is kept for it. */
const REMEMBERED_SEC = 300;

export class Measurements {
  private readonly isUsable: (window: GradedWindow) => boolean;
  private readonly indexMeter: IndexMeter;
  private segmenter: Segmenter;
  private recent: GradedSegment[] = [];
  private current: { readonly origin: RestChange["origin"]; readonly meter: ActivationMeter } | null = null;
  private measuring: (Pick<RestChange, "origin" | "durationSec"> & { readonly startSec: number }) | null = FROM_START;
  private ended: { readonly origin: RestChange["origin"]; readonly segments: GradedSegment[] } | null = null;

  constructor(private readonly source: StreamInfo) {
    this.isUsable = usableTest(source);
    this.indexMeter = new IndexMeter(source, electrodesOf(source));
    this.segmenter = new Segmenter(activationChannels(electrodesOf(source), source.rateHz), source);
  }

  /** The change that gives a fresh pipeline this rest, or that begins a guided measurement again. */
  get carriedOver(): RestChange {
    const { current, measuring } = this;
    return current
      ? { origin: current.origin, rest: current.meter.rest }
      : { origin: measuring?.origin === "guided" ? "guided" : "start" };
  }

  /** `timeSec` is when the change takes effect. A baseline does not replace a rest that the user supplied. */
  changeRest({ origin, rest, offsetSec = 0, durationSec }: RestChange, timeSec: number): void {
    const { source } = this;
    if (origin === "baseline" && this.current?.origin === "file") return;
    if (rest?.channels.some((name) => !channelNames(source).includes(name))) return;
    if (rest && rest.channels.join() !== this.segmenter.channels.join()) {
      [this.segmenter, this.recent] = [new Segmenter(rest.channels, source), []];
    }
    // The earlier rest stays until a baseline has proved usable.
    if (rest || !durationSec) this.current = rest ? { origin, meter: new ActivationMeter(rest) } : null;
    this.measuring = rest ? null : { origin, startSec: timeSec + offsetSec, durationSec };
  }

  push(window: GradedWindow): Measured {
    const usable = this.isUsable(window) ? window : null;
    const measured = this.indexMeter.push(usable);
    if (this.segmenter.channels.length === 0) return { activation: null, rest: null, ...measured };
    const added = this.segmenter.push(usable);
    const activation = this.current?.meter.push(added) ?? null;
    this.recent = [...this.recent, ...added].slice(-2 * REMEMBERED_SEC);
    const rest = this.measureRest(window.endSec);
    return { activation: rest.state === "ready" ? activation : null, rest, ...measured };
  }

  /** Call after each `push`, once its result is sent: working out a rest that has just ended would delay that result. */
  finishRest(): void {
    if (!this.ended) return;
    const { origin, segments } = this.ended;
    this.ended = null;
    if (secondsIn(segments) >= FEWEST_USABLE_REST_SEC) {
      this.current = { origin, meter: new ActivationMeter(restOf(this.segmenter.channels, segments)) };
      // The latest seconds fill the window, so that activation follows at once.
      this.current.meter.push(this.recent);
    }
    this.measuring = this.current ? null : FROM_START;
  }

  private measureRest(nowSec: number): RestStatus {
    const { measuring, current } = this;
    if (current && (!measuring || nowSec <= measuring.startSec)) {
      const { usableSec } = current.meter.rest;
      return { state: "ready", origin: current.origin, usableSec, wantedSec: usableSec };
    }
    const { origin, startSec, durationSec } = measuring ?? FROM_START;
    const endSec = durationSec ? startSec + durationSec : Number.POSITIVE_INFINITY;
    const segments = this.recent.filter(
      (segment) => segment.endSec - 1 >= startSec - SLACK_SEC && segment.endSec <= endSec + SLACK_SEC,
    );
    const usableSec = secondsIn(segments);
    if (durationSec ? nowSec >= endSec - SLACK_SEC : usableSec >= REST_SEC) this.ended = { origin, segments };
    return { state: "measuring", origin, usableSec, wantedSec: durationSec ?? REST_SEC };
  }
}
