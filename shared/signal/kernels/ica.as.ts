// One round of FastICA. `size` is padded with zeros to `rowCount`, a multiple of 2. The rows of small matrices are
// `rowBytes` long, a multiple of 64. Signals come in tiles of 128 samples of every row, which fit the fastest cache.

const TILE_ROW_BYTES: usize = 1024;
/** Adding 1.5·2⁵² rounds to a whole number, and leaves it in the lowest bits. */
const ROUNDER: f64 = 6755399441055744;
const MAX_STEP_COUNT = 100;
/** From this near to orthonormal, one more step ends within 1e-12. */
const LAST_SQUARED_GAP: f64 = 1e-12;
/** A guess at the least singular value over the greatest. A wrong one only costs steps. */
const LIKELY_LEAST: f64 = 0.02;

function addProduct(total: v128, a: v128, b: v128): v128 {
  return f64x2.add(total, f64x2.mul(a, b));
}

function laneSums(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** Adds the sum of each pair's lanes to two neighbouring doubles. */
function addLanes(to: usize, a: v128, b: v128): void {
  v128.store(to, f64x2.add(v128.load(to), laneSums(a, b)));
}

/**
 * `next = GZᵀ − diag(Σ(1 − G²))·W` with `G = tanh(WZ)`. `squashed` is room for a tile, `squares` for a column
 * and `scratch` for 136 doubles.
 */
export function step(
  rotation: usize,
  next: usize,
  rowCount: u32,
  rowBytes: usize,
  tiles: usize,
  sampleCount: u32,
  squashed: usize,
  squares: usize,
  scratch: usize,
): void {
  storeConstants(scratch);
  memory.fill(next, 0, rowCount * rowBytes);
  memory.fill(squares, 0, rowCount << 3);
  for (let done: u32 = 0, tile = tiles; done < sampleCount; done += 128, tile += rowCount * TILE_ROW_BYTES) {
    multiply(rotation, rowCount, rowBytes, tile, squashed, TILE_ROW_BYTES);
    for (let row: u32 = 0; row < rowCount; row += 2) {
      const upper = squashed + row * TILE_ROW_BYTES;
      addLanes(squares + (row << 3), squash(upper, scratch), squash(upper + TILE_ROW_BYTES, scratch));
      addDots(upper, tile, rowCount, next + row * rowBytes, rowBytes);
    }
  }
  for (let row: u32 = 0, at: usize = 0; row < rowCount; row++) {
    const weight = f64x2.splat(load<f64>(squares + (row << 3)) - <f64>sampleCount);
    for (; at < (row + 1) * rowBytes; at += 16) {
      v128.store(next + at, addProduct(v128.load(next + at), weight, v128.load(rotation + at)));
    }
  }
}

/** `out = square·b`, two rows by eight columns at a time. The rows of `b` and `out` are `bBytes` long. */
function multiply(square: usize, rowCount: u32, rowBytes: usize, b: usize, out: usize, bBytes: usize): void {
  for (let row: u32 = 0; row < rowCount; row += 2) {
    const first = square + row * rowBytes;
    const end = first + (rowCount << 3);
    for (let at: usize = 0; at < bBytes; at += 64) {
      let u0 = f64x2.splat(0);
      let u1 = u0;
      let u2 = u0;
      let u3 = u0;
      let l0 = u0;
      let l1 = u0;
      let l2 = u0;
      let l3 = u0;
      let weight = first;
      let from = b + at;
      do {
        const upper = v128.load64_splat(weight);
        const lower = v128.load64_splat(weight + rowBytes);
        let pair = v128.load(from);
        u0 = addProduct(u0, upper, pair);
        l0 = addProduct(l0, lower, pair);
        pair = v128.load(from, 16);
        u1 = addProduct(u1, upper, pair);
        l1 = addProduct(l1, lower, pair);
        pair = v128.load(from, 32);
        u2 = addProduct(u2, upper, pair);
        l2 = addProduct(l2, lower, pair);
        pair = v128.load(from, 48);
        u3 = addProduct(u3, upper, pair);
        l3 = addProduct(l3, lower, pair);
        weight += 8;
        from += bBytes;
      } while (weight < end);
      storeEight(out + row * bBytes + at, u0, u1, u2, u3);
      storeEight(out + (row + 1) * bBytes + at, l0, l1, l2, l3);
    }
  }
}

function storeEight(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, a);
  v128.store(to, b, 16);
  v128.store(to, c, 32);
  v128.store(to, d, 48);
}

