import type { ByteSource } from "../../core/bytes.ts";
import { counted } from "../../core/figures.ts";
import type { Marker } from "../../core/stream.ts";
import type { Trigger } from "../format.ts";
import { TriggerChannel, triggerMarker } from "../triggers.ts";
import { FILL_LABEL, parseAnnotations, SIGNAL_FILL_PREFIX, STAMP_BYTE_COUNT } from "./annotations.ts";
import { badEdf, type EdfHeader, type EdfSignal } from "./header.ts";
import type { EdfLayout } from "./layout.ts";
import { BatchDecoder, recordBatches } from "./records.ts";

const MAX_SPAN_SEC = 366 * 86_400;

/** What must be known before samples can be placed, since an annotation may lie in any record. */
export type EdfScan = {
  /** Each record's start, from the first's. */
  readonly onsetsSec: Float64Array;
  /** In order of time. */
  readonly markers: readonly Marker[];
  /** Spans whose samples only fill a gap, in order of time. */
  readonly fills: readonly Marker[];
  /** The events of the trigger signals, which are among the markers too. */
  readonly triggers: readonly Trigger[];
  readonly warnings: readonly string[];
};

/** Turns a signal's stored values into codes. */
class TriggerSignal {
  readonly channel: TriggerChannel;
  /** BioSemi's `Status` is a field of bits, whatever range the header gives it. Other programs scale their codes. */
  private readonly isBitField: boolean;

  constructor(private readonly signal: EdfSignal) {
    this.channel = new TriggerChannel(signal.label);
    const { label, digitalMax, gain, offset } = signal;
    this.isBitField = /^status$/i.test(label) && digitalMax === 2 ** 23 - 1 && Math.abs(offset) <= 1 && gain > 0.01;
  }

  read(decoder: BatchDecoder, firstRecord: number, recordCount: number): void {
    const { signal, channel, isBitField } = this;
    const { gain, offset, digitalMax } = signal;
    const tolerance = Math.abs(gain) + 1e-3;
    const stored = decoder.decode({ ...signal, gain: 1, offset: 0 }, firstRecord, recordCount);
    for (let at = 0; at < stored.length; at++) {
      const value = isBitField ? stored[at] : stored[at] * gain + offset;
      // EEGLAB pads the last record with a value outside the signal's range.
      if (stored[at] === -(2 ** 23) && digitalMax < 2 ** 23 - 1) channel.push(0);
      else channel.push(Math.abs(value - Math.round(value)) <= tolerance ? Math.round(value) : value);
    }
  }

  events(onsetsSec: Float64Array, recordSec: number): Trigger[] {
    const { samplesPerRecord } = this.signal;
    return this.channel.events.map(({ sampleIndex, code }) => ({
      timeSec:
        onsetsSec[Math.floor(sampleIndex / samplesPerRecord)] +
        ((sampleIndex % samplesPerRecord) / samplesPerRecord) * recordSec,
      code,
    }));
  }
}

function evenOnsets(recordCount: number, recordSec: number): Float64Array {
  const onsetsSec = new Float64Array(recordCount);
  for (let record = 0; record < recordCount; record++) onsetsSec[record] = record * recordSec;
  return onsetsSec;
}

/** Reads every record's annotations and triggers. */
export async function scanEdf(source: ByteSource, header: EdfHeader, layout: EdfLayout): Promise<EdfScan> {
  const onsetsSec = evenOnsets(header.recordCount, header.recordSec);
  const hasSignal = layout.annotations.length < header.signals.length;
  const discontinuous = hasSignal && /^[EB]DF\+D/.test(header.fields.reserved);
  const found: Marker[] = [];
  let startSec = 0;
  let damagedCount = 0;
  const lines = layout.triggers.map((signal) => new TriggerSignal(signal));
  const endRecord = layout.annotations.length + lines.length > 0 ? header.recordCount : 0;
  for await (const batch of recordBatches(source, header, 0, endRecord)) {
    const decoder = new BatchDecoder(header, batch);
    for (const line of lines) line.read(decoder, batch.firstRecord, batch.recordCount);
    if (layout.annotations.length === 0) continue;
    for (let record = batch.firstRecord; record < batch.firstRecord + batch.recordCount; record++) {
      const lists = layout.annotations.flatMap((signal) =>
        parseAnnotations(decoder.bytesOf(signal, record), () => damagedCount++),
      );
      if (record === 0 && hasSignal) startSec = lists[0]?.texts.length ? 0 : (lists[0]?.onsetSec ?? 0);
      if (discontinuous && record > 0) {
        onsetsSec[record] = (lists[0]?.onsetSec ?? Number.NaN) - startSec;
        const stepSec = onsetsSec[record] - onsetsSec[record - 1];
        if (!(stepSec > header.recordSec * 0.999 && onsetsSec[record] < MAX_SPAN_SEC)) {
          throw badEdf(source.name, `record ${record + 1} does not follow the one before it in time`);
        }
      }
      for (const { onsetSec, durationSec, texts } of lists) {
        for (const label of texts) found.push({ kind: "marker", label, timeSec: onsetSec - startSec, durationSec });
      }
    }
  }

  const warnings = damagedCount > 0 ? [`${counted(damagedCount, "damaged annotation")} could not be read.`] : [];
  warnings.push(...lines.flatMap(({ channel }) => channel.warnings));
  const triggers = lines.flatMap((line) => line.events(onsetsSec, header.recordSec));
  // An exporter may write an event both ways.
  const keyOf = (label: string, timeSec: number): string => `${label} ${Math.round(timeSec * 100)}`;
  const annotated = new Set(triggers.length > 0 ? found.map(({ label, timeSec }) => keyOf(label, timeSec)) : []);
  for (const { code, timeSec } of triggers)
    if (!annotated.has(keyOf(String(code), timeSec))) found.push(triggerMarker(code, timeSec));
  found.sort((a, b) => a.timeSec - b.timeSec);
  const isFill = (marker: Marker): boolean =>
    marker.label === FILL_LABEL || marker.label.startsWith(SIGNAL_FILL_PREFIX);
  return {
    onsetsSec,
    markers: found.filter((marker) => !isFill(marker)),
    fills: found.filter(isFill),
    triggers,
    warnings,
  };
}

/** The fraction of a second by which the first sample follows the header's start time. */
export async function startFractionSec(
  source: ByteSource,
  header: EdfHeader,
  { annotations }: EdfLayout,
): Promise<number> {
  if (annotations.length === 0) return 0;
  const bytes = await source.read(header.dataOffset + annotations[0].byteOffset, STAMP_BYTE_COUNT);
  return Number(/^\+0(\.\d+)/.exec(String.fromCharCode(...bytes))?.[1] ?? 0);
}

/** The events of one trigger signal in a file without pauses. */
export async function readTriggers(source: ByteSource, header: EdfHeader, signal: EdfSignal): Promise<Trigger[]> {
  const line = new TriggerSignal(signal);
  for await (const batch of recordBatches(source, header))
    line.read(new BatchDecoder(header, batch), batch.firstRecord, batch.recordCount);
  return line.events(evenOnsets(header.recordCount, header.recordSec), header.recordSec);
}
