// The participant's window in Chromium, with the operator as a client of the same server.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import { windowAt } from "../soak/served-visit.ts";
import { axeViolations } from "../support/app.ts";
import { cliJson, cliPath } from "../support/cli.ts";
import { hasProgram } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";
import { served } from "../support/served.ts";
import { enrolAndFit, startSimulator, storeProtocol, until } from "../support/visit.ts";
import { builtIn } from "../unit/protocols/support.ts";

describe.skipIf(process.platform !== "linux" || !hasProgram("chromium"))("a participant in a browser", () => {
  test("hears and sees a trial of the videos, stops it, answers, and is shown class probabilities", async () => {
    const home = scratchFolder();
    const videos = builtIn("videos");
    const clips = videos.blocks[1];
    const steps = clips.steps.with(0, { ...clips.steps[0], durationSec: 3 });
    storeProtocol(home, "short", { ...videos, blocks: [{ ...clips, steps, stimuli: clips.stimuli.slice(0, 1) }] });
    mkdirSync(join(home, "models"));
    await cliJson(["rehearse", "videos", "--out", join(home, "v.xdf")]);
    await cliJson([
      "train",
      join(home, "v.xdf"),
      "--method",
      "asiri",
      "--target",
      "emotion",
      "--no-validate",
      "--out",
      join(home, "models/v.json"),
    ]);

    const server = await served(process.execPath, [cliPath, "serve"], { CIRCUMPLEX_HOME: home });
    onTestFinished(async () => void (await server.stop()));
    const browser = await chromium.launch({
      executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    });
    onTestFinished(() => browser.close());
    const operator = await windowAt(server.address);
    const page = await browser.newPage({ reducedMotion: "reduce" });
    page.setDefaultTimeout(60_000);
    await page.goto((await operator.call("presentation.open")).address);
    await page.getByText("Please wait").click();
    await operator.call("presentation.set", { photodiode: true });
    await startSimulator(operator);
    await enrolAndFit(operator);

    const playing = (selector: string) =>
      page.waitForFunction((wanted) => {
        const element = document.querySelector<HTMLMediaElement>(wanted);
        return element && element.currentTime > 0 && !element.paused && element;
      }, selector);
    await operator.call("visit.runProtocol");
    await playing("audio");
    expect(await page.locator('.participant-patch[data-lit="false"]').count()).toBe(1);
    const clip = await playing("video.shown");
    expect(await page.locator('.participant-patch[data-lit="true"]').count()).toBe(1);
    await page.keyboard.press("Escape");
    expect(await clip.evaluate(({ paused, isConnected }) => ({ paused, isConnected }))).toEqual({
      paused: true,
      isConnected: false,
    });
    await until(() => operator.topics.visit.activity.pauseReason === "stop-key");

    await operator.call("visit.resume");
    for (const [prompt, key] of [
      ["Which emotion", "2"],
      ["How strongly", "ArrowRight"],
      ["another emotion", "6"],
      ["first time", "1"],
    ]) {
      await page.getByRole("heading", { name: prompt }).waitFor();
      await page.keyboard.press(key);
      if (key === "2") expect(await axeViolations(page)).toEqual([]);
      await page.keyboard.press("Enter");
    }
    await until(() => operator.topics.visit.stage === "summary");
    expect(operator.topics.visit.trials[0].outcome.labels).toEqual({
      emotion: "anger",
      felt: "fear",
      intensity: 4,
      otherFelt: "no",
      firstViewing: "yes",
    });

    const { id } = await until(() => operator.topics.models?.models.find(({ card }) => card.method === "asiri")?.card);
    await operator.call("models.goLive", { id });
    await operator.call("visit.startFeedback", { goal: null, blinded: false, asDemonstration: true });
    const shares = await (
      await page.waitForFunction(() => {
        const shown = [...document.querySelectorAll('[data-reliable="true"] .feedback-share')];
        return shown.length > 0 && shown.map(({ textContent }) => Number.parseInt(textContent, 10));
      })
    ).jsonValue();
    expect(shares).toHaveLength(5);
    expect(shares.reduce((a, b) => a + b)).toBeCloseTo(100, -1);
    await page.getByText("Demonstration: this model").waitFor();

    await page.locator("body").click();
    await page.waitForFunction(() => document.fullscreenElement);
    await page.evaluate(() => document.exitFullscreen());
    await page.close();
    await until(() => operator.topics.visit.feedback.stopped);
    expect(operator.topics.alarms?.filter(({ code }) => code === "stop-key")).toEqual([]);
  });
});
