import { concatBytes } from "../../core/bytes.ts";
import { badData, MAX_ARRAY_BYTE_COUNT } from "./numeric.ts";

/**
 * Takes exact numbers of bytes from a stream. Memory is allocated for the bytes that arrive, never for the size that a
 * header claims.
 */
export class ByteReader {
  /** The bytes taken so far. */
  position = 0;
  private readonly chunks: AsyncIterator<Uint8Array>;
  private current: Uint8Array = new Uint8Array();

  constructor(
    private readonly name: string,
    chunks: AsyncIterable<Uint8Array>,
  ) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  async read(byteCount: number): Promise<Uint8Array> {
    if (!(byteCount <= MAX_ARRAY_BYTE_COUNT)) throw badData(this.name, "it declares an array of over 512 MB");
    const parts: Uint8Array[] = [];
    await this.take(byteCount, (part) => parts.push(part));
    return parts.length === 1 ? parts[0] : concatBytes(parts);
  }

  skip(byteCount: number): Promise<void> {
    return this.take(byteCount, () => {});
  }

  /** Reads to the end, which is where compressed data has its checksum. */
  async drain(): Promise<void> {
    while (!(await this.chunks.next()).done);
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private async take(byteCount: number, use: (part: Uint8Array) => void): Promise<void> {
    for (let left = byteCount; left > 0; ) {
      if (this.current.length === 0) {
        const next = await this.chunks.next();
        if (next.done) throw badData(this.name, "it ends in the middle of its data");
        this.current = next.value;
      }
      const part = this.current.subarray(0, left);
      use(part);
      this.current = this.current.subarray(part.length);
      this.position += part.length;
      left -= part.length;
    }
  }
}
