// The delay from a stamped flash or tone to its arrival on a wired channel. It includes that device's radio.
import { decimal } from "../../core/figures.ts";
import { median, quantile, variance } from "../../core/numbers.ts";
import { type SampleBlock, streamOf } from "../../core/stream.ts";
import { type Finding, judged, type Observations, skipped } from "./plan.ts";
import { samplesWithin } from "./samples.ts";

/** Around each cue: the quiet before it, then where its onset may lie. */
const SEARCH = { quietSec: -0.3, fromSec: -0.1, toSec: 0.5 };
const LEAST_TIMES_NOISE = 8;
const LEAST = { cueCount: 10, foundShare: 0.8 };
/** From the 10th to the 90th percentile, beyond one sample. A frame at 60 Hz lasts 17 ms. */
const MOST_SPREAD_SEC = 0.02;

const KINDS = {
  display: { name: "Display delay", wire: "photodiode", cues: "flashes" },
  sound: { name: "Sound delay", wire: "loopback cable", cues: "tones" },
};

/** When the channel first moved half way to its peak, counted from the cue. Undefined if it stayed within its noise. */
function onsetAfter(blocks: readonly SampleBlock[], channelIndex: number, cueSec: number): number | undefined {
  const { timesSec, signals } = samplesWithin(blocks, [channelIndex], cueSec + SEARCH.quietSec, cueSec + SEARCH.toSec);
  const quietCount = timesSec.findIndex((timeSec) => timeSec >= cueSec + SEARCH.fromSec);
  if (quietCount < 4) return undefined;
  const quiet = signals[0].subarray(0, quietCount);
  const level = median(quiet);
  const sizes = signals[0].map((value) => Math.abs(value - level));
  const half = quantile(sizes, 1) / 2;
  const at = sizes.findIndex((size) => size >= half);
  if (!(2 * half > LEAST_TIMES_NOISE * Math.sqrt(variance(quiet))) || at < quietCount) return undefined;
  const share = (half - sizes[at - 1]) / (sizes[at] - sizes[at - 1]);
  return timesSec[at - 1] + share * (timesSec[at] - timesSec[at - 1]) - cueSec;
}

export function checkDelay({ choices, streams, blocks, cuesSec }: Observations, kind: keyof typeof KINDS): Finding {
  const { name, wire, cues } = KINDS[kind];
  const input = choices[kind];
  const stream = input && streamOf(streams, input.streamId);
  if (!input || !stream) return skipped(name, `This needs a ${wire}, chosen in the app's hardware check.`);
  const cueCount = cuesSec[kind].length;
  if (cueCount < LEAST.cueCount)
    return judged(
      name,
      false,
      `Only ${cueCount} ${cues} were presented.`,
      "Keep the window in view, with its sound on, and check again.",
    );
  const delaysSec = cuesSec[kind].flatMap(
    (cueSec) => onsetAfter(blocks.get(stream.id) ?? [], input.channelIndex, cueSec) ?? [],
  );
  const found = `${delaysSec.length} of ${cueCount} ${cues} showed on ${stream.channels[input.channelIndex].name}`;
  if (delaysSec.length < LEAST.foundShare * cueCount)
    return judged(name, false, `${found}.`, `Check the ${wire} and its channel.`);
  const [delaySec, spreadSec] = [median(delaysSec), quantile(delaysSec, 0.9) - quantile(delaysSec, 0.1)];
  return judged(
    name,
    spreadSec <= MOST_SPREAD_SEC + 1 / stream.rateHz,
    `${found}, a median of ${decimal(1000 * delaySec, 0)} ms late. The middle 80% lie within ${decimal(1000 * spreadSec, 0)} ms.`,
    "The delay varies too much to correct. Close busy programs, and avoid wireless displays and loudspeakers.",
    { delaySec, spreadSec },
  );
}
