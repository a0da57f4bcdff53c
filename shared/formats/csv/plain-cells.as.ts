// The inner loop of reading delimited text. `plain-cells.ts` lays out the memory. All addresses are in bytes.

const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const MINUS = 45;
const ZERO = 48;
/** So that the digits fit 64 bits. */
const MAX_NUMBER_LENGTH = 18;
const MAX_EXACT_MANTISSA: i64 = 1 << 53;

/** The number that the first `length` of 16 digits spell, less any point after `wholeCount` of them. */
function joinDigits(digits: v128, wholeCount: i32, length: i32): i64 {
  // Lanes are picked so that the digits end at the right. One picked from below 0 is 0.
  const lanes = i8x16.add(
    i8x16(-16, -15, -14, -13, -12, -11, -10, -9, -8, -7, -6, -5, -4, -3, -2, -1),
    i8x16.splat(i8(length)),
  );
  const beforePoint = i8x16.lt_s(lanes, i8x16.splat(i8(wholeCount < length ? wholeCount + 1 : 0)));
  const ones = i8x16.swizzle(digits, i8x16.add(lanes, beforePoint));
  const twos = i16x8.shr_u(i16x8.mul(ones, i16x8.splat((10 << 8) | 1)), 8);
  const fours = i32x4.dot_i16x8_s(twos, i32x4.splat((1 << 16) | 100));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat((1 << 16) | 10_000));
  return i64(i32x4.extract_lane(eights, 0)) * 100_000_000 + i32x4.extract_lane(eights, 1);
}

/** As `joinDigits`, for a number too long for one vector. */
function joinManyDigits(first: usize, wholeCount: i32, length: i32): i64 {
  let mantissa: i64 = 0;
  for (let at = 0; at < length; at++) if (at !== wholeCount) mantissa = mantissa * 10 + (load<u8>(first + at) - ZERO);
  return mantissa;
}

function digitsAt(at: usize): v128 {
  return i8x16.sub(v128.load(at), i8x16.splat(i8(ZERO)));
}

/** A bit for each of 16 bytes that is a digit. */
function digitBits(digits: v128): i32 {
  return i8x16.bitmask(i8x16.le_u(digits, i8x16.splat(9)));
}

/** Stores a decimal such as -12.5 at `target` and returns the separator after it. Returns 0 for any other cell. */
function readDecimal(start: usize, separator: i32, point: i32, powersOfTen: usize, target: usize): usize {
  let first = start;
  if (load<u8>(start) === MINUS) first++;
  const digits = digitsAt(first);
  const others = ~(digitBits(digits) | (digitBits(digitsAt(first + 16)) << 16));
  const wholeCount = ctz(others);
  let length = wholeCount;
  if (i32(load<u8>(first + wholeCount)) === point) length = ctz(others & (others - 1));
  if (wholeCount === 0 || length > MAX_NUMBER_LENGTH || i32(load<u8>(first + length)) !== separator) return 0;
  const mantissa = length <= 16 ? joinDigits(digits, wholeCount, length) : joinManyDigits(first, wholeCount, length);
  if (mantissa > MAX_EXACT_MANTISSA) return 0;
  const size = f64(mantissa) / load<f64>(powersOfTen + 8 * max(0, length - wholeCount - 1));
  store<f64>(target, first > start ? -size : size);
  return first + length;
}

/** As `passCell`, for a quoted word such as R's row names. Returns 0 if the quotes hold nothing, a quote or a line end. */
function passQuoted(opening: usize, separator: i32): usize {
  let at = opening + 1;
  let byte = i32(load<u8>(at));
  while (byte !== QUOTE && byte !== LF && byte !== CR) byte = load<u8>(++at);
  return byte === QUOTE && at > opening + 1 && i32(load<u8>(at + 1)) === separator ? at + 1 : 0;
}

/** Returns the separator after a cell, or 0 if the cell is padded or the last of its line. */
function passCell(at: usize, separator: i32): usize {
  let byte = i32(load<u8>(at));
  if (byte <= SPACE) return 0;
  if (byte === QUOTE) return passQuoted(at, separator);
  while (byte !== separator && byte !== LF && byte !== CR) byte = load<u8>(++at);
  return byte === separator ? at : 0;
}

/**
 * Reads a row up to its first cell that is not plain, its last cell or `endColumn`, and returns where that cell starts.
 * `wanted` has a byte for each of `width` columns, 0 to skip it. `counts` gets the cells passed, and those up to the
 * last that is not empty.
 */
export function readCells(
  at: usize,
  separator: i32,
  point: i32,
  wanted: usize,
  width: usize,
  endColumn: usize,
  powersOfTen: usize,
  numbers: usize,
  counts: usize,
): usize {
  for (let pair: usize = 0; pair < width; pair += 2) v128.store(numbers + 8 * pair, f64x2.splat(NaN));
  const separators = i8x16.splat(i8(separator));
  let column: usize = 0;
  let filledCount: usize = 0;
  while (column < endColumn) {
    if (i32(load<u8>(at)) === separator) {
      const emptyCount = min(usize(ctz(~i8x16.bitmask(i8x16.eq(v128.load(at), separators)))), endColumn - column);
      at += emptyCount;
      column += emptyCount;
      continue;
    }
    const isWanted = column < width && load<u8>(wanted + column) !== 0;
    const end = isWanted
      ? readDecimal(at, separator, point, powersOfTen, numbers + 8 * column)
      : passCell(at, separator);
    if (end === 0) break;
    at = end + 1;
    filledCount = ++column;
  }
  store<u32>(counts, column);
  store<u32>(counts, filledCount, 4);
  return at;
}
