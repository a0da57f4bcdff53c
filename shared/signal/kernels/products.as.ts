// Matrix products on packed rows of doubles. Rows are taken in pairs; an odd last row is simply done twice.

function addProduct(total: v128, a: v128, b: v128): v128 {
  return f64x2.add(total, f64x2.mul(a, b));
}

/** `out = a·b`. Every element is summed in the same order, so it does not depend on how many columns there are. */
export function multiply(a: usize, b: usize, out: usize, rowCount: u32, innerCount: u32, columnCount: u32): void {
  const aBytes: usize = innerCount << 3;
  const bBytes: usize = columnCount << 3;
  for (let row: u32 = 0; row < rowCount; row += 2) {
    const next = min(row + 1, rowCount - 1);
    const upper = a + row * aBytes;
    const lower = a + next * aBytes;
    let at: usize = 0;
    for (; at + 64 <= bBytes; at += 64) {
      eightColumns(upper, lower, aBytes, b + at, bBytes, out + row * bBytes + at, out + next * bBytes + at);
    }
    for (; at < bBytes; at += 8) {
      let total = f64x2.splat(0);
      for (let inner: usize = 0, from = b + at; inner < aBytes; inner += 8, from += bBytes) {
        total = addProduct(total, f64x2(load<f64>(upper + inner), load<f64>(lower + inner)), v128.load64_splat(from));
      }
      store<f64>(out + row * bBytes + at, f64x2.extract_lane(total, 0));
      store<f64>(out + next * bBytes + at, f64x2.extract_lane(total, 1));
    }
  }
}

function eightColumns(
  upper: usize,
  lower: usize,
  aBytes: usize,
  b: usize,
  bBytes: usize,
  to: usize,
  toNext: usize,
): void {
  let u0 = f64x2.splat(0);
  let u1 = u0;
  let u2 = u0;
  let u3 = u0;
  let l0 = u0;
  let l1 = u0;
  let l2 = u0;
  let l3 = u0;
  for (let inner: usize = 0, from = b; inner < aBytes; inner += 8, from += bBytes) {
    const u = v128.load64_splat(upper + inner);
    const l = v128.load64_splat(lower + inner);
    let pair = v128.load(from);
    u0 = addProduct(u0, u, pair);
    l0 = addProduct(l0, l, pair);
    pair = v128.load(from, 16);
    u1 = addProduct(u1, u, pair);
    l1 = addProduct(l1, l, pair);
    pair = v128.load(from, 32);
    u2 = addProduct(u2, u, pair);
    l2 = addProduct(l2, l, pair);
    pair = v128.load(from, 48);
    u3 = addProduct(u3, u, pair);
    l3 = addProduct(l3, l, pair);
  }
  v128.store(to, u0);
  v128.store(to, u1, 16);
  v128.store(to, u2, 32);
  v128.store(to, u3, 48);
  v128.store(toNext, l0);
  v128.store(toNext, l1, 16);
  v128.store(toNext, l2, 32);
  v128.store(toNext, l3, 48);
}

