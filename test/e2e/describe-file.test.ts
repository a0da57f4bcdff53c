import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { scratchFolder } from "../support/scratch.ts";

const fixture = (name) => join(import.meta.dirname, "../fixtures/ordinary", name);

describe.skipIf(!hasElectron)("describing a file", () => {
  it("previews columns and traces, remembers the answer for the layout, and offers an XDF file's streams", async () => {
    const folder = scratchFolder();
    const app = await launchApp({ home: folder });
    onTestFinished(() => app.close());
    const { page } = app;
    const dialog = page.getByRole("dialog");
    const traces = dialog.getByRole("list", { name: "Traces" });
    const choose = async (path: string, button = "Choose a recording") => {
      await app.answerFileDialog(path);
      await page.getByRole("button", { name: button }).first().click();
    };
    await app.open("Cleaning");

    await choose(fixture("openbci-v5.txt"));
    await traces.getByText("EXG Channel 3").waitFor();
    expect(await dialog.innerText()).toMatch(/Counter[\s\S]*Motion[\s\S]*Markers[\s\S]*4 channels at 250 Hz/);
    expect(await dialog.innerText()).not.toMatch(/--\w/);
    expect(await axeViolations(page)).toEqual([]);
    await dialog.getByRole("textbox", { name: "Channels" }).fill("F3, F4");
    await dialog.getByText("has no F3, F4").waitFor();
    await dialog.getByRole("textbox", { name: "Channels" }).fill("F3, F4, -, O2");
    await dialog.getByText("3 channels at 250 Hz").waitFor();
    await page.keyboard.press("Enter");
    await dialog.waitFor({ state: "detached" });

    await app.open("Review");
    const second = join(folder, "second.txt");
    copyFileSync(fixture("openbci-v5.txt"), second);
    await choose(second, "Open a file");
    await page.getByText("Read as you described this layout before: F3, F4, -, O2.").waitFor();
    await page.getByRole("button", { name: "Describe the file" }).waitFor();

    await choose(fixture("xdf-two-headsets.xdf"), "Open a file");
    await dialog.getByRole("button", { name: "EEG stream" }).click();
    await page.getByRole("option", { name: "Muse (s2)" }).click();
    await dialog.getByText('"Muse (s1)" is a further EEG stream').waitFor();
    await dialog.getByRole("button", { name: "Open" }).click();
    await dialog.waitFor({ state: "detached" });
    await page.getByText('"Muse (s1)" is a further EEG stream').waitFor();
    expect(app.pageErrors).toEqual([]);
  });
});
