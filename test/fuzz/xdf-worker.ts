// Reads mangled and hostile XDF files under the parent's limits, and prints how each kind ended.

import { UserError } from "../../shared/core/errors.ts";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { openXdf } from "../../shared/formats/xdf/index.ts";
import { planRepair } from "../../shared/formats/xdf/repair.ts";
import { chunk, clockOffset, samples, streamHeader, xdfFile } from "../support/lab-recorder.ts";
import { memorySource } from "../support/memory-source.ts";
import {
  eegStream,
  MOTION,
  markerAt,
  quarterSecond,
  readEvents,
  writeBatches,
  wrongBlocks,
} from "../support/recorded-events.ts";

const random = new Random(Number(process.env.CIRCUMPLEX_TEST_SEED ?? 2022));
const streams = [eegStream(128, ["O1", "O2"]), MOTION];
const own = writeBatches(
  streams,
  indices(12).map((quarter) => [markerAt(quarter / 4, "cue"), ...quarterSecond(streams, quarter)]),
).bytes;
const eegHeader = streamHeader(1, { name: "A", type: "EEG", rateHz: 100, labels: ["Cz", "Interpolate"] });
const foreign = xdfFile(
  eegHeader,
  streamHeader(2, { name: "B", type: "Markers", rateHz: 0, labels: [""], format: "string" }),
  ...indices(8).flatMap((part) => [
    samples(
      1,
      indices(25).map((at) => [at % 5 ? null : part / 4 + at / 100, [at, 0]]),
    ),
    samples(2, [[part / 4, "cue"]]),
    clockOffset(1, part / 4, 0.001),
  ]),
);

function mangled(original: Uint8Array) {
  let bytes = Buffer.from(original);
  for (let round = 1 + random.integer(4); round > 0; round--) {
    const [at, from, count] = [random.integer(bytes.length), random.integer(bytes.length), 1 + random.integer(900)];
    const kind = random.integer(5);
    if (kind === 0) bytes[at] = random.integer(256);
    if (kind === 1)
      bytes.fill([0, 1, 4, 8, 0x7f, 0xff][random.integer(6)], at, Math.min(bytes.length, at + (count % 12)));
    if (kind === 2) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + count)]);
    if (kind === 3)
      bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(from, from + count), bytes.subarray(at)]);
    if (kind === 4) bytes = bytes.subarray(0, at + 1);
  }
  return bytes;
}

/** "read", or the code of the refusal. Anything else is thrown, and ends the process. */
async function outcomeOf(bytes: Uint8Array) {
  const source = memorySource("fuzz.xdf", bytes);
  try {
    const recording = await openXdf(source);
    const { blocks, eeg, warnings } = await readEvents(recording);
    await readEvents(recording, { startSec: 1, endSec: 2 });
    await planRepair(source);
    if (eeg.some((block, at) => at > 0 && block.firstIndex < eeg[at - 1].firstIndex + eeg[at - 1].sampleCount)) {
      throw new Error("An index went back.");
    }
    if (blocks.some(({ timeSec, periodSec }) => !Number.isFinite(timeSec) || !(periodSec > 0)))
      throw new Error("A time is no number.");
    const isOwn = recording.format.includes("Circumplex");
    if (isOwn && wrongBlocks(blocks).length > 0 && warnings.length === 0) throw new Error("A silent misread.");
    return "read";
  } catch (error) {
    if (error instanceof UserError) return error.code;
    throw error;
  }
}

const id = Buffer.of(1, 0, 0, 0);
const headerWith = (xml: string) => xdfFile(chunk(2, id, Buffer.from(xml)), samples(1, [[0, [1]]]));
const falseStart = Buffer.concat([Buffer.of(4, 0, 0, 16, 0, 3, 0), id, Buffer.of(4, 0, 0, 1, 0)]);
const entities = indices(20).map((level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
const hostile = {
  "a chunk that claims a terabyte": xdfFile(eegHeader, Buffer.of(8, 0, 0, 0, 0, 0, 1, 0, 0, 3, 0), id),
  "a count that claims four billion": xdfFile(eegHeader, chunk(3, id, Buffer.of(4, 255, 255, 255, 255))),
  "a billion channels": headerWith(
    "<info><channel_count>1000000000</channel_count><channel_format>int8</channel_format></info>",
  ),
  "entities that multiply": headerWith(
    `<!DOCTYPE info [<!ENTITY e0 "a">${entities.join("")}]><info><name>&e20;</name></info>`,
  ),
  "nesting without end": headerWith("<info>".repeat(300_000)),
  "false starts throughout": xdfFile(eegHeader, Buffer.alloc(4 << 20, falseStart)),
  "too many streams": xdfFile(
    ...indices(1100).map((number) => streamHeader(number, { name: "A", type: "EEG", rateHz: 1, labels: ["a"] })),
  ),
};

const outcomes: Record<string, string | number> = { readCount: 0 };
for (const [name, bytes] of Object.entries(hostile)) outcomes[name] = await outcomeOf(bytes);
for (const round of indices(Number(process.argv[2]))) {
  const wasRead = (await outcomeOf(mangled(round % 2 ? own : foreign))) === "read";
  outcomes.readCount = Number(outcomes.readCount) + Number(wasRead);
}
console.log(JSON.stringify({ ...outcomes, peakMb: process.resourceUsage().maxRSS / 1024 }));
