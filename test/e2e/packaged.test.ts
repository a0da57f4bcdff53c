import { execFile } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test } from "vitest";
import { electronPath, hasElectron, launchApp } from "../support/app.ts";
import { expectLiveScreen } from "../support/live-screen.ts";
import { projectRoot, sharedPath } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";
import { hasVirtualDongle, virtualDongle } from "../support/virtual-dongle.ts";

const ELF_MACHINES: Record<string, number> = { x64: 0x3e, arm64: 0xb7 };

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
    for (const module of ["node-hid", "bindings-cpp", "koffi"]) expect(binaries().join()).toContain(module);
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
    const app = await launchApp({
      home: scratchFolder(),
      executablePath: dongle.wrap(join(folder, "circumplex-desktop")),
      args: [],
    });
    try {
      await app.page.getByRole("button", { name: "Connect headset" }).click();
      await expectLiveScreen(app.page);
    } finally {
      await app.close();
    }
  });

  test("without its native modules still opens, explains, and runs the simulator", async () => {
    for (const name of binaries()) rmSync(join(folder, name));
    const app = await launchApp({
      home: scratchFolder(),
      executablePath: join(folder, "circumplex-desktop"),
      args: [],
    });
    try {
      await app.page
        .getByText(/node-hid/)
        .first()
        .waitFor();
      await app.page.getByRole("button", { name: "Start simulator" }).click();
      await app.page.getByText("Streaming").waitFor();
    } finally {
      await app.close();
    }
  });
});
