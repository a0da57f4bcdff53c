// Onsets, durations and response times, against the pixels and keys of the X server as other processes see and press them.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { indices, median, quantile } from "../../../shared/core/numbers.ts";
import { type App, electronPath, launchApp } from "../../support/app.ts";
import { hasProgram } from "../../support/outside.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { prepareVisit } from "../../support/timed-visit.ts";
import { storeProtocol, until } from "../../support/visit.ts";
import { atMost, figure, type Row, skipped } from "../measure.ts";

const FRAME_MS = 16.7;
const [PICTURE_COUNT, CLIP_COUNT, KEY_COUNT] = [120, 30, 60];
const PRIME_SEC = 0.05;

const block = (name: string, files: string[]) => ({
  name,
  steps: [
    { type: "fixation", durationSec: 0.1, jitterSec: 0.05 },
    { type: "stimulus", durationSec: 0.1 },
  ],
  stimuli: files.map((file) => ({ file: `demonstration/${file}` })),
});

const PRIMING = {
  name: "Priming",
  repeatCount: KEY_COUNT,
  steps: [
    { type: "fixation", durationSec: 0.2, jitterSec: 0.05 },
    { type: "stimulus", shows: "prime", durationSec: PRIME_SEC },
    { type: "fixation", durationSec: 0.1, isBlank: true },
    { type: "response-keys", name: "response", keys: ["j"] },
  ],
  stimuli: [{ file: "demonstration/picture-21.svg", others: { prime: { file: "demonstration/picture-22.svg" } } }],
};

function row(what: string, errorsSec: number[]): Row {
  const errorsMs = errorsSec.map((errorSec) => 1000 * errorSec);
  const p99 = atMost(`${what}, p99 of ${errorsMs.length}`, quantile(errorsMs.map(Math.abs), 0.99), FRAME_MS, "ms");
  return { ...p99, result: `${p99.result} (median: ${figure(median(errorsMs))} ms)` };
}

export default async function onset(): Promise<Row[]> {
  if (!existsSync(electronPath) || !hasProgram("Xvfb") || !hasProgram("xdotool"))
    return [skipped("Onset markers", "Electron, Xvfb and xdotool")];
  const home = mkdtempSync(join(tmpdir(), "circumplex-"));
  storeProtocol(home, "onsets", {
    format: "circumplex-protocol",
    version: 2,
    name: "Onsets",
    blocks: [
      block(
        "Pictures",
        indices(PICTURE_COUNT).map((index) => `picture-${21 + (index % 20)}.svg`),
      ),
      block(
        "Clips",
        indices(CLIP_COUNT).map((index) => `happiness-${1 + (index % 2)}.webm`),
      ),
      PRIMING,
    ],
  });
  const server = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-fbdir", home]);
  const children = [server];
  let app: App | undefined;
  try {
    const DISPLAY = `:${Number((await once(server.stdout, "data"))[0])}`;
    app = await launchApp({ home, env: { DISPLAY } });
    const { viewer, start } = await prepareVisit(app, "Onsets");
    const meter = spawn(process.execPath, [
      join(import.meta.dirname, "../light-meter.mjs"),
      join(home, "Xvfb_screen0"),
      "760",
      "480",
    ]);
    children.push(meter);
    const keyboard = spawn("xdotool", ["-"], { env: { ...process.env, DISPLAY } });
    children.push(keyboard);
    const [litSec, darkSec, pressedSec]: number[][] = [[], [], []];
    function pressKey() {
      pressedSec.push(Number(process.hrtime.bigint()) / 1e9);
      keyboard.stdin.write("key j\n");
    }
    const plainCount = PICTURE_COUNT + CLIP_COUNT;
    createInterface(meter.stdout).on("line", (line) => {
      const [change, timeSec] = line.split(" ");
      if (change === "dark") return void (litSec.length > 0 && darkSec.push(Number(timeSec)));
      const primingCount = litSec.push(Number(timeSec)) - plainCount;
      if (primingCount > 0 && primingCount % 2 === 0) setTimeout(pressKey, 200 + 100 * Math.random());
    });
    await start();
    await app.page.getByText("trials are usable").waitFor({ timeout: 600_000 });
    const markers = (label: string) => viewer.feed.filter((item) => item.kind === "marker" && item.label === label);
    await until(() => markers("answer").length === KEY_COUNT);
    viewer.close();

    assert.equal(litSec.length, plainCount + 2 * KEY_COUNT, "every stimulus must light the pixel once");
    const onsetErrors = markers("stimulus").map(({ timeSec }, index) => timeSec - litSec[index]);
    const recorded = await readXdfFile(join(home, "library/Timing/P001/visit-01/P001_visit-01_run-1.xdf"));
    const answers = recorded.markers.filter(({ label }) => label === "answer");
    const primes = indices(KEY_COUNT).map((trial) => plainCount + 2 * trial);
    return [
      row("Picture onset marker against its frame", onsetErrors.slice(0, PICTURE_COUNT)),
      row("Video onset marker against its frame", onsetErrors.slice(PICTURE_COUNT, plainCount)),
      row(
        "Time on the screen of a 50 ms prime against its plan",
        primes.map((index) => darkSec[index] - litSec[index] - PRIME_SEC),
      ),
      row(
        "Response time against the time from pixels to key",
        answers.map(({ data }, trial) => data.responseTimeSec - (pressedSec[trial] - litSec[primes[trial] + 1])),
      ),
    ];
  } finally {
    await app?.close();
    for (const child of children) child.kill();
    await once(server, "close");
    rmSync(home, { recursive: true });
  }
}
