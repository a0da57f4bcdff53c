// The inner loops of active-set.ts, two variables at a time. `state` points at four arrays of doubles, each `span`
// bytes long: pulls, rise bars, fall bars and the kernel's diagonal. An odd count has a barred variable after it.

/** The lane with the larger value, or the lower place on a tie, as [value, place] at `result`. */
function storeBest(values: v128, places: v128, result: usize): void {
  const first = f64x2.extract_lane(values, 0);
  const second = f64x2.extract_lane(values, 1);
  const firstPlace = f64x2.extract_lane(places, 0);
  const secondPlace = f64x2.extract_lane(places, 1);
  store<f64>(result, max(first, second));
  store<f64>(result, first > second ? firstPlace : first < second ? secondPlace : min(firstPlace, secondPlace), 8);
}

/** Of the variables that can fall, the one with the largest gap² / curvature, as [that gain, place]. */
export function findPartner(
  state: usize,
  span: usize,
  count: u32,
  riserRow: usize,
  highest: f64,
  own: f64,
  result: usize,
): void {
  const zero = f64x2.splat(0);
  const two = f64x2.splat(2);
  const least = f64x2.splat(1e-12);
  let places = f64x2(0, 1);
  let best = zero;
  let bestPlaces = zero;
  for (let at: usize = 0; at < count << 3; at += 16) {
    const pull = f64x2.add(v128.load(state + at), v128.load(state + 2 * span + at));
    const gap = f64x2.pmax(f64x2.sub(f64x2.splat(highest), pull), zero);
    const squares = f64x2.add(f64x2.splat(own), v128.load(state + 3 * span + at));
    const curvature = f64x2.pmax(f64x2.sub(squares, f64x2.mul(two, v128.load(riserRow + at))), least);
    const gain = f64x2.div(f64x2.mul(gap, gap), curvature);
    bestPlaces = v128.bitselect(places, bestPlaces, f64x2.gt(gain, best));
    best = f64x2.pmax(best, gain);
    places = f64x2.add(places, two);
  }
  storeBest(best, bestPlaces, result);
}

/** Updates the pulls after a step, and stores [highest that can rise, its place, lowest that can fall]. */
export function applyStep(
  state: usize,
  span: usize,
  count: u32,
  riserRow: usize,
  fallerRow: usize,
  length: f64,
  result: usize,
): void {
  const two = f64x2.splat(2);
  let places = f64x2(0, 1);
  let highest = f64x2.splat(-Infinity);
  let highestPlaces = f64x2.splat(0);
  let lowest = f64x2.splat(Infinity);
  for (let at: usize = 0; at < count << 3; at += 16) {
    const change = f64x2.mul(f64x2.splat(length), f64x2.sub(v128.load(riserRow + at), v128.load(fallerRow + at)));
    const pull = f64x2.sub(v128.load(state + at), change);
    v128.store(state + at, pull);
    const rising = f64x2.sub(pull, v128.load(state + span + at));
    highestPlaces = v128.bitselect(places, highestPlaces, f64x2.gt(rising, highest));
    highest = f64x2.pmax(highest, rising);
    lowest = f64x2.pmin(lowest, f64x2.add(pull, v128.load(state + 2 * span + at)));
    places = f64x2.add(places, two);
  }
  storeBest(highest, highestPlaces, result);
  store<f64>(result, min(f64x2.extract_lane(lowest, 0), f64x2.extract_lane(lowest, 1)), 16);
}
