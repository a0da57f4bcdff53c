// Arithmetic on two channels at once. A pair holds one vector for each sample: the first channel's value and the second's.

/** Joins two rows of single-precision samples into a pair. */
export function join(first: usize, second: usize, pair: usize, length: u32): void {
  for (let at: usize = 0; at < length << 2; at += 4) {
    v128.store(
      pair + (at << 2),
      f64x2.promote_low_f32x4(v128.load32_lane(second + at, v128.load32_zero(first + at), 1)),
    );
  }
}

export function part(pair: usize, first: usize, second: usize, length: u32): void {
  for (let at: usize = 0; at < length << 2; at += 4) {
    const both = f32x4.demote_f64x2_zero(v128.load(pair + (at << 2)));
    v128.store32_lane(first + at, both, 0);
    v128.store32_lane(second + at, both, 1);
  }
}

/**
 * Filters `length` samples in place, from `start` on in steps of `stepBytes`. Each section has nine vectors: b0, b1, b2,
 * a1, a2, its two delays after an endless input of 1, and room for its two delays.
 */
export function filter(sections: usize, sectionCount: u32, start: usize, stepBytes: i32, length: u32): void {
  const end = sections + sectionCount * 144;
  for (let section = sections; section < end; section += 144) {
    v128.store(section, f64x2.mul(v128.load(section, 80), v128.load(start)), 112);
    v128.store(section, f64x2.mul(v128.load(section, 96), v128.load(start)), 128);
  }
  for (let done: u32 = 0, at = start; done < length; done++, at += stepBytes) {
    let x = v128.load(at);
    for (let section = sections; section < end; section += 144) {
      const y = f64x2.add(f64x2.mul(v128.load(section), x), v128.load(section, 112));
      const forward = f64x2.add(f64x2.mul(v128.load(section, 16), x), v128.load(section, 128));
      v128.store(section, f64x2.sub(forward, f64x2.mul(v128.load(section, 48), y)), 112);
      v128.store(section, f64x2.sub(f64x2.mul(v128.load(section, 32), x), f64x2.mul(v128.load(section, 64), y)), 128);
      x = y;
    }
    v128.store(at, x);
  }
}

/** Keeps the channels whose bit is set in `lanes`, and makes the others 0 even if they are NaN. */
function maskOf(lanes: u32): v128 {
  return i64x2(-i64(lanes & 1), -i64(lanes >> 1));
}

/** Adds `weight` times the chosen channels of the pair to both channels of `common`. */
export function addToCommon(pair: usize, lanes: u32, weight: f64, common: usize, length: u32): void {
  const mask = maskOf(lanes);
  const weights = f64x2.splat(weight);
  for (let at: usize = 0; at < length << 4; at += 16) {
    const both = v128.and(v128.load(pair + at), mask);
    const total = f64x2.add(both, v128.shuffle<f64>(both, both, 1, 0));
    v128.store(common + at, f64x2.add(v128.load(common + at), f64x2.mul(total, weights)));
  }
}

/** Largest less smallest value of `pair − common`; NaN for a channel with a sample that is not finite. */
export function range(pair: usize, common: usize, length: u32, out: usize): void {
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < length << 4; at += 16) {
    const both = f64x2.sub(v128.load(pair + at), v128.load(common + at));
    low = f64x2.pmin(low, both);
    high = f64x2.pmax(high, both);
    total = f64x2.add(total, both);
  }
  v128.store(out, f64x2.add(f64x2.sub(high, low), f64x2.sub(total, total)));
}

/** The chosen channels of `pair − common`, less their means and times `weights`. */
export function taper(pair: usize, lanes: u32, common: usize, weights: usize, length: u32, out: usize): void {
  const mask = maskOf(lanes);
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < length << 4; at += 16) {
    const both = v128.and(f64x2.sub(v128.load(pair + at), v128.load(common + at)), mask);
    v128.store(out + at, both);
    total = f64x2.add(total, both);
  }
  const means = f64x2.div(total, f64x2.splat(f64(length)));
  for (let at: usize = 0; at < length << 4; at += 16) {
    v128.store(out + at, f64x2.mul(f64x2.sub(v128.load(out + at), means), v128.load64_splat(weights + (at >> 1))));
  }
}

/**
 * `bins` is the Fourier transform of a pair taken as one complex signal. This adds four times the squared modulus of
 * each chosen channel's own transform to `sums`, up to half the length.
 */
export function addPower(bins: usize, lanes: u32, length: u32, sums: usize): void {
  const mask = maskOf(lanes);
  for (let bin: u32 = 0; bin <= length >> 1; bin++) {
    const own = v128.load(bins + (bin << 4));
    const mirrored = v128.load(bins + ((bin === 0 ? 0 : length - bin) << 4));
    const sum = f64x2.add(own, mirrored);
    const gap = f64x2.sub(own, mirrored);
    const swapped = v128.shuffle<f64>(gap, gap, 1, 0);
    const power = f64x2.add(f64x2.mul(sum, sum), f64x2.mul(swapped, swapped));
    v128.store(sums + (bin << 4), f64x2.add(v128.load(sums + (bin << 4)), v128.and(power, mask)));
  }
}
