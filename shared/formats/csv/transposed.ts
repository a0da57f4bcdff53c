// A table with a line for each channel, as EEGLAB exports by default, presented with a row for each sample.
import { type ByteSource, concatBytes } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import { MAX_CHANNEL_COUNT } from "../channels.ts";
import { chunksOf, type InputFile } from "../format.ts";
import { roleOf } from "../roles.ts";
import { decodeNarrow, decodeText, narrowChunks } from "../text/encoding.ts";

const PIECE_BYTE_COUNT = 1 << 14;
/** A gzipped or UTF-16 file cannot be read in many places at once, so it is held whole. */
const MAX_HELD_BYTE_COUNT = 256 * 2 ** 20;
const [LF, CR] = [10, 13];
const LINE_OF_SAMPLES =
  /^\s*"?([^\t,;"\r\n]+)"?([\t,;])(?: *"?(?:[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?|nan|n\/a)"?\2){16}/i;

type Line = { readonly start: number; readonly end: number };

const refusal = (name: string, problem: string): UserError =>
  new UserError("bad-table", {
    problem: `"${name}" has a line for each channel, ${problem}.`,
    remedy: "Export it again with a column for each channel. In EEGLAB, tick Transpose matrix.",
  });

async function seekable(file: InputFile): Promise<Pick<ByteSource, "read" | "byteCount">> {
  if (!file.gzipped && !file.head.includes(0)) return file.source;
  const parts: Uint8Array[] = [];
  let byteCount = 0;
  for await (const chunk of narrowChunks(file.chunks())) {
    parts.push(chunk);
    byteCount += chunk.length;
    if (byteCount > MAX_HELD_BYTE_COUNT) throw refusal(file.source.name, "and unpacks to over 256 MB");
  }
  const bytes = concatBytes(parts);
  return { byteCount, read: async (offset, count) => bytes.subarray(offset, offset + count) };
}

async function linesOf(source: ByteSource): Promise<Line[]> {
  const lines: Line[] = [];
  let [offset, start, isBlank] = [0, 0, true];
  for await (const chunk of chunksOf(source, 0, source.byteCount, true)) {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      // Anything below "-" is a space, a separator or a quote.
      if (byte > 44 && byte !== 59) isBlank = false;
      if (byte !== LF && byte !== CR) continue;
      if (!isBlank) lines.push({ start, end: offset + at });
      [start, isBlank] = [offset + at + 1, true];
    }
    offset += chunk.length;
    if (lines.length > MAX_CHANNEL_COUNT) throw refusal(source.name, `and over ${MAX_CHANNEL_COUNT} lines`);
  }
  return isBlank ? lines : [...lines, { start, end: offset }];
}

/** One line's cells, some at a time. */
async function* cellsOf(source: ByteSource, { start, end }: Line, separator: string): AsyncGenerator<string[]> {
  let rest = "";
  for (let offset = start; offset < end; offset += PIECE_BYTE_COUNT) {
    const piece = await source.read(offset, Math.min(PIECE_BYTE_COUNT, end - offset));
    const cells = (rest + (offset === 0 ? decodeText(piece) : decodeNarrow(piece))).split(separator);
    rest = cells.pop() ?? "";
    if (cells.length > 0) yield cells;
    else if (rest.length > PIECE_BYTE_COUNT) throw refusal(source.name, "and a line without separators");
  }
  if (rest.trim() !== "") yield [rest];
}

async function* rowsOf(source: ByteSource, lines: readonly Line[], separator: string): AsyncIterable<Uint8Array> {
  const readers = lines.map((line) => cellsOf(source, line, separator));
  const waiting = lines.map((): string[] => []);
  for (;;) {
    for (const [at, reader] of readers.entries())
      if (waiting[at].length < 512) waiting[at] = waiting[at].concat((await reader.next()).value ?? []);
    const count = Math.min(...waiting.map(({ length }) => length));
    if (count === 0 && waiting.some(({ length }) => length > 0))
      throw refusal(source.name, "and they differ in length");
    if (count === 0) return;
    const columns = waiting.map((cells) => cells.splice(0, count));
    const rows = columns[0].map((_, row) => `${columns.map((cells) => cells[row]).join(separator)}${separator}\n`);
    yield new TextEncoder().encode(rows.join(""));
  }
}

/** Any other table is returned as it is. */
export async function withSamplesInRows(file: InputFile): Promise<InputFile> {
  const [, label, separator] = LINE_OF_SAMPLES.exec(decodeText(file.head.subarray(0, 1024))) ?? [];
  if (!label || !["time", "electrode"].includes(roleOf(label.trim()).kind)) return file;
  const bytes = await seekable(file);
  const source = { ...file.source, byteCount: bytes.byteCount, read: bytes.read.bind(bytes) };
  const lines = await linesOf(source);
  return { ...file, chunks: () => rowsOf(source, lines, separator) };
}
