import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { JsonObject } from "../../../shared/core/json.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { deviceSidecar, eegChannelTable, eegSidecar } from "../../../shared/formats/bids/descriptions.ts";
import { eventFiles } from "../../../shared/formats/bids/events.ts";
import { motionChannelTable, motionSidecar, motionTable } from "../../../shared/formats/bids/motion.ts";
import { paddedSec, scalesOf } from "../../../shared/formats/edf/write.ts";
import { motionTrackOf, partsOf, spanOf, surveyOf, type Track } from "../../../shared/formats/export/survey.ts";
import { wallClock } from "../../../shared/formats/export/wall-clock.ts";
import { writeAtomically } from "../../platform/files.ts";
import type { Sitting } from "./bids-names.ts";
import { writeEdfPart } from "./write.ts";

/** BIDS marks a hidden date by a year of 1925 or earlier. */
const HIDDEN_START = "1920-01-01T00:00:00";

/** A data file, by its path within the session's folder. */
export type Scan = { readonly filename: string; readonly acquiredAt: string };

type RunSettings = Sitting & { readonly task: string; readonly mainsHz?: number; readonly firstRun: number };

export const writeJson = (path: string, content: JsonObject): Promise<void> =>
  writeAtomically(path, `${JSON.stringify(content, null, 2)}\n`);

const fitsEdf = (track: Track): boolean =>
  scalesOf(track, 2).every(
    ({ min, max }, channel) => min <= track.extents[channel].min && max >= track.extents[channel].max,
  );

/** Writes a recording into a session's folder: as one run, or one for each stretch between long gaps. */
export async function writeRuns(
  recording: Recording,
  folder: string,
  { subject, session, task, mainsHz, firstRun }: RunSettings,
): Promise<{ scans: Scan[]; simulated: boolean; warnings: string[] }> {
  const survey = await surveyOf(recording);
  const { eeg } = survey;
  const motion = await motionTrackOf(survey);
  const device = deviceSidecar(recording.origin, task);
  const [ending, bytesPerSample] = fitsEdf(eeg) ? ["edf", 2] : ["bdf", 3];
  const scans: Scan[] = [];
  const warnings: string[] = [];
  for (const [index, part] of partsOf(survey).entries()) {
    const acquiredAt = `${wallClock(recording.startedAt, part.startSec) ?? wallClock(HIDDEN_START, part.startSec)}000`;
    const startRun = async (kind: "eeg" | "motion", entities: string, dataEnding: string): Promise<string> => {
      const stem = `${kind}/sub-${subject}_ses-${session}_task-${task}${entities}_run-${firstRun + index}`;
      await mkdir(dirname(join(folder, stem)), { recursive: true });
      scans.push({ filename: `${stem}_${kind}.${dataEnding}`, acquiredAt });
      return join(folder, stem);
    };

    const stem = await startRun("eeg", "", ending);
    const events = eventFiles(part.markers);
    warnings.push(...(await writeEdfPart(`${stem}_eeg.${ending}`, survey, eeg, part, subject)));
    await writeJson(`${stem}_eeg.json`, {
      ...device,
      ...eegSidecar(eeg, recording.origin, paddedSec(eeg, part, bytesPerSample), mainsHz),
    });
    await writeAtomically(`${stem}_channels.tsv`, eegChannelTable(eeg));
    await writeAtomically(`${stem}_events.tsv`, events.table);
    await writeJson(`${stem}_events.json`, events.about);
    if (!motion) continue;

    const motionStem = await startRun("motion", "_tracksys-imu", "tsv");
    await writeAtomically(`${motionStem}_motion.tsv`, motionTable(motion, spanOf(motion, part)));
    await writeJson(`${motionStem}_motion.json`, { ...device, ...motionSidecar(motion.stream) });
    await writeAtomically(`${motionStem}_channels.tsv`, motionChannelTable(motion.stream));
  }
  return { scans, simulated: recording.origin.simulated, warnings };
}
