import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../../shared/core/random.ts";

const saver = join(import.meta.dirname, "../save-settings.ts");

/** Kills a process that saves settings without pause. The file must be whole, and hold the last acknowledged value. */
export default async function settingsKills(size: "quick" | "full") {
  const killCount = size === "quick" ? 3 : 30;
  const random = new Random(1);
  const home = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    for (let kill = 0; kill < killCount; kill++) {
      const child = spawn(process.execPath, ["--import", "tsx", saver, home], { stdio: ["ignore", "pipe", "inherit"] });
      let printed = "";
      child.stdout.on("data", (text) => {
        printed += text;
      });
      await once(child.stdout, "data");
      await sleep(random.uniform() * 80);
      child.kill("SIGKILL");
      await once(child, "close");
      const { counter } = JSON.parse(readFileSync(join(home, "settings.json"), "utf8"));
      assert.ok(counter.count >= Number(printed.trim().split("\n").at(-1)));
      assert.equal(counter.padding.length, 200_000);
    }
  } finally {
    rmSync(home, { recursive: true });
  }
  return `${killCount} kills while saving settings, each leaving a whole file with the last acknowledged value`;
}
