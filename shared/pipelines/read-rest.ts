import { UserError } from "../core/errors.ts";
import type { Recording, TimeRange } from "../core/recording.ts";
import { eegOf, type StreamInfo } from "../core/stream.ts";
import {
  activationChannels,
  FEWEST_ACTIVATION_ELECTRODES,
  FEWEST_USABLE_REST_SEC,
  type GradedSegment,
  type Rest,
  restOf,
  Segmenter,
  secondsIn,
} from "./live/activation.ts";
import { usableTest } from "./live/measurements.ts";
import { electrodesOf } from "./recipe-template.ts";
import { readRawWindows } from "./windows/read-raw-windows.ts";

const SHORTEST_REST_SEC = 20;
/** Reading stops after this much usable signal. */
const LONGEST_REST_SEC = 600;

/** A person's rest from a recording, or a `span` of one, for the electrodes that it shares with `target`. */
export async function readRest(
  recording: Pick<Recording, "streams" | "read">,
  target: StreamInfo,
  { span, mostSec = LONGEST_REST_SEC }: { span?: TimeRange; mostSec?: number } = {},
): Promise<Rest> {
  const source = eegOf(recording.streams);
  const common = electrodesOf(source).filter((name) => electrodesOf(target).includes(name));
  const channels = activationChannels(common, Math.min(source.rateHz, target.rateHz));
  if (channels.length === 0) {
    throw new UserError("rest-mismatch", {
      problem: `Activation needs ${FEWEST_ACTIVATION_ELECTRODES} electrodes and a rate of 90 Hz or more in both the rest and the signal. They share these electrodes: ${common.join(", ") || "none"}.`,
      remedy: "Record the rest with the same headset.",
    });
  }
  const [isUsable, segmenter] = [usableTest(source), new Segmenter(channels, source)];
  const segments: GradedSegment[] = [];
  let durationSec = 0;
  for await (const window of readRawWindows(recording, {})) {
    const added = segmenter.push(isUsable(window) ? window : null);
    if (span && window.startSec >= span.endSec) break;
    durationSec += window.endSec - window.startSec;
    if (span && (window.startSec < span.startSec || window.endSec > span.endSec)) continue;
    segments.push(...added);
    if (secondsIn(segments) >= mostSec) break;
  }
  const usableSec = secondsIn(segments);
  if ((!span && durationSec < SHORTEST_REST_SEC - 0.1) || usableSec < FEWEST_USABLE_REST_SEC) {
    throw new UserError("rest-too-short", {
      problem: `The rest lasts ${Math.floor(durationSec + 0.1)} s, of which ${usableSec} s are usable. Activation needs ${SHORTEST_REST_SEC} s, of which ${FEWEST_USABLE_REST_SEC} s must be usable.`,
      remedy: "Record at least 30 s of the person sitting still, with good contact.",
    });
  }
  return restOf(channels, segments);
}
