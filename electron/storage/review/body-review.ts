// What Review shows of the heart and the skin, once the whole recording has been read.
import { BODY_QUALITIES } from "../../../shared/core/body-indices.ts";
import { counted, decimal, percent } from "../../../shared/core/figures.ts";
import type { SampleBlock, StreamInfo } from "../../../shared/core/stream.ts";
import { WHOLE } from "../../../shared/formats/range.ts";
import type { BodySignals } from "../../../shared/signal/body/body-signals.ts";

/** Drawn below the recording's own streams. */
export const BEAT_RATE_STREAM: StreamInfo = {
  id: "beat-rate",
  kind: "other",
  rateHz: 0,
  channels: [{ name: "Beats", unit: "/min" }],
};

/** A sample for each normal interval, so the line breaks where the beats were not clear. */
export const beatRateBlocks = ({ heart }: BodySignals): SampleBlock[] =>
  heart.intervals
    .filter(({ isNormal }) => isNormal)
    .map(({ endSec: timeSec, lengthSec }, firstIndex) => ({
      kind: "samples",
      streamId: BEAT_RATE_STREAM.id,
      segment: 0,
      firstIndex,
      sampleCount: 1,
      timeSec,
      periodSec: 0,
      values: Float32Array.of(60 / lengthSec),
    }));

/** A line for the heart and one for the skin, each with the share of the recording in which it was usable. */
export function describeBody(signals: BodySignals, lengthSec: number): string[] {
  const { beats, rate, skin } = signals.inputs;
  const share = (usedSec: number): string => `${percent(Math.min(1, usedSec / lengthSec), 0)} of the time`;
  const { heartRateBpm, rmssdMs, sdnnMs, usedSec } = signals.heartWithin(WHOLE);
  const { levelUs, usedSec: skinSec } = signals.skinWithin(WHOLE);
  const variability = `, RMSSD ${decimal(rmssdMs, 0)} ms, SDNN ${decimal(sdnnMs, 0)} ms. Beats were normal ${share(usedSec)}`;
  const heartLine =
    heartRateBpm > 0
      ? `${decimal(heartRateBpm, 0)} beats a minute${beats ? variability : ""}`
      : BODY_QUALITIES.unclear.label;
  const skinLine =
    skinSec > 0
      ? `${decimal(levelUs)} µS, with ${counted(signals.skin.responses.length, "response")}. The contact was good ${share(skinSec)}`
      : BODY_QUALITIES[signals.hasSkinUnit ? "off-skin" : "unknown-unit"].label;
  return [...(beats || rate ? [`Heart: ${heartLine}.`] : []), ...(skin ? [`Skin: ${skinLine}.`] : [])];
}
