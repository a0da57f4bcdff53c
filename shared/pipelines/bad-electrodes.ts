import { indices } from "../core/numbers.ts";
import type { Recording } from "../core/recording.ts";
import { channelNames, channelOf, type SampleBlock, streamOf } from "../core/stream.ts";
import { interpolatorFor } from "../signal/spline.ts";

/** Fewer good electrodes than this cannot stand in for a bad one. */
const MIN_GOOD_COUNT = 4;

/**
 * The recording with no trace of its bad electrodes' signal. They are interpolated from the others, so that the montage
 * stays whole. If the electrodes are too few or have no known positions, the bad ones are left out.
 */
export function withoutBadElectrodes(recording: Recording, badNames: readonly string[]): Recording {
  const eeg = streamOf(recording.streams, "eeg");
  const names = eeg ? channelNames(eeg) : [];
  const isBad = (channel: number): boolean =>
    badNames.some((bad) => bad.toLowerCase() === names[channel].toLowerCase());
  const bad = indices(names.length).filter(isBad);
  if (!eeg || bad.length === 0) return recording;
  const good = indices(names.length).filter((channel) => !isBad(channel));
  const weights = good.length >= MIN_GOOD_COUNT ? interpolatorFor(names)?.weights(bad) : undefined;
  const kept = weights ? indices(names.length) : good;

  function repaired(block: SampleBlock): SampleBlock {
    const values = new Float32Array(kept.length * block.sampleCount);
    for (const [place, channel] of kept.entries()) {
      const own = weights?.[bad.indexOf(channel)];
      const signal = own ? new Float64Array(block.sampleCount) : channelOf(block, channel);
      for (const other of own ? good : []) {
        const source = channelOf(block, other);
        for (let index = 0; index < source.length; index++) signal[index] += (own?.[other] ?? 0) * source[index];
      }
      values.set(signal, place * block.sampleCount);
    }
    return { ...block, values };
  }

  const listed = bad.map((channel) => names[channel]).join(", ");
  const warning = `The signal of ${listed} is excluded, and was ${weights ? "interpolated from the other electrodes" : "left out"}.`;
  const { format, origin, startedAt } = recording;
  return {
    format,
    origin,
    startedAt,
    streams: recording.streams.map((stream) =>
      stream === eeg ? { ...eeg, channels: kept.map((channel) => eeg.channels[channel]) } : stream,
    ),
    get warnings() {
      return [warning, ...recording.warnings];
    },
    async *read(range) {
      for await (const event of recording.read(range))
        yield event.kind === "samples" && event.streamId === "eeg" ? repaired(event) : event;
    },
    close: () => recording.close(),
  };
}
