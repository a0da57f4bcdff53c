import type { ByteSource } from "../../shared/core/bytes.ts";

export const memorySource = (name: string, bytes: Uint8Array): ByteSource => ({
  name,
  byteCount: bytes.length,
  read: async (offset, byteCount) => bytes.subarray(offset, offset + byteCount),
  close: async () => {},
});
