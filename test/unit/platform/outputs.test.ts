import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { rename } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { downloadEnvironment } from "../../../electron/cli/commands/desktop.ts";
import { needsX11Flag } from "../../../electron/platform/desktop-flags.ts";
import { writeAtomically } from "../../../electron/platform/files.ts";
import { convertFile } from "../../../electron/storage/export/convert.ts";
import { Settings } from "../../../electron/storage/settings.ts";
import { cliPath, runCli } from "../../support/cli.ts";
import { projectRoot } from "../../support/outside.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";

vi.mock("node:fs/promises", async (original) => {
  const actual = await original<typeof import("node:fs/promises")>();
  return { ...actual, rename: vi.fn(actual.rename) };
});

const isWindows = process.platform === "win32";

describe("--force", () => {
  const folder = scratchFolder();
  const trials = writePlantedStudy(folder, ["A", "B"]);
  const model = join(folder, "model.json");
  cpSync(join(projectRoot, "test/fixtures/stored/model-v1.json"), model);
  const method = ["--method", "garg", "--target", "valence"];

  test.each([
    ["a study's recording", "1.csv", ["train", trials, ...method, "--out"]],
    ["the trials table of a study's folder", "trials.csv", ["evaluate", folder, ...method, "--report"]],
    ["a recording, with a table", "0.csv", ["measure", trials, "--out"]],
    ["the model to adapt", "model.json", ["train", trials, "--adapt", model, "--out"]],
  ])("never replaces %s", async (_, name, call) => {
    const before = readFileSync(join(folder, name), "utf8");
    const { code, stderr } = await runCli([...call, join(folder, name), "--force"]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("an input is never replaced")]);
    expect(readFileSync(join(folder, name), "utf8")).toBe(before);
  });

  test("replaces an earlier output beside the inputs", async () => {
    const out = join(folder, "0-features.csv");
    writeFileSync(out, "old");
    await runCli(["features", join(folder, "0.csv"), "--set", "asiri", "--raw", "--out", out, "--force"]);
    expect(readFileSync(out, "utf8")).toContain("timeSec");
  });
});

test("of two conversions to one new path, one is refused", async () => {
  const folder = scratchFolder();
  writePlantedStudy(folder, ["A", "B"]);
  const results = await Promise.allSettled(
    ["0.csv", "1.csv"].map((name) => convertFile(join(folder, name), join(folder, "out.edf"), { read: {} })),
  );
  expect(results.filter(({ status }) => status === "rejected")).toMatchObject([{ reason: { code: "exists" } }]);
  expect(readdirSync(folder).sort()).toEqual(["0.csv", "1.csv", "out.edf", "trials.csv"]);
});

test("a CSV copy names the motion channels that it leaves out", async () => {
  const folder = scratchFolder();
  await runCli(["record", "--source", "simulator", "--seconds", "2", "--speed", "max", "--out", join(folder, "a.xdf")]);
  const { warnings } = await convertFile(join(folder, "a.xdf"), join(folder, "a.csv"), { read: {} });
  expect(warnings.join()).toMatch(/gyroX.*left out/);
});

test("a rename is tried again while a scanner holds the file", async () => {
  const path = join(scratchFolder(), "visit.json");
  const held = Object.assign(new Error("operation not permitted"), { code: "EPERM" });
  vi.mocked(rename).mockRejectedValueOnce(held).mockRejectedValueOnce(held);
  await writeAtomically(path, "saved");
  expect(readFileSync(path, "utf8")).toBe("saved");
});

test.skipIf(isWindows)("Ctrl-C removes the file that was being written", async () => {
  const folder = scratchFolder();
  const script = `const { writeAtomically } = await import("./electron/platform/files.ts");
    await writeAtomically(process.argv[1], (async function* () {
      yield "half";
      console.log("writing");
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    })());`;
  const args = ["--import", "tsx", "--input-type=module", "--eval", script, join(folder, "out.csv")];
  const child = spawn(process.execPath, args, { cwd: projectRoot });
  await once(child.stdout, "data");
  expect(readdirSync(folder)).toHaveLength(1);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  expect(readdirSync(folder)).toEqual([]);
});

test.skipIf(isWindows)("a limit on file size is explained with the user's own file name", () => {
  const folder = scratchFolder();
  writePlantedStudy(folder, ["A"]);
  const call = [process.execPath, cliPath, "convert", "0.csv", "out.edf"];
  const { status, stderr } = spawnSync("sh", ["-c", 'ulimit -f 20; exec "$@"', "-", ...call], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^"out\.edf" is larger than this drive or account allows\.\n[^\n]+\n$/);
  expect(readdirSync(folder).sort()).toEqual(["0.csv", "trials.csv"]);
});

test("two apps on one home folder keep each other's settings, also after one was killed while saving", async () => {
  const home = scratchFolder();
  mkdirSync(join(home, "settings.json.lock"));
  utimesSync(join(home, "settings.json.lock"), 0, 0);
  const schema = z.object({ theme: z.string().optional(), port: z.number().optional() });
  const [first, second] = [await Settings.open(home), await Settings.open(home)];
  await first.section("c", schema).update({ port: 3 });
  await Promise.all([
    first.section("a", schema).update({ theme: "dark" }),
    second.section("a", schema).update({ port: 1 }),
    second.section("b", schema).update({ port: 2 }),
  ]);
  expect(JSON.parse(readFileSync(join(home, "settings.json"), "utf8"))).toEqual({
    version: 1,
    a: { theme: "dark", port: 1 },
    b: { port: 2 },
    c: { port: 3 },
  });
});

test("Electron's download uses a proxy that is set for the shell or for npm", () => {
  const proxy = "http://127.0.0.1:3128";
  for (const name of ["https_proxy", "npm_config_https_proxy"]) {
    expect(downloadEnvironment({ [name]: proxy })).toMatchObject({
      ELECTRON_GET_USE_PROXY: "true",
      HTTPS_PROXY: proxy,
    });
  }
  expect(downloadEnvironment({})).toEqual({});
});

test.runIf(process.platform === "linux")("on Wayland the app asks for XWayland once, if that exists", () => {
  const wayland = { WAYLAND_DISPLAY: "wayland-0", DISPLAY: ":0" };
  expect(needsX11Flag(wayland, [])).toBe(true);
  expect(needsX11Flag(wayland, ["--ozone-platform=x11"])).toBe(false);
  expect(needsX11Flag({ WAYLAND_DISPLAY: "wayland-0" }, [])).toBe(false);
  expect(needsX11Flag({ DISPLAY: ":0" }, [])).toBe(false);
});
