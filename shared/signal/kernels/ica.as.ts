// One round of FastICA, on numbers of the type T. `size` is padded with zeros to `rowCount`, a multiple of 2. The rows
// of small matrices are `rowBytes` long, a multiple of 64. Signals come in tiles of 1024 bytes of every row, which fit
// the fastest cache.

const TILE_ROW_BYTES: usize = 1024;
/** Adding 1.5·2⁵² rounds to a whole number, and leaves it in the lowest bits. */
const ROUNDER: f64 = 6755399441055744;
const MAX_STEP_COUNT = 100;
/** A guess at the least singular value over the greatest. A wrong one only costs steps. */
const LIKELY_LEAST: f64 = 0.02;

let size: u32 = 0;
let rowCount: u32 = 0;
let rowBytes: usize = 0;

export function setSize(sourceCount: u32, matrixRowBytes: usize): void {
  size = sourceCount;
  rowCount = size + (size & 1);
  rowBytes = matrixRowBytes;
}

/**
 * Improves `rotation` in place, in 32 or 64 bits. `matrices` is room for three small matrices, `squashed` for a tile
 * and `scratch` for 136 doubles.
 */
export function improve(
  bitCount: u32,
  rotation: usize,
  matrices: usize,
  tiles: usize,
  sampleCount: u32,
  squashed: usize,
  scratch: usize,
): void {
  const matrixBytes = rowCount * rowBytes;
  const gram = matrices + matrixBytes;
  if (bitCount === 32) {
    step<f32>(rotation, matrices, tiles, sampleCount, squashed, gram, scratch);
    memory.copy(rotation, orthonormalised<f32>(matrices, gram, gram + matrixBytes), matrixBytes);
  } else {
    step<f64>(rotation, matrices, tiles, sampleCount, squashed, gram, scratch);
    memory.copy(rotation, orthonormalised<f64>(matrices, gram, gram + matrixBytes), matrixBytes);
  }
}

function addProduct<T>(total: v128, a: v128, b: v128): v128 {
  return v128.add<T>(total, v128.mul<T>(a, b));
}

/** The first two lanes get the sum of the lanes of `a` and that of `b`. */
function laneSums<T>(a: v128, b: v128): v128 {
  if (sizeof<T>() === 8) return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
  const pairs = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  return f32x4.add(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 2, 3));
}

/** Adds the sum of each vector's lanes to two neighbouring numbers. */
function addLanes<T>(to: usize, a: v128, b: v128): void {
  if (sizeof<T>() === 8) v128.store(to, f64x2.add(v128.load(to), laneSums<T>(a, b)));
  else v128.store64_lane(to, f32x4.add(v128.load64_zero(to), laneSums<T>(a, b)), 0);
}

/** `next = GZᵀ − diag(Σ(1 − G²))·W` with `G = tanh(WZ)`. `squares` is room for a column. */
function step<T>(
  rotation: usize,
  next: usize,
  tiles: usize,
  sampleCount: u32,
  squashed: usize,
  squares: usize,
  scratch: usize,
): void {
  // V8 keeps constants that it read from memory in registers, but would rebuild literal ones inside the loops.
  if (sizeof<T>() === 4) storeConstants32(scratch);
  else storeConstants64(scratch);
  memory.fill(next, 0, rowCount * rowBytes);
  memory.fill(squares, 0, rowBytes);
  const signalBytes: usize = (sampleCount * sizeof<T>() + 63) & ~63;
  for (let done: usize = 0; done < signalBytes; done += TILE_ROW_BYTES) {
    const tile = tiles + rowCount * done;
    const usedBytes = min(TILE_ROW_BYTES, signalBytes - done);
    multiply<T>(rotation, rowBytes, sizeof<T>(), tile, squashed, TILE_ROW_BYTES, usedBytes);
    for (let row: u32 = 0; row < rowCount; row += 2) {
      const upper = squashed + row * TILE_ROW_BYTES;
      const upperSquares = squash<T>(upper, usedBytes, scratch);
      addLanes<T>(squares + row * sizeof<T>(), upperSquares, squash<T>(upper + TILE_ROW_BYTES, usedBytes, scratch));
      addDots<T>(upper, tile, usedBytes, next + row * rowBytes);
    }
  }
  for (let row: u32 = 0, at: usize = 0; row < rowCount; row++) {
    const weight = v128.sub<T>(v128.load_splat<T>(squares + row * sizeof<T>()), v128.splat<T>(<T>sampleCount));
    for (; at < (row + 1) * rowBytes; at += 16) {
      v128.store(next + at, addProduct<T>(v128.load(next + at), weight, v128.load(rotation + at)));
    }
  }
}

