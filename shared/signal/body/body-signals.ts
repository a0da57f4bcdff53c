// Gathers the heart and skin streams of a recording or a live source, and measures any span of them.
// Live values come from the same code, applied to the latest signal.
import { clamp, mean, sum } from "../../core/numbers.ts";
import type { TimeRange } from "../../core/recording.ts";
import {
  blockEndSec,
  channelOf,
  type SampleBlock,
  type StreamId,
  type StreamInfo,
  type StreamKind,
  sliceBlock,
} from "../../core/stream.ts";
import { findEcgBeats, findPulseBeats, LEAST_RATE_HZ } from "./beats.ts";
import { type HeartValues, heartValues, type Interval, withAbnormalMarked } from "./intervals.ts";
import { findSkinResponses, PLAUSIBLE_US, toMicrosiemens } from "./skin.ts";

/** A device's own heart rate is a stream of the kind "other". */
export const HEART_KINDS: readonly StreamKind[] = ["ecg", "heartbeats", "ppg", "other"];

/** One channel of a stream, with the blocks that have come so far. */
type Input = { readonly stream: StreamInfo; readonly channel: number; readonly blocks: SampleBlock[] };

/** Samples on one grid, none of them lost. */
type Stretch = { readonly startSec: number; readonly periodSec: number; readonly values: Float64Array };

/** A straight line stands in for lost samples up to this long. A longer loss ends the stretch. */
const LONGEST_BRIDGE_SEC = 0.1;
const SHORTEST_STRETCH_SEC = 2;
/** Conductance swings for this long when the electrodes touch or leave the skin. */
const SETTLING_SEC = 2;

/** The input's usable samples. `convert` gives NaN for a sample that is not usable. */
function stretchesOf({ stream, channel, blocks }: Input, convert = (value: number): number => value): Stretch[] {
  const stretches: Stretch[] = [];
  let values: number[] = [];
  let [startSec, lastSec, lastIndex, segment] = [0, 0, 0, -1];
  const finish = (): void => {
    if (values.length >= Math.max(2, SHORTEST_STRETCH_SEC * stream.rateHz))
      stretches.push({
        startSec,
        periodSec: (lastSec - startSec) / (values.length - 1),
        values: new Float64Array(values),
      });
    values = [];
  };
  for (const block of blocks) {
    const samples = channelOf(block, channel);
    for (let at = 0; at < samples.length; at++) {
      const value = convert(samples[at]);
      if (!Number.isFinite(value)) continue;
      const lostCount = block.firstIndex + at - lastIndex - 1;
      if (block.segment !== segment || lostCount > LONGEST_BRIDGE_SEC * stream.rateHz) finish();
      lastSec = block.timeSec + at * block.periodSec;
      lastIndex = block.firstIndex + at;
      segment = block.segment;
      if (values.length === 0) startSec = lastSec;
      else {
        const before = values[values.length - 1];
        for (let step = 1; step <= lostCount; step++) values.push(before + ((value - before) * step) / (lostCount + 1));
      }
      values.push(value);
    }
  }
  finish();
  return stretches;
}

const timedValues = ({ channel, blocks }: Input): { timeSec: number; value: number }[] =>
  blocks
    .flatMap((block) =>
      Array.from(channelOf(block, channel), (value, at) => ({ timeSec: block.timeSec + at * block.periodSec, value })),
    )
    .filter(({ value }) => value > 0 && value < Infinity);

export type Heart = {
  /** Every beat that was found, normal or not. */
  readonly beatsSec: readonly number[];
  readonly intervals: readonly Interval[];
};

function heartOf(input: Input): Heart {
  const { kind, rateHz } = input.stream;
  if (kind === "heartbeats") {
    // No interval lasts 10 s or 10 ms, so a value tells its own unit.
    const intervals = timedValues(input).map(({ timeSec, value }) => ({
      endSec: timeSec,
      lengthSec: value > 10 ? value / 1000 : value,
      isNormal: true,
    }));
    return { beatsSec: intervals.map(({ endSec }) => endSec), intervals: withAbnormalMarked(intervals) };
  }
  const found = stretchesOf(input).map(({ startSec, periodSec, values }) =>
    (kind === "ecg" ? findEcgBeats : findPulseBeats)(values, rateHz).map(({ position, isClear }) => ({
      timeSec: startSec + position * periodSec,
      isClear,
    })),
  );
  const intervals = found.flatMap((beats) =>
    beats.slice(1).map(({ timeSec, isClear }, at) => ({
      endSec: timeSec,
      lengthSec: timeSec - beats[at].timeSec,
      isNormal: isClear && beats[at].isClear,
    })),
  );
  return { beatsSec: found.flat().map(({ timeSec }) => timeSec), intervals: withAbnormalMarked(intervals) };
}

