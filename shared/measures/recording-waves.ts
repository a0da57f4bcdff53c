// One recording's ERPs, spectra or time–frequency maps, averaged by condition. All three are called waves here.

import { indexOfElectrode } from "../core/electrodes.ts";
import { UserError } from "../core/errors.ts";
import { indices, mean } from "../core/numbers.ts";
import type { Recording, TimeRange } from "../core/recording.ts";
import type { Marker } from "../core/stream.ts";
import { addScaled } from "../core/vectors.ts";
import { rowsOf } from "../signal/matrix.ts";
import { morletBank, morletPower, type Wavelet } from "../signal/morlet.ts";
import { Segment } from "../signal/pairs.ts";
import { type EpochOptions, epochAxes, streamEpochs } from "../study/epochs.ts";
import { artefactLevels } from "./artefact-levels.ts";
import { Cleaner, type CleaningPlan } from "./cleaning.ts";
import { DELAYS_NAME, type DelayChoice, displayDelay } from "./display-delay.ts";
import { groupedBy } from "./group/design.ts";
import { placesInTime } from "./group/recordings.ts";
import { asRecording, endSecOf, isBadMarker, isMarkedBad, type LoadedStream, loadRecording } from "./loaded-stream.ts";
import { confoundRow, spanWarnings } from "./measure-recording.ts";
import { SEGMENT_SEC, type Span, spanSpectra, spectrumSteps } from "./span-spectra.ts";

export type WaveEvent = Span & {
  /** Events with one key are averaged together. */
  readonly key: string;
  readonly isExcluded: boolean;
};

type EpochShape = Pick<EpochOptions, "fromSec" | "toSec" | "baselineSec">;

export type WaveShape =
  | ({ readonly kind: "erp" } & EpochShape)
  | ({
      readonly kind: "time-frequency";
      readonly wavelets: readonly Wavelet[];
      readonly timesSec: readonly number[];
    } & EpochShape)
  | { readonly kind: "spectrum"; readonly lowHz: number; readonly highHz: number };

/** Plain data, which keys the cache. */
export type WaveQuestion = {
  readonly shape: WaveShape;
  readonly trials: readonly WaveEvent[];
  /** If present, the events are the markers, with their labels as keys. A marker shares the exclusions of its trial. */
  readonly markers?: { readonly labels?: readonly string[]; readonly excludedElectrodes: readonly string[] };
  readonly cleaning: CleaningPlan;
  /** Leaves out an electrode that would cost more than half of the epochs. */
  readonly dropsElectrodes: boolean;
  /** Gives each event a wave of its own, as is needed when there is one participant. */
  readonly keepsEvents: boolean;
  readonly delay: DelayChoice;
};

export type WaveGroup = {
  readonly key: string;
  readonly kept: number;
  readonly dropped: Readonly<Record<string, number>>;
  /** For each electrode, the number of events in its wave. Empty if none was kept. */
  readonly weights: readonly number[];
  /** The events' mean place in the recording, from 0 to 1. */
  readonly place: number;
  /** For each of `SIGNAL_CONFOUNDS`; null or NaN if unknown. */
  readonly confounds: readonly (number | null)[];
};

export type RecordingWaves = {
  readonly facts: {
    readonly groups: readonly WaveGroup[];
    /** The frequencies of a spectrum, or the times of the other waves. */
    readonly axis: readonly number[];
    readonly markerLabels: readonly string[];
    readonly steps: readonly string[];
    readonly warnings: readonly string[];
  };
  /** For each group, electrode by electrode: µV, dB of µV²/Hz, or Morlet power. Empty if no event was kept. */
  readonly arrays: readonly Float32Array[];
};

/** What became of one event: a wave for each electrode that has one, or the reason for dropping it. */
type Outcome = { readonly event: number } & (
  | { readonly waves: readonly (Float64Array | undefined)[]; readonly rejectedShare: number }
  | { readonly reason: string }
);

type Source = {
  readonly eeg: LoadedStream;
  readonly cleaner: Cleaner;
  readonly badMarkers: readonly Marker[];
  readonly events: readonly WaveEvent[];
  readonly question: WaveQuestion;
};

