import type { ReadOptions, Recording, TimeRange } from "../../core/recording.ts";
import type { StreamEvent, StreamInfo } from "../../core/stream.ts";
import { CONTACT_RATE_HZ } from "../channels.ts";
import { type ListedMarker, readCompanions } from "../emotiv/companions.ts";
import { type InputFile, warnOnce } from "../format.ts";
import { touches, WHOLE } from "../range.ts";
import { RowAssembler } from "./assembler.ts";
import { holdsBareNumbers, openBareNumbers } from "./bare-numbers.ts";
import { type Head, readHead } from "./head.ts";
import { type CsvLayout, layoutOf } from "./layout.ts";
import { withDecimalPoints, withMaker } from "./makers.ts";
import { scanRows } from "./rows.ts";
import { isSynapseRaw, openSynapseRaw } from "./synapse.ts";
import { withSamplesInRows } from "./transposed.ts";

function streamsOf({ main, motion, contact, extra }: CsvLayout): StreamInfo[] {
  const streams: StreamInfo[] = [main];
  if (motion) streams.push({ id: "motion", kind: "motion", rateHz: motion.rateHz, channels: motion.scale.channels });
  if (contact.length > 0) {
    streams.push({
      id: "contact",
      kind: "contact",
      rateHz: CONTACT_RATE_HZ,
      channels: contact.map(({ name }) => ({ name, unit: "grade" })),
    });
  }
  return [...streams, ...extra.map(({ stream }) => stream)];
}

async function* readEvents(
  file: InputFile,
  layout: CsvLayout,
  listed: readonly ListedMarker[],
  range: TimeRange,
  warn: (warning: string) => void,
): AsyncIterable<StreamEvent> {
  const assembler = new RowAssembler(layout, listed);
  const shape = { head: layout.head, wanted: assembler.wantedColumns(), leastWidth: layout.leastWidth };
  for await (const _ of scanRows(file, shape, (row) => assembler.push(row), warn)) {
    yield* assembler.take().filter((event) => touches(event, range));
    if (assembler.reachedSec >= range.endSec) break;
  }
  yield* assembler.finish().filter((event) => touches(event, range));
  if (assembler.reachedSec < range.endSec) assembler.warnings().forEach(warn);
}

/** A text recording in the form that the reader takes, with its first rows. */
export async function openTable(input: InputFile, options: ReadOptions): Promise<{ file: InputFile; head: Head }> {
  const file = await withSamplesInRows(withDecimalPoints(input));
  return { file, head: withMaker(await readHead(file), options) };
}

export async function openCsv(input: InputFile, options: ReadOptions): Promise<Recording> {
  const { file, head } = await openTable(input, options);
  if (isSynapseRaw(head)) return openSynapseRaw(file, head, options);
  if (holdsBareNumbers(head, options)) return openBareNumbers(file, head, options);
  const layout = await layoutOf(file, head, options);
  const { startedAt, rateOrigin } = layout.timing;
  const warnings = [...layout.warnings];
  const warn = warnOnce(warnings);
  const listed = await readCompanions(file, startedAt, warn);
  return {
    format: layout.format,
    origin: layout.origin,
    streams: streamsOf(layout),
    startedAt,
    rateOrigin,
    warnings,
    read: (range = WHOLE) => readEvents(file, layout, listed, range, warn),
    close: () => file.source.close(),
  };
}
