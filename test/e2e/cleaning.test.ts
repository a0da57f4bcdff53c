import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { writeRecording } from "../../electron/storage/export/write.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { contentOf } from "../support/recording-files.ts";
import { scratchFolder } from "../support/scratch.ts";
import { scene, within } from "../unit/pipelines/synthetic.ts";

describe.skipIf(!hasElectron)("the cleaning screen", () => {
  it("shows components, repairs and drops, follows the options, saves a copy, and asks until a bare file is described", async () => {
    const folder = scratchFolder();
    const [input, damaged, output] = ["nodding.xdf", "damaged.edf", "cleaned.csv"].map((name) => join(folder, name));
    const edit = (value: number, time: number, name: string) =>
      value +
      (name === "T7" && within(time, 22.3, 22.6) ? 300 : 0) +
      (within(time, 30.25, 30.75) ? 400 * Math.sin(8 * Math.PI * time + EPOC_CHANNELS.indexOf(name)) : 0);
    await writeRecording(scene({ seconds: 40, edit, tilt: (time) => 0.05 * Math.sin(5 * time) }), input);
    writeFileSync(damaged, new Uint8Array(300));
    const app = await launchApp({ home: folder });
    onTestFinished(() => app.close());
    const { page } = app;
    const choose = async (path: string) => {
      await app.answerFileDialog(path);
      await page.getByRole("button", { name: "Choose a recording" }).click();
    };
    await app.open("Cleaning");

    await choose(damaged);
    await page.getByRole("alert").getByText("damaged.edf").waitFor();

    await choose(input);
    await page.getByRole("button", { name: "Motion: lagged" }).click();
    await page.getByRole("option", { name: "ICA, |r|" }).click();
    await page.getByText("1 of 40 s marked bad").waitFor();
    await page.getByText(/^1 s repaired \(T7: 1 s\)/).waitFor();
    expect(await page.getByRole("listitem").filter({ hasText: "Flagged" }).innerText()).toMatch(
      /\|r\| (0\.9\d|1\.00) X/,
    );
    await page.getByRole("button", { name: "Next artefact" }).click();
    await page.getByRole("img", { name: "10 seconds of EEG from 0:20" }).waitFor();
    await page.getByRole("slider").press("ArrowRight");
    await page.getByRole("img", { name: "10 seconds of EEG from 0:21" }).waitFor();
    expect(await axeViolations(page)).toEqual([]);

    await page.getByRole("button", { name: "Artefacts" }).click();
    await page.getByRole("option", { name: "mark bad seconds" }).click();
    await page.getByText("2 of 40 s marked bad").waitFor();

    await app.answerFileDialog(output);
    await page.getByRole("button", { name: "Save cleaned copy" }).click();
    await page.getByText("Saved cleaned.csv").waitFor();
    const { eeg, markers } = await contentOf(output);
    expect(eeg[0]).toHaveLength(40 * 128);
    expect(markers.map(({ timeSec }) => timeSec)).toEqual([22, 30]);

    const bare = join(folder, "bare.csv");
    writeFileSync(bare, eeg[0].slice(0, 1024).join("\n"));
    await choose(bare);
    await page.getByRole("button", { name: "Use the EPOC's 14" }).click();
    await page.getByLabel("Sample rate").fill("256");
    await page.keyboard.press("Enter");
    await page.getByRole("dialog").getByText("14 channel name").waitFor();
    await page.getByRole("textbox", { name: "Channels" }).fill("O1");
    await page.keyboard.press("Enter");
    await page.getByText("of 4 s marked bad").waitFor();
    expect(app.pageErrors).toEqual([]);
  });
});
