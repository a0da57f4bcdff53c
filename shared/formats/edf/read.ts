import type { ByteSource } from "../../core/bytes.ts";
import { messageOf } from "../../core/errors.ts";
import type { ReadOptions, TimeRange } from "../../core/recording.ts";
import type { Gap, Marker, SampleBlock, StreamEvent, StreamInfo } from "../../core/stream.ts";
import { BLOCK_SEC, looksLikeVolts, READ_AS_VOLTS } from "../channels.ts";
import { emotivBaseName, type ListedMarker, readCompanions } from "../emotiv/companions.ts";
import { type InputFile, type RecordingFile, warnOnce } from "../format.ts";
import { MotionScale } from "../motion.ts";
import { touches, WHOLE } from "../range.ts";
import { FILL_LABEL } from "./annotations.ts";
import { GroupReader, type Run, runsOf, thinnedContact } from "./blocks.ts";
import { EmotivEvents } from "./emotiv-events.ts";
import { type EdfHeader, localStartOf, readEdfHeader, startOf } from "./header.ts";
import { type EdfLayout, layoutOf, motionOnly, type SignalGroup, type StreamGroup } from "./layout.ts";
import { BatchDecoder, recordBatches } from "./records.ts";
import { type EdfScan, scanEdf, startFractionSec } from "./scan.ts";

/** Motion lies beside the EEG in `<name>.md.edf` from EmotivPRO, and in `<name>.motion.edf` from us. */
const MOTION_SUFFIXES = [".md", ".motion"];

type OpenFile = { readonly source: ByteSource; readonly header: EdfHeader; readonly layout: EdfLayout };
type ScannedFile = OpenFile & { readonly scan: () => Promise<EdfScan> };
type MainFile = ScannedFile & { readonly listed: readonly ListedMarker[]; readonly warn: (warning: string) => void };

/** One stream of a recording, and the file that it comes from. */
type FileStream = {
  readonly file: ScannedFile;
  readonly group: SignalGroup;
  readonly stream: StreamInfo;
  readonly fillLabel: string;
  readonly converter?: () => (block: SampleBlock) => SampleBlock;
};

function plainStream(file: ScannedFile, group: StreamGroup): FileStream {
  const { id, kind, rateHz, signals, fillLabel } = group;
  const channels = signals.map(({ label, unit }) => ({ name: label, unit: id === "contact" ? "grade" : unit }));
  return { file, group, fillLabel, stream: { id, kind, rateHz, channels } };
}

async function motionStream(file: ScannedFile, group: SignalGroup): Promise<FileStream> {
  const typicalValues: number[] = [];
  for await (const batch of recordBatches(file.source, file.header, 0, 1)) {
    const decoder = new BatchDecoder(file.header, batch);
    for (const signal of group.signals) typicalValues.push(decoder.decode(signal, 0, 1)[signal.samplesPerRecord - 1]);
  }
  const scale = new MotionScale(
    group.signals.map(({ label, unit }, index) => ({ name: label, unit, typicalValue: typicalValues[index] })),
  );
  const stream: StreamInfo = { id: "motion", kind: "motion", rateHz: group.rateHz, channels: scale.channels };
  return { file, group, stream, fillLabel: FILL_LABEL, converter: () => scale.converter() };
}

/**
 * Decodes the tracks that share a file. The other streams go first, so that a pipeline already has them when the EEG
 * arrives.
 */
function runDecoder(tracks: readonly FileStream[], { fills }: EdfScan): (run: Run) => (SampleBlock | Gap)[] {
  const readers = tracks.toReversed().map(({ stream, group, fillLabel, converter }) => ({
    reader: new GroupReader(
      stream.id,
      group,
      fills.filter(({ label }) => label === fillLabel),
    ),
    convert: converter?.(),
  }));
  return (run) => {
    const events: (SampleBlock | Gap)[] = [];
    for (const { reader, convert } of readers) {
      for (const event of reader.read(run)) events.push(convert && event.kind === "samples" ? convert(event) : event);
    }
    return events;
  };
}

async function* eventsBeside(track: FileStream, range: TimeRange): AsyncGenerator<SampleBlock | Gap> {
  const scan = await track.file.scan();
  const decode = runDecoder([track], scan);
  for await (const runs of runsOf(track.file.source, track.file.header, scan, range)) yield* runs.flatMap(decode);
}

