// A stream that the exported format cannot hold goes beside the recording as a CSV file, such as `visit.csv.ecg.csv`.
// Its columns are `timeSec`, the channels with their units, `rateHz` and, for simulated data, `simulated`.
import type { StreamInfo } from "../../core/stream.ts";
import type { ExportPlan } from "../export/plan.ts";
import type { OutputFile } from "../format.ts";
import { columnOfChannel } from "../roles.ts";
import { csvLine, float32Text } from "../text/csv-writer.ts";

async function* rowsOf(
  { recording, timeline }: ExportPlan,
  { id, channels, rateHz }: StreamInfo,
): AsyncIterable<string> {
  const { simulated } = recording.origin;
  yield csvLine(["timeSec", ...channels.map(columnOfChannel), "rateHz", ...(simulated ? ["simulated"] : [])]);
  const rowEnd = `,${rateHz}${simulated ? ",1" : ""}\n`;
  for await (const block of recording.read()) {
    if (block.kind !== "samples" || block.streamId !== id) continue;
    let text = "";
    for (let at = 0; at < block.sampleCount; at++) {
      const timeSec = Number(timeline.nominalSec(block.timeSec + at * block.periodSec).toFixed(7));
      text += `${timeSec},${channels.map((_, channel) => float32Text(block.values[channel * block.sampleCount + at]))}${rowEnd}`;
    }
    yield text;
  }
}

export const streamFile = (plan: ExportPlan, recordingName: string, id: string, stream: StreamInfo): OutputFile => ({
  name: `${recordingName}.${id}.csv`,
  content: rowsOf(plan, stream),
});
