// The real Electron app: how soon a sample is on screen, how often it draws, and how quickly it starts.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { getPriority, setPriority, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { nowSec } from "../../../electron/platform/clock.ts";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { median, quantile } from "../../../shared/core/numbers.ts";
import { summarise } from "../../../shared/formats/summary.ts";
import { type App, electronPath, hasElectron, launchApp } from "../../support/app.ts";
import { strapNotifications, writeCapture } from "../../support/bluetooth.ts";
import { projectRoot, sharedPath } from "../../support/outside.ts";
import { hasVirtualDongle, virtualDongle } from "../../support/virtual-dongle.ts";
import { atLeast, atMost, figure, type Row, skipped } from "../measure.ts";
import { DRAWN, watchDelays } from "../screen-delays.ts";
import { windowClient } from "../window-client.ts";

/** There is one estimate a second, and a 99th percentile needs a hundred. */
const WATCH_SEC = 120;
const SETTLE_MS = 5000;

/** Run as root, Chromium raises its own priority, and this process would add its wait for a core to every delay. */
async function atPriorityOf<Result>(pid: number, work: () => Promise<Result>) {
  const own = getPriority();
  setPriority(Math.min(own, getPriority(pid)));
  return work().finally(() => setPriority(own));
}

async function watch({ page, open, electron }: App, when: string, traceLimitMs: number): Promise<Row[]> {
  await open("Settings");
  await page.getByText("Serve a read-only").click();
  const address = await page.getByText(/^http:\/\/127/).innerText();
  await open("Live");
  const hostPid = await electron.evaluate(() => process.pid);
  await sleep(SETTLE_MS);
  const { frameRate, traceDelaysMs, estimateDelaysMs } = await atPriorityOf(hostPid, () =>
    watchDelays(page, address, WATCH_SEC),
  );
  const p99 = (work: string, delaysMs: number[], limitMs: number) => {
    const row = atMost(`${work}, p99 of ${delaysMs.length}, ${when}`, quantile(delaysMs, 0.99), limitMs, "ms");
    return { ...row, result: `${row.result} (median ${figure(median(delaysMs))} ms)` };
  };
  return [
    p99("Packet to drawn trace", traceDelaysMs, traceLimitMs),
    p99("Window's last packet to its estimate at a monitor", estimateDelaysMs, 20),
    atLeast(`Frames a second, ${when}`, frameRate, 50, "fps"),
  ];
}

async function throughReceiver(folder: string): Promise<Row[]> {
  const dongle = await virtualDongle(
    folder,
    sharedPath("data/epoc-eyes/signal-11.csv.gz"),
    "epocx-sha256",
    WATCH_SEC + 30,
  );
  const app = await launchApp({
    home: join(folder, "receiver"),
    executablePath: dongle.wrap(electronPath),
    fullMotion: true,
  });
  try {
    await app.page.getByRole("button", { name: "Connect headset" }).click();
    await app.page.locator(DRAWN).waitFor();
    return await watch(app, "virtual receiver at 128 Hz", 40);
  } finally {
    await app.close();
  }
}

async function underLoad(folder: string): Promise<Row[]> {
  const home = join(folder, "load");
  const app = await launchApp({ home, fullMotion: true });
  try {
    const client = await windowClient(app.page);
    await app.answerFileDialog(sharedPath("data/dasps/trials.csv"));
    const [study] = await client.call("files.choose", { title: "Study", mode: "file" });
    await client.call("analysis.open", { fileIds: [study.id] });
    await client.call("sources.connect", { source: "simulator", rateHz: 256 });
    await app.answerFileDialog(writeCapture(folder, strapNotifications(WATCH_SEC + 60).sent));
    const [strap] = await client.call("files.choose", { title: "Strap", mode: "file" });
    await client.call("sources.connect", { source: `capture:${strap.id}`, add: true });
    await app.page.locator(DRAWN).waitFor();
    await app.page.getByRole("contentinfo").getByText("Streaming").nth(1).waitFor();
    await client.call("sources.steer", { movement: 0.3 });
    await client.call("recording.start", {});
    let training = true;
    client
      .call("analysis.train", {
        name: "Load",
        targets: ["valence", "arousal"],
        settings: { method: "garg", treeCount: 3000 },
      })
      .catch(() => {})
      .finally(() => {
        training = false;
      });
    const rows = await watch(app, "at 256 Hz with a strap, while recording and training", 50);
    if (!training) throw new Error("The training job ended before the measurement did.");
    await client.call("recording.stop");
    const name = readdirSync(home, { recursive: true, encoding: "utf8" }).find((file) =>
      file.endsWith(".xdf"),
    ) as string;
    const recording = await openRecording(join(home, name));
    const { eeg, durationSec } = await summarise(recording);
    await recording.close();
    const lostCount = Math.round(durationSec * 256) - eeg.sampleCount;
    return [...rows, atMost(`Samples lost of ${eeg.sampleCount}, the same`, lostCount, 0, "samples")];
  } finally {
    await app.close();
  }
}

async function launchSec(home: string) {
  const startSec = nowSec();
  const app = await launchApp({ home, fullMotion: true });
  await app.page.getByRole("button", { name: "Start simulator" }).dispatchEvent("click");
  await app.page.waitForFunction((drawn) => document.querySelector(drawn), DRAWN);
  const elapsedSec = nowSec() - startSec;
  await app.close();
  return elapsedSec;
}

function startMs(args: string[], env = process.env) {
  const runMs = () => {
    const startSec = nowSec();
    execFileSync(process.execPath, args, { env });
    return 1000 * (nowSec() - startSec);
  };
  return median(Array.from({ length: 9 }, runMs));
}

/** Node reads the certificates that NODE_EXTRA_CA_CERTS names before it runs any script, so that is timed apart. */
function helpRows(): Row[] {
  const help = [join(projectRoot, "dist/cli.js"), "--help"];
  const plain = atMost(
    "`circumplex --help`, median of 9",
    startMs(help, { ...process.env, NODE_EXTRA_CA_CERTS: undefined }),
    150,
    "ms",
  );
  if (!process.env.NODE_EXTRA_CA_CERTS) return [plain];
  const work = `The same with NODE_EXTRA_CA_CERTS set (Node alone: ${figure(startMs(["--eval", "0"]))} ms)`;
  return [plain, atMost(work, startMs(help), 150, "ms")];
}

export default async function liveApp(): Promise<Row[]> {
  const help = helpRows();
  if (!hasElectron || !hasVirtualDongle)
    return [...help, skipped("The live app", "Electron, a display and the virtual receiver")];
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    const launchesSec: number[] = [];
    for (let launch = 0; launch < 5; launch++) launchesSec.push(await launchSec(join(folder, "launch")));
    const launch = atMost("Launch to first trace, simulator, median of 5", median(launchesSec), 2, "s");
    return [...(await throughReceiver(folder)), ...(await underLoad(folder)), launch, ...help];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