type Waves = {
  readonly axis: readonly number[];
  readonly outcomes: AsyncIterable<Outcome> | Iterable<Outcome>;
  readonly steps: readonly string[];
  readonly warnings: readonly string[];
};

/** Electrodes are judged on this many epochs, spread over the recording. */
const JUDGED_EPOCH_COUNT = 40;

/** Linear, and level beyond the ends. `xs` rises. */
export function interpolated(xs: readonly number[], ys: ArrayLike<number>, at: readonly number[]): Float64Array {
  let below = 0;
  return Float64Array.from(at, (x) => {
    while (below < xs.length - 2 && xs[below + 1] <= x) below++;
    const share = Math.min(1, Math.max(0, (x - xs[below]) / (xs[below + 1] - xs[below]) || 0));
    return share === 0 ? ys[below] : ys[below] + share * (ys[below + 1] - ys[below]);
  });
}

function spectra(
  { eeg, cleaner, badMarkers, events, question }: Source,
  { lowHz, highHz }: { lowHz: number; highHz: number },
): Waves {
  const topHz = Math.min(highHz, eeg.info.rateHz / 2);
  const axis = indices(Math.floor((topHz - lowHz) * SEGMENT_SEC) + 1).map((bin) => lowHz + bin / SEGMENT_SEC);
  function* outcomes(): Generator<Outcome> {
    for (const [event, span] of events.entries()) {
      const { electrodes, rejectedShare } = spanSpectra(eeg, cleaner, badMarkers, span);
      const waves = electrodes.map(
        ({ spectrum }) =>
          spectrum &&
          interpolated(
            indices(spectrum.power.length).map((bin) => bin * spectrum.binHz),
            spectrum.power,
            axis,
          ).map((power) => 10 * Math.log10(power)),
      );
      yield waves.some(Boolean)
        ? { event, waves, rejectedShare }
        : { event, reason: Number.isNaN(rejectedShare) ? "outside-recording" : "artefact" };
    }
  }
  return {
    axis,
    outcomes: outcomes(),
    steps: spectrumSteps(question.cleaning),
    warnings: spanWarnings(events, endSecOf(eeg), true),
  };
}

