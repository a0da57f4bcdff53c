import type { JsonObject } from "../../core/json.ts";
import { MOTION_CHANNELS, type StreamInfo } from "../../core/stream.ts";
import type { Span, Track } from "../export/survey.ts";
import { float32Text, tsvLine } from "../text/csv-writer.ts";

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
export const STANDARD_GRAVITY = 9.80665;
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

/** `motion.tsv`: no header, and a row for each period from the first EEG sample on, `n/a` where one was lost. */
export async function* motionTable(track: Track, { start, end }: Span): AsyncIterable<string> {
  const factors = track.stream.channels.map(({ unit }) => (unit === "g" ? STANDARD_GRAVITY : 1));
  const missingRow = tsvLine(factors.map(() => null));
  let reached = start;
  for await (const { firstIndex, sampleCount, values } of track.blocks()) {
    if (firstIndex >= end) break;
    let text = missingRow.repeat(Math.max(0, firstIndex - reached));
    for (reached = Math.max(reached, firstIndex); reached < Math.min(end, firstIndex + sampleCount); reached++) {
      const at = reached - firstIndex;
      const cells = factors.map((factor, channel) =>
        float32Text(Math.fround(values[channel * sampleCount + at] * factor)),
      );
      text += `${cells.map((cell) => cell || "n/a").join("\t")}\n`;
    }
    yield text;
  }
  if (reached === start) yield missingRow;
}
