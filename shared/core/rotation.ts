/** A unit quaternion, scalar part first. */
export type Quaternion = readonly [q0: number, q1: number, q2: number, q3: number];

export type Vector3 = readonly [x: number, y: number, z: number];

/**
 * Angular velocity about the sensor's own axes, in rad/s, between two orientations `elapsedSec` apart:
 * twice the vector part of conjugate(from) ⊗ to, over the time. Exact to 1% for turns of up to 28° a step.
 */
export function turningSpeed(from: Quaternion, to: Quaternion, elapsedSec: number): Vector3 {
  const [p0, p1, p2, p3] = from;
  const [q0, q1, q2, q3] = to;
  // q and −q are the same orientation, and headsets flip between them to keep q0 positive.
  const scale = (p0 * q0 + p1 * q1 + p2 * q2 + p3 * q3 < 0 ? -2 : 2) / elapsedSec;
  return [
    scale * (p0 * q1 - p1 * q0 - p2 * q3 + p3 * q2),
    scale * (p0 * q2 + p1 * q3 - p2 * q0 - p3 * q1),
    scale * (p0 * q3 - p1 * q2 + p2 * q1 - p3 * q0),
  ];
}

/** What an accelerometer at rest reads in this orientation, in g. */
export const gravityDirection = ([q0, q1, q2, q3]: Quaternion): Vector3 => [
  2 * (q1 * q3 - q0 * q2),
  2 * (q0 * q1 + q2 * q3),
  q0 * q0 - q1 * q1 - q2 * q2 + q3 * q3,
];
