import type { ByteSource } from "../../core/bytes.ts";
import { counted } from "../../core/figures.ts";
import type { Marker } from "../../core/stream.ts";
import type { Trigger } from "../format.ts";
import { TriggerChannel } from "../triggers.ts";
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
  readonly warnings: readonly string[];
};

function evenOnsets(recordCount: number, recordSec: number): Float64Array {
  const onsetsSec = new Float64Array(recordCount);
  for (let record = 0; record < recordCount; record++) onsetsSec[record] = record * recordSec;
  return onsetsSec;
}

/** Reads every record's annotations. */
export async function scanEdf(source: ByteSource, header: EdfHeader, layout: EdfLayout): Promise<EdfScan> {
  const onsetsSec = evenOnsets(header.recordCount, header.recordSec);
  const hasSignal = layout.annotations.length < header.signals.length;
  const discontinuous = hasSignal && /^[EB]DF\+D/.test(header.fields.reserved);
  const found: Marker[] = [];
  let startSec = 0;
  let damagedCount = 0;
  for await (const batch of recordBatches(source, header, 0, layout.annotations.length > 0 ? header.recordCount : 0)) {
    const decoder = new BatchDecoder(header, batch);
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
  found.sort((a, b) => a.timeSec - b.timeSec);
  const isFill = (marker: Marker): boolean =>
    marker.label === FILL_LABEL || marker.label.startsWith(SIGNAL_FILL_PREFIX);
  return { onsetsSec, markers: found.filter((marker) => !isFill(marker)), fills: found.filter(isFill), warnings };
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

/** The events in the digital values of a BioSemi `Status` signal. */
export async function readTriggers(source: ByteSource, header: EdfHeader, status: EdfSignal): Promise<Trigger[]> {
  const channel = new TriggerChannel("Status");
  for await (const batch of recordBatches(source, header)) {
    const decoder = new BatchDecoder(header, batch);
    for (const value of decoder.decode({ ...status, gain: 1, offset: 0 }, batch.firstRecord, batch.recordCount))
      channel.push(value);
  }
  return channel.events.map(({ sampleIndex, code }) => ({
    timeSec: (sampleIndex / status.samplesPerRecord) * header.recordSec,
    code,
  }));
}
