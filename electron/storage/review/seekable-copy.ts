import { randomUUID } from "node:crypto";
import { open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Recording } from "../../../shared/core/recording.ts";
import { encodeXdf, openXdf } from "../../../shared/formats/xdf/index.ts";

/**
 * Reads a recording once into a temporary XDF file, because a text file cannot be read by range. The copy is unlinked at
 * once, so it vanishes with this process. If the disk is full, the recording is still read and the result is undefined.
 */
export async function seekableCopy(recording: Recording): Promise<Recording | undefined> {
  const path = join(tmpdir(), `circumplex-${randomUUID()}`);
  let file = await open(path, "wx+", 0o600).catch(() => undefined);
  await rm(path, { force: true }).catch(() => {});
  let byteCount = 0;
  for await (const bytes of encodeXdf(recording)) {
    await file?.writeFile(bytes).catch(async () => {
      await file?.close();
      file = undefined;
    });
    byteCount += bytes.length;
  }
  const copy = file;
  if (!copy) return undefined;
  const read = async (offset: number, count: number): Promise<Uint8Array> => {
    const { buffer, bytesRead } = await copy.read(new Uint8Array(count), 0, count, offset);
    return buffer.subarray(0, bytesRead);
  };
  return openXdf({ name: recording.format, byteCount, read, close: () => copy.close() });
}
