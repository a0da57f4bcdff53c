/** Random access to a file's bytes, so that parsers need not know where they come from. */
export interface ByteSource {
  /** For messages. */
  readonly name: string;
  readonly byteCount: number;
  /** Returns fewer bytes than asked only at the end. May fill `scratch`, which is long enough, in place of new memory. */
  read(offset: number, byteCount: number, scratch?: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
