// What is known of each device before it is connected.
import { EPOC_CHANNELS } from "../core/montage.ts";
import { NEUROSKY_CHANNEL, NEUROSKY_RATE_HZ } from "../core/neurosky.ts";

/**
 * The limits by which an electrode's second is graded, after the mains notch. Spread is the standard deviation about the best
 * straight line, and roughness is the RMS change over 1/128 s.
 */
export type NoiseLimits = {
  /** The amplifier's own noise. An electrode with less spread than this is flat. */
  readonly floorUv: number;
  readonly fair: { readonly spreadUv: number; readonly roughnessUv: number };
  readonly noisy: { readonly spreadUv: number; readonly roughnessUv: number };
};

type DeviceProfile = {
  /** In the order of the device's channels. */
  readonly electrodes: readonly string[];
  /** The EEG rates that it can be set to, the default first. */
  readonly ratesHz: readonly number[];
  readonly noise: NoiseLimits;
};

/** The EPOC, EPOC+ and EPOC X. */
export const EPOC: DeviceProfile = {
  electrodes: EPOC_CHANNELS,
  ratesHz: [128, 256],
  noise: {
    // On a desk most electrodes show 1.5–2.2 µV; on a head the median electrode shows 3.5 µV or more.
    floorUv: 2.5,
    fair: { spreadUv: 50, roughnessUv: 25 },
    // A blink reaches a spread of about 90 µV at the forehead, and must not count as noise.
    noisy: { spreadUv: 150, roughnessUv: 50 },
  },
};

/** On a head it shows 4.6 µV or more, and a blink reaches about 100 µV, so the EPOC's limits suit it. */
export const MINDWAVE: DeviceProfile = {
  electrodes: [NEUROSKY_CHANNEL],
  ratesHz: [NEUROSKY_RATE_HZ],
  noise: EPOC.noise,
};

/** On a head, its electrodes show 3.4 µV or more, and a roughness under 13 µV unless a muscle is tense. */
export const MUSE: DeviceProfile = {
  electrodes: ["TP9", "AF7", "AF8", "TP10"],
  ratesHz: [256],
  noise: { floorUv: 1.5, fair: { spreadUv: 40, roughnessUv: 20 }, noisy: { spreadUv: 150, roughnessUv: 45 } },
};

/** A Muse can add auxiliary inputs to its electrodes. */
const MOST_EXTRA_CHANNELS = 4;

/** The limits of the device that has these electrodes, since files seldom name theirs. Any other gets the EPOC's. */
export function noiseLimitsFor(names: readonly string[]): NoiseLimits {
  const fits = ({ electrodes }: DeviceProfile): boolean =>
    electrodes.every((name) => names.includes(name)) && names.length <= electrodes.length + MOST_EXTRA_CHANNELS;
  return ([MINDWAVE, MUSE].find(fits) ?? EPOC).noise;
}
