// The `record` command against real faults of the system: a file that may not grow, a folder that is read-only or
// deleted, and a wall clock that jumps.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { indices } from "../../../shared/core/numbers.ts";
import { projectRoot } from "../../support/outside.ts";
import { readXdfFile } from "../../support/recorded-events.ts";

type Run = { before?: string; nodeArgs?: string[]; flags: string[] };

function record(home: string, out: string, { before = "", nodeArgs = [], flags }: Run) {
  const command = [
    process.execPath,
    ...nodeArgs,
    join(projectRoot, "dist/cli.js"),
    "record",
    "--source",
    "simulator",
    "--out",
    out,
  ];
  const env = { ...process.env, CIRCUMPLEX_HOME: home, TMPDIR: home };
  return new Promise<{ code: number; stderr: string }>((resolve) => {
    execFile("bash", ["-c", `${before} exec "$@"`, "-", ...command, ...flags], { env }, (error, _, stderr) =>
      resolve({ code: error ? Number(error.code ?? -1) : 0, stderr }),
    );
  });
}

async function assertWhole(path: string, seconds: number) {
  const { eegIndices, warnings } = await readXdfFile(path);
  assert.deepEqual([eegIndices, warnings], [indices(eegIndices.length), []]);
  assert.ok(Math.abs(eegIndices.length - 128 * seconds) <= 1, `${eegIndices.length} samples`);
}

const FAULTS: Record<string, (home: string, folder: string) => Promise<void>> = {
  async "no room anywhere"(home, folder) {
    const out = join(folder, "a.xdf");
    const { code, stderr } = await record(home, out, {
      before: "ulimit -f 120;",
      // In real time, since a faster source puts many seconds into the one chunk that the limit cuts.
      flags: ["--seconds", "8"],
    });
    assert.equal(code, 1);
    assert.match(stderr, /not being saved[\s\S]*holds the signal up to the failure/);
    assert.equal(statSync(out).size, 120 * 1024);
    assert.ok((await readXdfFile(out)).eegIndices.length >= 5 * 128);
  },
  async "a deleted folder"(home, folder) {
    const out = join(folder, "a.xdf");
    const running = record(home, out, { flags: ["--seconds", "3", "--spare", join(home, "spare")] });
    while ((statSync(out, { throwIfNoEntry: false })?.size ?? 0) < 10_000) await sleep(10);
    rmSync(folder, { recursive: true });
    const { code, stderr } = await running;
    assert.equal(code, 0, stderr);
    await assertWhole(join(home, "spare", "a.xdf"), 3);
  },
  async "a read-only folder"(home, folder) {
    // Permissions do not bind root, for whom a file stands in the folder's place.
    if (process.getuid?.() === 0) writeFileSync(join(folder, "locked"), "");
    else mkdirSync(join(folder, "locked"), { mode: 0o555 });
    const { code, stderr } = await record(home, join(folder, "locked", "a.xdf"), { flags: ["--seconds", "1"] });
    assert.equal(code, 1);
    assert.match(stderr, /a\.xdf" (is not open to this user|does not exist)/);
    assert.deepEqual(readdirSync(folder, { recursive: true }), ["locked"]);
  },
  async "a clock change"(home, folder) {
    const jumping = join(home, "jumping-clock.mjs");
    const hourEachSecond = "Real.now() - 3.6e6 * Math.floor(process.uptime())";
    const subclass = `class extends Real { constructor(...given) { super(...(given.length ? given : [Date.now()])); } static now() { return ${hourEachSecond}; } }`;
    writeFileSync(jumping, `const Real = Date; globalThis.Date = ${subclass};`);
    const out = join(folder, "a.xdf");
    const { code } = await record(home, out, {
      nodeArgs: ["--import", pathToFileURL(jumping).href],
      flags: ["--seconds", "3"],
    });
    assert.equal(code, 0);
    await assertWhole(out, 3);
  },
};

export default async function recordingDisks(size: "quick" | "full") {
  const names = Object.keys(FAULTS).slice(0, size === "full" ? undefined : 3);
  for (const name of names) {
    const home = mkdtempSync(join(tmpdir(), "circumplex-"));
    mkdirSync(join(home, "data"));
    await FAULTS[name](home, join(home, "data")).finally(() => rmSync(home, { recursive: true, force: true }));
  }
  return `${names.join(", ")}: each reported, and all that could be saved was`;
}
