// Damages sound files of every format at random and reads them. Run as a process of its own, under a cap on memory.
// Usage: damage-files.ts ROUNDS SEED. Prints how many were read and how many refused; anything else is a failure.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { inflate } from "../../electron/storage/inflate.ts";
import { concatBytes } from "../../shared/core/bytes.ts";
import { UserError } from "../../shared/core/errors.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import { Random } from "../../shared/core/random.ts";
import { readMat } from "../../shared/formats/arrays/mat.ts";
import { openNpz } from "../../shared/formats/arrays/npz.ts";
import { openPickledArrays } from "../../shared/formats/arrays/pickled-arrays.ts";
import { trialsOfEvents } from "../../shared/formats/bids/read-events.ts";
import { encodeEdf } from "../../shared/formats/edf/write.ts";
import { partsOf, planExport } from "../../shared/formats/export/plan.ts";
import { chunksOf } from "../../shared/formats/format.ts";
import { openInput } from "../../shared/formats/open.ts";
import { readTable } from "../../shared/formats/text/table.ts";
import { memorySource } from "../support/memory-source.ts";
import { blockAt, eegStream, markerAt } from "../support/recorded-events.ts";
import { recordingOf } from "../support/recording-files.ts";
import {
  brainVisionHeader,
  brainVisionMarkers,
  edfBytes,
  eegAt,
  eeglabBytes,
  lines,
  proRows,
} from "../unit/formats/samples.ts";

/** Far above what any case needs, and far below a hang. */
const MAX_CASE_CPU_SEC = 10;
const MAX_MEMORY_MB = 600;
const WORDS = [
  '"',
  "\n",
  "\r",
  ",",
  ";",
  "-",
  "99999999",
  "-1      ",
  "0       ",
  "1e308",
  "1e-300  ",
  "NaN",
  "\0\0\0\0",
  "\xff\xff\xff\xff",
  "\xff\xff\xff\x7f",
  "\x14",
  "\x15",
  "EDF+D",
];

const [roundCount, seed] = process.argv.slice(2).map(Number);
const random = new Random(seed);

function damaged(sound: Uint8Array) {
  let bytes = Buffer.from(sound);
  for (let count = 1 + random.integer(4); count > 0; count--) {
    const anywhere = random.integer(random.integer(2) ? bytes.length : Math.min(bytes.length, 1024));
    const at = random.integer(2) ? anywhere : anywhere & ~3;
    const word = Buffer.from(WORDS[random.integer(WORDS.length)], "latin1");
    const kind = random.integer(10);
    if (kind < 3) bytes[at] = random.integer(256);
    else if (kind < 7) word.copy(bytes, at);
    else if (kind < 8) bytes = Buffer.concat([bytes.subarray(0, at), word, bytes.subarray(at)]);
    else if (kind < 9) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + random.integer(40))]);
    else bytes = bytes.subarray(0, at);
  }
  return new Uint8Array(bytes);
}

/** Whatever is accepted must keep the promises of a recording. */
async function readRecording(bytes: Uint8Array, options = {}, beside = {}, gzipped = false) {
  const source = memorySource(bytes[0] === "M".charCodeAt(0) ? "a.set" : "a.csv", bytes);
  const chunks = () => (gzipped ? inflate("a", chunksOf(source), "gzip") : chunksOf(source));
  const sibling = async (name) => (beside[name] ? memorySource(name, beside[name]) : null);
  const head = gzipped ? Buffer.from("AF3") : bytes.subarray(0, 4096);
  const recording = await openInput({ source, gzipped, head, chunks, sibling, inflate }, options);
  const nextIndexes = new Map();
  for await (const event of recording.read()) {
    assert.ok(Number.isFinite(event.timeSec), `a ${event.kind} has the time ${event.timeSec}`);
    if (event.kind === "marker") assert.ok(event.durationSec >= 0);
    if (event.kind !== "samples" && event.kind !== "gap") continue;
    assert.equal(event.firstIndex, nextIndexes.get(event.streamId) ?? event.firstIndex);
    nextIndexes.set(event.streamId, event.firstIndex + (event.sampleCount ?? event.lostSampleCount));
    if (event.kind === "gap") continue;
    const { channels } = recording.streams.find((stream) => stream.id === event.streamId);
    assert.equal(event.values.length, channels.length * event.sampleCount);
    assert.ok(event.values.every(Number.isFinite), "a sample is not finite");
  }
}

