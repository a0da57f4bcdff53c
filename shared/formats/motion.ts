import { type Quaternion, turningSpeed } from "../core/rotation.ts";
import { type Channel, channelOf, MOTION_CHANNELS, type SampleBlock, type Unit } from "../core/stream.ts";

// Emotiv headsets with a gyroscope store acceleration as counts.
const ZERO_COUNT = 8192;
const COUNTS_PER_G = 4096;
const LEAST_COUNT_MAGNITUDE = 100;

export const STANDARD_GRAVITY = 9.80665;

/** Factors to g and rad/s from the other units that files state. */
const UNIT_FACTORS: readonly (readonly [RegExp, number])[] = [
  [/^m(eters?)?\/s/i, 1 / STANDARD_GRAVITY],
  [/^mg$/i, 1e-3],
  [/^((deg(rees?)?|°)\/s(ec(ond)?)?|dps)$/i, Math.PI / 180],
];
const factorOf = (unit: string = ""): number | undefined => UNIT_FACTORS.find(([pattern]) => pattern.test(unit))?.[1];

const { acceleration, turning, orientation } = MOTION_CHANNELS;
const isAmong = (names: readonly string[], name: string): boolean => names.includes(name);

/** A motion channel as a file has it, with any one of its values. */
type StoredMotion = { readonly name: string; readonly typicalValue: number; readonly unit?: string };

/** Brings a file's motion to our units: acceleration in g, and turning speed where there is only orientation. */
export class MotionScale {
  readonly channels: readonly Channel[];
  private readonly inCounts: boolean;
  private readonly factors: readonly (number | undefined)[];
  /** Where q0 to q3 are, if turning speed is to be derived from them. */
  private readonly quaternionAt: readonly number[] | null;

  constructor(private readonly stored: readonly StoredMotion[]) {
    const names = stored.map((channel) => channel.name);
    this.factors = stored.map(({ unit }) => factorOf(unit));
    this.inCounts = stored.some(
      ({ name, typicalValue, unit }) =>
        isAmong(acceleration, name) && !factorOf(unit) && Math.abs(typicalValue) > LEAST_COUNT_MAGNITUDE,
    );
    const derives = orientation.every((name) => names.includes(name)) && !turning.some((name) => names.includes(name));
    this.quaternionAt = derives ? orientation.map((name) => names.indexOf(name)) : null;
    this.channels = [
      ...stored.map((channel) => ({ name: channel.name, unit: this.unitOf(channel) })),
      ...(derives ? turning.map((name) => ({ name, unit: "rad/s" })) : []),
    ];
  }

  /** Converts the blocks of one pass, in order. Turning speed is 0 at a sample with none just before it. */
  converter(): (block: SampleBlock) => SampleBlock {
    let previous: Quaternion | null = null;
    let nextIndex = -1;
    return (block) => {
      const scaled = { ...block, values: new Float32Array(this.channels.length * block.sampleCount) };
      scaled.values.set(block.values);
      if (this.inCounts) this.scaleAcceleration(scaled);
      for (const [channel, factor] of this.factors.entries()) {
        const values = factor ? channelOf(scaled, channel) : [];
        for (let at = 0; at < values.length; at++) values[at] *= factor ?? 1;
      }
      if (!this.quaternionAt) return scaled;
      if (block.firstIndex !== nextIndex) previous = null;
      nextIndex = block.firstIndex + block.sampleCount;
      const [q0, q1, q2, q3] = this.quaternionAt.map((channel) => channelOf(block, channel));
      const [x, y, z] = turning.map((_, axis) => channelOf(scaled, this.stored.length + axis));
      for (let at = 0; at < block.sampleCount; at++) {
        const current: Quaternion = [q0[at], q1[at], q2[at], q3[at]];
        if (previous) [x[at], y[at], z[at]] = turningSpeed(previous, current, block.periodSec);
        previous = current;
      }
      return scaled;
    };
  }

  private scaleAcceleration(block: SampleBlock): void {
    for (const [channel, { name }] of this.stored.entries()) {
      if (!isAmong(acceleration, name)) continue;
      const values = channelOf(block, channel);
      for (let at = 0; at < values.length; at++) values[at] = (values[at] - ZERO_COUNT) / COUNTS_PER_G;
    }
  }

  private unitOf({ name, unit }: StoredMotion): Unit {
    if (isAmong(acceleration, name)) return "g";
    if (isAmong(orientation, name)) return "quaternion";
    if (isAmong(turning, name)) return unit === "rad/s" || factorOf(unit) ? "rad/s" : "count";
    return this.inCounts || unit === "count" ? "count" : "uT";
  }
}
