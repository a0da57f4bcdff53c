import { rm } from "node:fs/promises";
import { fromProblem } from "../../../shared/core/errors.ts";
import type { StreamEvent } from "../../../shared/core/stream.ts";
import type { Tallies } from "../../../shared/formats/xdf/headers.ts";
import type { XdfWriter } from "../../../shared/formats/xdf/writer.ts";
import { noteFinished, noteUnfinished } from "../recovery/unfinished.ts";
import type { CreateFile, DiskFile } from "./disk.ts";
import { diskProblem } from "./problems.ts";
import { orNothing } from "./timeout.ts";

/** The file up to the end of some chunk. */
type Extent = { readonly byteCount: number; readonly tallies: Tallies };

const COPY_BYTES = 2 ** 22;

/** One XDF file that is being appended to. Calls to `append` must not overlap; `sync` may run beside them. */
export class RecordingFile {
  private written: Extent = { byteCount: 0, tallies: new Map() };
  private synced: Extent = this.written;
  private hasStrayBytes = false;

  constructor(
    readonly path: string,
    private readonly file: DiskFile,
    private writer: XdfWriter,
  ) {}

  async begin(): Promise<void> {
    await this.write(this.writer.headers(), new Map());
    await this.sync();
  }

  /** Starts as a copy of all that `other` has safely stored, so that the recording stays in one piece. False if it is unreadable. */
  async beginAsCopyOf(other: RecordingFile): Promise<boolean> {
    const { byteCount, tallies } = other.synced;
    for (let offset = 0; offset < byteCount; offset = this.written.byteCount) {
      const bytes = await orNothing(other.file.read(offset, Math.min(COPY_BYTES, byteCount - offset)));
      if (!bytes?.length) {
        this.rewind();
        return false;
      }
      await this.write(bytes, tallies);
    }
    this.writer = other.writer;
    await this.sync();
    return true;
  }

  async append(events: readonly StreamEvent[]): Promise<void> {
    const { bytes, tallies } = this.writer.encode(events, this.written.tallies);
    await this.write(bytes, tallies);
  }

  /** Syncs everything that had been appended when it was called, and says whether the file is still at its path. */
  async sync(): Promise<{ isInPlace: boolean }> {
    const extent = this.written;
    await this.file.sync();
    const isInPlace = await this.file.isInPlace();
    this.synced = extent;
    return { isInPlace };
  }

  /** Forgets what was appended since the last sync. The next append replaces it. */
  rewind(): void {
    this.written = this.synced;
    this.hasStrayBytes = true;
  }

  async finish(): Promise<void> {
    await this.write(this.writer.footers(this.written.tallies), this.written.tallies);
    await this.sync();
  }

  close(): Promise<void> {
    return this.file.close().catch(() => {});
  }

  private async write(bytes: Uint8Array, tallies: Tallies): Promise<void> {
    if (this.hasStrayBytes) await this.file.truncate(this.written.byteCount);
    this.hasStrayBytes = true;
    await this.file.write(bytes, this.written.byteCount);
    this.hasStrayBytes = false;
    this.written = { byteCount: this.written.byteCount + bytes.length, tallies };
  }
}

/** Creates a file and notes it for recovery after a crash. If `begin` fails, the file is removed again. */
export async function createRecordingFile(
  path: string,
  { createFile, homeFolder }: { readonly createFile: CreateFile; readonly homeFolder: string },
  writer: XdfWriter,
  begin: (file: RecordingFile) => Promise<void>,
): Promise<RecordingFile> {
  const file = new RecordingFile(path, await createFile(path), writer);
  try {
    await noteUnfinished(homeFolder, path);
    await begin(file);
    return file;
  } catch (error) {
    await file.close();
    await rm(path, { force: true }).catch(() => {});
    await noteFinished(homeFolder, path);
    throw fromProblem(diskProblem(error, path));
  }
}
