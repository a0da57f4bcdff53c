import { Matrix, solve } from "ml-matrix";
import { indices } from "../core/numbers.ts";
import { type Position, positionOf } from "../core/positions.ts";
import { cached } from "./cached.ts";
import { mix, type Signals, type Weights } from "./signals.ts";

const LEGENDRE_TERM_COUNT = 50;
const REGULARISATION = 1e-5;
const MIN_CHANNEL_COUNT = 4;
const MAX_REMEMBERED_COUNT = 2000;

const DIVISORS = indices(LEGENDRE_TERM_COUNT + 1).map((n) => 4 * Math.PI * (n * (n + 1)) ** 4);

/** The spline of stiffness 4 between two sites whose directions have this cosine. */
export function splineKernel(cosine: number): number {
  let previous = 1;
  let legendre = cosine;
  let total = 0;
  for (let n = 1; n <= LEGENDRE_TERM_COUNT; n++) {
    total += ((2 * n + 1) * legendre) / DIVISORS[n];
    const next = ((2 * n + 1) * cosine * legendre - n * previous) / (n + 1);
    previous = legendre;
    legendre = next;
  }
  return total;
}

/**
 * Rebuilds bad channels from the others by spherical splines, as MNE's `interpolate_bads` does.
 *
 * @see Perrin, Pernier, Bertrand & Echallier (1989), Electroencephalography and Clinical Neurophysiology 72, 184–187.
 */
export class Interpolator {
  private readonly kernel: readonly number[][];
  private readonly remembered = new Map<string, Weights>();

  constructor(positions: readonly Position[]) {
    this.kernel = positions.map((a) => positions.map((b) => splineKernel(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])));
  }

  /** `[bad channel][every channel]`, with 0 for the bad ones. At least one channel must be good. */
  weights(bad: readonly number[]): Weights {
    const key = bad.join();
    const weights = this.remembered.get(key) ?? this.solveWeights(bad);
    if (this.remembered.size < MAX_REMEMBERED_COUNT) this.remembered.set(key, weights);
    return weights;
  }

  /** The signals with the bad channels replaced; the good ones are shared, not copied. */
  repair(signals: Signals, bad: readonly number[]): Signals {
    if (bad.length === 0) return signals;
    const rebuilt = mix(this.weights(bad), signals);
    return signals.map((signal, channel) => (bad.includes(channel) ? rebuilt[bad.indexOf(channel)] : signal));
  }

  private solveWeights(bad: readonly number[]): Weights {
    const { kernel } = this;
    const good = indices(kernel.length).filter((channel) => !bad.includes(channel));
    // The last row and column make the weights sum to 1.
    const system = good.map((row) => [...good.map((at) => kernel[row][at] + (row === at ? REGULARISATION : 0)), 1]);
    system.push([...good.map(() => 1), 0]);
    const targets = [...good.map((row) => bad.map((channel) => kernel[row][channel])), bad.map(() => 1)];
    const solution = solve(new Matrix(system), new Matrix(targets));
    return bad.map((_, column) =>
      Float64Array.from(kernel, (_, channel) =>
        bad.includes(channel) ? 0 : solution.get(good.indexOf(channel), column),
      ),
    );
  }
}

/** Undefined if a channel has no known position, or there are too few to interpolate between. */
export function interpolatorFor(channelNames: readonly string[]): Interpolator | undefined {
  return interpolatorOf(JSON.stringify(channelNames));
}

/** The recordings of a study share their electrodes, and so one interpolator. */
const interpolatorOf = cached((key: string) => {
  const channelNames: string[] = JSON.parse(key);
  const positions = channelNames.map(positionOf).filter((position) => position !== undefined);
  const usable = positions.length === channelNames.length && positions.length >= MIN_CHANNEL_COUNT;
  return usable ? new Interpolator(positions) : undefined;
});
