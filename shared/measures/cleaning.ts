// The cleaning that every group analysis shares: a zero-phase filter, a reference and a limit on the amplitude.

import { indices } from "../core/numbers.ts";
import { channelNames, type StreamInfo } from "../core/stream.ts";
import { referenceOf } from "../pipelines/cleaning/reference.ts";

import { butterworth, notch, type Section } from "../signal/filter-design.ts";

import { type Segment, zeroPhasePair } from "../signal/pairs.ts";
import type { LoadedStream } from "./loaded-stream.ts";
import type { CleaningSettings } from "./settings.ts";

const FILTER_ORDER = 4;
const MAINS_HZ = [50, 60];
/** The average of fewer electrodes holds too much of each one's own signal. */
const FEWEST_FOR_AVERAGE = 8;
/** An electrode whose signal spans less than this carries nothing. */
const FLAT_UV = 0.01;

/** The settings with their defaults filled in, as plain data. */
export type CleaningPlan = {
  readonly lowHz?: number;
  readonly highHz?: number;
  /** Absent where it depends on the montage. */
  readonly reference?: readonly string[];
  readonly rejectUv?: number;
};

export function planCleaning(
  { raw, bandHz, reference, rejectUv }: CleaningSettings,
  defaults: { readonly bandHz: readonly number[]; readonly rejectUv: number },
  isCleanedAlready: boolean,
): CleaningPlan {
  const [lowHz, highHz] = bandHz ?? (raw ? [] : defaults.bandHz);
  return {
    lowHz: lowHz || undefined,
    highHz,
    reference: reference ?? (raw ? ["none"] : undefined),
    rejectUv: (rejectUv ?? (raw || isCleanedAlready ? 0 : defaults.rejectUv)) || undefined,
  };
}

/** Joins the samples on both sides of each stretch of NaN by a line, so that a filter can run across the stretch. */
function bridged(signal: Float32Array): Float32Array {
  const values = signal.slice();
  for (let start = 0; start < values.length; start++) {
    if (Number.isFinite(values[start])) continue;
    let end = start;
    while (end < values.length && !Number.isFinite(values[end])) end++;
    const before = values[start - 1] ?? values[end] ?? 0;
    const slope = ((values[end] ?? before) - before) / (end - start + 1);
    for (let index = start; index < end; index++) values[index] = before + slope * (index - start + 1);
    start = end;
  }
  return values;
}

/** A plan applied to one montage and rate. */
export class Cleaner {
  readonly electrodes: readonly string[];
  private readonly reference: "average" | readonly number[];
  private readonly notchesHz: readonly number[];
  private readonly sections: readonly Section[];

  constructor(
    stream: StreamInfo,
    private readonly plan: CleaningPlan,
  ) {
    const { rateHz } = stream;
    const { lowHz, highHz } = plan;
    const filters = lowHz !== undefined || highHz !== undefined;
    this.electrodes = channelNames(stream);
    this.reference = referenceOf(
      this.electrodes,
      plan.reference ?? [this.electrodes.length >= FEWEST_FOR_AVERAGE ? "average" : "none"],
    );
    this.notchesHz = filters ? MAINS_HZ.filter((mainsHz) => mainsHz < (highHz ?? rateHz / 2)) : [];
    this.sections = [
      ...(filters ? butterworth({ order: FILTER_ORDER, rateHz, lowHz, highHz }) : []),
      ...this.notchesHz.flatMap((mainsHz) => notch(mainsHz, rateHz)),
    ];
  }

  /** What the filter and the reference do, as sentences for a methods section. */
  get steps(): string[] {
    const { lowHz, highHz } = this.plan;
    const pass =
      lowHz && highHz
        ? `band-pass filtered from ${lowHz} to ${highHz}`
        : lowHz
          ? `high-pass filtered at ${lowHz}`
          : `low-pass filtered at ${highHz}`;
    const notches = this.notchesHz.length > 0 ? `, with notches at ${this.notchesHz.join(" and ")} Hz` : "";
    const reference =
      this.reference === "average"
        ? "the average of the usable electrodes"
        : this.reference.map((channel) => this.electrodes[channel]).join(" and ");
    return [
      this.sections.length > 0
        ? `The continuous EEG was ${pass} Hz (Butterworth of order ${FILTER_ORDER}, forward and backward)${notches}.`
        : "The EEG was not filtered.",
      reference ? `The EEG was re-referenced to ${reference}.` : "The recording's own reference was kept.",
    ];
  }

  /** Filters the stream in place. Lost samples stay NaN. */
  filter({ runs }: LoadedStream): void {
    if (this.sections.length === 0) return;
    for (const { signals } of runs) {
      for (let channel = 0; channel < signals.length; channel += 2) {
        const pair = [signals[channel], signals[channel + 1] ?? signals[channel]];
        if (zeroPhasePair(this.sections, pair[0], pair[1])) continue;
        const filled = pair.map(bridged);
        zeroPhasePair(this.sections, filled[0], filled[1]);
        for (const [place, signal] of pair.entries()) {
          for (let index = 0; index < signal.length; index++)
            if (Number.isFinite(signal[index])) signal[index] = filled[place][index];
        }
      }
    }
  }

  /**
   * References a segment that was just loaded, and gives the electrodes that are not left out, lost or flat, and that
   * stay within the limit. The worst leaves the average first, so that its artefact does not spread to the others. If
   * more than half of the electrodes pass the limit, the artefact is taken to be in all of them. The limit does not
   * apply to `marginCount` samples at each end.
   */
  clean(segment: Segment, leftOut: readonly number[], marginCount = 0): number[] {
    const { reference, plan } = this;
    const own = segment.ranges();
    const usable = indices(own.length).filter((channel) => !leftOut.includes(channel) && own[channel] > FLAT_UV);
    if (reference !== "average" && !reference.every((channel) => usable.includes(channel))) return [];
    const fewest = Math.max(usable.length / 2, reference === "average" ? 2 : 1);
    while (usable.length >= fewest) {
      segment.setReference(reference === "average" ? usable : reference);
      if (plan.rejectUv === undefined) return usable;
      const ranges = segment.ranges(marginCount);
      const worst = usable.reduce((a, b) => (ranges[b] > ranges[a] ? b : a));
      if (ranges[worst] <= plan.rejectUv) return usable;
      usable.splice(usable.indexOf(worst), 1);
    }
    return [];
  }
}
