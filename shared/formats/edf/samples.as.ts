// The inner loops of reading EDF and BDF. `records.ts` lays out the memory. All addresses and lengths are in bytes.

function scaleFour(digital: v128, gain: v128, offset: v128): v128 {
  const low = f64x2.convert_low_i32x4_s(digital);
  const high = f64x2.convert_low_i32x4_s(i64x2.shuffle(digital, digital, 1, 1));
  return i64x2.shuffle(
    f32x4.demote_f64x2_zero(f64x2.add(f64x2.mul(low, gain), offset)),
    f32x4.demote_f64x2_zero(f64x2.add(f64x2.mul(high, gain), offset)),
    0,
    2,
  );
}

/** Writes one signal of some records as 32-bit floats of digital × gain + offset. `width` is 2 for EDF, 3 for BDF. */
export function scaleSignal(
  first: usize,
  recordLength: usize,
  recordCount: usize,
  sampleCount: usize,
  width: usize,
  stride: usize,
  gain: f64,
  offset: f64,
  target: usize,
): void {
  const gains = f64x2.splat(gain);
  const offsets = f64x2.splat(offset);
  const step = width * stride;
  for (let record: usize = 0; record < recordCount; record++) {
    let from = first + record * recordLength;
    const end = target + 4 * sampleCount;
    for (; step === 2 && target + 16 <= end; target += 16, from += 8) {
      v128.store(target, scaleFour(v128.load16x4_s(from), gains, offsets));
    }
    for (; target < end; target += 4, from += step) {
      const digital = width === 2 ? i32(load<i16>(from)) : i32(load<u16>(from)) | (i32(load<i8>(from, 2)) << 16);
      store<f32>(target, f32(f64(digital) * gain + offset));
    }
  }
}

/** Whether a stretch of `length` holds only zeros in each of some records. */
export function areZero(first: usize, recordLength: usize, recordCount: usize, length: usize): bool {
  let bits = i32x4.splat(0);
  for (let record: usize = 0; record < recordCount; record++) {
    let from = first + record * recordLength;
    const end = from + length;
    for (; from + 16 <= end; from += 16) bits = v128.or(bits, v128.load(from));
    for (; from < end; from++) if (load<u8>(from) !== 0) return false;
  }
  return !v128.any_true(bits);
}

/** Rounds floats in place to whole numbers from 0 to `highest`. */
export function roundWithin(values: usize, count: usize, highest: f64): void {
  for (let at = values; at < values + 4 * count; at += 4) {
    store<f32>(at, f32(min(max(floor(f64(load<f32>(at)) + 0.5), 0), highest)));
  }
}

/** How many floats lie more than `step` above the one before. `before` stands before the first. */
export function countLeaps(values: usize, count: usize, before: f32, step: f32): i32 {
  let leapCount = 0;
  for (let at = values; at < values + 4 * count; at += 4) {
    const value = load<f32>(at);
    leapCount += i32(value - before > step);
    before = value;
  }
  return leapCount;
}
