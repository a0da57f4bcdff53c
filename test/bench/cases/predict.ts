// `predict` with the starter model, over a real recording that is repeated to fill 8 hours.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { atMost, type Row, skipped } from "../measure.ts";
import { inScratchFolder, measuredRun } from "../measured-cli.ts";

const LENGTH_SEC = 8 * 3600;

export default async function predict(): Promise<Row[]> {
  if (!hasShared) return [skipped("Predicting from a file", "the shared data")];
  const edf = readFileSync(sharedPath("data/epocx-taste/P01_water.edf"));
  const [headerSize, recordCount, recordSec] = [184, 236, 244].map((at) => Number(edf.toString("latin1", at, at + 8)));
  const repeatCount = Math.ceil(LENGTH_SEC / (recordCount * recordSec));
  edf.write(String(recordCount * repeatCount).padEnd(8), 236);
  return inScratchFolder((home) => {
    const path = join(home, "long.edf");
    writeFileSync(path, Buffer.concat([edf, ...Array(repeatCount - 1).fill(edf.subarray(headerSize))]));
    const { stdout, cpuSec } = measuredRun(["predict", path], home);
    return [atMost(`predict over 8 hours, in ${stdout.trim().split("\n").length} lines`, cpuSec, 25, "s")];
  });
}
