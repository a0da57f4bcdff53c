// The one click of a visit, from its recording to validated models, with an empty cache and every core.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nowSec } from "../../../electron/platform/clock.ts";
import { runAnalysis } from "../../../electron/workers/analysis-job.ts";
import { projectRoot } from "../../support/outside.ts";
import { atMost, type Row } from "../measure.ts";

export default async function personalModel(): Promise<Row[]> {
  const home = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    const path = join(home, "visit.xdf");
    const env = { ...process.env, CIRCUMPLEX_HOME: home };
    execFileSync(process.execPath, [join(projectRoot, "dist/cli.js"), "rehearse", "pictures", "--out", path], { env });
    const startSec = nowSec();
    await runAnalysis("personal", { paths: [path], targets: ["valence", "arousal"], cacheFolder: join(home, "cache") });
    return [atMost("Personal model from a rehearsed visit of 40 pictures, by the clock", nowSec() - startSec, 20, "s")];
  } finally {
    rmSync(home, { recursive: true });
  }
}
