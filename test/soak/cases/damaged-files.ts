import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

const script = join(import.meta.dirname, "../../fuzz/damage-files.ts");

/** Every damaged file must be read as a sound recording or refused in plain words, within caps on time and memory. */
export default async function damagedFiles(size: "quick" | "full") {
  const roundCount = size === "quick" ? 100 : 3000;
  const args = [
    "--max-old-space-size=256",
    "--import",
    "tsx",
    script,
    String(roundCount),
    process.env.CIRCUMPLEX_TEST_SEED ?? "1",
  ];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 1500 * roundCount });
  const tallies = Object.values(JSON.parse(stdout));
  const refusedCount = tallies.reduce((total, { refused }) => total + refused, 0);
  assert.ok(refusedCount > 0 && refusedCount < tallies.length * roundCount);
  return `${tallies.length * roundCount} damaged files of ${tallies.length} kinds, ${refusedCount} refused and the rest read soundly`;
}
