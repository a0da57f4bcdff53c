// The fast Fourier transform for powers of two. One vector holds one complex number.

function times(a: v128, b: v128): v128 {
  const real = v128.shuffle<f64>(b, b, 0, 0);
  const imaginary = f64x2.mul(v128.shuffle<f64>(b, b, 1, 1), f64x2(-1, 1));
  return f64x2.add(f64x2.mul(a, real), f64x2.mul(v128.shuffle<f64>(a, a, 1, 0), imaginary));
}

/**
 * Stockham's radix-2 form, which needs no bit reversal: it passes the values back and forth between `values` and
 * `spare`, and returns the one that holds the result. `twiddles[k]` is e^(−2πik/length), for half of the length.
 */
export function transform(values: usize, spare: usize, twiddles: usize, length: u32): usize {
  const halfBytes: usize = length << 3;
  let from = values;
  let to = spare;
  for (let runBytes: usize = 16; runBytes <= halfBytes; runBytes <<= 1) {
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
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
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
