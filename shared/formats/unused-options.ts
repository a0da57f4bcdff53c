import type { ReadOptions } from "../core/recording.ts";
import { channelNames, streamOf } from "../core/stream.ts";
import { channelNamesFor, UV_PER_UNIT } from "./channels.ts";
import type { RecordingFile } from "./format.ts";

/** `statedFactors` has each channel's µV to the unit that the file gives it, or null where it gives none. */
export function unusedUnits(statedFactors: readonly (number | null)[], { units }: ReadOptions): string[] {
  const isOverruled = units && statedFactors.some((factor) => factor !== null && factor !== UV_PER_UNIT[units]);
  return isOverruled ? ["The file gives its units, so --units was not used."] : [];
}

/** What a file says wins over `--rate` and `--channels`, and the user is told. */
export function withUnusedOptions(file: RecordingFile, { rateHz, channels }: ReadOptions): RecordingFile {
  const eeg = streamOf(file.streams, "eeg");
  if (!eeg) return file;
  const wanted = channels && channelNamesFor(channels).map((name) => name.toLowerCase());
  const unused: string[] = [];
  if (rateHz && rateHz !== eeg.rateHz)
    unused.push(`The file gives its rate, ${eeg.rateHz} Hz, so --rate was not used.`);
  if (wanted && channelNames(eeg).some((name) => !wanted.includes(name.toLowerCase()))) {
    unused.push("The file names its channels, and all were read, so --channels was not used.");
  }
  if (unused.length === 0) return file;
  return {
    ...file,
    read: (range) => file.read(range),
    close: () => file.close(),
    get warnings() {
      return [...unused, ...file.warnings];
    },
  };
}
