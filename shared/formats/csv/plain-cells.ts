import { kernel } from "../../core/kernel.ts";
import { wasmBytes } from "./plain-cells.wasm.ts";

export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** The kernel looks at this many bytes at once, so it may look past the text's end. */
const LOOKAHEAD_BYTE_COUNT = 32;

type Loops = {
  readCells(
    at: number,
    separator: number,
    point: number,
    wanted: number,
    width: number,
    endColumn: number,
    powersOfTen: number,
    numbers: number,
    counts: number,
  ): number;
};

type Shape = {
  /** Character codes. */
  readonly separator: number;
  readonly point: number;
  /** By column, 0 for one to skip. */
  readonly wanted: Uint8Array;
  /** Cells from this column on are left to the caller. */
  readonly endColumn: number;
};

/** Room for some text, and a quick reader for the start of its rows: empty cells, skipped ones and plain decimals. */
export type PlainCells = {
  readonly text: Uint8Array;
  /** By column, with NaN where `read` found no number. */
  readonly numbers: Float64Array;
  /** How many cells `read` passed, and how many up to the last that is not empty. */
  readonly counts: Int32Array;
  /** Returns the start of the first cell that it leaves, which is the row's last if no other. The row must be whole. */
  read(rowStart: number): number;
};

/** Each has memory of its own, since several files may be read at once. */
export function plainCells({ separator, point, wanted, endColumn }: Shape, textByteCount: number): PlainCells {
  const { functions, buffer, addresses } = kernel<Loops>(wasmBytes)([
    2 * Int32Array.BYTES_PER_ELEMENT,
    POWERS_OF_TEN.byteLength,
    wanted.length,
    wanted.length * Float64Array.BYTES_PER_ELEMENT,
    textByteCount + LOOKAHEAD_BYTE_COUNT,
  ]);
  const [countsAt, powersAt, wantedAt, numbersAt, textAt] = addresses;
  const { readCells } = functions;
  const width = wanted.findLastIndex(Boolean) + 1;
  new Float64Array(buffer).set(POWERS_OF_TEN, powersAt / Float64Array.BYTES_PER_ELEMENT);
  new Uint8Array(buffer).set(wanted, wantedAt);
  return {
    text: new Uint8Array(buffer, textAt, textByteCount),
    numbers: new Float64Array(buffer, numbersAt, wanted.length),
    counts: new Int32Array(buffer, countsAt, 2),
    read: (rowStart) =>
      readCells(textAt + rowStart, separator, point, wantedAt, width, endColumn, powersAt, numbersAt, countsAt) -
      textAt,
  };
}
