import type { JsonObject } from "../../core/json.ts";
import { MOTION_CHANNELS, type StreamInfo } from "../../core/stream.ts";
import type { Span, Track } from "../export/plan.ts";
import { STANDARD_GRAVITY } from "../motion.ts";
import { tsvLine } from "../text/csv-writer.ts";
import { sampleTable } from "./physio.ts";

const AXES = ["x", "y", "z"];

/** BIDS's type and component for each of our motion channels. */
export const MOTION_KINDS: readonly { readonly name: string; readonly type: string; readonly component: string }[] = [
  ...MOTION_CHANNELS.acceleration.map((name, axis) => ({ name, type: "ACCEL", component: AXES[axis] })),
  ...MOTION_CHANNELS.turning.map((name, axis) => ({ name, type: "GYRO", component: AXES[axis] })),
  ...MOTION_CHANNELS.field.map((name, axis) => ({ name, type: "MAGN", component: AXES[axis] })),
  ...MOTION_CHANNELS.orientation.map((name, part) => ({
    name,
    type: "ORNT",
    component: `quat_${["w", ...AXES][part]}`,
  })),
];

/** In SI units `g` is the gram, so acceleration is written in m/s². */
export const ACCELERATION_UNIT = "m/s^2";

const BIDS_UNITS: ReadonlyMap<string, string> = new Map([
  ["g", ACCELERATION_UNIT],
  ["count", "arbitrary"],
  ["quaternion", "n/a"],
]);

const kindsOf = ({ channels }: StreamInfo): typeof MOTION_KINDS =>
  channels.map(
    ({ name }) => MOTION_KINDS.find((kind) => kind.name === name) ?? { name, type: "MISC", component: "n/a" },
  );

export function motionChannelTable(stream: StreamInfo): string {
  const rows = kindsOf(stream).map(({ name, component, type }, index) => {
    const { unit } = stream.channels[index];
    return [name, component, type, "head", BIDS_UNITS.get(unit) ?? unit];
  });
  return [["name", "component", "type", "tracked_point", "units"], ...rows].map(tsvLine).join("");
}

export function motionSidecar(stream: StreamInfo): JsonObject {
  const countOf = (type: string): number => kindsOf(stream).filter((kind) => kind.type === type).length;
  return {
    SamplingFrequency: stream.rateHz,
    SamplingFrequencyEffective: stream.rateHz,
    TrackingSystemName: "The headset's inertial sensor",
    TrackedPointsCount: 1,
    MotionChannelCount: stream.channels.length,
    ACCELChannelCount: countOf("ACCEL"),
    GYROChannelCount: countOf("GYRO"),
    MAGNChannelCount: countOf("MAGN"),
    ORNTChannelCount: countOf("ORNT"),
    MissingValues: "n/a",
  };
}

/** `motion.tsv`, with acceleration in m/s². */
export const motionTable = (track: Track, span: Span): AsyncIterable<string> =>
  sampleTable(
    track,
    span,
    track.stream.channels.map(({ unit }) => (unit === "g" ? STANDARD_GRAVITY : 1)),
  );
