import type { ByteSource } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { RecordingFile } from "../format.ts";
import { withChosenChannels } from "../read-options.ts";
import { isXdf, MAGIC } from "./chunks.ts";
import { openForeignRecording } from "./foreign/recording.ts";
import { readDescription } from "./headers.ts";
import { openOwnRecording } from "./own-recording.ts";

export { encodeXdf } from "./writer.ts";

/** Opens a Circumplex recording or another program's XDF file. Closing the recording closes the source. */
export async function openXdf(source: ByteSource, options: ReadOptions = {}): Promise<RecordingFile> {
  if (!isXdf(await source.read(0, MAGIC.length))) {
    throw new UserError("not-xdf", {
      problem: `"${source.name}" does not start as an XDF file does.`,
      remedy: "Check that it is the right file, and that it was copied whole.",
    });
  }
  const description = await readDescription(source);
  return description
    ? withChosenChannels(source.name, await openOwnRecording(source, description), options)
    : openForeignRecording(source, options);
}