/** `out = a·bᵀ`, where both have `rowCount` rows. */
export function multiplyTransposed(a: usize, b: usize, out: usize, rowCount: u32, columnCount: u32): void {
  // A matrix times its own transpose is symmetric, so only the lower half is computed.
  const isSymmetric = a === b;
  const rowBytes: usize = columnCount << 3;
  for (let row: u32 = 0; row < rowCount; row += 2) {
    const rowStep = min(1, rowCount - 1 - row);
    const columnEnd = isSymmetric ? row + 1 : rowCount;
    for (let column: u32 = 0; column < columnEnd; column += 2) {
      const columnStep = min(1, rowCount - 1 - column);
      const a0 = a + row * rowBytes;
      const a1 = a0 + rowStep * rowBytes;
      const b0 = b + column * rowBytes;
      const b1 = b0 + columnStep * rowBytes;
      let t00 = f64x2.splat(0);
      let t01 = t00;
      let t10 = t00;
      let t11 = t00;
      let at: usize = 0;
      for (; at + 32 <= rowBytes; at += 32) {
        let x0 = v128.load(a0 + at);
        let x1 = v128.load(a1 + at);
        let y0 = v128.load(b0 + at);
        let y1 = v128.load(b1 + at);
        t00 = addProduct(t00, x0, y0);
        t01 = addProduct(t01, x0, y1);
        t10 = addProduct(t10, x1, y0);
        t11 = addProduct(t11, x1, y1);
        x0 = v128.load(a0 + at, 16);
        x1 = v128.load(a1 + at, 16);
        y0 = v128.load(b0 + at, 16);
        y1 = v128.load(b1 + at, 16);
        t00 = addProduct(t00, x0, y0);
        t01 = addProduct(t01, x0, y1);
        t10 = addProduct(t10, x1, y0);
        t11 = addProduct(t11, x1, y1);
      }
      for (; at < rowBytes; at += 8) {
        t00 = addProduct(t00, v128.load64_zero(a0 + at), v128.load64_zero(b0 + at));
        t01 = addProduct(t01, v128.load64_zero(a0 + at), v128.load64_zero(b1 + at));
        t10 = addProduct(t10, v128.load64_zero(a1 + at), v128.load64_zero(b0 + at));
        t11 = addProduct(t11, v128.load64_zero(a1 + at), v128.load64_zero(b1 + at));
      }
      const upper = out + ((row * rowCount + column) << 3);
      const lower = upper + ((rowStep * rowCount) << 3);
      store<f64>(upper, sumOfLanes(t00));
      store<f64>(upper + (columnStep << 3), sumOfLanes(t01));
      store<f64>(lower, sumOfLanes(t10));
      store<f64>(lower + (columnStep << 3), sumOfLanes(t11));
    }
  }
  for (let row: u32 = 1; isSymmetric && row < rowCount; row++) {
    for (let column: u32 = 0; column < row; column++) {
      store<f64>(out + ((column * rowCount + row) << 3), load<f64>(out + ((row * rowCount + column) << 3)));
    }
  }
}

/** Subtracts from each row its mean. */
export function centreRows(rows: usize, rowCount: u32, columnCount: u32): void {
  const rowBytes: usize = columnCount << 3;
  const pairedBytes = rowBytes & ~15;
  for (const end = rows + rowCount * rowBytes; rows < end; rows += rowBytes) {
    let total = pairedBytes < rowBytes ? v128.load64_zero(rows + pairedBytes) : f64x2.splat(0);
    for (let at: usize = 0; at < pairedBytes; at += 16) total = f64x2.add(total, v128.load(rows + at));
    const level = sumOfLanes(total) / <f64>columnCount;
    for (let at: usize = 0; at < pairedBytes; at += 16) {
      v128.store(rows + at, f64x2.sub(v128.load(rows + at), f64x2.splat(level)));
    }
    if (pairedBytes < rowBytes) store<f64>(rows + pairedBytes, load<f64>(rows + pairedBytes) - level);
  }
}

/**
 * The first `size` of `rowCount` rows are a positive definite matrix, of which the lower half is read and becomes its
 * Cholesky factor. Each further row is a right-hand side, and becomes its solution.
 */
export function solve(rows: usize, rowCount: u32, size: u32): void {
  const rowBytes: usize = size << 3;
  const sides = rows + size * rowBytes;
  const end = rows + rowCount * rowBytes;
  // A right-hand side is eliminated like a row of the matrix, which is its forward substitution.
  for (let pivotRow = rows, at: usize = 0; at < rowBytes; pivotRow += rowBytes, at += 8) {
    const pivot = Math.sqrt(load<f64>(pivotRow + at) - dot(pivotRow, pivotRow, at));
    store<f64>(pivotRow + at, pivot);
    for (let row = pivotRow + rowBytes; row < end; row += rowBytes) {
      store<f64>(row + at, (load<f64>(row + at) - dot(row, pivotRow, at)) / pivot);
    }
  }
  for (let side = sides; side < end; side += rowBytes) {
    for (let row = sides, at = rowBytes; at > 0; ) {
      row -= rowBytes;
      at -= 8;
      const value = load<f64>(side + at) / load<f64>(row + at);
      store<f64>(side + at, value);
      for (let to: usize = 0; to < at; to += 8)
        store<f64>(side + to, load<f64>(side + to) - value * load<f64>(row + to));
    }
  }
}

function dot(a: usize, b: usize, byteCount: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= byteCount; at += 32) {
    even = addProduct(even, v128.load(a + at), v128.load(b + at));
    odd = addProduct(odd, v128.load(a + at, 16), v128.load(b + at, 16));
  }
  for (; at < byteCount; at += 8) even = addProduct(even, v128.load64_zero(a + at), v128.load64_zero(b + at));
  return sumOfLanes(f64x2.add(even, odd));
}

function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
