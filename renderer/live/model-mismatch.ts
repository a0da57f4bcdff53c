import { counted } from "../../shared/core/figures.ts";
import { channelNames, type StreamInfo } from "../../shared/core/stream.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { streamMismatch } from "../../shared/pipelines/predictor.ts";

const MOST_NAMED_COUNT = 4;

/** Why a model cannot run on a source, short enough for a panel. Null if it can. */
export function mismatchOf(
  { channels, rateHz }: Pick<ModelCard, "channels" | "rateHz">,
  eeg?: StreamInfo,
): string | null {
  if (!eeg || rateHz === null || !streamMismatch("", { channels, rateHz }, eeg)) return null;
  const present = channelNames(eeg);
  const missing = channels.filter((channel) => !present.includes(channel));
  if (missing.length === 0) return `It needs ${rateHz} Hz, and this source sends ${eeg.rateHz} Hz.`;
  const needed = missing.length > MOST_NAMED_COUNT ? counted(missing.length, "electrode") : missing.join(", ");
  return present.length > MOST_NAMED_COUNT
    ? `It needs ${needed}, which this source lacks.`
    : `It needs ${needed}, and this source has only ${present.join(", ")}.`;
}
