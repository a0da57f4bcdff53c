// Chromium shows what it has of a file that was cut short, and reports no error. Each format's structure gives it away.
import { open } from "node:fs/promises";

/** Reads up to `count` bytes from an offset. */
type Reader = (offset: number, count: number) => Promise<Buffer>;

const LARGEST_OGG_PAGE = 65_307;
/** A program that writes a file as a stream cannot know its size, and states one of the largest. */
const UNKNOWN_RIFF_SIZE = 0x7fff0000;

/** The end mark counts only after the picture's own data begins, because an embedded thumbnail has one too. */
function jpegIsWhole(bytes: Buffer): boolean {
  let at = 2;
  while (at + 4 <= bytes.length && !(bytes[at] === 0xff && bytes[at + 1] === 0xda)) {
    at += bytes[at] === 0xff && bytes[at + 1] !== 0xff ? 2 + bytes.readUInt16BE(at + 2) : 1;
  }
  return bytes.includes(Buffer.of(0xff, 0xd9), at);
}

/** MP4, MOV, M4A and AVIF files are a row of boxes, each of which states its size. Size 0 runs to the end. */
async function boxesAreWhole(read: Reader, size: number): Promise<boolean> {
  for (let at = 0; at + 8 <= size; ) {
    const head = await read(at, 16);
    const boxSize =
      head.readUInt32BE(0) === 1 && head.length === 16 ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE(0);
    const isBox = boxSize >= 8 && /^[\w ]{4}$/.test(head.toString("latin1", 4, 8));
    if (!isBox) return true;
    at += boxSize;
    if (at > size) return false;
  }
  return true;
}

/** A WebM file's segment states its size, unless a browser recorded it. */
function webmIsWhole(head: Buffer, size: number): boolean {
  const at = head.indexOf(Buffer.of(0x18, 0x53, 0x80, 0x67)) + 4;
  const width = Math.clz32(head[at]) - 23;
  if (at < 4 || at + width > head.length) return true;
  const digits = [head[at] & (0xff >> width), ...head.subarray(at + 1, at + width)];
  const isUnknown = digits.every((digit, index) => digit === (index === 0 ? 0xff >> width : 0xff));
  return isUnknown || at + width + digits.reduce((total, digit) => 256 * total + digit) <= size;
}

function lastOggPageIsWhole(tail: Buffer): boolean {
  const at = tail.lastIndexOf("OggS\0");
  const lengths = tail.subarray(at + 27, at + 27 + tail[at + 26]);
  return at >= 0 && at + 27 + tail[at + 26] + lengths.reduce((total, length) => total + length, 0) <= tail.length;
}

/** Most encoders state the size of an MP3's sound in its first frame, which follows any ID3 tag. */
async function mp3IsWhole(read: Reader, head: Buffer, size: number): Promise<boolean> {
  const hasTag = head.toString("latin1", 0, 3) === "ID3";
  const start = hasTag ? 10 + head.subarray(6, 10).reduce((total, digit) => 128 * total + digit, 0) : 0;
  const frame = await read(start, 64);
  const at = frame.toString("latin1").search(/Xing|Info/);
  const statesSize = at >= 0 && at + 16 <= frame.length && (frame[at + 7] & 3) === 3;
  return start < size && (!statesSize || frame.readUInt32BE(at + 12) <= size);
}

async function isWhole(read: Reader, size: number): Promise<boolean> {
  const head = await read(0, 1024);
  const start = head.toString("latin1", 0, 8);
  if (size < 16) return true;
  if (start.startsWith("\xFF\xD8")) return jpegIsWhole(await read(0, size));
  if (start.startsWith("\x89PNG")) return (await read(0, size)).includes("\0\0\0\0IEND");
  if (start.startsWith("GIF8")) return (await read(size - 16, 16)).includes("\0;");
  if (start.startsWith("BM")) return head.readUInt32LE(2) <= size;
  if (start.startsWith("RIFF")) return head.readUInt32LE(4) <= size || head.readUInt32LE(4) >= UNKNOWN_RIFF_SIZE;
  if (start.startsWith("OggS"))
    return lastOggPageIsWhole(await read(Math.max(0, size - LARGEST_OGG_PAGE), LARGEST_OGG_PAGE));
  if (start.startsWith("\x1AE\xDF\xA3")) return webmIsWhole(head, size);
  if (/^(ID3|\xFF)/.test(start)) return mp3IsWhole(read, head, size);
  return /^.{4}(ftyp|moov|mdat|wide|free|skip)/s.test(start) ? boxesAreWhole(read, size) : true;
}

/** False also for a file whose format does not state its end. */
export async function isCutShort(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const read: Reader = async (offset, count) => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(count), 0, count, offset);
      return buffer.subarray(0, bytesRead);
    };
    return !(await isWhole(read, (await file.stat()).size));
  } finally {
    await file.close();
  }
}