async function epochWaves(
  { eeg, cleaner, badMarkers, events, question }: Source,
  shape: Exclude<WaveShape, { kind: "spectrum" }>,
): Promise<Waves> {
  const { rateHz, id: streamId } = eeg.info;
  const signal = asRecording(eeg);
  const topHz = shape.kind === "erp" ? 0 : Math.max(...shape.wavelets.map(({ frequencyHz }) => frequencyHz));
  if (topHz >= rateHz / 2) {
    throw new UserError("bad-frequencies", {
      problem: `A signal sampled at ${rateHz} Hz holds nothing at ${topHz} Hz.`,
      remedy: `Choose frequencies below ${rateHz / 2} Hz.`,
    });
  }
  // A wavelet reads beyond the epoch, so that the epoch's ends are as true as its middle.
  const bank = shape.kind === "erp" ? undefined : morletBank(shape.wavelets, rateHz);
  const marginCount = bank ? bank.reachCount + 1 : 0;
  const options: EpochOptions = {
    fromSec: shape.fromSec - marginCount / rateHz,
    toSec: shape.toSec + marginCount / rateHz,
    baselineSec: bank ? null : shape.baselineSec,
    streamId,
  };
  const { timesSec } = epochAxes(signal, options);
  const axis = shape.kind === "erp" ? [...timesSec] : shape.timesSec;
  const centres = axis.map((timeSec) => Math.round((timeSec - timesSec[0]) * rateHz));
  // An epoch that ends well after the recording is not cut at all, since a slip such as 800 s would fill the memory.
  const lastSec = endSecOf(eeg) + 1 - options.toSec;
  const timed = events
    .map((each, event) => ({ ...each, event, timeSec: each.startSec }))
    .filter(({ timeSec }) => timeSec <= lastSec);
  const leftOutOf = ({ excludedElectrodes = [] }: Span): number[] =>
    excludedElectrodes.map((name) => indexOfElectrode(cleaner.electrodes, name));
  const channels = indices(cleaner.electrodes.length);
  function cleaned(values: Float32Array, leftOut: readonly number[]): { segment: Segment; usable: number[] } {
    const segment = new Segment(channels.length, timesSec.length);
    segment.load(
      channels.map((channel) => values.subarray(channel * timesSec.length)),
      0,
    );
    return { segment, usable: cleaner.clean(segment, leftOut, marginCount) };
  }

  const verdicts: number[][] = [];
  const stride = Math.ceil(timed.length / JUDGED_EPOCH_COUNT);
  for await (const epoch of streamEpochs(
    signal,
    timed.filter((_, place) => place % stride === 0),
    options,
  )) {
    const usable = "values" in epoch ? cleaned(epoch.values, []).usable : [];
    if (usable.length > 0) verdicts.push(usable);
  }
  // Without leave to drop electrodes, only one that is never usable is left out.
  const leastShare = question.dropsElectrodes ? 0.5 : Number.MIN_VALUE;
  const failing = channels.filter(
    (channel) => mean(verdicts.map((usable) => Number(usable.includes(channel)))) < leastShare,
  );

  async function* outcomes(): AsyncGenerator<Outcome> {
    for (const [event, { startSec }] of events.entries())
      if (startSec > lastSec) yield { event, reason: "outside-recording" };
    for await (const epoch of streamEpochs(signal, timed, options)) {
      const { event, timeSec } = epoch.event;
      if ("reason" in epoch) yield { event, reason: epoch.reason };
      else if (isMarkedBad(badMarkers, timeSec + shape.fromSec, timeSec + shape.toSec))
        yield { event, reason: "marked bad" };
      else {
        const leftOut = [...failing, ...leftOutOf(epoch.event)];
        const { segment, usable } = cleaned(epoch.values, leftOut);
        if (
          usable.length === 0 ||
          channels.some((channel) => !usable.includes(channel) && !leftOut.includes(channel))
        ) {
          yield { event, reason: "artefact" };
          continue;
        }
        const signals = segment.signals();
        const waves = bank
          ? rowsOf(morletPower(signals, centres, bank), (bank.real.length / marginCount) * centres.length)
          : signals;
        yield {
          event,
          waves: waves.map((wave, channel) => (usable.includes(channel) ? wave : undefined)),
          rejectedShare: 0,
        };
      }
    }
  }
  const { rejectUv } = question.cleaning;
  return {
    axis,
    outcomes: outcomes(),
    steps: [
      `Epochs ran from ${shape.fromSec} to ${shape.toSec} s.`,
      ...(rejectUv === undefined
        ? []
        : [`An epoch was rejected if an electrode exceeded ${rejectUv} µV peak to peak.`]),
      ...(failing.length > 0
        ? ["Electrodes that failed in most of a recording's epochs were left out of that recording."]
        : []),
    ],
    warnings:
      failing.length > 0
        ? [
            `${failing.map((channel) => cleaner.electrodes[channel]).join(", ")} failed in most epochs and took no part. The other electrodes can be used.`,
          ]
        : [],
  };
}

function markerEvents(markers: readonly Marker[], { trials, markers: chosen }: WaveQuestion): WaveEvent[] {
  return markers
    .filter(({ label }) => chosen?.labels?.includes(label) ?? true)
    .map(({ label, timeSec, durationSec }) => {
      const trial = trials.findLast(({ startSec, endSec }) => startSec <= timeSec && timeSec < endSec);
      const { isExcluded = false, excludedElectrodes = chosen?.excludedElectrodes } = trial ?? {};
      return { key: label, startSec: timeSec, endSec: timeSec + durationSec, isExcluded, excludedElectrodes };
    });
}

