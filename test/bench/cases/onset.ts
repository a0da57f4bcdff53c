// How far a stimulus's marker is from the moment its pixels reach the X server, as seen by another process.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { indices, median, quantile } from "../../../shared/core/numbers.ts";
import { windowAt } from "../../soak/served-visit.ts";
import { type App, electronPath, launchApp } from "../../support/app.ts";
import { hasProgram } from "../../support/outside.ts";
import { storeProtocol, until } from "../../support/visit.ts";
import { atMost, figure, type Row, skipped } from "../measure.ts";

const FRAME_MS = 16.7;
const [PICTURE_COUNT, CLIP_COUNT] = [120, 30];

const block = (name: string, files: string[]) => ({
  name,
  steps: [
    { type: "fixation", durationSec: 0.1, jitterSec: 0.05 },
    { type: "stimulus", durationSec: 0.1 },
  ],
  stimuli: files.map((file) => ({ file: `demonstration/${file}` })),
});

/** Takes the app to where the protocol can start, and returns a viewer that hears its markers on the host's clock. */
async function prepare({ page, open, electron }: App) {
  const press = (name: string | RegExp) => page.getByRole("button", { name, exact: true }).last().click();
  await open("Settings");
  await page.getByText("Serve a read-only").click();
  const address = /http:\S+\//.exec(await page.getByText(/http:\/\/127/).innerText())[0];
  await open("Visit");
  await page.getByLabel("Name of the study").fill("Timing");
  await page.getByLabel("Consent form version").fill("1");
  await page.getByText("Agrees to be recorded").click();
  await press(/Protocol$/);
  await page.getByRole("option", { name: "Onsets" }).click();
  await press("Begin the visit");
  await press("Start simulator");
  await press("Start recording");
  await press("Participant's window");
  await press(/Where$/);
  await page.getByRole("option", { name: /^Full screen/ }).click();
  await Promise.all([electron.waitForEvent("window"), press("Open the window")]);
  await page.getByRole("list", { name: "Steps of the visit" }).getByRole("button", { name: "Protocol" }).click();
  await page.getByText("trials to go").waitFor();
  await page.getByText("window is not open").waitFor({ state: "detached" });
  return { viewer: await windowAt(address), start: () => press("Start") };
}

function row(what: string, errorsMs: number[]): Row {
  const p99 = atMost(
    `${what} onset marker against its frame, p99 of ${errorsMs.length}`,
    quantile(errorsMs.map(Math.abs), 0.99),
    FRAME_MS,
    "ms",
  );
  return { ...p99, result: `${p99.result} (median, marker − frame: ${figure(median(errorsMs))} ms)` };
}

export default async function onset(): Promise<Row[]> {
  if (!existsSync(electronPath) || !hasProgram("Xvfb")) return [skipped("Onset markers", "Electron and Xvfb")];
  const home = mkdtempSync(join(tmpdir(), "circumplex-"));
  storeProtocol(home, "onsets", {
    format: "circumplex-protocol",
    version: 1,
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
    ],
  });
  const server = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-fbdir", home]);
  const children = [server];
  let app: App | undefined;
  try {
    app = await launchApp({ home, env: { DISPLAY: `:${Number((await once(server.stdout, "data"))[0])}` } });
    const { viewer, start } = await prepare(app);
    const meter = spawn(process.execPath, [
      join(import.meta.dirname, "../light-meter.mjs"),
      join(home, "Xvfb_screen0"),
      "760",
      "480",
    ]);
    children.push(meter);
    let printed = "";
    meter.stdout.on("data", (text) => {
      printed += text;
    });
    await start();
    await app.page.getByText("trials are usable").waitFor({ timeout: 600_000 });
    const markers = () => viewer.feed.filter((item) => item.kind === "marker" && item.label === "stimulus");
    await until(() => markers().length === PICTURE_COUNT + CLIP_COUNT);
    viewer.close();

    const litSec = printed.trim().split("\n").map(Number);
    assert.equal(litSec.length, PICTURE_COUNT + CLIP_COUNT, "every stimulus must light the pixel once");
    const errorsMs = markers().map(({ timeSec }, index) => 1000 * (timeSec - litSec[index]));
    return [row("Picture", errorsMs.slice(0, PICTURE_COUNT)), row("Video", errorsMs.slice(PICTURE_COUNT))];
  } finally {
    await app?.close();
    for (const child of children) child.kill();
    await once(server, "close");
    rmSync(home, { recursive: true });
  }
}
