// SIGKILL at random moments of recording: at most 1.5 s is lost, no acknowledged marker, and the next start ends the file.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { recoverUnfinished } from "../../../electron/storage/recovery/recover.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { blockEndSec } from "../../../shared/core/stream.ts";
import { strapNotifications, writeCapture } from "../../support/bluetooth.ts";
import { projectRoot } from "../../support/outside.ts";
import { readXdfFile, wrongBlocks } from "../../support/recorded-events.ts";

const MOST_LOST_SEC = 1.5;
const HEADERS_BYTES = 10_000;
/** The strap sends once a second, and the last beat in a notification can be 0.82 s old. */
const BEAT_WAIT_SEC = 1.82;

/** Kills the program some time after its file has begun to grow. */
async function killed(args: string[], path: string, home: string, afterMs: number) {
  const env = { ...process.env, CIRCUMPLEX_HOME: home };
  const child = spawn(process.execPath, args, { cwd: projectRoot, env, stdio: ["ignore", "pipe", "ignore"] });
  let printed = "";
  child.stdout.on("data", (text) => {
    printed += text;
  });
  const closed = once(child, "close");
  while ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) < HEADERS_BYTES) {
    assert.equal(child.exitCode, null, "it ended before it recorded");
    await sleep(10);
  }
  await sleep(afterMs);
  child.kill("SIGKILL");
  const killedAtMs = Date.now();
  await closed;
  assert.deepEqual(
    (await recoverUnfinished(home)).map((recovery) => ("problem" in recovery ? recovery : recovery.path)),
    [path],
  );
  const read = await readXdfFile(path);
  assert.match(read.warnings.join(), /^The recording was interrupted, and recovered[^,]*$/);
  assert.deepEqual(read.eegIndices, indices(read.eegIndices.length));
  const numbers = (kind: string) => [...printed.matchAll(new RegExp(`${kind} (\\d+)\n`, "g"))].map((match) => match[1]);
  return { read, killedAtMs, numbers };
}

/** Loss against what the recorder had been given, which does not depend on how busy the machine is. */
async function killWriter(path: string, home: string, afterMs: number, markerEvery: number) {
  const args = ["--import", "tsx", "test/soak/write-recording.ts", path, home, `${markerEvery}`];
  const { read, numbers } = await killed(args, path, home, afterMs);
  assert.deepEqual(wrongBlocks(read.blocks), []);
  const stored = read.markers.map(({ label }) => label);
  assert.deepEqual(
    numbers("marker").filter((label) => !stored.includes(label)),
    [],
  );
  return (Number(numbers("samples").at(-1)) - read.eegIndices.length) / 256;
}

/** Loss against the wall clock, for the whole `record` command with a headset and a heart-rate strap. */
async function killCommand(path: string, home: string, afterMs: number) {
  const strap = `capture:${writeCapture(home, strapNotifications(60).sent)}`;
  const { read, killedAtMs } = await killed(
    ["dist/cli.js", "record", "--source", "simulator", "--source", strap, "--out", path],
    path,
    home,
    // Twice the usual range, so that kills fall both before the first beat and well after it.
    2 * afterMs,
  );
  const killedSec = (killedAtMs - Date.parse(read.recording.startedAt ?? "")) / 1000;
  const lastBeatSec = read.blocks.findLast(({ streamId }) => streamId === "heartbeats")?.timeSec ?? 0;
  assert.ok(
    killedSec - lastBeatSec <= MOST_LOST_SEC + BEAT_WAIT_SEC,
    `the last beat is at ${lastBeatSec} of ${killedSec} s`,
  );
  // If the kill came before the first samples were written, all the time since the start counts as lost.
  const lastBlock = read.eeg.at(-1);
  return killedSec - (lastBlock ? blockEndSec(lastBlock) : 0);
}

export default async function recordingKills(size: "quick" | "full") {
  const home = mkdtempSync(join(tmpdir(), "circumplex-"));
  const random = new Random(3);
  const lostSec: number[] = [];
  try {
    for (const round of indices(size === "full" ? 80 : 2)) {
      const [path, afterMs] = [join(home, `${round}.xdf`), 3000 * random.uniform()];
      // A marker forces a sync, so half of the writers have none.
      const markerEvery = round % 2 === 0 ? 10 : Number.POSITIVE_INFINITY;
      lostSec.push(
        await (round % 4 < 2 ? killWriter(path, home, afterMs, markerEvery) : killCommand(path, home, afterMs)),
      );
      assert.ok(lostSec[round] <= MOST_LOST_SEC, `kill ${round} lost ${lostSec[round]} s`);
    }
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
  return `${lostSec.length} kills; at most ${Math.max(...lostSec).toFixed(2)} s and no acknowledged marker lost`;
}