export async function recordingWaves(recording: Recording, question: WaveQuestion): Promise<RecordingWaves> {
  const { shape } = question;
  const loaded = await loadRecording(recording, ["eeg", "motion"]);
  const eeg = loaded.streams.find(({ info }) => info.kind === "eeg");
  if (!eeg)
    throw new UserError("no-eeg", {
      problem: "The recording has no EEG.",
      remedy: "Exclude it, or compare a measure of the signals that it has.",
    });
  const markers = loaded.markers.filter((marker) => !isBadMarker(marker) && marker.label !== DELAYS_NAME);
  const delay =
    shape.kind === "spectrum"
      ? undefined
      : displayDelay(loaded.markers, recording.format.includes("Circumplex"), question.delay);
  const listed = question.markers ? markerEvents(markers, question) : question.trials;
  const events = listed
    .filter(({ isExcluded }) => !isExcluded)
    .map((event) => ({ ...event, startSec: event.startSec + (delay?.delaySecAt(event.startSec) ?? 0) }));
  const spans = events.map(
    (event): TimeRange =>
      shape.kind === "spectrum" ? event : { startSec: event.startSec, endSec: event.startSec + shape.toSec },
  );
  const [levels, places] = [artefactLevels(loaded, spans), placesInTime(events.map(({ startSec }) => startSec))];
  const cleaner = new Cleaner(eeg.info, question.cleaning);
  cleaner.filter(eeg);
  const source = { eeg, cleaner, badMarkers: loaded.markers.filter(isBadMarker), events, question };
  const { axis, outcomes, steps, warnings } =
    shape.kind === "spectrum" ? spectra(source, shape) : await epochWaves(source, shape);

  type Total = {
    key: string;
    kept: number;
    dropped: Record<string, number>;
    weights: number[];
    sums?: Float64Array;
    places: number[];
    confounds: number[][];
  };
  const totals = new Map<string | number, Total>();
  for await (const outcome of outcomes) {
    const { key } = events[outcome.event];
    const total = totals.get(question.keepsEvents ? outcome.event : key) ?? {
      key,
      kept: 0,
      dropped: {},
      weights: [],
      places: [],
      confounds: [],
    };
    totals.set(question.keepsEvents ? outcome.event : key, total);
    total.places.push(places[outcome.event]);
    if ("reason" in outcome) {
      total.dropped[outcome.reason] = (total.dropped[outcome.reason] ?? 0) + 1;
      total.confounds.push(confoundRow(undefined, outcome.reason === "artefact" ? 1 : Number.NaN));
      continue;
    }
    total.kept++;
    total.confounds.push(confoundRow(levels[outcome.event], outcome.rejectedShare));
    for (const [channel, wave] of outcome.waves.entries()) {
      total.weights[channel] = (total.weights[channel] ?? 0) + (wave ? 1 : 0);
      if (!wave) continue;
      total.sums ??= new Float64Array(outcome.waves.length * wave.length);
      addScaled(total.sums.subarray(channel * wave.length, (channel + 1) * wave.length), wave, 1);
    }
  }
  const groups = [...totals.values()].map(({ sums: _, places: own, confounds, ...total }) => ({
    ...total,
    place: mean(own),
    confounds: confounds[0].map((_, kind) => mean(confounds.map((row) => row[kind]).filter(Number.isFinite))),
  }));
  const excluded = [
    ...groupedBy(
      listed.filter(({ isExcluded }) => isExcluded),
      ({ key }) => key,
    ),
  ].map(
    ([key, { length }]): WaveGroup => ({
      key,
      kept: 0,
      dropped: { excluded: length },
      weights: [],
      place: 0,
      confounds: [],
    }),
  );
  const arrays = [...totals.values()].map(({ sums = new Float64Array(0), weights }) => {
    const [means, length] = [new Float32Array(sums.length), sums.length / weights.length];
    for (const [channel, weight] of weights.entries())
      for (let at = channel * length; at < (channel + 1) * length; at++) means[at] = sums[at] / weight;
    return means;
  });
  return {
    facts: {
      groups: [...groups, ...excluded],
      axis,
      markerLabels: [...new Set(markers.map(({ label }) => label))],
      steps: [...cleaner.steps, ...(delay ? [delay.step] : []), ...steps],
      warnings,
    },
    arrays,
  };
}
