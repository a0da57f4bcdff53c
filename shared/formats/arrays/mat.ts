// MATLAB's level 5 files (-v6 and -v7), as laid out in MathWorks' "MAT-File Format".
import { type ByteSource, viewOf } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import { chunksOf, type Inflate } from "../format.ts";
import { decodeNarrow } from "../text/encoding.ts";
import { ByteReader } from "./byte-reader.ts";
import {
  badData,
  elementCount,
  MAX_DIMENSION_COUNT,
  type NumberType,
  type NumericArray,
  numericArray,
  toNumbers,
} from "./numeric.ts";

const HEADER_BYTE_COUNT = 128;
const TAG_BYTE_COUNT = 8;
const MAX_DEPTH = 32;
const MAX_VALUE_COUNT = 100_000;
const MAX_TEXT_BYTE_COUNT = 1 << 20;

const ELEMENT = { matrix: 14, compressed: 15, utf8: 16 } as const;
const NUMBER_CODES: Readonly<Record<number, NumberType["code"]>> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
  17: "u2",
  18: "u4",
};
const CLASS = { cell: 1, struct: 2, char: 4, firstNumeric: 6, lastNumeric: 15 } as const;
const COMPLEX_FLAG = 0x800;

type Shaped<Kind> = { readonly kind: Kind; readonly shape: readonly number[] };

/** Cells and structs list their items with the first index changing fastest. */
export type MatValue =
  | NumericArray
  | (Shaped<"text"> & { readonly rows: readonly string[] })
  | (Shaped<"cell"> & { readonly items: readonly MatValue[] })
  | (Shaped<"struct"> & { readonly items: readonly ReadonlyMap<string, MatValue>[] })
  | Shaped<"unread">;

/** A variable's name, then the field names and cell positions that lead into it. */
export type MatPath = readonly (string | number)[];

type MatVisitor = {
  /** Values that are not wanted are skipped, as are sparse, complex and object arrays. */
  wants?(path: MatPath): boolean;
  /** In place of the usual 100,000. */
  readonly maxValueCount?: number;
  /** Sees each value once it is whole, and returns what to keep in its place. This is what bounds memory. */
  keep?(path: MatPath, value: MatValue): Promise<MatValue>;
};

type Tag = { readonly type: number; readonly byteCount: number; readonly inline?: Uint8Array };
type Walk = MatVisitor & { readonly name: string; readonly bigEndian: boolean; valueCount: number };

function parseTag(bytes: Uint8Array, bigEndian: boolean): Tag {
  const word = viewOf(bytes).getUint32(0, !bigEndian);
  const smallCount = word >>> 16;
  if (smallCount === 0) return { type: word, byteCount: viewOf(bytes).getUint32(4, !bigEndian) };
  return { type: word & 0xffff, byteCount: smallCount, inline: bytes.subarray(4, 4 + smallCount) };
}

/** Reads one variable from a stream, in a single pass. */
class VariableReader {
  constructor(
    private readonly reader: ByteReader,
    private readonly walk: Walk,
  ) {}

  /** With an empty path, reads the variable itself and resolves to its name too. */
  async matrix(parentPath: MatPath): Promise<[name: string, value: MatValue]> {
    const { reader, walk } = this;
    if (parentPath.length > MAX_DEPTH) throw badData(walk.name, `it nests deeper than ${MAX_DEPTH} levels`);
    const { maxValueCount = MAX_VALUE_COUNT } = walk;
    if (++walk.valueCount > maxValueCount) throw badData(walk.name, `it holds over ${maxValueCount} arrays`);
    const tag = await this.tag();
    if (tag.type !== ELEMENT.matrix)
      throw badData(walk.name, `an element of type ${tag.type} stands where an array should`);
    if (tag.byteCount === 0) return ["", { kind: "numeric", shape: [0, 0], columnMajor: true, values: [] }];
    const end = reader.position + tag.byteCount;
    const flags = (await this.numbers(8))[0];
    const shape = Array.from(await this.numbers(4 * MAX_DIMENSION_COUNT));
    if (!shape.every((size) => Number.isInteger(size) && size >= 0))
      throw badData(walk.name, "an array has an impossible shape");
    const name = decodeNarrow((await this.element(MAX_TEXT_BYTE_COUNT)).bytes);
    const path = parentPath.length === 0 ? [name] : parentPath;
    const value =
      (walk.wants?.(path) ?? true) ? await this.content(flags, shape, path) : { kind: "unread" as const, shape };
    if (reader.position > end) throw badData(walk.name, "an array is longer than its header says");
    if (parentPath.length > 0) await reader.skip(end - reader.position);
    return [name, (await walk.keep?.(path, value)) ?? value];
  }

  private async content(flags: number, shape: readonly number[], path: MatPath): Promise<MatValue> {
    const arrayClass = flags & 0xff;
    if (arrayClass === CLASS.char) return { kind: "text", shape, rows: await this.text(shape) };
    if (arrayClass === CLASS.struct) return { kind: "struct", shape, items: await this.structs(shape, path) };
    if (arrayClass === CLASS.cell) {
      const items: MatValue[] = [];
      while (items.length < elementCount(shape)) items.push((await this.matrix([...path, items.length]))[1]);
      return { kind: "cell", shape, items };
    }
    if (!(arrayClass >= CLASS.firstNumeric && arrayClass <= CLASS.lastNumeric) || flags & COMPLEX_FLAG)
      return { kind: "unread", shape };
    // Whole numbers may be stored in a smaller type than their class.
    const { type, bytes } = await this.element(8 * elementCount(shape));
    return numericArray(this.walk.name, bytes, this.numberType(type), shape, true);
  }

