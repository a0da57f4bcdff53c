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

const OFF_SKIN_LEVEL = 200;
const FAIR_LEVEL = 50;

/** The contact grade, from 0 to 4, for the headset's poor-signal value, in which 0 is best. */
export function neuroskyContactGrade(poorSignalLevel: number): number {
  if (poorSignalLevel <= 0) return 4;
  if (poorSignalLevel <= FAIR_LEVEL) return 2;
  return poorSignalLevel < OFF_SKIN_LEVEL ? 1 : 0;
}
