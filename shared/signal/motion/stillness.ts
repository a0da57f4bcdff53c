import { sum } from "../../core/numbers.ts";
import { signalVariance } from "../../core/vectors.ts";
import type { Signals } from "../signals.ts";
import type { HeadMotion } from "./terms.ts";

/**
 * The head moves if the standard deviation within a second, over all axes, is above either limit.
 * A seated person at a task reaches 0.015 g and 0.16 rad/s.
 */
export const STILL = { accelerationG: 0.025, turningRadPerSec: 0.2 };

/** The root of the summed variances of a sensor's axes; 0 without the sensor. */
export const spreadOf = (axes: Signals): number => Math.sqrt(sum(axes.map(signalVariance)));

export const isMoving = ({ acceleration, turning, turningInCounts }: HeadMotion): boolean =>
  spreadOf(acceleration) > STILL.accelerationG || (!turningInCounts && spreadOf(turning) > STILL.turningRadPerSec);