async function edfPlus(bytesPerSample: 2 | 3) {
  const eeg = eegStream(16, ["Cz", "Pz"]);
  const recording = recordingOf(
    [eeg],
    [blockAt(eeg, 0, 20), blockAt(eeg, 30, 25), markerAt(1, "go", { durationSec: 1 })],
  );
  const plan = await planExport(recording);
  const parts = [];
  for await (const part of encodeEdf(
    [plan.main],
    partsOf(plan)[0],
    { bytesPerSample, origin: recording.origin },
    () => {},
  ))
    parts.push(part);
  return Buffer.from(concatBytes(parts));
}

const fixture = (name) => readFileSync(join(import.meta.dirname, "../fixtures/arrays", name));
const text = (rows) => Buffer.from(lines(rows));
const pro = text(proRows(indices(12), { 3: { MarkerIndex: 1, MarkerType: 2 } }));
const readMatFile = (bytes) => readMat(memorySource("a.mat", bytes), inflate);
async function readNpzFile(bytes) {
  for (const load of (await openNpz(memorySource("a.npz", bytes), inflate)).values()) await load();
}
async function readPickleFile(bytes) {
  for (const array of (await openPickledArrays(memorySource("a.dat", bytes))).values()) await array.load();
}

const ordinary = (name, lineCount) =>
  Buffer.from(
    lines(readFileSync(join(import.meta.dirname, "../fixtures/ordinary", name), "utf8").split("\n", lineCount)),
  );
const vision = {
  "a.vhdr": Buffer.from(brainVisionHeader(["Cz,,1", "Status,,1", "x_dir,,1,mg"], { format: "IEEE_FLOAT_32" })),
  "a.vmrk": Buffer.from(brainVisionMarkers(["New Segment,,1,1,0,20240301140509125000", "Stimulus,S  1,3,2,0"])),
  "a.eeg": Buffer.from(Float32Array.from(indices(30)).buffer),
};
const visionCase = (name) => [
  vision[name],
  (bytes) => readRecording(name === "a.vhdr" ? bytes : vision["a.vhdr"], {}, { ...vision, [name]: bytes }),
];
const withRate = (bytes) => readRecording(bytes, { rateHz: 250 });

