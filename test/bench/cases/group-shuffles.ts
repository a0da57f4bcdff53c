import { hasShared, sharedPath } from "../../support/outside.ts";
import { falsePositiveCount } from "../../support/shuffled-conditions.ts";
import { atMost, type Row, skipped } from "../measure.ts";
import { inScratchFolder } from "../measured-cli.ts";

const RUN_COUNT = 200;
const BANDS = ["delta", "theta", "alpha", "beta", "gamma"].map((band) => `power_${band}`);

const JOBS = [
  ["compare", "epoc-eyes", { by: ["eyes"], measures: ["power_alpha"] }],
  ["compare", "sam40-stress", { by: ["state"], measures: ["power_alpha"] }],
  ["compare", "sam40-stress", { by: ["task"], measures: ["power_alpha"] }],
  ["compare", "sam40-stress", { by: ["stress"], measures: ["power_alpha"] }],
  ["compare", "epocx-taste", { by: ["condition"], measures: BANDS }],
  ["spectrum", "epoc-eyes", { by: ["eyes"], permutations: 200 }],
  ["erp", "muse-erp/visual-p300", { by: ["condition"], permutations: 200 }],
] as const;

export default async function groupShuffles(): Promise<Row[]> {
  if (!hasShared) return [skipped("Shuffled conditions", "the shared data")];
  return inScratchFolder(async (cache) => {
    const rows: Row[] = [];
    for (const [kind, name, settings] of JOBS) {
      const count = await falsePositiveCount(kind, sharedPath("data", name), settings, cache, RUN_COUNT);
      rows.push(
        atMost(
          `${kind} on ${name}, "${settings.by}" shuffled: runs with any effect`,
          (100 * count) / RUN_COUNT,
          7,
          "%",
        ),
      );
    }
    return rows;
  });
}
