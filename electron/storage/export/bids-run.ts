import { mkdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import type { JsonObject } from "../../../shared/core/json.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { streamLabel } from "../../../shared/core/stream.ts";
import { deviceSidecar, eegChannelTable, eegSidecar } from "../../../shared/formats/bids/descriptions.ts";
import { eventFiles } from "../../../shared/formats/bids/events.ts";
import { motionChannelTable, motionSidecar, motionTable } from "../../../shared/formats/bids/motion.ts";
import { physioSidecar, physioSpan, sampleTable, withBeatsInRows } from "../../../shared/formats/bids/physio.ts";
import { edfContent } from "../../../shared/formats/edf/files.ts";
import { physicalRangeOf } from "../../../shared/formats/edf/physical-range.ts";
import { planRecords } from "../../../shared/formats/edf/write.ts";
import {
  type ExportPlan,
  extraStreams,
  leftOutWarning,
  motionTrackOf,
  type Part,
  partsOf,
  planExport,
  type SideTrack,
  sideTrackOf,
  spanOf,
  type Track,
} from "../../../shared/formats/export/plan.ts";
import { wallClock } from "../../../shared/formats/export/wall-clock.ts";
import { writeAtomically } from "../../platform/files.ts";
import type { BidsSession } from "./bids-names.ts";

/** BIDS marks a hidden date by a year of 1925 or earlier. */
const HIDDEN_START = "1920-01-01T00:00:00";

/** A data file, by its path within the session's folder. */
export type Scan = { readonly filename: string; readonly acquiredAt: string };

type RunSettings = BidsSession & {
  readonly task: string;
  readonly mainsHz?: number;
  readonly firstRun: number /** The visit's feedback condition, unless it is blinded. */;
  readonly feedback?: string;
  readonly badElectrodes: ReadonlyMap<string, string>;
};

export const writeJson = (path: string, content: JsonObject): Promise<void> =>
  writeAtomically(path, `${JSON.stringify(content, null, 2)}\n`);

const fitsEdf = ({ extents, stream }: Track): boolean =>
  extents.every((extent, channel) => {
    const { min, max } = physicalRangeOf(extent, stream.channels[channel].unit, 2);
    return min <= extent.min && max >= extent.max;
  });

/** A failure on either side of the pipeline is thrown to whoever reads the result. */
const gzipped = (text: AsyncIterable<string>): AsyncIterable<Uint8Array> =>
  pipeline(Readable.from(text), createGzip(), () => {});

/** The tracks for physio files, by their `recording` labels. */
async function physioTracks(
  plan: ExportPlan,
  parts: readonly Part[],
  warnings: string[],
): Promise<Map<string, SideTrack>> {
  const { stream: main } = plan.main;
  const tracks = new Map<string, SideTrack>();
  for (const [id, stream] of [...(main.id === "eeg" ? [] : [[main.kind, main] as const]), ...extraStreams(plan)]) {
    if (stream.rateHz === 0) {
      warnings.push(
        `${streamLabel(stream)} has no sample rate, which BIDS requires, and was left out. XDF and CSV keep it.`,
      );
      continue;
    }
    const track = await sideTrackOf(plan, stream);
    if (!track) continue;
    tracks.set(id.replace(/[^a-z\d]/g, ""), track);
    warnings.push(
      ...leftOutWarning(
        track,
        parts.flatMap((part) => physioSpan(track, part) ?? []),
      ),
    );
  }
  return tracks;
}

/** Writes a recording into a session's folder: as one run, or one for each stretch between long gaps. */
export async function writeRuns(
  recording: Recording,
  folder: string,
  { subject, session, task, mainsHz, firstRun, feedback, badElectrodes }: RunSettings,
): Promise<{ scans: Scan[]; runCount: number; simulated: boolean; warnings: string[] }> {
  const plan = await planExport(withBeatsInRows(recording));
  const eeg = plan.main.stream.id === "eeg" ? plan.main : null;
  const parts = partsOf(plan);
  const scans: Scan[] = [];
  const warnings = [...plan.warnings];
  const motion = await motionTrackOf(plan);
  const physio = await physioTracks(plan, parts, warnings);
  const device = deviceSidecar(recording.origin, task);
  for (const [index, part] of parts.entries()) {
    const acquiredAt = `${wallClock(recording.startedAt, part.startSec) ?? wallClock(HIDDEN_START, part.startSec)}000`;
    const stemIn = (datatype: string, entities = ""): string =>
      `${datatype}/sub-${subject}_ses-${session}_task-${task}${entities}_run-${firstRun + index}`;
    const write = async (name: string, content: Parameters<typeof writeAtomically>[1]): Promise<void> => {
      await mkdir(dirname(join(folder, name)), { recursive: true });
      await writeAtomically(join(folder, name), content);
    };

    // Without EEG, BIDS files a run as behavioural data.
    const stem = stemIn(eeg ? "eeg" : "beh");
    const events = eventFiles(part.markers, feedback);
    await write(`${stem}_events.tsv`, events.table);
    await writeJson(join(folder, `${stem}_events.json`), events.about);
    if (eeg) {
      const [ending, bytesPerSample] = fitsEdf(eeg) ? (["edf", 2] as const) : (["bdf", 3] as const);
      const filename = `${stem}_eeg.${ending}`;
      const request = { name: basename(filename), subject, warn: (warning: string) => warnings.push(warning) };
      const { recordCount, recordSec } = planRecords([eeg], part, bytesPerSample);
      scans.push({ filename, acquiredAt });
      await write(filename, edfContent(recording, [eeg], part, bytesPerSample, request));
      await writeJson(join(folder, `${stem}_eeg.json`), {
        ...device,
        ...eegSidecar(eeg, recording.origin, recordCount * recordSec, mainsHz),
      });
      await write(`${stem}_channels.tsv`, eegChannelTable(eeg, badElectrodes));
    }
    for (const [label, track] of physio) {
      const span = physioSpan(track, part);
      if (!span) continue;
      const physioStem = `${stem}_recording-${label}_physio`;
      if (!eeg) scans.push({ filename: `${physioStem}.tsv.gz`, acquiredAt });
      await write(`${physioStem}.tsv.gz`, gzipped(sampleTable(track, span)));
      await writeJson(join(folder, `${physioStem}.json`), {
        ...physioSidecar(track, span, part),
        Simulated: recording.origin.simulated || undefined,
      });
    }
    if (motion) {
      const motionStem = stemIn("motion", "_tracksys-imu");
      scans.push({ filename: `${motionStem}_motion.tsv`, acquiredAt });
      await write(`${motionStem}_motion.tsv`, motionTable(motion, spanOf(motion, part)));
      await writeJson(join(folder, `${motionStem}_motion.json`), { ...device, ...motionSidecar(motion.stream) });
      await write(`${motionStem}_channels.tsv`, motionChannelTable(motion.stream));
    }
  }
  return { scans, runCount: parts.length, simulated: recording.origin.simulated, warnings };
}
