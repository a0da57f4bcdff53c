// The inner loops of products.ts, in either precision. Rows are `rowBytes` long, a multiple of 16, and come in fours.

function total<T>(lanes: v128): T {
  if (sizeof<T>() === 8) return <T>(f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1));
  const low = f32x4.extract_lane(lanes, 0) + f32x4.extract_lane(lanes, 1);
  return <T>(low + (f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3)));
}

/** `perRow = matrix · perColumn`. */
function times<T>(matrix: usize, rowCount: u32, rowBytes: usize, perColumn: usize, perRow: usize): void {
  for (let row: u32 = 0; row < rowCount; row += 4) {
    const first = matrix + row * rowBytes;
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const factor = v128.load(perColumn + at);
      a = v128.add<T>(a, v128.mul<T>(factor, v128.load(first + at)));
      b = v128.add<T>(b, v128.mul<T>(factor, v128.load(first + rowBytes + at)));
      c = v128.add<T>(c, v128.mul<T>(factor, v128.load(first + 2 * rowBytes + at)));
      d = v128.add<T>(d, v128.mul<T>(factor, v128.load(first + 3 * rowBytes + at)));
    }
    const target = perRow + row * sizeof<T>();
    store<T>(target, total<T>(a));
    store<T>(target, total<T>(b), sizeof<T>());
    store<T>(target, total<T>(c), 2 * sizeof<T>());
    store<T>(target, total<T>(d), 3 * sizeof<T>());
  }
}

/** `perColumn = matrixᵀ · perRow`. Held-out rows have a factor of 0, and are not read. */
function transposedTimes<T>(matrix: usize, rowCount: u32, rowBytes: usize, perColumn: usize, perRow: usize): void {
  memory.fill(perColumn, 0, rowBytes);
  for (let row: u32 = 0; row < rowCount; row += 4) {
    const first = matrix + row * rowBytes;
    const factors = perRow + row * sizeof<T>();
    if (!v128.any_true(v128.or(v128.load(factors), v128.load(factors, 4 * sizeof<T>() - 16)))) continue;
    const a = v128.load_splat<T>(factors);
    const b = v128.load_splat<T>(factors, sizeof<T>());
    const c = v128.load_splat<T>(factors, 2 * sizeof<T>());
    const d = v128.load_splat<T>(factors, 3 * sizeof<T>());
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const upper = v128.add<T>(
        v128.mul<T>(a, v128.load(first + at)),
        v128.mul<T>(b, v128.load(first + rowBytes + at)),
      );
      const lower = v128.add<T>(
        v128.mul<T>(c, v128.load(first + 2 * rowBytes + at)),
        v128.mul<T>(d, v128.load(first + 3 * rowBytes + at)),
      );
      v128.store(perColumn + at, v128.add<T>(v128.load(perColumn + at), v128.add<T>(upper, lower)));
    }
  }
}

export function multiply(
  valueBytes: u32,
  transposed: bool,
  matrix: usize,
  rowCount: u32,
  rowBytes: usize,
  perColumn: usize,
  perRow: usize,
): void {
  if (transposed && valueBytes === 4) transposedTimes<f32>(matrix, rowCount, rowBytes, perColumn, perRow);
  else if (transposed) transposedTimes<f64>(matrix, rowCount, rowBytes, perColumn, perRow);
  else if (valueBytes === 4) times<f32>(matrix, rowCount, rowBytes, perColumn, perRow);
  else times<f64>(matrix, rowCount, rowBytes, perColumn, perRow);
}

/**
 * Turns each row's product with one row, whose square is `own`, into exp(−γ·distance²). The exponential is good to
 * 1e-13: a series for what remains after whole powers of 2 are taken out.
 */
export function gaussian(products: usize, squares: usize, count: u32, own: f64, gamma: f64): void {
  for (let at: usize = 0; at < count << 3; at += 16) {
    const product = v128.load(products + at);
    const closeness = f64x2.sub(f64x2.add(product, product), f64x2.add(v128.load(squares + at), f64x2.splat(own)));
    const x = f64x2.pmax(f64x2.mul(closeness, f64x2.splat(gamma)), f64x2.splat(-700));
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
    v128.store(products + at, f64x2.mul(series, power));
  }
}

/** Two neighbouring terms of the series: 1/factorial + x/(factorial·next). */
function terms(x: v128, factorial: f64, next: f64): v128 {
  return f64x2.add(f64x2.splat(1 / factorial), f64x2.mul(x, f64x2.splat(1 / (factorial * next))));
}