export type Skin = {
  /** In µS, where the electrodes were on the skin. */
  readonly stretches: readonly Stretch[];
  readonly responses: readonly { readonly onsetSec: number; readonly peakSec: number; readonly amplitudeUs: number }[];
};

function skinOf(input: Input): Skin {
  const { rateHz, channels } = input.stream;
  const convert = toMicrosiemens(channels[input.channel].unit) ?? (() => Number.NaN);
  const stretches = stretchesOf(input, (raw) => {
    const value = convert(raw);
    return value >= PLAUSIBLE_US[0] && value <= PLAUSIBLE_US[1] ? value : Number.NaN;
  }).filter(({ values }) => values.some((value) => value !== values[0]));
  const responses = stretches.flatMap(({ startSec, periodSec, values }) =>
    findSkinResponses(values, rateHz)
      .filter(({ onset }) => onset * periodSec >= SETTLING_SEC)
      .map(({ onset, peak, amplitudeUs }) => ({
        onsetSec: startSec + onset * periodSec,
        peakSec: startSec + peak * periodSec,
        amplitudeUs,
      })),
  );
  return { stretches, responses };
}

/** The streams that heart and skin values come from. Of several sources of beats, the most exact is used. */
export function bodyInputs(streams: readonly StreamInfo[]): Partial<Record<"beats" | "rate" | "skin", Input>> {
  const all = streams.flatMap((stream) =>
    stream.channels.map(({ name, unit }, channel) => ({ stream, channel, name, unit, blocks: [] })),
  );
  const of = (kind: StreamKind, leastHz = 0): typeof all =>
    all.filter(({ stream }) => stream.kind === kind && stream.rateHz >= leastHz);
  const [ecg] = of("ecg", LEAST_RATE_HZ.ecg);
  const pulses = of("ppg", LEAST_RATE_HZ.ppg).filter(({ name }) => !/ambient/i.test(name));
  // A Muse numbers its lights: ambient, infrared and red.
  const pulse = pulses.find(({ name }) => /infrared|(^|[^a-z])n?ir($|[^a-z])|ppg.?2/i.test(name)) ?? pulses[0];
  const isRate = ({ name, unit }: (typeof all)[number]): boolean => /^(bpm|hr|heart.?rate)$/i.test(unit || name);
  const beats = ecg ?? of("heartbeats").find((input) => !isRate(input)) ?? pulse;
  return { beats, rate: ecg ? undefined : all.find(isRate), skin: of("eda", 1)[0] };
}

export const hasBodySignals = (streams: readonly StreamInfo[]): boolean =>
  Object.values(bodyInputs(streams)).some(Boolean);

export type SkinValues = {
  readonly levelUs: number;
  readonly responsesPerMinute: number;
  /** NaN if there was no response. */
  readonly amplitudeUs: number;
  readonly usedSec: number;
};

/** Says whether a stretch of time is to be left out. */
type IsBad = (startSec: number, endSec: number) => boolean;

export class BodySignals {
  readonly inputs: ReturnType<typeof bodyInputs>;
  private found: { heart?: Heart; skin?: Skin; rates?: ReturnType<typeof timedValues> } = {};

  constructor(private readonly streams: readonly StreamInfo[]) {
    this.inputs = bodyInputs(streams);
  }

  private inputsOf(id: StreamId): Input[] {
    return Object.values(this.inputs).filter((input) => input?.stream.id === id);
  }

  uses(id: StreamId): boolean {
    return this.inputsOf(id).length > 0;
  }

