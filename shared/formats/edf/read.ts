import type { ByteSource } from "../../core/bytes.ts";
import { messageOf } from "../../core/errors.ts";
import type { ReadOptions, Recording, TimeRange } from "../../core/recording.ts";
import type { Gap, SampleBlock, StreamEvent, StreamId, StreamInfo } from "../../core/stream.ts";
import { emotivBaseName, readCompanions } from "../emotiv/companions.ts";
import type { Format, InputFile, RecordingFile } from "../format.ts";
import { MotionScale } from "../motion.ts";
import { touches, WHOLE } from "../range.ts";
import { indexOfRole } from "../roles.ts";
import { asGrades, GroupReader, runsOf, thinnedContact } from "./blocks.ts";
import { type EdfHeader, localStartOf, looksLikeEdf, readEdfHeader, startOf } from "./header.ts";
import { type EdfLayout, layoutOf, motionOnly, type SignalGroup } from "./layout.ts";
import { BatchDecoder, recordBatches } from "./records.ts";
import { type EdfScan, readTriggers, scanEdf, startFractionSec } from "./scan.ts";

/** Motion lies beside the EEG in `<name>.md.edf` from EmotivPRO, and in `<name>.motion.edf` from us. */
const MOTION_SUFFIXES = [".md", ".motion"];

type OpenFile = { readonly source: ByteSource; readonly header: EdfHeader; readonly layout: EdfLayout };
type ScannedFile = OpenFile & { readonly scan: () => Promise<EdfScan> };

/** One stream of a recording, and the file that it comes from. */
type Track = {
  readonly file: ScannedFile;
  readonly group: SignalGroup;
  readonly stream: StreamInfo;
  readonly converter?: () => (block: SampleBlock) => SampleBlock;
};

function plainTrack(file: ScannedFile, id: StreamId, group: SignalGroup): Track {
  const channels = group.signals.map(({ label, unit }) => ({ name: label, unit: id === "contact" ? "grade" : unit }));
  return { file, group, stream: { id, rateHz: group.rateHz, channels } };
}

async function motionTrack(file: ScannedFile, group: SignalGroup): Promise<Track> {
  const values = new Float32Array(group.signals[0].samplesPerRecord);
  const typicalValues: number[] = [];
  for await (const batch of recordBatches(file.source, file.header, 0, 1)) {
    for (const signal of group.signals) {
      new BatchDecoder(file.header, batch).decode(signal, 0, values, 0);
      typicalValues.push(values[values.length - 1]);
    }
  }
  const scale = new MotionScale(
    group.signals.map(({ label, unit }, index) => ({ name: label, unit, typicalValue: typicalValues[index] })),
  );
  const stream: StreamInfo = { id: "motion", rateHz: group.rateHz, channels: scale.channels };
  return { file, group, stream, converter: () => scale.converter() };
}

/** The events of the tracks that share a file, a run of records at a time. */
async function* runEvents(tracks: readonly Track[], range: TimeRange): AsyncIterable<(SampleBlock | Gap)[]> {
  if (tracks.length === 0) return;
  const { source, header, scan } = tracks[0].file;
  const scanned = await scan();
  const readers = tracks.map(({ stream, group, converter }) => ({
    reader: new GroupReader(stream.id, group, scanned.fills),
    convert: converter?.(),
  }));
  for await (const run of runsOf(source, header, scanned, range)) {
    yield readers.flatMap(({ reader, convert }) =>
      Array.from(reader.read(run), (event) => (convert && event.kind === "samples" ? convert(event) : event)),
    );
  }
}

async function* readEvents(main: ScannedFile, tracks: readonly Track[], range: TimeRange): AsyncIterable<StreamEvent> {
  const markers = (await main.scan()).markers.filter((marker) => touches(marker, range));
  const own = tracks.filter((track) => track.file === main).reverse();
  const beside = runEvents(
    tracks.filter((track) => track.file !== main),
    range,
  )[Symbol.asyncIterator]();
  let waiting = await beside.next();
  let markerCount = 0;
  for await (const events of runEvents(own, range)) {
    const last = events.at(-1);
    if (last?.kind !== "samples") continue;
    const endSec = last.timeSec + last.sampleCount * last.periodSec;
    for (; !waiting.done && !(waiting.value[0]?.timeSec >= endSec); waiting = await beside.next()) yield* waiting.value;
    yield* events;
    while (markers[markerCount]?.timeSec < endSec) yield markers[markerCount++];
  }
  yield* markers.slice(markerCount);
}

function withScan(file: OpenFile, scan: () => Promise<EdfScan>): ScannedFile {
  let scanned: Promise<EdfScan> | undefined;
  return { ...file, scan: () => (scanned ??= scan()) };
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
      if (layout.motion) return withScan({ source, header, layout }, () => scanEdf(source, header, layout, []));
    } catch (error) {
      warnings.push(`The motion in "${source.name}" was not used. ${messageOf(error)}`);
    }
    await source.close();
  }
  return null;
}

async function openEdf(input: InputFile, options: ReadOptions): Promise<RecordingFile> {
  const { source } = input;
  const header = await readEdfHeader(source);
  const layout = layoutOf(source.name, header, options);
  if (layout.motion && layout.groups.length === 0) throw motionOnly(source.name);
  const warnings = [...header.warnings, ...layout.warnings];
  const startedAt = startOf(header, await startFractionSec(source, header, layout));
  const listed = layout.emotiv ? await readCompanions(input, startedAt, (warning) => warnings.push(warning)) : [];
  const main = withScan({ source, header, layout }, async () => {
    const scan = await scanEdf(source, header, layout, listed);
    warnings.push(...scan.warnings);
    return scan;
  });

  const [eeg, ...others] = layout.groups.map((group) => plainTrack(main, "eeg", group));
  const motionFile = layout.motion ? main : await openMotionFile(input, main, warnings);
  const tracks = eeg ? [eeg] : [];
  if (motionFile?.layout.motion) tracks.push(await motionTrack(motionFile, motionFile.layout.motion));
  if (layout.contact) {
    tracks.push({ ...plainTrack(main, "contact", thinnedContact(layout.contact)), converter: () => asGrades });
  }
  const recordingOf = (chosen: readonly Track[]): Recording => ({
    format: layout.format,
    origin: layout.origin,
    startedAt,
    warnings,
    streams: chosen.map((track) => track.stream),
    read: (range = WHOLE) => readEvents(main, chosen, range),
    async close() {
      if (motionFile !== main) await motionFile?.source.close();
      await source.close();
    },
  });
  const status = header.signals[indexOfRole(layout.roles, "status")];
  return {
    ...recordingOf(tracks),
    otherRates: others.map((track) => recordingOf([track])),
    triggers: status ? () => readTriggers(source, header, status) : undefined,
  };
}

/** EDF, EDF+, BDF and BDF+. */
export const edf: Format = { recognises: (file) => !file.gzipped && looksLikeEdf(file.head), open: openEdf };
