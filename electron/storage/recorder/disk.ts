import { open, stat, statfs } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { LIVE_BLOCK_SEC } from "../../../shared/core/clock-blocks.ts";
import type { StreamInfo } from "../../../shared/core/stream.ts";

/** What the recorder needs of a file. */
export interface DiskFile {
  /** Writes all of the bytes, or throws. */
  write(bytes: Uint8Array, offset: number): Promise<void>;
  read(offset: number, byteCount: number): Promise<Uint8Array>;
  truncate(byteCount: number): Promise<void>;
  sync(): Promise<void>;
  /** A file that was deleted while open still takes writes, all of which are lost when it is closed. */
  isInPlace(): Promise<boolean>;
  close(): Promise<void>;
}

/** Creates a file that does not exist yet. */
export type CreateFile = (path: string) => Promise<DiskFile>;

export const createDiskFile: CreateFile = async (path) => {
  const file = await open(path, "wx+");
  await syncFolder(dirname(path));
  return {
    async write(bytes, offset) {
      for (let done = 0; done < bytes.length; ) {
        done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
      }
    },
    async read(offset, byteCount) {
      const { buffer, bytesRead } = await file.read(new Uint8Array(byteCount), 0, byteCount, offset);
      return buffer.subarray(0, bytesRead);
    },
    truncate: (byteCount) => file.truncate(byteCount),
    sync: () => file.datasync(),
    async isInPlace() {
      const named = await stat(path, { bigint: true }).catch(() => undefined);
      return named?.ino === (await file.stat({ bigint: true })).ino;
    },
    close: () => file.close(),
  };
};

/** Makes a new file's name last through a power cut. Windows neither needs nor allows it. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, "r").catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}

/** Where to put a recording whose disk has failed, when there is no one to ask. */
export const rescueFolders = (homeFolder: string): string[] => [
  join(homeFolder, "rescued"),
  join(tmpdir(), "circumplex-rescued"),
];

/** The file holds a time stamp for each sample, a row for each pair of blocks, and a prediction each second. */
function bytesPerSecond(streams: readonly StreamInfo[]): number {
  const each = streams.map(
    ({ rateHz, channels }) => rateHz * (9 + 4 * channels.length) + 73 * Math.min(rateHz, 1 / (2 * LIVE_BLOCK_SEC)),
  );
  return each.reduce((total, bytes) => total + bytes, 700);
}

/** How long these streams can be recorded in a folder; null if the system will not say. It is an estimate. */
export async function freeHours(folder: string, streams: readonly StreamInfo[]): Promise<number | null> {
  const space = await statfs(folder).catch(() => undefined);
  return space ? (space.bavail * space.bsize) / bytesPerSecond(streams) / 3600 : null;
}
