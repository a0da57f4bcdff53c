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

/** e^x in place for x ≤ 0, to 1e-13 of it: a series for the remainder after whole powers of 2 are taken out. */
export function exponentiate(values: usize, count: u32): void {
  for (let at = values; at < values + (count << 3); at += 16) {
    const x = f64x2.pmax(v128.load(at), f64x2.splat(-700));
    const twos = f64x2.nearest(f64x2.mul(x, f64x2.splat(Math.LOG2E)));
    const rest = f64x2.sub(x, f64x2.mul(twos, f64x2.splat(Math.LN2)));
    const square = f64x2.mul(rest, rest);
    let series = terms(rest, 3628800, 11);
    series = f64x2.add(f64x2.mul(series, square), terms(rest, 40320, 9));
    series = f64x2.add(f64x2.mul(series, square), terms(rest, 720, 7));
    series = f64x2.add(f64x2.mul(series, square), terms(rest, 24, 5));
    series = f64x2.add(f64x2.mul(series, square), terms(rest, 2, 3));
    series = f64x2.add(f64x2.mul(series, square), terms(rest, 1, 1));
    // Adding 2⁵² leaves the biased exponent in the lowest bits, from where it shifts into place.
    const power = i64x2.shl(f64x2.add(twos, f64x2.splat(4503599627370496.0 + 1023)), 52);
    v128.store(at, f64x2.mul(series, power));
  }
}

/** Two neighbouring terms of the series: 1/factorial + x/(factorial·next). */
function terms(x: v128, factorial: f64, next: f64): v128 {
  return f64x2.add(f64x2.splat(1 / factorial), f64x2.mul(x, f64x2.splat(1 / (factorial * next))));
}
