import { execFile, spawn } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { chromium } from "playwright-core";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { electronPath, hasElectron } from "../support/app.ts";
import { expectLiveScreen } from "../support/live-screen.ts";
import { projectRoot, sharedPath } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";
import { hasVirtualDongle, virtualDongle } from "../support/virtual-dongle.ts";

const ELF_MACHINES: Record<string, number> = { x64: 0x3e, arm64: 0xb7 };

/** Playwright's own launcher needs `--inspect`, which a fuse turns off, so the window is reached through Chromium. */
async function launchPackaged(program: string) {
  const flags = ["--no-sandbox", "--disable-gpu", "--remote-debugging-port=0", "--inspect=0"];
  const env = { ...process.env, CIRCUMPLEX_HOME: scratchFolder() };
  const child = spawn(program, flags, { env, detached: true, stdio: ["ignore", "ignore", "pipe"] });
  onTestFinished(() => void process.kill(-(child.pid as number), "SIGKILL"));
  let printed = "";
  child.stderr.on("data", (text) => {
    printed += text;
  });
  const patient = { timeout: 60_000 };
  const address = await vi.waitUntil(() => printed.match(/DevTools listening on (ws:\S+)\s/)?.[1], patient);
  const [context] = (await chromium.connectOverCDP(address)).contexts();
  const page = await vi.waitUntil(() => context.pages()[0], patient);
  page.setDefaultTimeout(patient.timeout);
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.getByRole("navigation").waitFor();
  expect(printed).not.toContain("Debugger listening");
  return page;
}

describe.skipIf(!hasElectron || !hasVirtualDongle)("the packaged Linux app, outside the checkout", () => {
  const output = scratchFolder();
  let folder: string;
  const binaries = () =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".node"));

  beforeAll(async () => {
    const runtime = dirname(electronPath);
    const settings = [
      `electronDist=${runtime}`,
      `electronVersion=${readFileSync(join(runtime, "version"), "utf8").trim()}`,
      `directories.output=${output}`,
    ];
    await promisify(execFile)(
      "npx",
      ["electron-builder", "--linux", "dir", ...settings.map((setting) => `-c.${setting}`)],
      { cwd: projectRoot },
    );
    folder = join(output, readdirSync(output).find((name) => name.endsWith("-unpacked")) as string);
  }, 600_000);

  test("holds its native modules unpacked, and only those for this system and processor", () => {
    for (const module of ["node-hid", "bindings-cpp", "koffi", "noble"]) expect(binaries().join()).toContain(module);
    for (const name of binaries()) {
      const bytes = readFileSync(join(folder, name));
      expect([bytes.toString("latin1", 0, 4), bytes.readUInt16LE(18)], name).toEqual([
        "\x7fELF",
        ELF_MACHINES[process.arch],
      ]);
    }
  });

  test("reads the virtual receiver and predicts", async () => {
    const dongle = await virtualDongle(
      scratchFolder(),
      sharedPath("data/epocx-taste/P01_water.edf"),
      "epocx-sha256",
      100,
    );
    const page = await launchPackaged(dongle.wrap(join(folder, "circumplex-desktop")));
    await page.getByRole("button", { name: "Connect headset" }).click();
    await expectLiveScreen(page);
  });

  test("without its native modules still opens, explains, and runs the simulator", async () => {
    for (const name of binaries()) rmSync(join(folder, name));
    const page = await launchPackaged(join(folder, "circumplex-desktop"));
    await page
      .getByText(/node-hid/)
      .first()
      .waitFor();
    await page.getByRole("button", { name: "Start simulator" }).click();
    await page.getByText("Streaming").waitFor();
  });
});
