import type { ReadOptions, Recording } from "../../shared/core/recording.ts";
import { withoutBadElectrodes } from "../../shared/pipelines/bad-electrodes.ts";
import { badElectrodesOf } from "../storage/library/exclusions.ts";
import { openRecording } from "../storage/open-recording.ts";

/** Opens a recording to compute from it. Its warnings name the excluded electrodes, whose signal is not used. */
export async function openWithoutBadElectrodes(path: string, read?: ReadOptions): Promise<Recording> {
  return withoutBadElectrodes(await openRecording(path, read), [...(await badElectrodesOf(path)).keys()]);
}
