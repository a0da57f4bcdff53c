import type { Origin } from "./stream.ts";

export const NEUROSKY_RATE_HZ = 512;
/** The one electrode rests on the left of the forehead. */
export const NEUROSKY_CHANNEL = "Fp1";
/** NeuroSky's nominal scale: a 1.8 V range over 12 bits, after a gain of 2000. */
export const NEUROSKY_UV_PER_COUNT = (1.8 / 4096 / 2000) * 1e6;

export const NEUROSKY_ORIGIN: Origin = {
  name: "NeuroSky headset",
  manufacturer: "NeuroSky",
  simulated: false,
  lossIsEstimated: true,
};
