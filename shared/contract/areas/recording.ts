import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import { MAX_LABEL_LENGTH } from "../../formats/library.ts";
import { command, returns, topic, WATCHERS } from "../define.ts";
import { whoSchema } from "./library.ts";

export const MAX_PRESET_COUNT = 9;
export const MAX_PRESET_LENGTH = 40;

export type RunningRecording = {
  readonly name: string;
  readonly elapsedSec: number;
  readonly savedAgoSec: number;
  readonly markerCount: number;
  /** A visit started it, and will stop it. */
  readonly isForVisit: boolean;
  /** Why nothing is being saved. */
  readonly failure: Problem | null;
  /** How much more signal can wait in memory during a failure. */
  readonly bufferLeftSec: number;
  readonly droppedSec: number;
  /** Where the file is, if it had to leave the library's folder. */
  readonly movedTo?: string;
};

export type RecordingState = {
  readonly running: RunningRecording | null;
  /** For the open source; null where that is unknown. */
  readonly freeHours: number | null;
  /** Marker labels that one key sets. */
  readonly presets: readonly string[];
};

const label = z.string().trim().max(MAX_LABEL_LENGTH);
/** The key press, on the host's clock. */
const stamp = z.object({ timeSec: z.number(), uncertaintySec: z.number().nonnegative().optional() });

export const recordingCommands = {
  /** For a participant it is a new visit; otherwise the recording is unfiled. */
  "recording.start": command(z.object({ who: whoSchema.optional() }), returns()),
  /** Gives the recording's name. */
  "recording.stop": command(z.void(), returns<string>()),
  "recording.continueIn": command(z.object({ folderId: z.string() }), returns()),
  /** Stores the moment and the text so far, which stand unless a `recording.mark` with the same time follows. */
  "recording.stamp": command(stamp.extend({ label: label.optional() }), returns()),
  "recording.mark": command(stamp.extend({ label }), returns()),
  "recording.setPresets": command(z.array(label.min(1).max(MAX_PRESET_LENGTH)).max(MAX_PRESET_COUNT), returns()),
};

export const recordingTopics = {
  recording: topic<RecordingState>(WATCHERS),
};