/**
 * `out = square·b`, two rows by 64 bytes at a time. Swapping `rowStep` and `columnStep` transposes `square`.
 * The rows of `b` and `out` lie `stride` bytes apart.
 */
function multiply<T>(
  square: usize,
  rowStep: usize,
  columnStep: usize,
  b: usize,
  out: usize,
  stride: usize,
  usedBytes: usize,
): void {
  for (let row: u32 = 0; row < rowCount; row += 2) {
    const first = square + row * rowStep;
    const end = first + rowCount * columnStep;
    for (let at: usize = 0; at < usedBytes; at += 64) {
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
        const upper = v128.load_splat<T>(weight);
        const lower = v128.load_splat<T>(weight + rowStep);
        let part = v128.load(from);
        u0 = addProduct<T>(u0, upper, part);
        l0 = addProduct<T>(l0, lower, part);
        part = v128.load(from, 16);
        u1 = addProduct<T>(u1, upper, part);
        l1 = addProduct<T>(l1, lower, part);
        part = v128.load(from, 32);
        u2 = addProduct<T>(u2, upper, part);
        l2 = addProduct<T>(l2, lower, part);
        part = v128.load(from, 48);
        u3 = addProduct<T>(u3, upper, part);
        l3 = addProduct<T>(l3, lower, part);
        weight += columnStep;
        from += stride;
      } while (weight < end);
      storeFour(out + row * stride + at, u0, u1, u2, u3);
      storeFour(out + (row + 1) * stride + at, l0, l1, l2, l3);
    }
  }
}

function storeFour(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, a);
  v128.store(to, b, 16);
  v128.store(to, c, 32);
  v128.store(to, d, 48);
}

/** Adds the dot products of two rows of a tile with every row of another to two rows of a small matrix. */
function addDots<T>(rows: usize, tile: usize, usedBytes: usize, to: usize): void {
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
      t00 = addProduct<T>(t00, x0, y0);
      t01 = addProduct<T>(t01, x0, y1);
      t10 = addProduct<T>(t10, x1, y0);
      t11 = addProduct<T>(t11, x1, y1);
      x0 = v128.load(a, 16);
      x1 = v128.load(a, TILE_ROW_BYTES + 16);
      y0 = v128.load(b, 16);
      y1 = v128.load(b, TILE_ROW_BYTES + 16);
      t00 = addProduct<T>(t00, x0, y0);
      t01 = addProduct<T>(t01, x0, y1);
      t10 = addProduct<T>(t10, x1, y0);
      t11 = addProduct<T>(t11, x1, y1);
      a += 32;
      b += 32;
    } while (a < rows + usedBytes);
    addLanes<T>(to + column * sizeof<T>(), t00, t01);
    addLanes<T>(to + rowBytes + column * sizeof<T>(), t10, t11);
  }
}

function squash<T>(row: usize, usedBytes: usize, scratch: usize): v128 {
  return sizeof<T>() === 4 ? squash32(row, row + usedBytes, scratch) : squash64(row, row + usedBytes, scratch);
}

function storeConstants32(to: usize): void {
  v128.store(to, f32x4(6667.1547, 825.27897, 15.641652, 0.028466731));
  v128.store(to, f32x4(6667.1692, 3047.6155, 142.61468, 6.4), 16);
  store<f32>(to, -6.4, 32);
}

/**
 * Replaces a row of a tile by its tanh, and returns the sums of the squares of these. A ratio of two polynomials is
 * the minimax fit up to ±6.4, with an error under 1e-6. Beyond that, tanh changes by less than 6e-6.
 */
function squash32(row: usize, end: usize, constants: usize): v128 {
  const p0 = v128.load32_splat(constants);
  const p1 = v128.load32_splat(constants, 4);
  const p2 = v128.load32_splat(constants, 8);
  const p3 = v128.load32_splat(constants, 12);
  const q0 = v128.load32_splat(constants, 16);
  const q1 = v128.load32_splat(constants, 20);
  const q2 = v128.load32_splat(constants, 24);
  const limit = v128.load32_splat(constants, 28);
  const floor = v128.load32_splat(constants, 32);
  let squares = f32x4.splat(0);
  for (let at = row; at < end; at += 16) {
    const x = f32x4.pmax(f32x4.pmin(v128.load(at), limit), floor);
    const square = f32x4.mul(x, x);
    const p = addProduct<f32>(p0, square, addProduct<f32>(p1, square, addProduct<f32>(p2, square, p3)));
    const q = addProduct<f32>(q0, square, addProduct<f32>(q1, square, f32x4.add(q2, square)));
    const tanh = f32x4.div(f32x4.mul(x, p), q);
    v128.store(at, tanh);
    squares = addProduct<f32>(squares, tanh, tanh);
  }
  return squares;
}

