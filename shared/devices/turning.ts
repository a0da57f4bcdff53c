import { type Quaternion, turningSpeed, type Vector3 } from "../core/rotation.ts";

/** Across a longer gap, a change of orientation says little about speed. */
const GAP_LIMIT_SEC = 0.5;

/** Derives turning speed from a stream of orientations. The first, and the first after an outage, reads as still. */
export class Turning {
  private last: { readonly orientation: Quaternion; readonly arrivalSec: number } | undefined;

  next(orientation: Quaternion, elapsedSec: number, arrivalSec: number): Vector3 {
    const { last } = this;
    this.last = { orientation, arrivalSec };
    if (!last || arrivalSec - last.arrivalSec >= GAP_LIMIT_SEC) return [0, 0, 0];
    return turningSpeed(last.orientation, orientation, elapsedSec);
  }
}