  /** Ignores the blocks of other streams. */
  push(block: SampleBlock): void {
    for (const { blocks } of this.inputsOf(block.streamId)) blocks.push(block);
    this.found = {};
  }

  forget(id: StreamId, beforeSec: number): void {
    for (const { blocks } of this.inputsOf(id))
      while (blocks.length > 0 && blockEndSec(blocks[0]) < beforeSec) blocks.shift();
    this.found = {};
  }

  /** A copy with only the samples within the span. */
  cut({ startSec, endSec }: TimeRange): BodySignals {
    const copy = new BodySignals(this.streams);
    for (const role of ["beats", "rate", "skin"] as const) {
      for (const block of this.inputs[role]?.blocks ?? []) {
        const { timeSec, periodSec, sampleCount } = block;
        if (timeSec >= endSec || blockEndSec(block) < startSec) continue;
        const sampleAt = (sec: number): number => clamp(Math.ceil((sec - timeSec) / periodSec - 1e-3), 0, sampleCount);
        const [start, end] = periodSec > 0 ? [sampleAt(startSec), sampleAt(endSec)] : [0, sampleCount];
        if (end > start)
          copy.inputs[role]?.blocks.push(end - start < sampleCount ? sliceBlock(block, start, end) : block);
      }
    }
    return copy;
  }

  /** Whether the skin signal can be turned into µS. */
  get hasSkinUnit(): boolean {
    const { skin } = this.inputs;
    return skin !== undefined && toMicrosiemens(skin.stream.channels[skin.channel].unit) !== null;
  }

  get heart(): Heart {
    this.found.heart ??= this.inputs.beats ? heartOf(this.inputs.beats) : { beatsSec: [], intervals: [] };
    return this.found.heart;
  }

  get skin(): Skin {
    this.found.skin ??= this.inputs.skin ? skinOf(this.inputs.skin) : { stretches: [], responses: [] };
    return this.found.skin;
  }

  /** From the intervals that lie wholly within the span. Without an ECG, a device's own heart rate is preferred. */
  heartWithin({ startSec, endSec }: TimeRange, isBad?: IsBad): HeartValues & { readonly rateUsedSec: number } {
    const values = heartValues(
      this.heart.intervals.filter(
        (each) =>
          each.endSec - each.lengthSec >= startSec &&
          each.endSec <= endSec &&
          !isBad?.(each.endSec - each.lengthSec, each.endSec),
      ),
    );
    const { rate } = this.inputs;
    if (!rate) return { ...values, rateUsedSec: values.usedSec };
    this.found.rates ??= timedValues(rate);
    const rates = this.found.rates
      .filter(({ timeSec }) => timeSec >= startSec && timeSec < endSec && !isBad?.(timeSec, timeSec))
      .map(({ value }) => value);
    return { ...values, heartRateBpm: mean(rates), rateUsedSec: rates.length / (rate.stream.rateHz || 1) };
  }

  /** A response belongs to the span in which it starts. */
  skinWithin({ startSec, endSec }: TimeRange, isBad?: IsBad): SkinValues {
    const parts = this.skin.stretches.map(({ startSec: firstSec, periodSec, values }) => {
      const [start, end] = [startSec, endSec].map((sec) => Math.max(0, Math.ceil((sec - firstSec) / periodSec - 1e-6)));
      const isGood = (_: number, at: number): boolean =>
        !isBad?.(firstSec + (start + at) * periodSec, firstSec + (start + at + 1) * periodSec);
      const kept = isBad ? values.subarray(start, end).filter(isGood) : values.subarray(start, end);
      return { area: sum(kept) * periodSec, sec: kept.length * periodSec };
    });
    const usedSec = sum(parts.map(({ sec }) => sec));
    const amplitudes = this.skin.responses
      .filter(({ onsetSec, peakSec }) => onsetSec >= startSec && onsetSec < endSec && !isBad?.(onsetSec, peakSec))
      .map(({ amplitudeUs }) => amplitudeUs);
    return {
      levelUs: sum(parts.map(({ area }) => area)) / usedSec,
      responsesPerMinute: usedSec > 0 ? (60 * amplitudes.length) / usedSec : Number.NaN,
      amplitudeUs: mean(amplitudes),
      usedSec,
    };
  }
}
