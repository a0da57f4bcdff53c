import type { ReadOptions, Recording } from "../../shared/core/recording.ts";
import { openRecording as open } from "../storage/open-recording.ts";

/** Opens a recording of any format that the app reads. The caller closes it. */
export const openRecording: (path: string, options?: ReadOptions) => Promise<Recording> = open;
