import { EPOC_CHANNELS } from "../../core/montage.ts";
import { indices } from "../../core/numbers.ts";
import type { Random } from "../../core/random.ts";
import { type Noise, pinkNoise, rhythm } from "./noise.ts";

export type MentalState = { readonly valence: number; readonly arousal: number; readonly eyesClosedShare: number };

type Component = {
  readonly noise: (random: Random, rateHz: number) => Noise;
  /** RMS at AF3, F7, F3, FC5, T7, P7 and O1, and at their mirror images. */
  readonly amplitudesUv: readonly number[];
  /** Log gain for a state of mind. `side` is −1 on the left and 1 on the right; `row` indexes the amplitudes. */
  readonly logGain: (mind: MentalState, side: number, row: number) => number;
};

const FRONTAL_ROW_COUNT = 4;
const band =
  (centreHz: number, widthHz: number): Component["noise"] =>
  (random, rateHz) =>
    rhythm(random, centreHz, widthHz, rateHz);

/**
 * The effects point the way that the literature reports (arousal raises beta and lowers alpha; pleasant states shift
 * frontal alpha to the right and fast activity to the left), and are far larger than in any real person.
 */
const COMPONENTS: readonly Component[] = [
  { noise: pinkNoise, amplitudesUv: [8, 7.5, 7, 6.5, 6, 6, 6.5], logGain: () => 0 },
  { noise: band(6, 2), amplitudesUv: [3, 2.5, 3.5, 2.5, 2, 2, 2], logGain: ({ valence }) => 0.4 * valence },
  {
    noise: band(10.2, 1.5),
    amplitudesUv: [4, 4, 4.5, 4, 3.5, 5, 6.5],
    logGain: ({ valence, arousal, eyesClosedShare }, side, row) =>
      -0.3 * arousal + (row < FRONTAL_ROW_COUNT ? 0.7 * side * valence + 0.3 * eyesClosedShare : eyesClosedShare),
  },
  { noise: band(20, 7), amplitudesUv: [3.2, 3.2, 3.2, 3.2, 3.2, 3, 3], logGain: ({ arousal }) => 0.75 * arousal },
  {
    noise: band(36, 7),
    amplitudesUv: [1.6, 2, 1.6, 2, 2.2, 1.6, 1.4],
    logGain: ({ valence, arousal }, side) => 0.25 * arousal - 0.65 * side * valence,
  },
];

/** The share of each component's power that an electrode has in common with its neighbours on either side. */
const NEIGHBOUR_SHARE = 0.12;
const CHANNEL_COUNT = EPOC_CHANNELS.length;

/** The row of a channel in tables that list the left side only. */
export const mirroredRow = (channel: number): number => Math.min(channel, CHANNEL_COUNT - 1 - channel);

/** Clean EEG for the EPOC's electrodes: a 1/f background with theta, alpha, beta and gamma rhythms. */
export class Brain {
  private readonly sources: Noise[][];
  private gains: number[][] = [];
  private readonly drawn = new Float64Array(CHANNEL_COUNT);

  constructor(random: Random, rateHz: number) {
    this.sources = COMPONENTS.map(({ noise }) => indices(CHANNEL_COUNT).map(() => noise(random, rateHz)));
  }

  setMind(mind: MentalState): void {
    this.gains = COMPONENTS.map(({ amplitudesUv, logGain }) =>
      indices(CHANNEL_COUNT).map((channel) => {
        const row = mirroredRow(channel);
        return amplitudesUv[row] * Math.exp(logGain(mind, row === channel ? -1 : 1, row));
      }),
    );
  }

  /** Adds the next sample to `valuesUv`. The channels form a ring around the head. */
  addSample(valuesUv: Float64Array): void {
    const [own, shared] = [Math.sqrt(1 - 2 * NEIGHBOUR_SHARE), Math.sqrt(NEIGHBOUR_SHARE)];
    const { drawn } = this;
    for (const [component, sources] of this.sources.entries()) {
      for (let channel = 0; channel < CHANNEL_COUNT; channel++) drawn[channel] = sources[channel]();
      for (let channel = 0; channel < CHANNEL_COUNT; channel++) {
        const neighbours = drawn[(channel + 1) % CHANNEL_COUNT] + drawn[(channel + CHANNEL_COUNT - 1) % CHANNEL_COUNT];
        valuesUv[channel] += this.gains[component][channel] * (own * drawn[channel] + shared * neighbours);
      }
    }
  }
}
