import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { writeRecording } from "../../electron/storage/export/write.ts";
import { indices } from "../../shared/core/numbers.ts";
import { type App, axeViolations, electronPath, hasElectron, launchApp } from "../support/app.ts";
import { expectLiveScreen } from "../support/live-screen.ts";
import { hasShared, sharedPath } from "../support/outside.ts";
import { BODY_STREAMS, secondOf } from "../support/recorded-events.ts";
import { scratchFolder } from "../support/scratch.ts";
import { EPOC_X_SCHEMES, hasVirtualDongle, virtualDongle } from "../support/virtual-dongle.ts";
import { recordingOf, scene } from "../unit/pipelines/synthetic.ts";

const TASTE = sharedPath("data/epocx-taste/P01_water.edf");
const motionFile = (name: string) => sharedPath("data/emotivpro-motion", name);

describe.skipIf(!hasElectron || !hasVirtualDongle)("real EEG through the real node-hid", () => {
  test.each(EPOC_X_SCHEMES)("shows traces, quality and estimates under %s", async (scheme) => {
    const dongle = await virtualDongle(scratchFolder(), TASTE, scheme, 100);
    const app = await launchApp({ home: scratchFolder(), executablePath: dongle.wrap(electronPath) });
    try {
      await app.page.getByRole("button", { name: "Connect headset" }).click();
      await expectLiveScreen(app.page);
      const status = await app.page.getByRole("contentinfo").textContent();
      expect(status).toMatch(/Streaming.*128 Hz/);
      expect(status).not.toContain("Simulated");
      expect(app.pageErrors).toEqual([]);
    } finally {
      await app.close();
    }
  });
});

describe.skipIf(!hasElectron || !hasShared)("replay", () => {
  let app: App;
  beforeAll(async () => {
    app = await launchApp({ home: scratchFolder() });
  });
  afterAll(() => app.close());

  async function replay(path: string) {
    const change = app.page.getByRole("button", { name: "Change source" });
    if (await change.isVisible()) await change.click();
    await app.answerFileDialog(path);
    await app.page.getByRole("button", { name: "Replay a file" }).click();
  }

  test("an EmotivPRO CSV shows traces, motion, quality and what each estimate rests on", async () => {
    await replay(motionFile("nback 1_27.11.20_18.01.15.md.bp.csv"));
    await expectLiveScreen(app.page);
    await app.page.locator("[data-target=valence]").getByText("Not validated").waitFor();
    await app.page.locator(".live-activation").getByText("Validated on other people").waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.getByText("Signals", { exact: true }).click();
    await app.page.getByRole("img", { name: "Head motion traces" }).waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.getByText("Overview").click();
  });

  test("an EPOC X EDF shows traces, estimates and indices, measures rest, and switches to Garg's chain", async () => {
    const { page } = app;
    await replay(TASTE);
    await expectLiveScreen(page);
    await page.getByRole("button", { name: "Theta over beta" }).click();
    await page.getByText("Theta power divided by beta power").waitFor();
    await page.keyboard.press("Escape");
    expect(await page.locator("[data-index=alpha] output").textContent()).toMatch(/^\d/);
    await page.getByRole("button", { name: "Measure rest" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Start" }).click();
    await page.getByText("Activation will be compared with this rest.").waitFor();
    await page.getByText("Garg", { exact: true }).click();
    await page.getByRole("region", { name: "Estimate" }).getByText("Garg's method").waitFor();
    await page.getByText("Starter", { exact: true }).click();
  });

  test("further streams get rows of their own, and are not drawn as motion", async () => {
    const path = join(scratchFolder(), "body.xdf");
    const { streams, blocks } = scene({ seconds: 20 });
    const body = indices(20).flatMap((second) => BODY_STREAMS.flatMap((stream) => secondOf(stream, second)));
    await writeRecording(recordingOf([...streams, ...BODY_STREAMS], [...body, ...blocks]), path);
    await replay(path);
    await app.page.getByText("Signals", { exact: true }).click();
    for (const { channels } of BODY_STREAMS) {
      const canvas = app.page
        .getByRole("img", { name: `Traces of ${channels[0].name}`, exact: true })
        .locator("canvas");
      const hasTrace = (element: HTMLCanvasElement) =>
        element
          .getContext("2d")
          .getImageData(element.width / 2, 0, element.width / 2, element.height)
          .data.some((red, at, data) => at % 4 === 0 && red < 100 && data[at + 3] > 100);
      await expect.poll(() => canvas.evaluate(hasTrace), { timeout: 15_000 }).toBe(true);
    }
    await app.page.getByText("This source has no motion sensor").waitFor();
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.getByText("Overview").click();
  });

  test("a headset on a desk gets a reason and hints in place of an estimate", async () => {
    await replay(motionFile("demo marker_14.08.20_16.52.35.md.pm.bp.csv"));
    await app.page.getByText(/^No estimate: .*(worn|contact)/).waitFor();
    await app.page.getByText("reference sensors").waitFor();
    expect(await app.page.locator("[data-target=valence] output").textContent()).toBe("–");
  });

  test("a file that is no recording gets its cause and remedy", async () => {
    await replay(sharedPath("data/expected.json"));
    await app.page.getByRole("alert").getByText("expected.json").waitFor();
    expect(app.pageErrors).toEqual([]);
  });
});
