import { sum } from "../core/numbers.ts";

/**
 * The taps of a windowed-sinc low-pass with gain 1 at 0 Hz. `cutoff` is a share of half the sample rate, and `window`
 * gives the weight at a position from −1 to 1.
 */
export function lowPassTaps(tapCount: number, cutoff: number, window: (position: number) => number): Float64Array {
  const middle = (tapCount - 1) / 2;
  const taps = Float64Array.from({ length: tapCount }, (_, index) => {
    const angle = Math.PI * cutoff * (index - middle);
    return (angle === 0 ? 1 : Math.sin(angle) / angle) * window((index - middle) / middle);
  });
  const total = sum(taps);
  return taps.map((tap) => tap / total);
}
