// The real Electron app: how soon a sample is on screen, how often it draws, and how quickly it starts.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { nowSec } from "../../../electron/platform/clock.ts";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { CONTRACT_VERSION } from "../../../shared/contract/messages.ts";
import { median, quantile } from "../../../shared/core/numbers.ts";
import { summarise } from "../../../shared/formats/summary.ts";
import { electronPath, hasElectron, launchApp } from "../../support/app.ts";
import { projectRoot, sharedPath } from "../../support/outside.ts";
import { hasVirtualDongle, virtualDongle } from "../../support/virtual-dongle.ts";
import { atLeast, atMost, type Row, skipped } from "../measure.ts";
import { windowClient } from "../window-client.ts";

const WATCH_SEC = 20;
const SETTLE_MS = 5000;
const DRAWN = "[data-drawn-until-sec]";

/** Notes, at the start of each frame, how far the trace of the frame before reached: by then that one is on screen. */
const WATCH_FRAMES = `new Promise((resolve) => {
  const frames = [];
  let reach;
  requestAnimationFrame(function frame() {
    if (reach) frames.push([Date.now(), reach]);
    reach = Number(document.querySelector("${DRAWN}").dataset.drawnUntilSec);
    if (frames.length > 1 && frames.at(-1)[0] - frames[0][0] > ${WATCH_SEC * 1000}) resolve(frames);
    else requestAnimationFrame(frame);
  });
})`;

/** Takes the feed as one more window would, and notes when each new estimate arrives. */
const WATCH_ESTIMATES = `new Promise((resolve) => {
  const { port1, port2 } = new MessageChannel();
  const send = (message) => {
    const header = new TextEncoder().encode(JSON.stringify(message));
    port1.postMessage(Uint8Array.of(header.length, 0, 0, 0, ...header));
  };
  const estimates = [];
  port1.onmessage = ({ data }) => {
    const length = new DataView(data.buffer, data.byteOffset).getUint32(0, true);
    const { type, feed, feedRestarts } = JSON.parse(new TextDecoder().decode(data.subarray(4, 4 + length)));
    if (type !== "update") return;
    send({ type: "ack" });
    for (const { kind, timeSec } of feedRestarts ? [] : feed) if (kind === "estimate") estimates.push([Date.now(), timeSec]);
  };
  postMessage(circumplexDesktop.connectMessage, "*", [port2]);
  send({ type: "hello", version: ${CONTRACT_VERSION}, clientId: "watcher" });
  setTimeout(() => resolve(estimates), ${WATCH_SEC * 1000});
})`;

/** A window's last sample is one period before its end. */
async function estimateDelaysMs(page: Page, rateHz: number) {
  const estimates = await page.evaluate<[wallMs: number, endSec: number][]>(WATCH_ESTIMATES);
  const wallAheadSec = Date.now() / 1000 - nowSec();
  return estimates.map(([wallMs, endSec]) => wallMs - 1000 * (wallAheadSec + endSec - 1 / rateHz));
}

/** A sample's time is that of its packet's earliest possible arrival, so each delay is an upper bound. */
async function watch(page: Page, rateHz: number) {
  const frames = await page.evaluate<[wallMs: number, reachSec: number][]>(WATCH_FRAMES);
  const wallAheadSec = Date.now() / 1000 - nowSec();
  const delaysMs: number[] = [];
  for (let frame = 1; frame < frames.length; frame++) {
    const [wallMs, reachSec] = frames[frame];
    for (let timeSec = frames[frame - 1][1]; timeSec < reachSec - 0.5 / rateHz; timeSec += 1 / rateHz) {
      delaysMs.push(wallMs - 1000 * (wallAheadSec + timeSec));
    }
  }
  return {
    delayMs: quantile(delaysMs, 0.99),
    frameRate: (1000 * (frames.length - 1)) / (frames[frames.length - 1][0] - frames[0][0]),
  };
}

async function throughReceiver(folder: string): Promise<Row[]> {
  const dongle = await virtualDongle(folder, sharedPath("data/epocx-taste/P01_water.edf"), "epocx-sha256", 100);
  const app = await launchApp({
    home: join(folder, "receiver"),
    executablePath: dongle.wrap(electronPath),
    fullMotion: true,
  });
  try {
    await app.page.getByRole("button", { name: "Connect headset" }).click();
    await app.page.locator(DRAWN).waitFor();
    await sleep(SETTLE_MS);
    const { delayMs, frameRate } = await watch(app.page, 128);
    return [
      atMost("Packet to drawn trace, p99, virtual receiver at 128 Hz", delayMs, 80, "ms"),
      atLeast("Frames a second, the same", frameRate, 50, "fps"),
    ];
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
    await app.page.locator(DRAWN).waitFor();
    await client.call("sources.steer", { movement: 0.3 });
    await client.call("recording.start", {});
    let training = true;
    client
      .call("analysis.train", {
        name: "Load",
        targets: ["valence", "arousal"],
        settings: { method: "garg", treeCount: 1000 },
      })
      .catch(() => {})
      .finally(() => {
        training = false;
      });
    await sleep(SETTLE_MS);
    const { delayMs, frameRate } = await watch(app.page, 256);
    const estimatesMs = await estimateDelaysMs(app.page, 256);
    if (!training) throw new Error("The training job ended before the measurement did.");
    await client.call("recording.stop");
    const name = readdirSync(home, { recursive: true, encoding: "utf8" }).find((file) =>
      file.endsWith(".xdf"),
    ) as string;
    const recording = await openRecording(join(home, name));
    const { eeg, durationSec } = await summarise(recording);
    await recording.close();
    const lostCount = Math.round(durationSec * 256) - eeg.sampleCount;
    return [
      atMost("Packet to drawn trace, p99, simulator at 256 Hz while recording and training", delayMs, 80, "ms"),
      atLeast("Frames a second, the same", frameRate, 50, "fps"),
      atMost(`Window end to estimate at the screen, p99 of ${estimatesMs.length}, the same`, quantile(estimatesMs, 0.99), 25, "ms"),
      atMost(`Samples lost of ${eeg.sampleCount}, the same`, lostCount, 0, "samples"),
    ];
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

function helpMs() {
  const startSec = nowSec();
  execFileSync(process.execPath, [join(projectRoot, "dist/cli.js"), "--help"]);
  return 1000 * (nowSec() - startSec);
}

export default async function liveApp(): Promise<Row[]> {
  const help = atMost("`circumplex --help`, median of 9", median(Array.from({ length: 9 }, helpMs)), 150, "ms");
  if (!hasElectron || !hasVirtualDongle)
    return [help, skipped("The live app", "Electron, a display and the virtual receiver")];
  const folder = mkdtempSync(join(tmpdir(), "circumplex-"));
  try {
    const launchesSec: number[] = [];
    for (let launch = 0; launch < 5; launch++) launchesSec.push(await launchSec(join(folder, "launch")));
    const launch = atMost("Launch to first trace, simulator, median of 5", median(launchesSec), 2, "s");
    return [...(await throughReceiver(folder)), ...(await underLoad(folder)), launch, help];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
