import { filesOf, ON_A_DESK, outcomesOf, shareOf } from "../../support/estimate-shares.ts";
import { hasShared } from "../../support/outside.ts";
import { type Row, skipped } from "../measure.ts";

const SETS = [
  ["dasps", "dasps", /\.edf$/, true],
  ["gameemo", "gameemo", /Channels\.csv$/, true],
  ["epocx-taste", "epocx-taste", /\.edf$/, true],
  ["EmotivPRO exports, worn", "emotivpro-motion", /(nback|14\.57\.15).*\.csv$/, true],
  ["EmotivPRO exports, on a desk", "emotivpro-motion", ON_A_DESK, false],
] as const;

const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

export default async function estimateShares(): Promise<Row[]> {
  if (!hasShared) return [skipped("Seconds with an estimate", "../shared")];
  const rows: Row[] = [];
  for (const [name, folder, pattern, worn] of SETS) {
    const files = [];
    for (const path of filesOf(folder, pattern)) files.push(await outcomesOf(path, "garg"));
    const all = files.flat();
    const share = shareOf(all, "estimate");
    const lowest = Math.min(...files.map((outcomes) => shareOf(outcomes, "estimate")));
    const reasons = [...new Set(all)]
      .filter((code) => code !== "estimate")
      .map((code) => `${code} ${percent(shareOf(all, code))}`);
    rows.push({
      work: `Seconds with an estimate: ${name}`,
      result: `${percent(share)} of ${all.length}, lowest file ${percent(lowest)} (${reasons.join(", ")})`,
      target: worn ? "> 50%" : "0%",
      met: worn ? share > 0.5 : share === 0,
    });
  }
  return rows;
}
