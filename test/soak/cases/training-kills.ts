import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { entryPath } from "../../../electron/platform/paths.ts";
import { Random } from "../../../shared/core/random.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";

/**
 * Kills `train` at a random moment, or just as it starts to write the cache or the model. Whatever is left, the model
 * is absent or whole, and the next run gives the file of a run that was never disturbed.
 */
export default async function trainingKills(size: "quick" | "full") {
  const killCount = size === "quick" ? 2 : 40;
  const random = new Random(1);
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  const [home, models] = [join(folder, "home"), join(folder, "models")];
  const [shelves, out] = [join(home, "cache", "features"), join(models, "model.json")];
  const study = writePlantedStudy(folder);

  function train() {
    const call = ["train", study, "--method", "garg", "--trees", "5", "--threads", "1", "--out", out, "--force"];
    return spawn(process.execPath, [entryPath("cli"), ...call], { env: { ...process.env, CIRCUMPLEX_HOME: home } });
  }

  function startAfresh() {
    for (const path of [shelves, models]) {
      rmSync(path, { recursive: true, force: true });
      mkdirSync(path, { recursive: true });
    }
  }

  try {
    startAfresh();
    const startMs = performance.now();
    await once(train(), "close");
    const [whole, runMs] = [readFileSync(out, "utf8"), performance.now() - startMs];
    for (let kill = 0; kill < killCount; kill++) {
      startAfresh();
      const child = train();
      const strike = (afterMs: number) => setTimeout(() => child.kill("SIGKILL"), random.uniform() * afterMs);
      const watched = [shelves, models, null][kill % 3];
      const watcher = watched ? watch(watched).once("change", () => strike(3)) : void strike(runMs);
      await once(child, "close");
      watcher?.close();
      assert.ok(!existsSync(out) || readFileSync(out, "utf8") === whole, "a part of a model was left");
      assert.deepEqual(await once(train(), "close"), [0, null]);
      assert.equal(readFileSync(out, "utf8"), whole);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return `${killCount} kills during training, each followed by a run that gave the undisturbed model`;
}
