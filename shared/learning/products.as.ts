// The inner loops of products.ts. Rows are `rowBytes` long, a multiple of 16, and come in fours.

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** `perRow = matrix · perColumn`. */
export function times(matrix: usize, rowCount: u32, rowBytes: usize, perColumn: usize, perRow: usize): void {
  for (let row: u32 = 0; row < rowCount; row += 4) {
    const first = matrix + row * rowBytes;
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const factor = v128.load(perColumn + at);
      a = f64x2.add(a, f64x2.mul(factor, v128.load(first + at)));
      b = f64x2.add(b, f64x2.mul(factor, v128.load(first + rowBytes + at)));
      c = f64x2.add(c, f64x2.mul(factor, v128.load(first + 2 * rowBytes + at)));
      d = f64x2.add(d, f64x2.mul(factor, v128.load(first + 3 * rowBytes + at)));
    }
    const target = perRow + (row << 3);
    store<f64>(target, total(a));
    store<f64>(target, total(b), 8);
    store<f64>(target, total(c), 16);
    store<f64>(target, total(d), 24);
  }
}

/** `perColumn = matrixᵀ · perRow`. */
export function transposedTimes(matrix: usize, rowCount: u32, rowBytes: usize, perColumn: usize, perRow: usize): void {
  memory.fill(perColumn, 0, rowBytes);
  for (let row: u32 = 0; row < rowCount; row += 4) {
    const first = matrix + row * rowBytes;
    const factors = perRow + (row << 3);
    if (!v128.any_true(v128.or(v128.load(factors), v128.load(factors, 16)))) continue;
    const a = v128.load64_splat(factors);
    const b = v128.load64_splat(factors, 8);
    const c = v128.load64_splat(factors, 16);
    const d = v128.load64_splat(factors, 24);
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const upper = f64x2.add(f64x2.mul(a, v128.load(first + at)), f64x2.mul(b, v128.load(first + rowBytes + at)));
      const lower = f64x2.add(
        f64x2.mul(c, v128.load(first + 2 * rowBytes + at)),
        f64x2.mul(d, v128.load(first + 3 * rowBytes + at)),
      );
      v128.store(perColumn + at, f64x2.add(v128.load(perColumn + at), f64x2.add(upper, lower)));
    }
  }
}