/** Adds the dot products of two rows of a tile with every row of another to two rows of a small matrix. */
function addDots(rows: usize, tile: usize, rowCount: u32, to: usize, rowBytes: usize): void {
  for (let column: u32 = 0; column < rowCount; column += 2) {
    let t00 = f64x2.splat(0);
    let t01 = t00;
    let t10 = t00;
    let t11 = t00;
    let a = rows;
    let b = tile + column * TILE_ROW_BYTES;
    do {
      let x0 = v128.load(a);
      let x1 = v128.load(a, TILE_ROW_BYTES);
      let y0 = v128.load(b);
      let y1 = v128.load(b, TILE_ROW_BYTES);
      t00 = addProduct(t00, x0, y0);
      t01 = addProduct(t01, x0, y1);
      t10 = addProduct(t10, x1, y0);
      t11 = addProduct(t11, x1, y1);
      x0 = v128.load(a, 16);
      x1 = v128.load(a, TILE_ROW_BYTES + 16);
      y0 = v128.load(b, 16);
      y1 = v128.load(b, TILE_ROW_BYTES + 16);
      t00 = addProduct(t00, x0, y0);
      t01 = addProduct(t01, x0, y1);
      t10 = addProduct(t10, x1, y0);
      t11 = addProduct(t11, x1, y1);
      a += 32;
      b += 32;
    } while (a < rows + TILE_ROW_BYTES);
    addLanes(to + (column << 3), t00, t01);
    addLanes(to + rowBytes + (column << 3), t10, t11);
  }
}

/** V8 keeps constants that it read from memory in registers, but would rebuild literal ones inside the loops. */
function storeConstants(to: usize): void {
  const ln2 = Math.LN2;
  const limitScale = f64x2(20, 2 / ln2);
  const evenTerms = f64x2(1680 / (ln2 * ln2 * ln2 * ln2), 180 / (ln2 * ln2));
  const oddTerms = f64x2(840 / (ln2 * ln2 * ln2), 20 / ln2);
  storeEight(to, limitScale, evenTerms, oddTerms, f64x2.splat(ROUNDER));
}

/**
 * Replaces a row of a tile by its tanh, to 1e-11, and returns the sums of the squares of these. With e^(2x) = 2ⁿ·2ʳ for
 * a whole n, and the Padé ratio p/q for 2ʳ, tanh is (2ⁿp − q)/(2ⁿp + q). Two short passes overlap better in the
 * processor than one long one. `scratch` holds the constants, then room for a row.
 */
function squash(row: usize, scratch: usize): v128 {
  const limit = v128.load64_splat(scratch);
  const floor = f64x2.neg(limit);
  const scale = v128.load64_splat(scratch, 8);
  const rounder = v128.load64_splat(scratch, 48);
  for (let at = row, spare = scratch; at < row + TILE_ROW_BYTES; at += 16, spare += 16) {
    const power = f64x2.mul(f64x2.pmax(f64x2.pmin(v128.load(at), limit), floor), scale);
    const rounded = f64x2.add(power, rounder);
    v128.store(at, f64x2.sub(power, f64x2.sub(rounded, rounder)));
    v128.store(spare, i64x2.shl(rounded, 52), 64);
  }
  const c0 = v128.load64_splat(scratch, 16);
  const c2 = v128.load64_splat(scratch, 24);
  const c1 = v128.load64_splat(scratch, 32);
  const c3 = v128.load64_splat(scratch, 40);
  let squares = f64x2.splat(0);
  for (let at = row, spare = scratch; at < row + TILE_ROW_BYTES; at += 16, spare += 16) {
    const rest = v128.load(at);
    const square = f64x2.mul(rest, rest);
    const even = addProduct(c0, square, f64x2.add(square, c2));
    const odd = f64x2.mul(rest, addProduct(c1, square, c3));
    const p = i64x2.add(f64x2.add(even, odd), v128.load(spare, 64));
    const q = f64x2.sub(even, odd);
    const tanh = f64x2.div(f64x2.sub(p, q), f64x2.add(p, q));
    v128.store(at, tanh);
    squares = addProduct(squares, tanh, tanh);
  }
  return squares;
}

