import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { writeRecording } from "../../../electron/storage/export/write.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { projectRoot } from "../../support/outside.ts";
import { blockAt, eegStream, MOTION } from "../../support/recorded-events.ts";
import { recordingOf } from "../../support/recording-files.ts";

const OUTPUTS = ["bids", "out.edf", "out.csv", "out.xdf", "out.bdf"];

/** A digest of a file, or of every file in a folder. */
const digestOf = (path: string): string =>
  statSync(path).isFile()
    ? createHash("sha256").update(readFileSync(path)).digest("hex")
    : readdirSync(path)
        .map((name) => name + digestOf(join(path, name)))
        .join();

/** Exports into an empty folder, and is killed that long after it first writes there. Resolves to the time it wrote for. */
async function exportInto(folder: string, input: string, name: string, killAfterMs?: number) {
  mkdirSync(folder);
  const watcher = watch(folder);
  const args =
    name === "bids" ? ["export-bids", input, "--out", join(folder, name)] : ["convert", input, join(folder, name)];
  const child = spawn(process.execPath, [join(projectRoot, "dist/cli.js"), ...args], { stdio: "ignore" });
  const closed = once(child, "close");
  await Promise.race([once(watcher, "change"), closed]);
  watcher.close();
  const startMs = performance.now();
  if (killAfterMs !== undefined) await sleep(killAfterMs).then(() => child.kill("SIGKILL"));
  await closed;
  return performance.now() - startMs;
}

/** Kills exports at random moments. Whatever then has a final name must equal the export that ran to its end. */
export default async function exportKills(size: "quick" | "full") {
  const [names, killsEach] = size === "quick" ? [OUTPUTS.slice(0, 2), 1] : [OUTPUTS, 8];
  const random = new Random(1);
  const root = mkdtempSync(join(tmpdir(), "circumplex-"));
  const eeg = eegStream();
  const blocks = indices(size === "quick" ? 120 : 900).flatMap((second) => [
    blockAt(MOTION, second * 32, 32),
    blockAt(eeg, second * 128, 128),
  ]);
  let interruptedCount = 0;
  try {
    const input = join(root, "input.xdf");
    await writeRecording(recordingOf([eeg, MOTION], blocks), input);
    const inputDigest = digestOf(input);
    for (const name of names) {
      const whole = join(root, `whole-${name}`);
      const durationMs = await exportInto(whole, input, name);
      assert.ok(readdirSync(whole).includes(name));
      for (const kill of indices(killsEach)) {
        const folder = join(root, `${kill}-${name}`);
        await exportInto(folder, input, name, random.uniform() * durationMs);
        const finals = readdirSync(folder).filter((found) => !found.endsWith(".partial"));
        for (const found of finals) assert.equal(digestOf(join(folder, found)), digestOf(join(whole, found)));
        if (finals.includes(name)) assert.deepEqual(finals, readdirSync(whole));
        else interruptedCount++;
        rmSync(folder, { recursive: true });
      }
    }
    assert.equal(digestOf(input), inputDigest);
  } finally {
    rmSync(root, { recursive: true });
  }
  return `${names.length * killsEach} kills during export, ${interruptedCount} before its end, none leaving a part under a final name`;
}
