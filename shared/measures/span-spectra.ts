// The Welch spectrum of each electrode over a span, from the segments that are free of artefacts.

import { indexOfElectrode } from "../core/electrodes.ts";
import { sum } from "../core/numbers.ts";
import type { TimeRange } from "../core/recording.ts";
import type { Marker } from "../core/stream.ts";
import { Segment } from "../signal/pairs.ts";
import type { Spectrum } from "../signal/spectrum.ts";
import type { Cleaner, CleaningPlan } from "./cleaning.ts";
import { isMarkedBad, type LoadedStream, piecesWithin } from "./loaded-stream.ts";

export const SEGMENT_SEC = 2;
/** A span shorter than a segment is one segment, down to this length. */
const SHORTEST_SPAN_SEC = 0.25;
const FLAT_UV2_PER_HZ = 1e-12;

/** A stretch of a recording to be measured. */
export type Span = TimeRange & { readonly excludedElectrodes?: readonly string[] };

export type ElectrodeSpectrum = {
  readonly electrode: string;
  /** Absent if no segment was usable. */
  readonly spectrum?: Spectrum;
  /** The time that the usable segments cover. */
  readonly secondsUsed: number;
};

export type SpanSpectra = {
  readonly electrodes: readonly ElectrodeSpectrum[];
  /** Of all electrodes' segments. */
  readonly rejectedShare: number;
};

export const spectrumSteps = ({ rejectUv }: CleaningPlan): string[] => [
  ...(rejectUv === undefined
    ? []
    : [
        `An electrode was left out of each ${SEGMENT_SEC} s segment in which it exceeded ${rejectUv} µV peak to peak, and a segment was rejected if more than half of the electrodes did.`,
      ]),
  `Spectra were estimated by Welch's method (${SEGMENT_SEC} s Hann segments, half overlapping).`,
];

/** `eeg` is filtered already. */
export function spanSpectra(
  eeg: LoadedStream,
  cleaner: Cleaner,
  badMarkers: readonly Marker[],
  span: Span,
): SpanSpectra {
  const { rateHz } = eeg.info;
  const pieces = piecesWithin(eeg, span);
  const longest = pieces.reduce((most, { signals }) => Math.max(most, signals[0].length), 0);
  const length = Math.max(
    Math.min(Math.round(SEGMENT_SEC * rateHz), longest),
    Math.ceil(SHORTEST_SPAN_SEC * rateHz),
    2,
  );
  const leftOut = (span.excludedElectrodes ?? []).map((name) => indexOfElectrode(cleaner.electrodes, name));
  const segment = new Segment(cleaner.electrodes.length, length);
  const sampleCounts = cleaner.electrodes.map(() => 0);
  let segmentCount = 0;
  for (const { signals, startSec } of pieces) {
    const coveredTo = sampleCounts.map(() => 0);
    for (let start = 0; start + length <= signals[0].length; start += Math.ceil(length / 2), segmentCount++) {
      const end = start + length;
      if (isMarkedBad(badMarkers, startSec + start / rateHz, startSec + end / rateHz)) continue;
      segment.load(signals, start);
      const usable = cleaner.clean(segment, leftOut);
      segment.addSpectra(usable);
      for (const channel of usable) {
        sampleCounts[channel] += end - Math.max(start, coveredTo[channel]);
        coveredTo[channel] = end;
      }
    }
  }
  const electrodes = segment.spectra(rateHz).map((spectrum, channel): ElectrodeSpectrum => {
    const electrode = cleaner.electrodes[channel];
    // An electrode that is its own reference has no power.
    return sum(spectrum.power) > FLAT_UV2_PER_HZ
      ? { electrode, spectrum, secondsUsed: sampleCounts[channel] / rateHz }
      : { electrode, secondsUsed: 0 };
  });
  const keptCounts = segment.spectrumCounts.filter((_, channel) => !leftOut.includes(channel));
  return { electrodes, rejectedShare: 1 - sum(keptCounts) / (keptCounts.length * segmentCount) };
}
