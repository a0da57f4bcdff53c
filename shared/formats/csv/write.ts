import type { Recording } from "../../core/recording.ts";
import { channelNames, type Marker, MOTION_CHANNELS, streamOf } from "../../core/stream.ts";
import { type ExportPlan, extraStreams, planExport } from "../export/plan.ts";
import { trialListFile } from "../export/trial-list.ts";
import type { OutputFile, WriteRequest } from "../format.ts";
import { columnOfChannel } from "../roles.ts";
import { csvCell, csvLine, float32Text } from "../text/csv-writer.ts";
import { joinLabels } from "./markers.ts";
import { streamFile } from "./stream-file.ts";

const BATCH_LENGTH = 1 << 17;

/** Acceleration samples as CSV cells, each with the index of the EEG sample nearest to it. */
type MotionRow = { readonly index: number; readonly cells: string };

async function* motionRows({ recording, timeline }: ExportPlan, axes: readonly number[]): AsyncGenerator<MotionRow[]> {
  let lastIndex = -1;
  for await (const block of recording.read()) {
    if (block.kind !== "samples" || block.streamId !== "motion") continue;
    const rows: MotionRow[] = [];
    for (let at = 0; at < block.sampleCount; at++) {
      const nearest = Math.round(timeline.nominalSec(block.timeSec + at * block.periodSec) * timeline.rateHz);
      if (nearest < lastIndex) continue;
      lastIndex = Math.max(nearest, lastIndex + 1);
      rows.push({
        index: lastIndex,
        cells: axes.map((axis) => `,${float32Text(block.values[axis * block.sampleCount + at])}`).join(""),
      });
    }
    yield rows;
  }
}

function markerCells(markers: readonly Marker[], withDurations: boolean): string {
  const labels = csvCell(joinLabels(markers.map((marker) => marker.label || "marker")));
  const durations = markers.map((marker) => Number(marker.durationSec.toFixed(6))).join("|");
  return withDurations ? `,${labels},${durations}` : `,${labels}`;
}

/** Plain CSV: a row for each stored sample. A marker within a gap goes on the row after it. */
async function* encodeCsv(plan: ExportPlan): AsyncIterable<string> {
  const { recording, main, markers } = plan;
  const { rateHz, channels } = main.stream;
  const motionStream = streamOf(recording.streams, "motion");
  const axes = MOTION_CHANNELS.acceleration.map((axis) =>
    motionStream ? channelNames(motionStream).indexOf(axis) : -1,
  );
  const motion = axes.includes(-1) || motionStream === main.stream ? null : motionRows(plan, axes);
  const withDurations = markers.some((marker) => marker.durationSec > 0);
  const { simulated } = recording.origin;
  let text = csvLine([
    "timeSec",
    ...(main.stream.kind === "eeg" ? channelNames(main.stream) : channels.map(columnOfChannel)),
    ...(motion ? MOTION_CHANNELS.acceleration : []),
    ...(markers.length > 0 ? ["marker"] : []),
    ...(withDurations ? ["markerDurationSec"] : []),
    ...(simulated ? ["simulated"] : []),
  ]);
  const noMarker = markers.length > 0 ? markerCells([], withDurations) : "";
  const lastIndex = main.spans[main.spans.length - 1].end - 1;
  const waiting = new Map<number, string>();
  let [motionIndex, markerCount] = [-1, 0];

  for await (const { firstIndex, sampleCount, values } of main.blocks()) {
    while (motion && motionIndex < firstIndex + sampleCount) {
      const { value: rows, done } = await motion.next();
      for (const row of done ? [] : rows) waiting.set(row.index, row.cells);
      motionIndex = done ? Number.POSITIVE_INFINITY : (rows.at(-1)?.index ?? motionIndex);
    }
    for (let at = 0, index = firstIndex; at < sampleCount; at++, index++) {
      text += index / rateHz;
      for (let channel = 0; channel < channels.length; channel++)
        text += `,${float32Text(values[channel * sampleCount + at])}`;
      if (motion) text += waiting.get(index) ?? ",,,";
      const before = markerCount;
      while (
        markerCount < markers.length &&
        (Math.round(markers[markerCount].timeSec * rateHz) <= index || index === lastIndex)
      )
        markerCount++;
      text += markerCount > before ? markerCells(markers.slice(before, markerCount), withDurations) : noMarker;
      text += simulated ? ",1\n" : "\n";
    }
    for (const index of waiting.keys()) if (index < firstIndex + sampleCount) waiting.delete(index);
    if (text.length < BATCH_LENGTH) continue;
    yield text;
    text = "";
  }
  yield text;
}

export async function csvFiles(recording: Recording, request: WriteRequest): Promise<OutputFile[]> {
  const { name } = request;
  const plan = await planExport(recording);
  for (const warning of plan.warnings) request.warn(warning);
  const motion = streamOf(recording.streams, "motion");
  const leftOut = (motion ? channelNames(motion) : []).filter((axis) => !axis.startsWith("acc"));
  if (leftOut.length > 0 && motion !== plan.main.stream) {
    request.warn(
      `CSV keeps only acceleration, so ${leftOut.join(", ")} were left out. XDF, EDF and BDF keep all motion.`,
    );
  }
  return [
    { name, content: encodeCsv(plan) },
    trialListFile([{ name, markers: plan.markers }], request),
    ...[...extraStreams(plan)].map(([id, stream]) => streamFile(plan, name, id, stream)),
  ];
}