  private async structs(shape: readonly number[], path: MatPath): Promise<Map<string, MatValue>[]> {
    const nameLength = (await this.numbers(4))[0];
    const { bytes } = await this.element(MAX_TEXT_BYTE_COUNT);
    const fields: string[] = [];
    for (let at = 0; nameLength >= 1 && at < bytes.length; at += nameLength) {
      fields.push(decodeNarrow(bytes.subarray(at, at + nameLength)).split("\0")[0]);
    }
    const items: Map<string, MatValue>[] = [];
    while (fields.length > 0 && items.length < elementCount(shape)) {
      const item = new Map<string, MatValue>();
      for (const field of fields) item.set(field, (await this.matrix([...path, field]))[1]);
      items.push(item);
    }
    return items;
  }

  private async text([rowCount]: readonly number[]): Promise<string[]> {
    const { type, bytes } = await this.element(MAX_TEXT_BYTE_COUNT);
    const characters =
      type === ELEMENT.utf8
        ? [...decodeNarrow(bytes)]
        : Array.from(toNumbers(bytes, this.numberType(type)), (code) => String.fromCharCode(code));
    const rows = Array.from({ length: Math.min(rowCount, characters.length) }, () => "");
    if (rows.length > 0) for (const [at, character] of characters.entries()) rows[at % rows.length] += character;
    return rows;
  }

  private numberType(type: number): NumberType {
    if (!NUMBER_CODES[type]) throw badData(this.walk.name, `an element of type ${type} stands where numbers should`);
    return { code: NUMBER_CODES[type], bigEndian: this.walk.bigEndian };
  }

  private async numbers(maxByteCount: number): Promise<ArrayLike<number>> {
    const { type, bytes } = await this.element(maxByteCount);
    return toNumbers(bytes, this.numberType(type));
  }

  private async tag(): Promise<Tag> {
    return parseTag(await this.reader.read(TAG_BYTE_COUNT), this.walk.bigEndian);
  }

  private async element(maxByteCount: number): Promise<{ type: number; bytes: Uint8Array }> {
    const { type, byteCount, inline } = await this.tag();
    if (inline) return { type, bytes: inline };
    if (byteCount > maxByteCount)
      throw badData(this.walk.name, `an element of ${byteCount} bytes is too long for its place`);
    const bytes = await this.reader.read(byteCount);
    await this.reader.skip(-byteCount & (TAG_BYTE_COUNT - 1));
    return { type, bytes };
  }
}

export const isMat = (head: Uint8Array): boolean => String.fromCharCode(...head.subarray(0, 6)) === "MATLAB";

async function isBigEndian(source: ByteSource): Promise<boolean> {
  const header = String.fromCharCode(...(await source.read(0, HEADER_BYTE_COUNT)));
  if (header.startsWith("MATLAB 7.3")) {
    throw new UserError("unknown-format", {
      problem: `"${source.name}" is a MATLAB 7.3 (HDF5) file, which Circumplex does not read.`,
      remedy: "Use the data set's EDF or CSV files, or load it in MATLAB and save it again with -v7.",
    });
  }
  const mark = header.slice(HEADER_BYTE_COUNT - 2);
  if (mark !== "IM" && mark !== "MI") throw badData(source.name, "it is not a MATLAB level 5 file");
  return mark === "MI";
}

/** The variables of a file, by name. Compressed ones are inflated as they are read. */
export async function readMat(
  source: ByteSource,
  inflate: Inflate,
  visitor: MatVisitor = {},
): Promise<Map<string, MatValue>> {
  const walk: Walk = { ...visitor, name: source.name, bigEndian: await isBigEndian(source), valueCount: 0 };
  const variables = new Map<string, MatValue>();
  for (let offset = HEADER_BYTE_COUNT; offset + TAG_BYTE_COUNT <= source.byteCount; ) {
    const { type, byteCount } = parseTag(await source.read(offset, TAG_BYTE_COUNT), walk.bigEndian);
    const end = offset + TAG_BYTE_COUNT + byteCount;
    if (end > source.byteCount) throw badData(source.name, "it is cut short");
    const chunks =
      type === ELEMENT.compressed
        ? inflate(source.name, chunksOf(source, offset + TAG_BYTE_COUNT, end), "zlib")
        : chunksOf(source, offset, end);
    const reader = new ByteReader(source.name, chunks);
    try {
      const [name, value] = await new VariableReader(reader, walk).matrix([]);
      if (walk.wants?.([name]) ?? true) await reader.drain();
      variables.set(name, value);
    } finally {
      await reader.close();
    }
    offset = end;
  }
  return variables;
}

/** Follows field names into structs of one item. Undefined where there is no such field. */
export const fieldOf = (value: MatValue | undefined, ...fields: readonly string[]): MatValue | undefined =>
  fields.reduce((found, field) => (found?.kind === "struct" ? found.items[0]?.get(field) : undefined), value);