/**
 * Replaces X by `(XXᵀ)^(−1/2)·X` with scaled Newton–Schulz steps, `X ← (3a·I − a³·XXᵀ)·X / 2`, which drive every
 * singular value to 1 (Chen & Chow 2014). `gram` and `spare` are room for a matrix each, padded with zeros.
 */
export function orthonormalise(matrix: usize, size: u32, rowBytes: usize, gram: usize, spare: usize): void {
  const rowCount = size + (size & 1);
  let least = LIKELY_LEAST;
  let from = matrix;
  let to = spare;
  for (let count = 0, gap = Infinity; count < MAX_STEP_COUNT && gap > LAST_SQUARED_GAP; count++) {
    writeGram(from, rowCount, rowBytes, gram);
    // The first step also brings the singular values under 1.
    const shrink = count === 0 ? 1 / sqrt(sqrt(sumOfSquares(gram, rowCount * rowBytes))) : 1;
    const boost = least > 0.9999 ? 1 : sqrt(3 / (1 + least + least * least));
    const scale = boost * shrink;
    addToDiagonal(gram, size, rowBytes, -1);
    if (boost === 1) gap = sumOfSquares(gram, rowCount * rowBytes);
    const weight = -0.5 * scale * scale * scale;
    const weights = f64x2.splat(weight);
    for (let at = gram; at < gram + rowCount * rowBytes; at += 16) v128.store(at, f64x2.mul(v128.load(at), weights));
    addToDiagonal(gram, size, rowBytes, 1.5 * scale + weight);
    multiply(gram, rowCount, rowBytes, from, to, rowBytes);
    least *= (boost * (3 - boost * boost * least * least)) / 2;
    to = from;
    from = from === matrix ? spare : matrix;
  }
  memory.copy(matrix, from, rowCount * rowBytes);
}

/** `out = XXᵀ`: each block of two by two up to the diagonal, and its mirror image. */
function writeGram(matrix: usize, rowCount: u32, rowBytes: usize, out: usize): void {
  for (let row: u32 = 0; row < rowCount; row += 2) {
    for (let column: u32 = 0; column <= row; column += 2) {
      let t00 = f64x2.splat(0);
      let t01 = t00;
      let t10 = t00;
      let t11 = t00;
      let a = matrix + row * rowBytes;
      let b = matrix + column * rowBytes;
      const end = a + (rowCount << 3);
      do {
        t00 = addProduct(t00, v128.load(a), v128.load(b));
        t01 = addProduct(t01, v128.load(a), v128.load(b + rowBytes));
        t10 = addProduct(t10, v128.load(a + rowBytes), v128.load(b));
        t11 = addProduct(t11, v128.load(a + rowBytes), v128.load(b + rowBytes));
        a += 16;
        b += 16;
      } while (a < end);
      const upper = laneSums(t00, t01);
      const lower = laneSums(t10, t11);
      const block = out + row * rowBytes + (column << 3);
      const mirror = out + column * rowBytes + (row << 3);
      v128.store(block, upper);
      v128.store(block + rowBytes, lower);
      v128.store(mirror, v128.shuffle<f64>(upper, lower, 0, 2));
      v128.store(mirror + rowBytes, v128.shuffle<f64>(upper, lower, 1, 3));
    }
  }
}

function addToDiagonal(matrix: usize, size: u32, rowBytes: usize, value: f64): void {
  for (let at = matrix; at < matrix + size * rowBytes; at += rowBytes + 8) store<f64>(at, load<f64>(at) + value);
}

function sumOfSquares(values: usize, byteCount: usize): f64 {
  let total = f64x2.splat(0);
  for (let at = values; at < values + byteCount; at += 16) total = addProduct(total, v128.load(at), v128.load(at));
  return f64x2.extract_lane(laneSums(total, total), 0);
}
