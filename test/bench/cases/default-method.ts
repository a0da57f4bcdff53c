// `evaluate` with the circumplex method on SAM-40: beside NumPy, run again, and with ten times the people.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { indices } from "../../../shared/core/numbers.ts";
import { csvText } from "../../../shared/formats/text/csv-writer.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../../support/outside.ts";
import { atMost, duration, figure, type Row, ratioRow, skipped } from "../measure.ts";
import { inScratchFolder, measuredCli } from "../measured-cli.ts";

const WORK = "Circumplex on SAM-40, with its real-time score and confound checks";
const [PEOPLE_COUNT, TRIALS_EACH] = [30, 12];

const evaluate = (study: string, target: string, home: string) =>
  measuredCli(["evaluate", study, "--method", "circumplex", "--target", target, "--threads", "1"], home);

/** SAM-40's people over and over. Each copy of a file gets its own patient field, so that the cache shares nothing. */
function writeStudy(folder: string, peopleCount: number, excludedRow = -1) {
  const [header, ...lines] = readFileSync(sharedPath("data/sam40-stress/trials.csv"), "utf8").trim().split(/\r?\n/);
  const rows = indices(peopleCount * TRIALS_EACH).map((row) => {
    const [file, , ...rest] = lines[row % lines.length].split(",");
    const bytes = readFileSync(sharedPath("data/sam40-stress", file));
    bytes.write(String(row).padStart(8), 80);
    writeFileSync(join(folder, `${row}.edf`), bytes);
    return [`${row}.edf`, `P${Math.floor(row / TRIALS_EACH)}`, ...rest, row === excludedRow ? "moved" : ""];
  });
  writeFileSync(join(folder, "trials.csv"), csvText([[...header.split(","), "excluded"], ...rows]));
  return folder;
}

export default async function defaultMethod(): Promise<Row[]> {
  if (!hasShared || !hasPython) return [skipped(WORK, "SAM-40 and the Python peers")];
  const [first, otherTarget, loading, excluded] = await inScratchFolder((folder) => [
    evaluate(writeStudy(folder, PEOPLE_COUNT), "state", folder),
    evaluate(folder, "stress", folder),
    measuredCli(["features", folder, "--set", "circumplex", "--threads", "1"], folder),
    evaluate(writeStudy(folder, PEOPLE_COUNT, 5), "state", folder),
  ]);
  const peer = JSON.parse(
    runPython(join(import.meta.dirname, "../peers/tangent_space.py"), sharedPath("data/sam40-stress")),
  );
  const few = await inScratchFolder((folder) => evaluate(writeStudy(folder, 20), "state", folder));
  const many = await inScratchFolder((folder) => evaluate(writeStudy(folder, 200), "state", folder));
  assert.equal(loading.result.computed, 0);
  const { score, asLive } = first.result;
  const again = (what: string, { cpuSec }: { cpuSec: number }) =>
    atMost(`The same study again, with ${what} (${duration(cpuSec)})`, cpuSec / first.cpuSec, 0.1, "of the first run");
  return [
    ratioRow(WORK, [first.cpuSec], "NumPy and SciPy", [peer.cpuSec], 3),
    {
      work: "Its balanced accuracy, offline and in real time",
      result: `${figure(score.balancedAccuracy)} and ${figure(asLive.score.balancedAccuracy)}; peer ${figure(peer.offline)} and ${figure(peer.realTime)}`,
    },
    again("another target", otherTarget),
    again("one more exclusion", excluded),
    {
      work: `Only starting, checking the files and loading their cached features (${duration(loading.cpuSec)})`,
      result: `${figure(loading.cpuSec / first.cpuSec)} of the first run`,
    },
    atMost(
      `Time for 200 people against 20 (${duration(many.cpuSec)}, ${duration(few.cpuSec)})`,
      many.cpuSec / few.cpuSec,
      12,
      "×",
    ),
    { work: "Its peak memory", result: `${figure(few.peakMb)} MB, then ${figure(many.peakMb)} MB` },
  ];
}
