import { UserError } from "../../core/errors.ts";
import { quoted } from "../text/table.ts";

/** A DEAP subject's array, the largest in any data set that we read, takes 103 MB. */
export const MAX_ARRAY_BYTE_COUNT = 512 * 2 ** 20;
export const MAX_DIMENSION_COUNT = 32;

export type NumericArray = {
  readonly kind: "numeric";
  readonly shape: readonly number[];
  /** The first index changes fastest, as in MATLAB. */
  readonly columnMajor: boolean;
  readonly values: ArrayLike<number>;
};

export const badData = (name: string, problem: string): UserError =>
  new UserError("damaged-file", {
    problem: `"${name}" cannot be read: ${problem}.`,
    remedy: "Use the file as its authors distribute it, and download it again if it may be damaged.",
  });

const VIEWS = {
  b1: Uint8Array,
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f4: Float32Array,
  f8: Float64Array,
} as const;

/** A type of number by NumPy's code: its kind and its size in bytes. */
export type NumberType = { readonly code: keyof typeof VIEWS; readonly bigEndian: boolean };

/** From NumPy's description, such as `<f8`. */
export function numberType(name: string, description: string): NumberType {
  const code = description.replace(/^[<>|=]/, "");
  if (!Object.hasOwn(VIEWS, code))
    throw badData(name, `it has an array of ${quoted(description)}, not of plain numbers`);
  return { code: code as NumberType["code"], bigEndian: description.startsWith(">") };
}

export const elementCount = (shape: readonly number[]): number => shape.reduce((product, size) => product * size, 1);

export const byteCountOf = (shape: readonly number[], type: NumberType): number =>
  elementCount(shape) * VIEWS[type.code].BYTES_PER_ELEMENT;

/** Takes over the bytes. */
export function toNumbers(bytes: Uint8Array, { code, bigEndian }: NumberType): ArrayLike<number> {
  const size = VIEWS[code].BYTES_PER_ELEMENT;
  const aligned = bytes.byteOffset % size === 0 && !bigEndian ? bytes : new Uint8Array(bytes);
  if (bigEndian) for (let at = 0; at < aligned.length; at += size) aligned.subarray(at, at + size).reverse();
  const view = new VIEWS[code](aligned.buffer as ArrayBuffer, aligned.byteOffset, Math.floor(aligned.length / size));
  return view instanceof BigInt64Array || view instanceof BigUint64Array
    ? Float64Array.from<bigint>(view, Number)
    : view;
}

export function numericArray(
  name: string,
  bytes: Uint8Array,
  type: NumberType,
  shape: readonly number[],
  columnMajor: boolean,
): NumericArray {
  if (bytes.length !== byteCountOf(shape, type)) {
    throw badData(
      name,
      `an array of shape ${shape.join(" × ")} has ${bytes.length} bytes, not ${byteCountOf(shape, type)}`,
    );
  }
  return { kind: "numeric", shape, columnMajor, values: toNumbers(bytes, type) };
}

/** How far apart in `values` the neighbours along each axis are. */
export const stridesOf = ({ shape, columnMajor }: NumericArray): number[] =>
  shape.map((_, axis) => elementCount(columnMajor ? shape.slice(0, axis) : shape.slice(axis + 1)));

export const valueAt = (array: NumericArray, ...position: readonly number[]): number =>
  array.values[stridesOf(array).reduce((offset, stride, axis) => offset + stride * (position[axis] ?? 0), 0)];
