import { pipeline, Readable } from "node:stream";
import { createGunzip, createInflate, createInflateRaw } from "node:zlib";
import { codeOf, messageOf, UserError } from "../../shared/core/errors.ts";
import type { Compression } from "../../shared/formats/format.ts";

const CREATE = { gzip: createGunzip, zlib: createInflate, raw: createInflateRaw };

// Real signals compress 2 to 30 times. A far higher ratio means a file that could exhaust the memory.
const MAX_RATIO = 200;
const FREE_BYTE_COUNT = 256 * 2 ** 20;

/** Decompresses as the result is read, and stops a file that inflates beyond reason. */
export async function* inflate(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  compression: Compression,
): AsyncIterable<Uint8Array> {
  const inflater = CREATE[compression]({ chunkSize: 1 << 18 });
  // A failure on either side surfaces in the loop below.
  pipeline(Readable.from(chunks, { objectMode: false }), inflater, () => {});
  let byteCount = 0;
  try {
    for await (const chunk of inflater as AsyncIterable<Buffer>) {
      byteCount += chunk.length;
      if (byteCount > FREE_BYTE_COUNT + MAX_RATIO * inflater.bytesWritten) throw tooCompressed(name);
      yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
    }
  } catch (error) {
    if (!codeOf(error)?.startsWith("Z_")) throw error;
    throw new UserError("damaged-file", {
      problem: `The compressed data of "${name}" is damaged or cut short (${messageOf(error)}).`,
      remedy: "Copy or download the file again.",
    });
  }
}

const tooCompressed = (name: string): UserError =>
  new UserError("too-large", {
    problem: `"${name}" unpacks to over ${MAX_RATIO} times its size, which no recording does.`,
    remedy: "If the file is sound, save it without compression.",
  });
