type TextEncoding = "utf-8" | "utf-16le" | "utf-16be";

/** By the byte-order mark, or by the zero bytes that Latin letters and digits have in UTF-16. */
function detectEncoding(head: Uint8Array): TextEncoding {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const sample = head.subarray(0, 256);
  const zeroShare = (parity: number): number =>
    sample.filter((byte, index) => byte === 0 && index % 2 === parity).length / (sample.length / 2);
  if (zeroShare(1) > 0.6 && zeroShare(0) < 0.1) return "utf-16le";
  if (zeroShare(0) > 0.6 && zeroShare(1) < 0.1) return "utf-16be";
  return "utf-8";
}

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

// Node 20 decodes windows-1252 as Latin-1, which lacks these characters, 0x80 to 0x9F.
const WINDOWS_EXTRAS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** UTF-8, or the Western Windows code page where the bytes are not UTF-8. */
export function decodeNarrow(bytes: Uint8Array): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return new TextDecoder("latin1")
      .decode(bytes)
      .replace(/[\x80-\x9f]/g, (c) => WINDOWS_EXTRAS[c.charCodeAt(0) - 0x80]);
  }
}

/** Text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  const text = encoding === "utf-8" ? decodeNarrow(bytes) : new TextDecoder(encoding).decode(bytes);
  return text.replace(/^(?:\uFEFF|ï»¿)+/, "");
}

const encoder = new TextEncoder();
export const encodeText = (text: string): Uint8Array => encoder.encode(text);

/**
 * Re-encodes text so that each ASCII character takes one byte, as the row scanner needs. The byte-order mark is
 * dropped.
 */
export async function* narrowChunks(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let wide: TextDecoder | null | undefined;
  for await (let chunk of chunks) {
    if (wide === undefined) {
      const encoding = detectEncoding(chunk);
      wide = encoding === "utf-8" ? null : new TextDecoder(encoding);
      while (chunk[0] === 0xef && chunk[1] === 0xbb && chunk[2] === 0xbf) chunk = chunk.subarray(3);
    }
    yield wide ? encodeText(wide.decode(chunk, { stream: true })) : chunk;
  }
}

/** True for bytes that no text file starts with. */
export function looksBinary(head: Uint8Array): boolean {
  let controlCount = 0;
  for (let at = 0; at < head.length; at++) if (head[at] < 9 || (head[at] > 13 && head[at] < 26)) controlCount++;
  return detectEncoding(head) === "utf-8" && controlCount > 1 + head.length / 100;
}
