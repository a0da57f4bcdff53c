// Which files an EDF or BDF export consists of.
import { counted } from "../../core/figures.ts";
import type { Recording } from "../../core/recording.ts";
import { streamLabel } from "../../core/stream.ts";
import { streamFile } from "../csv/stream-file.ts";
import {
  extraStreams,
  leftOutWarning,
  motionTrackOf,
  type Part,
  partsOf,
  planExport,
  type SideTrack,
  sideTrackOf,
  type Track,
} from "../export/plan.ts";
import { trialListFile } from "../export/trial-list.ts";
import { wallClock } from "../export/wall-clock.ts";
import type { OutputFile, WriteRequest } from "../format.ts";
import { encodeEdf, planRecords, recordShape } from "./write.ts";

/** The bytes of one file, with a warning for any samples that were clipped. */
export function edfContent(
  { origin, startedAt }: Recording,
  tracks: readonly Track[],
  part: Part,
  bytesPerSample: 2 | 3,
  { name, subject, warn }: WriteRequest,
): AsyncIterable<Uint8Array> {
  const advice = bytesPerSample === 2 ? "BDF has 256 times the range." : "XDF and CSV keep them.";
  const start = wallClock(startedAt, part.startSec);
  return encodeEdf(tracks, part, { bytesPerSample, origin, subject, start }, (count) =>
    warn(
      `${counted(count, "wild sample was", "wild samples were")} clipped in "${name}", to keep the detail of the rest. ${advice}`,
    ),
  );
}

export async function edfFiles(
  recording: Recording,
  request: WriteRequest,
  bytesPerSample: 2 | 3,
): Promise<OutputFile[]> {
  const { name, warn } = request;
  const plan = await planExport(recording);
  plan.warnings.forEach(warn);
  const motion = await motionTrackOf(plan);
  const parts = partsOf(plan);
  if (parts.length > 1) warn(`Gaps of over 10 minutes split the recording into ${parts.length} files.`);

  const extra = extraStreams(plan);
  const { fitting } = recordShape(plan.main.stream, [...extra.values()], bytesPerSample);
  const sideTracks: SideTrack[] = [];
  const streamFiles: OutputFile[] = [];
  for (const [id, stream] of extra) {
    if (fitting.includes(stream)) {
      const track = await sideTrackOf(plan, stream);
      if (track) sideTracks.push(track);
      continue;
    }
    const file = streamFile(plan, name, id, stream);
    streamFiles.push(file);
    warn(
      `The rate of ${streamLabel(stream)} does not fit this format, so that stream is in "${file.name}". Keep the files together.`,
    );
  }
  const tracks = [plan.main, ...sideTracks];
  const recordPlans = parts.map((part) => planRecords(tracks, part, bytesPerSample));
  for (const [index, track] of sideTracks.entries())
    leftOutWarning(
      track,
      recordPlans.map(({ placed }) => placed[index + 1].span),
    ).forEach(warn);

  const ending = name.slice(name.lastIndexOf("."));
  const stems = parts.map((_, index) => name.slice(0, -ending.length) + (index === 0 ? "" : `_part${index + 1}`));
  const file = (name: string, tracks: readonly Track[] | null, part: Part): OutputFile => ({
    name,
    content: tracks && edfContent(recording, tracks, part, bytesPerSample, { ...request, name }),
  });
  return [
    ...parts.flatMap((part, index) => [
      file(stems[index] + ending, tracks, part),
      file(`${stems[index]}.motion${ending}`, motion && [motion], { ...part, markers: [] }),
    ]),
    trialListFile(
      parts.map(({ markers }, index) => ({ name: stems[index] + ending, markers })),
      request,
    ),
    ...streamFiles,
  ];
}
