// Second-order sections on two channels at once, with the very arithmetic of `Filter` in ../filter.ts.

/**
 * `sections` holds b0, b1, b2, a1 and a2 for each, every one twice over, and their count is a multiple of four. For each
 * pair of channels, `state` holds both delays of each section. `signals` holds an even number of channels, one after
 * another, and is filtered in place.
 */
export function runSections(
  sections: usize,
  sectionCount: u32,
  state: usize,
  signals: usize,
  pairCount: u32,
  sampleCount: u32,
): void {
  const rowBytes: usize = sampleCount << 3;
  for (let pair: u32 = 0; pair < pairCount; pair++, signals += 2 * rowBytes) {
    for (let first: u32 = 0; first < sectionCount; first += 4, state += 128) {
      const four = sections + first * 80;
      if (areBandPasses(four)) runFourBandPasses(four, state, signals, rowBytes);
      else runFour(four, state, signals, rowBytes);
    }
  }
}

/** The delays stay in registers, and the processor overlaps the four sections. */
function runFour(sections: usize, state: usize, pair: usize, rowBytes: usize): void {
  let a1 = v128.load(state, 0);
  let a2 = v128.load(state, 16);
  let b1 = v128.load(state, 32);
  let b2 = v128.load(state, 48);
  let c1 = v128.load(state, 64);
  let c2 = v128.load(state, 80);
  let d1 = v128.load(state, 96);
  let d2 = v128.load(state, 112);
  for (let at = pair; at < pair + rowBytes; at += 8) {
    const x = v128.load64_lane(at + rowBytes, v128.load64_zero(at), 1);
    const a = f64x2.add(f64x2.mul(v128.load(sections, 0), x), a1);
    a1 = f64x2.sub(f64x2.add(f64x2.mul(v128.load(sections, 16), x), a2), f64x2.mul(v128.load(sections, 48), a));
    a2 = f64x2.sub(f64x2.mul(v128.load(sections, 32), x), f64x2.mul(v128.load(sections, 64), a));
    const b = f64x2.add(f64x2.mul(v128.load(sections, 80), a), b1);
    b1 = f64x2.sub(f64x2.add(f64x2.mul(v128.load(sections, 96), a), b2), f64x2.mul(v128.load(sections, 128), b));
    b2 = f64x2.sub(f64x2.mul(v128.load(sections, 112), a), f64x2.mul(v128.load(sections, 144), b));
    const c = f64x2.add(f64x2.mul(v128.load(sections, 160), b), c1);
    c1 = f64x2.sub(f64x2.add(f64x2.mul(v128.load(sections, 176), b), c2), f64x2.mul(v128.load(sections, 208), c));
    c2 = f64x2.sub(f64x2.mul(v128.load(sections, 192), b), f64x2.mul(v128.load(sections, 224), c));
    const d = f64x2.add(f64x2.mul(v128.load(sections, 240), c), d1);
    d1 = f64x2.sub(f64x2.add(f64x2.mul(v128.load(sections, 256), c), d2), f64x2.mul(v128.load(sections, 288), d));
    d2 = f64x2.sub(f64x2.mul(v128.load(sections, 272), c), f64x2.mul(v128.load(sections, 304), d));
    v128.store64_lane(at, d, 0);
    v128.store64_lane(at + rowBytes, d, 1);
  }
  v128.store(state, a1, 0);
  v128.store(state, a2, 16);
  v128.store(state, b1, 32);
  v128.store(state, b2, 48);
  v128.store(state, c1, 64);
  v128.store(state, c2, 80);
  v128.store(state, d1, 96);
  v128.store(state, d2, 112);
}

/** Whether b1 is 0 and b2 is −b0 in each of four sections. */
function areBandPasses(sections: usize): bool {
  for (let at = sections; at < sections + 320; at += 80) {
    if (load<f64>(at, 16) !== 0 || load<f64>(at, 32) !== -load<f64>(at)) return false;
  }
  return true;
}

/** `runFour` for such sections, which gives the same results with a third less arithmetic. */
function runFourBandPasses(sections: usize, state: usize, pair: usize, rowBytes: usize): void {
  // The delays are held with the opposite sign, so that none has to be negated in the loop.
  let a1 = f64x2.neg(v128.load(state, 0));
  let a2 = f64x2.neg(v128.load(state, 16));
  let b1 = f64x2.neg(v128.load(state, 32));
  let b2 = f64x2.neg(v128.load(state, 48));
  let c1 = f64x2.neg(v128.load(state, 64));
  let c2 = f64x2.neg(v128.load(state, 80));
  let d1 = f64x2.neg(v128.load(state, 96));
  let d2 = f64x2.neg(v128.load(state, 112));
  for (let at = pair; at < pair + rowBytes; at += 8) {
    let y = v128.load64_lane(at + rowBytes, v128.load64_zero(at), 1);
    let x = f64x2.mul(v128.load(sections, 0), y);
    y = f64x2.sub(x, a1);
    a1 = f64x2.add(a2, f64x2.mul(v128.load(sections, 48), y));
    a2 = f64x2.add(x, f64x2.mul(v128.load(sections, 64), y));
    x = f64x2.mul(v128.load(sections, 80), y);
    y = f64x2.sub(x, b1);
    b1 = f64x2.add(b2, f64x2.mul(v128.load(sections, 128), y));
    b2 = f64x2.add(x, f64x2.mul(v128.load(sections, 144), y));
    x = f64x2.mul(v128.load(sections, 160), y);
    y = f64x2.sub(x, c1);
    c1 = f64x2.add(c2, f64x2.mul(v128.load(sections, 208), y));
    c2 = f64x2.add(x, f64x2.mul(v128.load(sections, 224), y));
    x = f64x2.mul(v128.load(sections, 240), y);
    y = f64x2.sub(x, d1);
    d1 = f64x2.add(d2, f64x2.mul(v128.load(sections, 288), y));
    d2 = f64x2.add(x, f64x2.mul(v128.load(sections, 304), y));
    v128.store64_lane(at, y, 0);
    v128.store64_lane(at + rowBytes, y, 1);
  }
  v128.store(state, f64x2.neg(a1), 0);
  v128.store(state, f64x2.neg(a2), 16);
  v128.store(state, f64x2.neg(b1), 32);
  v128.store(state, f64x2.neg(b2), 48);
  v128.store(state, f64x2.neg(c1), 64);
  v128.store(state, f64x2.neg(c2), 80);
  v128.store(state, f64x2.neg(d1), 96);
  v128.store(state, f64x2.neg(d2), 112);
}
