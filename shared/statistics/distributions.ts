// The distributions behind the tests, built on the incomplete beta function. They are written here because jStat
// loses small tails and large noncentralities, and stdlib has no noncentral distribution.

const PRECISION = 1e-15;
const MOST_TERMS = 10_000;

/** ln Γ(x) for x > 0, by Stirling's series after raising x to 15 or more. */
function logGamma(x: number): number {
  let [raised, product] = [x, 1];
  for (; raised < 15; raised++) product *= raised;
  const inverse = 1 / (raised * raised);
  const series = (1 / 12 - inverse * (1 / 360 - inverse * (1 / 1260 - inverse * (1 / 1680 - inverse / 1188)))) / raised;
  return (raised - 0.5) * Math.log(raised) - raised + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

/** `xᵃ (1 − x)ᵇ / (a B(a, b))`, which is also I(x; a, b) − I(x; a + 1, b). */
const betaStep = (x: number, a: number, b: number): number =>
  Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a + 1) - logGamma(b));

/** `1 / (1 + term(1) / (1 + term(2) / …))`, by Lentz's method. */
function continuedFraction(term: (place: number) => number): number {
  let [value, upper, lower] = [1, 1, 0];
  for (let place = 1; place < MOST_TERMS; place++) {
    const numerator = term(place);
    upper = 1 + numerator / upper || Number.MIN_VALUE;
    lower = 1 / (1 + numerator * lower || Number.MIN_VALUE);
    value *= upper * lower;
    if (Math.abs(upper * lower - 1) < PRECISION) break;
  }
  return 1 / value;
}

/** The regularised incomplete beta function I(x; a, b) (DLMF 8.17.22). */
function incompleteBeta(x: number, a: number, b: number): number {
  if (Number.isNaN(x + a + b)) return Number.NaN;
  if (x <= 0) return 0;
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  const term = (place: number): number => {
    const half = place >> 1;
    const top = place % 2 === 0 ? half * (b - half) : -(a + half) * (a + b + half);
    return (top * x) / ((a + place - 1) * (a + place));
  };
  return betaStep(x, a, b) * continuedFraction(term);
}

/** P(Z > z) for a standard normal (Abramowitz & Stegun 26.2.11 and 26.2.14). */
export function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  if (z > 2) return density === 0 ? 0 : (density / z) * continuedFraction((place) => place / (z * z));
  let total = 0;
  for (let [term, odd] = [z, 3]; term > PRECISION * total; term *= (z * z) / odd, odd += 2) total += term;
  return 0.5 - density * total;
}

/** P(F > f). The degrees of freedom need not be whole. */
export const fisherTail = (f: number, df: number, errorDf: number): number =>
  incompleteBeta(errorDf / (errorDf + df * f), errorDf / 2, df / 2);

/** P(|T| > |t|) for Student's t. */
export const studentTails = (t: number, df: number): number => fisherTail(t * t, 1, df);

/** The x ≥ 0 at which a falling function reaches `level`; 0 if the function starts below it. */
export function solveFalling(falling: (x: number) => number, level: number): number {
  if (!(falling(0) > level)) return 0;
  let [low, high] = [0, 1];
  while (falling(high) > level) [low, high] = [high, 2 * high];
  while (high - low > 1e-11 * Math.max(1, high)) {
    const middle = (low + high) / 2;
    if (falling(middle) > level) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** The t that |T| exceeds with probability `tails`. */
export const criticalT = (tails: number, df: number): number => solveFalling((t) => studentTails(t, df), tails);

/** `Σ e^(−rate) rateᵏ / Γ(k + 1) · I(x; a + k, b)` over k = offset, offset + 1, …, skipping negligible terms. */
function poissonMixture(x: number, a: number, b: number, rate: number, offset: number): number {
  if (rate === 0 || x === 0) return offset === 0 ? incompleteBeta(x, a, b) : 0;
  const reach = 8 * Math.sqrt(rate) + 16;
  let k = Math.max(0, Math.floor(rate - reach)) + offset;
  let weight = Math.exp(k * Math.log(rate) - rate - logGamma(k + 1));
  let [beta, step, total] = [incompleteBeta(x, a + k, b), betaStep(x, a + k, b), 0];
  for (; k < rate + reach; k++) {
    total += weight * beta;
    beta -= step;
    // A step too small for a double cannot grow by multiplication.
    step = step > 1e-290 ? (step * x * (a + b + k)) / (a + k + 1) : betaStep(x, a + k + 1, b);
    weight *= rate / (k + 1);
  }
  return total;
}

/** P(F ≤ f) for the noncentral F distribution. */
export const noncentralF = (f: number, df: number, errorDf: number, noncentrality: number): number =>
  poissonMixture((df * f) / (df * f + errorDf), df / 2, errorDf / 2, noncentrality / 2, 0);

/** P(T ≤ t) for the noncentral t distribution (Lenth 1989, Applied Statistics 38, 185–189). */
export function noncentralT(t: number, df: number, noncentrality: number): number {
  if (t < 0) return 1 - noncentralT(-t, df, -noncentrality);
  const [whole, half] = [0, 0.5].map((offset) =>
    poissonMixture((t * t) / (t * t + df), 0.5, df / 2, noncentrality ** 2 / 2, offset),
  );
  return normalTail(noncentrality) + (whole + Math.sign(noncentrality) * half) / 2;
}
