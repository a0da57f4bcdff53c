// The fast Fourier transform for lengths with small prime factors. One vector holds one complex number.

function times(a: v128, b: v128): v128 {
  const real = v128.shuffle<f64>(b, b, 0, 0);
  const imaginary = f64x2.mul(v128.shuffle<f64>(b, b, 1, 1), f64x2(-1, 1));
  return f64x2.add(f64x2.mul(a, real), f64x2.mul(v128.shuffle<f64>(a, a, 1, 0), imaginary));
}

/**
 * Stockham's form, which needs no bit reversal: it passes the values back and forth between `values` and
 * `spare`, and returns the one that holds the result. `twiddles[k]` is e^(−2πik/length).
 */
export function transform(values: usize, spare: usize, twiddles: usize, length: u32): usize {
  let from = values;
  let to = spare;
  for (let run: u32 = 1, factor: u32 = 2; run < length; run *= factor) {
    while ((length / run) % factor !== 0) factor++;
    if (factor === 2) passOfTwo(from, to, twiddles, run << 4, length << 3);
    else oddPass(from, to, twiddles, run << 4, (length / factor) << 4, factor);
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}

function passOfTwo(from: usize, to: usize, twiddles: usize, runBytes: usize, halfBytes: usize): void {
  for (let start: usize = 0; start < halfBytes; start += runBytes) {
    const real = v128.load64_splat(twiddles + start);
    const imaginary = f64x2.mul(v128.load64_splat(twiddles + start, 8), f64x2(-1, 1));
    const end = from + start + runBytes;
    for (let at = from + start, out = to + 2 * start; at < end; at += 16, out += 16) {
      const a = v128.load(at);
      const b = v128.load(at + halfBytes);
      const gap = f64x2.sub(a, b);
      v128.store(out, f64x2.add(a, b));
      v128.store(
        out + runBytes,
        f64x2.add(f64x2.mul(gap, real), f64x2.mul(v128.shuffle<f64>(gap, gap, 1, 0), imaginary)),
      );
    }
  }
}

/** Splits the values into `factor` parts, and combines them by the plain sum of the transform. */
function oddPass(from: usize, to: usize, twiddles: usize, runBytes: usize, partBytes: usize, factor: u32): void {
  for (let start: usize = 0; start < partBytes; start += runBytes) {
    for (let bin: u32 = 0; bin < factor; bin++) {
      const out = to + factor * start + bin * runBytes;
      memory.copy(out, from + start, runBytes);
      for (let part: u32 = 1; part < factor; part++) {
        const turn = v128.load(twiddles + ((part * bin) % factor) * partBytes);
        const source = from + part * partBytes + start;
        for (let at: usize = 0; at < runBytes; at += 16) {
          v128.store(out + at, f64x2.add(v128.load(out + at), times(v128.load(source + at), turn)));
        }
      }
      if (start * bin === 0) continue;
      const twiddle = v128.load(twiddles + start * bin);
      for (let at = out; at < out + runBytes; at += 16) v128.store(at, times(v128.load(at), twiddle));
    }
  }
}

/** `out[k] = a[k]·b[k]`. */
export function multiply(a: usize, b: usize, out: usize, length: u32): void {
  for (let at: usize = 0; at < length << 4; at += 16) v128.store(out + at, times(v128.load(a + at), v128.load(b + at)));
}

/** `out[−k] = values[k] / length`, which turns the next transform into the inverse. */
export function reverse(values: usize, out: usize, length: u32): void {
  const scale = f64x2.splat(1 / f64(length));
  for (let index: u32 = 0; index < length; index++) {
    v128.store(out + ((index === 0 ? 0 : length - index) << 4), f64x2.mul(scale, v128.load(values + (index << 4))));
  }
}
