import assert from "node:assert/strict";
import { join } from "node:path";
import { hasPython, hasShared, runPython, sharedPath } from "../../support/outside.ts";
import { atLeast, figure, type Row, ratioRow, skipped } from "../measure.ts";
import { inScratchFolder, measuredCli } from "../measured-cli.ts";

const WORK = "Whole job: DASPS files to leave-one-subject-out scores";
const TREE_COUNT = 100;
/** The peer needs some 20 minutes for all its trees. Each costs it the same, so by default it grows one a fold. */
const PEER_TREE_COUNT = process.env.CIRCUMPLEX_BENCH_FULL ? TREE_COUNT : 1;

/** Garg's method from an empty cache. Neither side runs autoreject, which has its own case. */
export default async function wholeJob(): Promise<Row[]> {
  if (!hasShared || !hasPython) return [skipped(WORK, "DASPS and the Python peers")];
  const study = sharedPath("data/dasps");
  const call = ["evaluate", study, "--method", "garg", "--target", "arousal", "--reject", "none", "--threads"];
  const one = await inScratchFolder((home) => measuredCli([...call, "1"], home));
  const two = await inScratchFolder((home) => measuredCli([...call, "2"], home));
  assert.deepEqual(two.result.predictions, one.result.predictions);
  const peer = JSON.parse(runPython(join(import.meta.dirname, "../peers/whole_job.py"), study, `${PEER_TREE_COUNT}`));
  const scale = TREE_COUNT / PEER_TREE_COUNT;
  const name = `MNE + SciPy + scikit-learn${scale > 1 ? ` (forests: ${scale} × the time of one tree a fold)` : ""}`;
  const scores = `RMSE ${figure(one.result.score.rmse)} on ${one.result.windows} windows; peer ${figure(peer.rmse)} on ${peer.windows}, with ${PEER_TREE_COUNT} trees`;
  return [
    ratioRow(WORK, [one.cpuSec], name, [peer.otherSec + scale * peer.forestSec], 40),
    { work: "Its score", result: scores },
    atLeast(
      `Two threads against one (${figure(two.wallSec)} s, ${figure(one.wallSec)} s)`,
      one.wallSec / two.wallSec,
      1.8,
      "×",
    ),
  ];
}