function storeConstants64(to: usize): void {
  const ln2 = Math.LN2;
  const limitScale = f64x2(20, 2 / ln2);
  const evenTerms = f64x2(1680 / (ln2 * ln2 * ln2 * ln2), 180 / (ln2 * ln2));
  const oddTerms = f64x2(840 / (ln2 * ln2 * ln2), 20 / ln2);
  storeFour(to, limitScale, evenTerms, oddTerms, f64x2.splat(ROUNDER));
}

/**
 * Like `squash32`, to 1e-11. With e^(2x) = 2ⁿ·2ʳ for a whole n, and the Padé ratio p/q for 2ʳ, tanh is
 * (2ⁿp − q)/(2ⁿp + q). Two short passes overlap better in the processor than one long one.
 * `scratch` holds the constants, then room for a row.
 */
function squash64(row: usize, end: usize, scratch: usize): v128 {
  const limit = v128.load64_splat(scratch);
  const floor = f64x2.neg(limit);
  const scale = v128.load64_splat(scratch, 8);
  const rounder = v128.load64_splat(scratch, 48);
  for (let at = row, spare = scratch; at < end; at += 16, spare += 16) {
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
  for (let at = row, spare = scratch; at < end; at += 16, spare += 16) {
    const rest = v128.load(at);
    const square = f64x2.mul(rest, rest);
    const even = addProduct<f64>(c0, square, f64x2.add(square, c2));
    const odd = f64x2.mul(rest, addProduct<f64>(c1, square, c3));
    const p = i64x2.add(f64x2.add(even, odd), v128.load(spare, 64));
    const q = f64x2.sub(even, odd);
    const tanh = f64x2.div(f64x2.sub(p, q), f64x2.add(p, q));
    v128.store(at, tanh);
    squares = addProduct<f64>(squares, tanh, tanh);
  }
  return squares;
}

/**
 * `X·(XᵀX)^(−1/2)` by scaled Newton–Schulz steps, `X ← X·(3a·I − a³·XᵀX) / 2`, which drive every singular value to 1
 * (Chen & Chow 2014). It returns the address of the result, which is `matrix` or `spare`.
 */
function orthonormalised<T>(matrix: usize, gram: usize, spare: usize): usize {
  // From this near to orthonormal, one more step ends within 1e-12 in 64 bits, and within 1e-6 in 32.
  const lastSquaredGap: f64 = sizeof<T>() === 8 ? 1e-12 : 1e-6;
  const end = gram + rowCount * rowBytes;
  let least = LIKELY_LEAST;
  let from = matrix;
  let to = spare;
  for (let count = 0, gap = Infinity; count < MAX_STEP_COUNT && gap > lastSquaredGap; count++) {
    multiply<T>(from, sizeof<T>(), rowBytes, from, gram, rowBytes, rowBytes);
    // The first step also brings the singular values under 1.
    const shrink = count === 0 ? 1 / sqrt(sqrt(sumOfSquares<T>(gram))) : 1;
    const boost = least > 0.9999 ? 1 : sqrt(3 / (1 + least + least * least));
    const scale = boost * shrink;
    addToDiagonal<T>(gram, -1);
    if (boost === 1) gap = sumOfSquares<T>(gram);
    const weight = -0.5 * scale * scale * scale;
    const weights = v128.splat<T>(<T>weight);
    for (let at = gram; at < end; at += 16) v128.store(at, v128.mul<T>(v128.load(at), weights));
    addToDiagonal<T>(gram, 1.5 * scale + weight);
    multiply<T>(from, rowBytes, sizeof<T>(), gram, to, rowBytes, rowBytes);
    least *= (boost * (3 - boost * boost * least * least)) / 2;
    to = from;
    from = from === matrix ? spare : matrix;
  }
  return from;
}

function addToDiagonal<T>(matrix: usize, value: f64): void {
  const end = matrix + size * rowBytes;
  for (let at = matrix; at < end; at += rowBytes + sizeof<T>()) store<T>(at, <T>(<f64>load<T>(at) + value));
}

function sumOfSquares<T>(matrix: usize): f64 {
  let total = f64x2.splat(0);
  for (let at = matrix, end = at + rowCount * rowBytes; at < end; at += 16) {
    total = addProduct<T>(total, v128.load(at), v128.load(at));
  }
  return <f64>v128.extract_lane<T>(laneSums<T>(total, total), 0);
}
