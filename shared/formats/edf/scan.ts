import type { ByteSource } from "../../core/bytes.ts";
import type { Marker } from "../../core/stream.ts";
import type { ListedMarker } from "../emotiv/companions.ts";
import { interpolationWarning, MarkerTracker, noMarkerCells } from "../emotiv/markers.ts";
import type { Trigger } from "../format.ts";
import { indexOfRole, type Role } from "../roles.ts";
import { FILL_LABEL, parseAnnotations, STAMP_BYTE_COUNT } from "./annotations.ts";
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
  /** Stretches whose samples are filling, in order of time. */
  readonly fills: readonly Marker[];
  readonly warnings: readonly string[];
};

/** Follows the signals in which Emotiv's files carry markers, interpolation and the packet counter. */
class EmotivEvents {
  private readonly tracker: MarkerTracker;
  private readonly cells = noMarkerCells();
  private readonly lines: { signal: EdfSignal | undefined; values: Float32Array }[];
  private lastCounter = Number.NaN;
  private skipCount = 0;

  constructor(
    header: EdfHeader,
    private readonly layout: EdfLayout,
    listed: readonly ListedMarker[],
  ) {
    this.tracker = new MarkerTracker(listed);
    const { samplesPerRecord } = layout.groups[0].signals[0];
    const kinds: Role["kind"][] = ["markerIndex", "markerType", "markerValue", "marker", "hardwareMarker"];
    this.lines = [...kinds, "interpolated" as const, "counter" as const].map((kind) => {
      const signal: EdfSignal | undefined = header.signals[indexOfRole(layout.roles, kind)];
      const usable = signal?.samplesPerRecord === samplesPerRecord;
      return { signal: usable ? signal : undefined, values: new Float32Array(samplesPerRecord) };
    });
  }

  push(decoder: BatchDecoder, record: number, onsetSec: number): void {
    for (const { signal, values } of this.lines) if (signal) decoder.decode(signal, record, values, 0);
    const [index, type, value, code, hardware, filled, counter] = this.lines.map((line) => line.values);
    const { cells, tracker } = this;
    const periodSec = 1 / this.layout.groups[0].rateHz;
    for (let at = 0; at < index.length; at++) {
      cells.index = Math.round(index[at]);
      cells.type = Math.round(type[at]);
      cells.value = Math.round(value[at]);
      cells.code = Math.round(code[at]);
      cells.hardware = Math.round(hardware[at]);
      cells.filled = Math.round(filled[at]);
      tracker.push(onsetSec + at * periodSec, cells);
      if (counter[at] - this.lastCounter > 1.5) this.skipCount++;
      this.lastCounter = counter[at];
    }
  }

  finish(endSec: number, warnings: string[]): Marker[] {
    if (this.tracker.filledCount > 0) warnings.push(interpolationWarning(this.tracker.filledCount));
    if (this.skipCount > 0) {
      warnings.push(`The packet counter skips ${this.skipCount} time(s). The file's unbroken timeline was kept.`);
    }
    return this.tracker.finish(endSec);
  }
}

/** Reads every record's annotations and event signals. */
export async function scanEdf(
  source: ByteSource,
  header: EdfHeader,
  layout: EdfLayout,
  listed: readonly ListedMarker[],
): Promise<EdfScan> {
  const onsetsSec = new Float64Array(header.recordCount).map((_, record) => record * header.recordSec);
  const hasSignal = layout.annotations.length < header.signals.length;
  const emotiv = layout.emotiv && layout.groups.length > 0 ? new EmotivEvents(header, layout, listed) : undefined;
  const discontinuous = hasSignal && /^[EB]DF\+D/.test(header.fields.reserved);
  const found: Marker[] = [];
  let startSec = 0;
  let damagedCount = 0;
  const needed = emotiv || layout.annotations.length > 0;
  for await (const batch of recordBatches(source, header, 0, needed ? header.recordCount : 0)) {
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
      emotiv?.push(decoder, record, onsetsSec[record]);
    }
  }

  const warnings = damagedCount > 0 ? [`${damagedCount} damaged annotation(s) could not be read.`] : [];
  const endSec = onsetsSec[header.recordCount - 1] + header.recordSec;
  const all = found.concat(withoutEchoes(emotiv?.finish(endSec, warnings) ?? [], found));
  all.sort((a, b) => a.timeSec - b.timeSec);
  const isFill = (marker: Marker): boolean => marker.label === FILL_LABEL;
  return { onsetsSec, markers: all.filter((marker) => !isFill(marker)), fills: all.filter(isFill), warnings };
}

/** An EmotivPRO EDF+ file may hold a marker both as an annotation and in its marker signals. */
function withoutEchoes(fromSignals: readonly Marker[], annotated: readonly Marker[]): Marker[] {
  const tick = (marker: Marker): number => Math.round(marker.timeSec * 100);
  const taken = new Set(annotated.flatMap((marker) => [tick(marker) - 1, tick(marker), tick(marker) + 1]));
  return fromSignals.filter((marker) => marker.label.startsWith("BAD") || !taken.has(tick(marker)));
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

/** BioSemi keeps trigger codes in the low 16 bits of `Status`, and the amplifier's state above them. */
export async function readTriggers(source: ByteSource, header: EdfHeader, status: EdfSignal): Promise<Trigger[]> {
  const raw = { ...status, gain: 1, offset: 0 };
  const values = new Float32Array(status.samplesPerRecord);
  const triggers: Trigger[] = [];
  let last: number | undefined;
  for await (const batch of recordBatches(source, header)) {
    const decoder = new BatchDecoder(header, batch);
    for (let record = batch.firstRecord; record < batch.firstRecord + batch.recordCount; record++) {
      decoder.decode(raw, record, values, 0);
      for (let at = 0; at < values.length; at++) {
        const code = values[at] & 0xffff;
        if (last !== undefined && code !== last && code !== 0) {
          triggers.push({ timeSec: (record + at / values.length) * header.recordSec, code });
        }
        last = code;
      }
    }
  }
  return triggers;
}
