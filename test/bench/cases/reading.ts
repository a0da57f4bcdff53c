import assert from "node:assert/strict";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { indices, sum } from "../../../shared/core/numbers.ts";
import { channelOf } from "../../../shared/core/stream.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../../support/outside.ts";
import { cpuSeconds, type Row, ratioRow, skipped } from "../measure.ts";

const HOUR_SEC = 3600;
const RATE_HZ = 128;

/** A real EPOC X export of 60 signals, with its 100 records repeated. */
function writeEdf(path: string) {
  const real = readFileSync(sharedPath("data/epocx-taste/P01_water.edf"));
  const headerByteCount = Number(real.toString("latin1", 184, 192));
  real.write(String(HOUR_SEC).padEnd(8), 236, "latin1");
  writeFileSync(
    path,
    Buffer.concat([real.subarray(0, headerByteCount), ...Array(HOUR_SEC / 100).fill(real.subarray(headerByteCount))]),
  );
}

/** A real export of 120 columns with motion, with 50 s of it repeated under time stamps that run on. */
function writeCsv(path: string) {
  const [facts, header, ...rows] = readFileSync(
    sharedPath("data/emotivpro-motion/nback 1_27.11.20_18.01.15.md.bp.csv"),
    "utf8",
  ).split(/\r?\n/);
  const tails = rows.slice(0, 50 * RATE_HZ).map((row) => row.slice(row.indexOf(",")));
  writeFileSync(path, `${facts}\n${header}\n`);
  for (const repeat of indices(HOUR_SEC / 50)) {
    appendFileSync(
      path,
      tails.map((tail, row) => `${(1.6e9 + repeat * 50 + row / RATE_HZ).toFixed(6)}${tail}\n`).join(""),
    );
  }
}

/** Keeps every event, as the peers keep the whole table, and returns AF3's mean. */
async function readWhole(path: string) {
  const recording = await openRecording(path);
  const events = [];
  for await (const event of recording.read()) events.push(event);
  await recording.close();
  const blocks = events.filter((event) => event.kind === "samples" && event.streamId === "eeg");
  return sum(blocks.map((block) => sum(channelOf(block, 0)))) / (HOUR_SEC * RATE_HZ);
}

export default async function reading(): Promise<Row[]> {
  if (!hasShared || !hasPython)
    return [skipped("Reading a one-hour EDF and CSV", "the recordings and the Python peers")];
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    const [edf, csv] = [join(folder, "hour.edf"), join(folder, "hour.csv")];
    writeEdf(edf);
    writeCsv(csv);
    const peer = JSON.parse(runPython(join(import.meta.dirname, "../peers/read_files.py"), edf, csv));
    const timed = (path: string, meanUv: number, runCount: number, warmUpCount: number) =>
      cpuSeconds(async () => assert.ok(Math.abs((await readWhole(path)) - meanUv) < 1e-3), runCount, warmUpCount);
    const edfSec = await timed(edf, peer.edf.meanUv, 9, 3);
    return [
      ratioRow("Reading a one-hour EmotivPRO EDF", edfSec, "MNE", peer.wholeEdf.seconds, 2),
      ratioRow("The same, with MNE told which signals to skip", edfSec, "MNE", peer.edf.seconds, 2),
      ratioRow(
        "Reading a one-hour EmotivPRO CSV",
        await timed(csv, peer.csv.meanUv, 3, 0),
        "pandas",
        peer.csv.seconds,
        1,
      ),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}
