import { otherStreams } from "../../../shared/core/stream.ts";
import { type RecordingSummary, summarise } from "../../../shared/formats/summary.ts";
import { openRecordingFile } from "../../storage/open-recording.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { printResult, textTable, warn } from "../output.ts";

const LISTED_MARKER_COUNT = 20;

/** A file's text must not steer the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

function describe(summary: RecordingSummary): string {
  const { format, origin, startedAt, durationSec, eeg, motion, streams, markers, triggers, gaps } = summary;
  const lostCount = gaps.reduce((total, gap) => total + gap.lostSamples, 0);
  const facts = [
    ["Format", format],
    ["Source", origin.simulated ? `${origin.name} (SIMULATED, not from a person)` : origin.name],
    ["Started", startedAt ?? "not stated"],
    ["Length", `${durationSec.toFixed(2)} s`],
    ["EEG", eeg.rateHz ? `${eeg.channels.length} × ${eeg.sampleCount} samples at ${eeg.rateHz} Hz` : "none"],
    ["Motion", motion ? `${motion.channels.join(" ")}: ${motion.sampleCount} samples at ${motion.rateHz} Hz` : "none"],
    ...otherStreams(streams).map(({ id, name, channels, units, sampleCount, rateHz }) => {
      const listed = channels.map((channel, index) => (units[index] ? `${channel} (${units[index]})` : channel));
      const pace = rateHz > 0 ? `at ${rateHz} Hz` : "at irregular times";
      return [`Stream ${id}`, `${name ? `${name}, ` : ""}${listed.join(" ")}: ${sampleCount} samples ${pace}`];
    }),
    ["Gaps", gaps.length > 0 ? `${gaps.length}, of ${lostCount} samples in all` : "none"],
    ["Markers", String(markers.length)],
    ...(triggers.length > 0 ? [["Triggers", String(triggers.length)]] : []),
  ];
  const number = (value: number): string => value.toFixed(2).padStart(10);
  const channels = eeg.channels.map((name, index) => [name, number(eeg.meanUv[index]), number(eeg.sdUv[index])]);
  const listed = markers
    .slice(0, LISTED_MARKER_COUNT)
    .map(({ timeSec, label }) => [timeSec.toFixed(3).padStart(10), label]);
  if (markers.length > listed.length) listed.push(["", `and ${markers.length - listed.length} more; --json lists all`]);
  return [facts, [["Channel", "   Mean µV", "     SD µV"], ...channels], [["    Time s", "Marker"], ...listed]]
    .filter((rows) => rows.length > 1)
    .map((rows) => textTable(rows.map((row) => row.map(printable))))
    .join("\n\n");
}

export async function info(path: string, options: CommonOptions & ReadFlags): Promise<void> {
  const recording = await openRecordingFile(path, readOptions(options));
  const summary = await summarise(recording).finally(() => recording.close());
  for (const warning of summary.warnings) warn(printable(warning));
  printResult(options, summary, () => describe(summary));
}