async function* readEvents(
  main: MainFile,
  tracks: readonly FileStream[],
  range: TimeRange,
): AsyncIterable<StreamEvent> {
  const { source, header, layout, listed, warn } = main;
  const scan = await main.scan();
  scan.warnings.forEach(warn);
  const isDue = (marker: Marker): boolean => touches(marker, range);
  const markers = scan.markers.filter(isDue);
  const decode = runDecoder(
    tracks.filter((track) => track.file === main),
    scan,
  );
  const emotiv =
    layout.emotiv && layout.groups.length > 0 ? new EmotivEvents(header, layout, listed, scan.markers) : null;
  const other = tracks.find((track) => track.file !== main);
  const beside = other && eventsBeside(other, range);
  let waiting = await beside?.next();
  let markerCount = 0;
  for await (const runs of runsOf(source, header, scan, range)) {
    for (const run of runs) {
      const endSec = run.onsetSec + run.recordCount * header.recordSec;
      for (; waiting && !waiting.done && waiting.value.timeSec < endSec; waiting = await beside?.next())
        yield waiting.value;
      for (const event of decode(run)) yield event;
      while (markerCount < markers.length && markers[markerCount].timeSec < endSec) yield markers[markerCount++];
      for (const marker of emotiv?.read(run) ?? []) if (isDue(marker)) yield marker;
    }
  }
  yield* markers.slice(markerCount);
  yield* emotiv?.finish().filter(isDue) ?? [];
  if (range === WHOLE) emotiv?.warnings().forEach(warn);
}

function withScan(file: OpenFile): ScannedFile {
  let scanned: Promise<EdfScan> | undefined;
  return { ...file, scan: () => (scanned ??= scanEdf(file.source, file.header, file.layout)) };
}

async function openMotionFile(input: InputFile, main: OpenFile, warnings: string[]): Promise<ScannedFile | null> {
  const ending = /\.[eb]df$/i.exec(input.source.name)?.[0] ?? ".edf";
  for (const suffix of MOTION_SUFFIXES) {
    const source = await input.sibling(emotivBaseName(input.source.name) + suffix + ending);
    if (!source) continue;
    try {
      const header = await readEdfHeader(source);
      const layout = layoutOf(source.name, header, {});
      const [start, mainStart] = [header, main.header].map((found) => Date.parse(localStartOf(found) ?? "1985"));
      if (Math.abs(start - mainStart) > 2000) throw new Error("It starts at another time.");
      if (layout.motion) return withScan({ source, header, layout });
    } catch (error) {
      warnings.push(`The motion in "${source.name}" was not used. ${messageOf(error)}`);
    }
    await source.close();
  }
  return null;
}

async function holdsUnstatedVolts(source: ByteSource, header: EdfHeader, { groups }: EdfLayout): Promise<boolean> {
  const eeg = groups.find(({ id }) => id === "eeg")?.signals ?? [];
  const blank = header.signals.filter(
    ({ unit, byteOffset }) => unit === "" && eeg.some((signal) => signal.byteOffset === byteOffset),
  );
  const recordCount = blank.length > 0 ? Math.min(header.recordCount, Math.ceil(BLOCK_SEC / header.recordSec)) : 0;
  for await (const batch of recordBatches(source, header, 0, recordCount)) {
    const decoder = new BatchDecoder(header, batch);
    return looksLikeVolts(blank.flatMap((signal) => [...decoder.decode(signal, 0, batch.recordCount)]));
  }
  return false;
}

/** Opens EDF, EDF+, BDF and BDF+. */
export async function openEdf(input: InputFile, options: ReadOptions): Promise<RecordingFile> {
  const { source } = input;
  const header = await readEdfHeader(source);
  const stated = layoutOf(source.name, header, options);
  const isInVolts = !options.units && (await holdsUnstatedVolts(source, header, stated));
  const layout = isInVolts ? layoutOf(source.name, header, { ...options, blankUnits: "v" }) : stated;
  if (layout.motion && layout.groups.every(({ kind }) => kind === "other")) throw motionOnly(source.name);
  const warnings = [...header.warnings, ...layout.warnings, ...(isInVolts ? [READ_AS_VOLTS] : [])];
  const startedAt = startOf(header, await startFractionSec(source, header, layout));
  const warn = warnOnce(warnings);
  const listed = layout.emotiv ? await readCompanions(input, startedAt, warn) : [];
  const main: MainFile = { ...withScan({ source, header, layout }), listed, warn };

  const tracks = layout.groups.map((group) => plainStream(main, group));
  const motionFile = layout.motion ? main : await openMotionFile(input, main, warnings);
  if (layout.contact) {
    const group = { ...thinnedContact(layout.contact), id: "contact", kind: "contact", fillLabel: FILL_LABEL } as const;
    tracks.splice(1, 0, plainStream(main, group));
  }
  if (motionFile?.layout.motion) tracks.splice(1, 0, await motionStream(motionFile, motionFile.layout.motion));
  return {
    format: layout.format,
    origin: layout.origin,
    startedAt,
    warnings,
    streams: tracks.map((track) => track.stream),
    isSeekable: true,
    read: (range = WHOLE) => readEvents(main, tracks, range),
    triggers: async () => (await main.scan()).triggers,
    async close() {
      if (motionFile !== main) await motionFile?.source.close();
      await source.close();
    },
  };
}
