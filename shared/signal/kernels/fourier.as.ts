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
  for (let run: u32 = 1, factor: u32 = 1; run < length; run *= factor) {
    const rest = length / run;
    factor = rest % 4 === 0 ? 4 : 2;
    while (rest % factor !== 0) factor++;
    const partBytes = (length / factor) << 4;
    if (factor === 2) passOfTwo(from, to, twiddles, run << 4, partBytes);
    else if (factor === 4) passOfFour(from, to, twiddles, run << 4, partBytes);
    else if (rest === 3) lastPassOfThree(from, to, partBytes);
    else oddPass(from, to, twiddles, run << 4, partBytes, factor);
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

function timesMinusI(value: v128): v128 {
  return v128.xor(v128.shuffle<f64>(value, value, 1, 0), i64x2(0, i64.MIN_VALUE));
}

function passOfFour(from: usize, to: usize, twiddles: usize, runBytes: usize, partBytes: usize): void {
  for (let start: usize = 0; start < partBytes; start += runBytes) {
    const first = v128.load(twiddles + start);
    const second = v128.load(twiddles + 2 * start);
    const third = v128.load(twiddles + 3 * start);
    const end = from + start + runBytes;
    for (let at = from + start, out = to + 4 * start; at < end; at += 16, out += 16) {
      const a = v128.load(at);
      const b = v128.load(at + partBytes);
      const c = v128.load(at + 2 * partBytes);
      const d = v128.load(at + 3 * partBytes);
      const evenSum = f64x2.add(a, c);
      const oddSum = f64x2.add(b, d);
      const evenGap = f64x2.sub(a, c);
      const oddGap = timesMinusI(f64x2.sub(b, d));
      const one = f64x2.add(evenGap, oddGap);
      const two = f64x2.sub(evenSum, oddSum);
      const three = f64x2.sub(evenGap, oddGap);
      v128.store(out, f64x2.add(evenSum, oddSum));
      // The twiddles of the first run are all 1.
      if (start === 0) {
        v128.store(out + runBytes, one);
        v128.store(out + 2 * runBytes, two);
        v128.store(out + 3 * runBytes, three);
      } else {
        v128.store(out + runBytes, times(one, first));
        v128.store(out + 2 * runBytes, times(two, second));
        v128.store(out + 3 * runBytes, times(three, third));
      }
    }
  }
}

function lastPassOfThree(from: usize, to: usize, partBytes: usize): void {
  for (let at: usize = 0; at < partBytes; at += 16) {
    const a = v128.load(from + at);
    const b = v128.load(from + at + partBytes);
    const c = v128.load(from + at + 2 * partBytes);
    const middle = f64x2.sub(a, f64x2.mul(f64x2.add(b, c), f64x2.splat(0.5)));
    const turn = f64x2.mul(timesMinusI(f64x2.sub(b, c)), f64x2.splat(Math.sqrt(0.75)));
    v128.store(to + at, f64x2.add(a, f64x2.add(b, c)));
    v128.store(to + at + partBytes, f64x2.add(middle, turn));
    v128.store(to + at + 2 * partBytes, f64x2.sub(middle, turn));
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

/** Subtracts the mean from an even number of real values, and multiplies them by `weights`. Returns their variance before. */
export function taper(values: usize, weights: usize, length: u32): f64 {
  const size: usize = length << 3;
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < size; at += 16) total = f64x2.add(total, v128.load(values + at));
  const level = f64x2.splat(sumOfLanes(total) / length);
  let squares = f64x2.splat(0);
  for (let at: usize = 0; at < size; at += 16) {
    const deviation = f64x2.sub(v128.load(values + at), level);
    squares = f64x2.add(squares, f64x2.mul(deviation, deviation));
    v128.store(values + at, f64x2.mul(deviation, v128.load(weights + at)));
  }
  return sumOfLanes(squares) / length;
}

function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Replaces complex numbers by as many real ones: their squared sizes, times `scale`. It may write one past the last. */
export function square(values: usize, count: u32, scale: f64): void {
  const scales = f64x2.splat(scale);
  for (let from = values, to = values, end = values + (count << 4); from < end; from += 32, to += 16) {
    const a = f64x2.mul(v128.load(from), v128.load(from));
    const b = f64x2.mul(v128.load(from, 16), v128.load(from, 16));
    v128.store(to, f64x2.mul(scales, f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3))));
  }
}

/** From the transform of a real signal that was read as half as many complex numbers, gives its bins 0 to `length` / 2. */
export function unpackReal(packed: usize, out: usize, twiddles: usize, length: u32): void {
  const size: usize = length << 3;
  const half = f64x2.splat(0.5);
  const conjugating = i64x2(0, i64.MIN_VALUE);
  for (let at: usize = 0; at <= size >> 1; at += 16) {
    const value = v128.load(packed + at);
    const mirrored = v128.xor(v128.load(packed + (at === 0 ? 0 : size - at)), conjugating);
    const even = f64x2.add(value, mirrored);
    const odd = times(timesMinusI(f64x2.sub(value, mirrored)), v128.load(twiddles + at));
    v128.store(out + size - at, v128.xor(f64x2.mul(half, f64x2.sub(even, odd)), conjugating));
    v128.store(out + at, f64x2.mul(half, f64x2.add(even, odd)));
  }
}
