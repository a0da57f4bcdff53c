import { clamp } from "./numbers.ts";

type Point = { readonly index: number; readonly arrivalSec: number };

/** The quickest arrival of each half second is kept, for two minutes. */
const POINT_SEC = 0.5;
const POINT_LIMIT = 240;
/** With fewer points, a new slope is used only if the drift that it implies exceeds the jitter. */
const SURE_POINT_COUNT = 20;
const LEAST_POINT_COUNT = 6;
const JITTER_SEC = 0.015;
/** When this many points in a row lie this far above the line, the delay has changed for good. */
const SHIFT = { pointCount: 6, sec: 0.1 };

/**
 * Relates a device's sample index to the host's clock. A packet can arrive late but never early, so the fit is the
 * line under all recent arrivals that is closest to them: the edge of their lower convex hull that spans the middle.
 *
 * @see Moon, Skelly & Towsley (1999), Estimation and removal of clock skew from network delay measurements.
 */
export class ClockFit {
  periodSec: number;
  private points: Point[] = [];
  private quickest: Point | undefined;
  private anchor: Point | undefined;

  constructor(private readonly nominalRateHz: number) {
    this.periodSec = 1 / nominalRateHz;
  }

  /** NaN until an arrival has been observed. */
  timeSec(index: number): number {
    return this.anchor ? this.anchor.arrivalSec + (index - this.anchor.index) * this.periodSec : Number.NaN;
  }

  observe(index: number, arrivalSec: number): void {
    if (this.quickest && this.stretchOf(index) !== this.stretchOf(this.quickest.index)) {
      this.refit(this.quickest);
      this.quickest = undefined;
    }
    const point = { index, arrivalSec };
    if (!this.quickest || this.offsetSec(point) < this.offsetSec(this.quickest)) this.quickest = point;
    if (!this.anchor || this.delaySec(point) < 0) this.anchor = point;
  }

  /** Forgets the arrivals but keeps the period, as the same crystal goes on after an outage. */
  restart(): void {
    this.points = [];
    this.quickest = undefined;
    this.anchor = undefined;
  }

  private stretchOf(index: number): number {
    return Math.floor(index / (POINT_SEC * this.nominalRateHz));
  }

  private offsetSec({ index, arrivalSec }: Point): number {
    return arrivalSec - index * this.periodSec;
  }

  private delaySec({ index, arrivalSec }: Point): number {
    return arrivalSec - this.timeSec(index);
  }

  private refit(latest: Point): void {
    this.points = [...this.points.slice(1 - POINT_LIMIT), latest];
    const recent = this.points.slice(-SHIFT.pointCount);
    const shifted = this.points.length > SURE_POINT_COUNT && recent.every((point) => this.delaySec(point) > SHIFT.sec);
    if (shifted) this.points = recent;
    if (this.points.length >= LEAST_POINT_COUNT) {
      const slopeSec = middleSlope(lowerHull(this.points));
      const driftSec = Math.abs(slopeSec - this.periodSec) * (latest.index - this.points[0].index);
      if (this.points.length >= SURE_POINT_COUNT || driftSec > JITTER_SEC) {
        this.periodSec = clamp(slopeSec, 0.5 / this.nominalRateHz, 2 / this.nominalRateHz);
      }
    }
    this.anchor = this.points.reduce((best, point) => (this.offsetSec(point) < this.offsetSec(best) ? point : best));
  }
}

const slope = (from: Point, to: Point): number => (to.arrivalSec - from.arrivalSec) / (to.index - from.index);

function lowerHull(points: readonly Point[]): Point[] {
  const hull: Point[] = [];
  for (const point of points) {
    while (hull.length > 1) {
      const [before, last] = [hull[hull.length - 2], hull[hull.length - 1]];
      if (slope(before, last) < slope(last, point)) break;
      hull.pop();
    }
    hull.push(point);
  }
  return hull;
}

function middleSlope(hull: readonly Point[]): number {
  const middleIndex = (hull[0].index + hull[hull.length - 1].index) / 2;
  const end = hull.findIndex((point) => point.index > middleIndex);
  return slope(hull[end - 1], hull[end]);
}
