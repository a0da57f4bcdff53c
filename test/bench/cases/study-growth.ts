import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvText } from "../../../shared/formats/text/csv-writer.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { atMost, figure, type Row, skipped } from "../measure.ts";
import { inScratchFolder, measuredCli } from "../measured-cli.ts";

const SETTINGS = ["--method", "garg", "--target", "arousal", "--split", "trial", "--trees", "10", "--threads", "1"];

/** Garg's method on parts of DASPS, from an empty cache, with five forests of ten trees. */
function evaluatePart(subjectCount: number, durationSec: number) {
  const [header, ...lines] = readFileSync(sharedPath("data/dasps/trials.csv"), "utf8").trim().split("\n");
  const rows = lines.slice(0, 6 * subjectCount).map((line) => {
    const [file, subject, trial, onsetSec, , ...ratings] = line.split(",");
    return [sharedPath("data/dasps", file), subject, trial, onsetSec, durationSec, ...ratings];
  });
  return inScratchFolder((folder) => {
    writeFileSync(join(folder, "trials.csv"), csvText([header.split(","), ...rows]));
    return measuredCli(["evaluate", folder, ...SETTINGS], folder);
  });
}

export default async function studyGrowth(): Promise<Row[]> {
  if (!hasShared) return [skipped("Growth with windows and subjects", "DASPS")];
  const large = await evaluatePart(19, 30);
  const smaller = {
    "windows (3 s, 30 s a trial)": await evaluatePart(19, 3),
    "subjects (2, 19)": await evaluatePart(2, 30),
  };
  return Object.entries(smaller).flatMap(([what, small]) => {
    const [few, many] = [small.result.windows, large.result.windows];
    const allowed = Number(figure((many * Math.log(many)) / (few * Math.log(few))));
    return [
      atMost(`Time with more ${what}: ${few} to ${many} windows`, large.cpuSec / small.cpuSec, allowed, "×"),
      { work: "Its peak memory", result: `${figure(small.peakMb)} MB, then ${figure(large.peakMb)} MB` },
    ];
  });
}
