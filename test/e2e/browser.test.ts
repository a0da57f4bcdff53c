import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { describe, expect, test } from "vitest";
import { axeViolations } from "../support/app.ts";
import { cliPath, runCli } from "../support/cli.ts";
import { expectLiveScreen } from "../support/live-screen.ts";
import { hasProgram } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";
import { STOPPED, served } from "../support/served.ts";

test("an unknown command is a wrong call, and opens nothing", async () => {
  expect(await runCli(["evalute"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("unknown command 'evalute'"),
  });
});

test("where Electron cannot be had, the command says so and serves the app", async () => {
  const env = { CIRCUMPLEX_HOME: scratchFolder(), DISPLAY: ":0", ELECTRON_OVERRIDE_DIST_PATH: scratchFolder() };
  const server = await served(process.execPath, [cliPath], env);
  expect((await fetch(server.address)).status).toBe(200);
  expect(await server.stop()).toBe(STOPPED);
  expect(server.printed()).toContain("Electron is not installed");
});

test("serve --json prints its addresses and nothing else", async () => {
  const server = await served(process.execPath, [cliPath, "serve", "--json"], { CIRCUMPLEX_HOME: scratchFolder() });
  await server.stop();
  expect(JSON.parse(server.printed())).toMatchObject({
    url: server.address,
    participantUrl: expect.stringMatching(/^http:/),
  });
});

describe.skipIf(process.platform !== "linux" || !hasProgram("chromium"))("in a browser", () => {
  test("without a display the same app runs, and a monitor watches it without any control", async () => {
    const env = { CIRCUMPLEX_HOME: scratchFolder(), DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
    const server = await served(process.execPath, [cliPath], env);
    const browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    });
    try {
      const page = await browser.newPage({ reducedMotion: "reduce" });
      page.setDefaultTimeout(60_000);
      await page.goto(server.address);
      await page.getByRole("button", { name: "Replay a file" }).click();
      await page.getByRole("dialog").getByRole("option", { name: "resources" }).waitFor();
      expect(await axeViolations(page)).toEqual([]);
      await page.keyboard.press("Escape");
      await page.getByRole("button", { name: "Start simulator" }).click();
      await page.getByRole("navigation").getByRole("button", { name: "Settings" }).click();
      await page.getByText("Serve a read-only live view").click();

      const monitor = await browser.newPage({ reducedMotion: "reduce" });
      monitor.setDefaultTimeout(60_000);
      await monitor.goto(await page.getByText(/^http:\/\/127/).innerText());
      await expectLiveScreen(monitor);
      expect(await monitor.getByRole("button", { name: /source|record/i }).count()).toBe(0);
      await monitor.getByText("Not recording").waitFor();
      await monitor.setViewportSize({ width: 400, height: 800 });
      const traces = await monitor.getByRole("region", { name: "EEG" }).boundingBox();
      expect(traces.width).toBeGreaterThan(320);
      expect(traces.x + traces.width).toBeLessThan(400);

      expect(await server.stop()).toBe(STOPPED);
      await monitor.getByText("lost its connection").waitFor();
      expect(server.printed()).toContain("There is no display");
    } finally {
      await browser.close();
      await server.stop();
    }
  });
});
