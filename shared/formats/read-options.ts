// Reconciles `--rate`, `--channels` and `--units` with what a file states.
import { UserError } from "../core/errors.ts";
import type { ReadOptions, TimeRange } from "../core/recording.ts";
import { channelNames, channelOf, type StreamEvent, streamOf } from "../core/stream.ts";
import { chooseChannels, UV_PER_UNIT } from "./channels.ts";
import { type RecordingFile, withChanges } from "./format.ts";

/** `statedFactors` has each channel's factor from its stated unit to µV, or null where the file states no unit. */
export function overriddenUnits(statedFactors: readonly (number | null)[], { units }: ReadOptions): string[] {
  const differs = units && statedFactors.some((factor) => factor !== null && factor !== UV_PER_UNIT[units]);
  return differs ? ["The file states another unit than the one you gave (--units). Yours was used."] : [];
}

/** Adds a warning if the rate that the user gave differs from the file's, which is the one used. */
export function withStatedRate(file: RecordingFile, { rateHz }: ReadOptions): RecordingFile {
  const statedHz = streamOf(file.streams, "eeg")?.rateHz;
  if (!rateHz || !statedHz || rateHz === statedHz) return file;
  return withChanges(file, {}, [
    `The file states its rate, ${statedHz} Hz, so the one you gave (--rate) was not used.`,
  ]);
}

/** Channels such as HEOG share the amplifier and reference of the EEG, and stay among it as they do in MNE. */
export function withEyeChannelWarning(file: RecordingFile, { channels }: ReadOptions): RecordingFile {
  const names = streamOf(file.streams, "eeg")?.channels.map(({ name }) => name) ?? [];
  const eyes = channels ? [] : names.filter((name) => /eog/i.test(name));
  const warning = `${eyes.join(", ")}: read as EEG, though named for the eyes. To leave any out of analysis, choose the channels (--channels).`;
  return eyes.length > 0 ? withChanges(file, {}, [warning]) : file;
}

/** Only another program's XDF file has streams to choose among. */
export function withStreamOption(name: string, file: RecordingFile, { stream }: ReadOptions): RecordingFile {
  if (stream === undefined || file.streamChoices || stream === streamOf(file.streams, "eeg")?.name) return file;
  const unused = `The stream you chose (--stream) was not used, since "${name}" has no streams to choose among.`;
  if (!streamOf(file.streams, "eeg-2")?.name) return withChanges(file, {}, [unused]);
  throw new UserError("stream-fixed", {
    problem: `The EEG stream of "${name}" was chosen when it was imported or converted.`,
    remedy: "Open the original file to choose another.",
  });
}

/**
 * Chooses among the channels of a recording that is in µV already. Stored estimates and changes to the live pipeline
 * belong to the channels as recorded, so they are left out when the choice differs.
 */
export function withChosenChannels(name: string, file: RecordingFile, options: ReadOptions): RecordingFile {
  const eeg = streamOf(file.streams, "eeg");
  if (!eeg) return file;
  const found = channelNames(eeg).map((name, index) => ({ name, index }));
  const picks = chooseChannels(name, found, options.channels);
  const isOtherUnit = options.units && options.units !== "uv";
  const warnings = isOtherUnit ? ["Circumplex stores microvolts, so the unit you gave (--units) was not used."] : [];
  if (picks.length === found.length && picks.every((pick, position) => pick === found[position]))
    return warnings.length > 0 ? withChanges(file, {}, warnings) : file;

  async function* read(range?: TimeRange): AsyncIterable<StreamEvent> {
    for await (const event of file.read(range)) {
      if (event.kind === "samples" && event.streamId === "eeg") {
        const values = new Float32Array(picks.length * event.sampleCount);
        for (const [position, { index }] of picks.entries())
          values.set(channelOf(event, index), position * event.sampleCount);
        yield { ...event, values };
      } else if (event.kind !== "estimate" && event.kind !== "reconfigure") yield event;
    }
  }
  const channels = picks.map(({ name, index }) => ({ ...eeg.channels[index], name }));
  const streams = file.streams.map((stream) => (stream === eeg ? { ...eeg, channels } : stream));
  return withChanges(file, { streams, read }, warnings);
}

export const rateUnknown = (name: string): UserError =>
  new UserError("rate-unknown", {
    problem: `"${name}" states no sample rate.`,
    remedy:
      "Give the rate (--rate HZ), and the channel names (--channels) and unit (--units) if the file lacks those too.",
  });
