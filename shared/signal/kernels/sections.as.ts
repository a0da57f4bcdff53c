// Second-order sections on two channels at once, with the very arithmetic of `Filter` in ../filter.ts.

/**
 * `sections` holds b0, b1, b2, a1 and a2 for each, every one twice over. For each pair of channels, `state` holds both
 * delays of each section. `signals` holds an even number of channels, one after another, and is filtered in place.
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
  const sectionsEnd = sections + sectionCount * 80;
  for (let sample: usize = 0; sample < rowBytes; sample += 8) {
    let delays = state;
    for (let pair: u32 = 0, at = sample; pair < pairCount; pair++, at += 2 * rowBytes) {
      let x = f64x2(load<f64>(signals + at), load<f64>(signals + at + rowBytes));
      for (let section = sections; section < sectionsEnd; section += 80, delays += 32) {
        const y = f64x2.add(f64x2.mul(v128.load(section), x), v128.load(delays));
        const forward = f64x2.add(f64x2.mul(v128.load(section, 16), x), v128.load(delays, 16));
        v128.store(delays, f64x2.sub(forward, f64x2.mul(v128.load(section, 48), y)));
        v128.store(delays, f64x2.sub(f64x2.mul(v128.load(section, 32), x), f64x2.mul(v128.load(section, 64), y)), 16);
        x = y;
      }
      v128.store64_lane(signals + at, x, 0);
      v128.store64_lane(signals + at + rowBytes, x, 1);
    }
  }
}
