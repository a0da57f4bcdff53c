import { join } from "node:path";
import { mean } from "../../../shared/core/numbers.ts";
import { hasPython, hasShared, runPython, sharedPath } from "../../support/outside.ts";
import { duration, figure, type Row, ratioRow, skipped } from "../measure.ts";
import { inScratchFolder, measuredCli } from "../measured-cli.ts";

const JOBS = [
  ["compare", "sam40-stress", "state", "360 EDF files"],
  ["compare", "epoc-eyes", "eyes", "24 compressed CSV files"],
  ["erp", "muse-erp/visual-p300", "condition", "1,161 epochs with a cluster test"],
];

/** Whole processes on one thread, from an empty cache. The peer gives no effect sizes or intervals. */
export default async function groupResults(): Promise<Row[]> {
  if (!hasShared || !hasPython) return [skipped("Group results", "the shared data and the Python peers")];
  const rows: Row[] = [];
  for (const [kind, name, by, size] of JOBS) {
    await inScratchFolder((home) => {
      const study = sharedPath("data", name);
      const measure = kind === "compare" ? ["--measure", "power_alpha"] : [];
      const { result, cpuSec } = measuredCli(
        [kind, study, "--by", by, ...measure, "--threads", "1", "--report", join(home, "report.html")],
        home,
      );
      const peer = JSON.parse(
        runPython(join(import.meta.dirname, "../peers/group_results.py"), kind, study, by, join(home, "peer.html")),
      );
      const ours =
        kind === "compare"
          ? mean(result.tests.map(({ difference }) => difference))
          : Math.min(...Object.values(result.differences[0].meanUv).flat());
      rows.push(ratioRow(`${kind} on ${name}: ${size}`, [cpuSec], "MNE", [peer.cpuSec], 5), {
        work: "Its difference",
        result: `${figure(ours)}; MNE ${figure(peer.result)}, which took ${duration(peer.importSec)} to import`,
      });
    });
  }
  return rows;
}
