import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { estimatedValue } from "../../../shared/core/estimate.ts";
import recordingDisks from "../../soak/cases/recording-disks.ts";
import recordingKills from "../../soak/cases/recording-kills.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

describe("circumplex record", () => {
  const out = join(scratchFolder(), "run.xdf");
  const command = ["record", "--source", "simulator", "--speed", "max", "--out", out];

  it("replaces a file only with --force, and says what it recorded", async () => {
    writeFileSync(out, "precious");
    expect(await runCli([...command, "--seconds", "1"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--force"),
    });
    expect(readFileSync(out, "utf8")).toBe("precious");
    expect(await cliJson([...command, "--seconds", "14", "--force"])).toMatchObject({
      file: out,
      files: [out],
      simulated: true,
      durationSec: 14,
      sampleCount: 14 * 128,
      lostSampleCount: 0,
      markerCount: 0,
      estimateCount: 14,
    });
  });

  it("stores the estimates, which predicting from the file gives again", async () => {
    const { events } = await readXdfFile(out);
    const stored = events.flatMap((event) => (event.kind === "estimate" ? [estimatedValue(event, "valence")] : []));
    const lines = (await runCli(["predict", out, "--json"])).stdout.trim().split("\n");
    expect(stored.filter((value) => value !== null).length).toBeGreaterThan(3);
    expect(lines.map((line) => JSON.parse(line).valence)).toEqual(stored);
  });

  it("leaves a file that `recover` ends after it was cut", async () => {
    truncateSync(out, Math.floor(statSync(out).size / 2));
    expect(await cliJson(["recover", out])).toMatchObject({
      recovered: [{ file: out, durationSec: expect.any(Number) }],
    });
    expect((await readXdfFile(out)).warnings).toEqual([expect.stringContaining("recovered")]);
  });

  it.concurrent("survives being killed", async () => {
    expect(await recordingKills("quick")).toMatch(/^2 kills/);
  });

  it.skipIf(process.platform === "win32").concurrent("survives failing disks", async () => {
    expect(await recordingDisks("quick")).toMatch(/each reported/);
  });
});