const CASES = {
  OpenBCI: [ordinary("openbci-v5.txt", 40), readRecording],
  BrainFlow: [ordinary("brainflow.csv", 40), withRate],
  "Mind Monitor": [ordinary("mindmonitor-constant.csv", 50), readRecording],
  Unicorn: [ordinary("unicorn.csv", 12), readRecording],
  Neurosity: [text(indices(20).map((at) => [at, ...indices(8), "", 1.7e12 + 4 * at])), readRecording],
  "channels in rows": [
    text([
      ["Time", ...indices(20).map((at) => 4 * at)],
      ["Cz", ...indices(20)],
    ]),
    readRecording,
  ],
  "BrainVision header": visionCase("a.vhdr"),
  "BrainVision markers": visionCase("a.vmrk"),
  "BrainVision data": visionCase("a.eeg"),
  EEGLAB: [
    eeglabBytes(
      ["Cz", "Pz"],
      [
        [1, 2],
        [3, 4],
      ],
      { event: [{ type: "boundary", latency: 2, duration: 1 }] },
    ),
    readRecording,
  ],
  "EmotivPRO CSV": [pro, readRecording],
  "gzipped CSV": [gzipSync(pro), (bytes) => readRecording(bytes, {}, undefined, true)],
  "TestBench CSV": [
    text([
      `title:t, sampling:128, labels:COUNTER ${EPOC_CHANNELS.join(" ")}, chan:15`,
      ...indices(6).map((index) => [index, ...eegAt(index)]),
    ]),
    readRecording,
  ],
  "plain CSV": [
    text([
      "timeSec,Cz,accX,marker,markerDurationSec",
      ...indices(9).map((index) => [index / 128, index, 1, index === 2 ? '"a|b",1|2' : ","]),
    ]),
    readRecording,
  ],
  "headerless CSV": [text(indices(6).map((index) => [1.7e9, index, 0, ...eegAt(index)])), readRecording],
  "bare numbers": [text([[1, 2, 3], [4]]), (bytes) => readRecording(bytes, { units: "neurosky" })],
  ARFF: [
    text(["@relation r", ...EPOC_CHANNELS.map((name) => `@attribute ${name} numeric`), "@data", eegAt(0), eegAt(1)]),
    readRecording,
  ],
  Synapse: [
    text(["Date,Time,Raw EEG", ...indices(9).map((index) => `2024-03-01,14:05:09.00${index},${index}`)]),
    readRecording,
  ],
  "ThinkGear log": [text(["1353200912.013:  AA AA 04 80 02 03 6A 10 AA AA 04 80 02 04 FC 7D "]), readRecording],
  "marker JSON": [
    Buffer.from(
      '{"Markers":[{"index":1,"label":"a","startDatetime":"2020-09-13T12:26:40Z","endDatetime":"2020-09-13T12:26:41Z"}]}',
    ),
    (bytes) => readRecording(pro, {}, { "a.json": bytes }),
  ],
  "Emotiv EDF": [
    edfBytes(
      {
        COUNTER: (index) => index,
        AF3: () => 1,
        CQ_AF3: () => 4,
        GYROX: () => 2,
        MarkerIndex: (index) => +(index === 3),
      },
      { rateHz: 8 },
    ),
    readRecording,
  ],
  "EDF+C": [await edfPlus(2), readRecording],
  "BDF+D": [(await edfPlus(3)).fill("BDF+D", 192, 197), readRecording],
  table: [
    text(["onset\tduration\ttrial_type\tvalence", "1\t2\ttrial\t5", '3\t2\t"x"\tn/a']),
    async (bytes) =>
      trialsOfEvents(readTable("a.tsv", bytes, ["onset"]), { isNumeric: () => false, isWanted: () => false }),
  ],
  MAT: [fixture("plain.mat"), readMatFile],
  "compressed MAT": [fixture("compressed.mat"), readMatFile],
  npz: [fixture("plain.npz"), readNpzFile],
  "compressed npz": [fixture("compressed.npz"), readNpzFile],
  "pickle 2": [fixture("protocol-2.dat"), readPickleFile],
  "pickle 5": [fixture("protocol-5.dat"), readPickleFile],
};

const tallies = {};
for (const [name, [sound, read]] of Object.entries(CASES)) {
  await read(new Uint8Array(sound));
  tallies[name] = { read: 0, refused: 0 };
  for (const round of indices(roundCount)) {
    const before = process.cpuUsage();
    const outcome = await read(damaged(sound)).then(
      () => "read",
      (error) =>
        error instanceof UserError ? "refused" : Promise.reject(new Error(`${name}, round ${round}`, { cause: error })),
    );
    tallies[name][outcome]++;
    assert.ok(process.cpuUsage(before).user / 1e6 < MAX_CASE_CPU_SEC, `${name}, round ${round} took too long`);
  }
  assert.ok(process.resourceUsage().maxRSS / 1024 < MAX_MEMORY_MB, `${name} took too much memory`);
}
console.log(JSON.stringify(tallies));
