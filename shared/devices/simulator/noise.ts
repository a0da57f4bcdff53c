import type { Random } from "../../core/random.ts";

/** Unit variance. Filtering makes it near enough normal, at a fraction of the cost of drawing normals. */
export const whiteNoise = (random: Random): number => (random.uniform() - 0.5) * Math.sqrt(12);

/** Noise of unit variance, one sample a call. */
export type Noise = () => number;

/** Flat up to the corner and falling as 1/f² above it. */
export function lowPassNoise(random: Random, cornerHz: number, rateHz: number): Noise {
  const pole = Math.exp((-2 * Math.PI * cornerHz) / rateHz);
  const gain = Math.sqrt(1 - pole * pole);
  let value = whiteNoise(random);
  return () => {
    value = pole * value + gain * whiteNoise(random);
    return value;
  };
}

/** Equal parts with evenly spaced corners on a log scale add up to a 1/f spectrum across the EEG's band. */
export function pinkNoise(random: Random, rateHz: number): Noise {
  const [slow, middle, fast] = [0.6, 3, 15].map((cornerHz) => lowPassNoise(random, cornerHz, rateHz));
  return () => (slow() + middle() + fast()) / Math.sqrt(3);
}

/** A rhythm that waxes and wanes: noise through a two-pole resonator. */
export function rhythm(random: Random, centreHz: number, widthHz: number, rateHz: number): Noise {
  const radius = Math.exp((-Math.PI * widthHz) / rateHz);
  const first = 2 * radius * Math.cos((2 * Math.PI * centreHz) / rateHz);
  const second = -radius * radius;
  const gain = Math.sqrt(((1 + second) * ((1 - second) ** 2 - first ** 2)) / (1 - second));
  let [previous, beforePrevious] = [0, 0];
  return () => {
    const value = first * previous + second * beforePrevious + gain * whiteNoise(random);
    beforePrevious = previous;
    previous = value;
    return value;
  };
}
