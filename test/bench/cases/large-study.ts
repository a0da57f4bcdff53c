import { join } from "node:path";
import { hasPython, projectRoot, runPython } from "../../support/outside.ts";
import { atMost, type Row, skipped } from "../measure.ts";
import { inScratchFolder, measuredCli } from "../measured-cli.ts";

/** All 23 forests take about 20 minutes. With one tree each, every fit still holds the whole table. */
const TREE_COUNT = process.env.CIRCUMPLEX_BENCH_FULL ? "100" : "1";

/** Noise in a MAT file of DREAMER's layout and size, from an empty cache, leaving one subject out on two threads. */
export default async function largeStudy(): Promise<Row[]> {
  if (!hasPython) return [skipped("Peak memory for a study of DREAMER's size", "the Python peers")];
  return inScratchFolder((folder) => {
    runPython(join(projectRoot, "test/conformance/python/make_datasets.py"), folder, "full-dreamer");
    const call = ["evaluate", join(folder, "dreamer"), "--method", "garg", "--target", "valence"];
    const { result, peakMb } = measuredCli([...call, "--trees", TREE_COUNT, "--threads", "2"], folder);
    const work = `Peak memory for a study of DREAMER's size (${result.windows} windows, ${TREE_COUNT} trees a fold)`;
    return [atMost(work, peakMb, 2000, "MB")];
  });
}
