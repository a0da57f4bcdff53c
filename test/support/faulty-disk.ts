import { type CreateFile, createDiskFile } from "../../electron/storage/recorder/disk.ts";

/** Real files on a disk whose faults a test switches on. `syncedBytes` is what would outlive a power cut. */
export function faultyDisk(folder: string) {
  const disk = {
    roomBytes: Number.POSITIVE_INFINITY,
    failsWith: "",
    syncFails: false,
    hangs: false,
    syncedBytes: 0,
    writtenBytes: 0,
  };
  const fault = (code: string) => Object.assign(new Error(code), { code });
  const gate = async () => {
    if (disk.hangs) await new Promise(() => {});
    if (disk.failsWith) throw fault(disk.failsWith);
  };
  const createFile: CreateFile = async (path) => {
    const file = await createDiskFile(path);
    if (!path.startsWith(folder)) return file;
    return {
      ...file,
      read: (offset, count) => gate().then(() => file.read(offset, count)),
      truncate: (count) => gate().then(() => file.truncate(count)),
      async write(bytes, offset) {
        await gate();
        await file.write(bytes.subarray(0, Math.max(0, disk.roomBytes - offset)), offset);
        if (offset + bytes.length > disk.roomBytes) throw fault("ENOSPC");
        disk.writtenBytes = offset + bytes.length;
      },
      async sync() {
        const { writtenBytes } = disk;
        await gate();
        if (!disk.syncFails) {
          disk.syncedBytes = writtenBytes;
          return;
        }
        // As Linux may: the pages that could not be written are dropped.
        await file.truncate(disk.syncedBytes);
        throw fault("EIO");
      },
    };
  };
  return { disk, createFile };
}
