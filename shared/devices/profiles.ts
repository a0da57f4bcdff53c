// What is known of each device before it is connected.
import { EPOC_CHANNELS } from "../core/montage.ts";
import { NEUROSKY_CHANNEL, NEUROSKY_RATE_HZ } from "../core/neurosky.ts";

/**
 * The limits by which an electrode's unfiltered second is graded. Spread is the standard deviation about the best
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

/** Its noise has not been measured, so it has the EPOC's limits. */
export const MINDWAVE: DeviceProfile = {
  electrodes: [NEUROSKY_CHANNEL],
  ratesHz: [NEUROSKY_RATE_HZ],
  noise: EPOC.noise,
};
