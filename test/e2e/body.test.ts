import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type App, axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { writeBodyStudy, writeE4 } from "../support/body-signals.ts";
import { scratchFolder } from "../support/scratch.ts";

describe.skipIf(!hasElectron)("heart, skin and the check of a study in the app", () => {
  const list = writeBodyStudy(scratchFolder());
  let app: App;
  const press = (name: string) => app.page.getByRole("button", { name }).first().click();

  beforeAll(async () => {
    app = await launchApp({ home: scratchFolder() });
    await app.resize(1280, 720);
  });
  afterAll(() => app?.close());

  it("names a slip by its line, takes a scale, and compares the EEG with the body", async () => {
    writeFileSync(list, readFileSync(list, "utf8").replace(/,7\n/, ",77\n"));
    await app.open("Analysis");
    await app.answerFileDialog(list);
    await press("Files…");
    await app.page.getByText("1 warning", { exact: true }).waitFor();
    await press("Check…");
    const dialog = app.page.getByRole("dialog");
    expect(await dialog.innerText()).toMatch(/77 on line 3.*Each trial starts at "onset_s".*assumed/s);
    await dialog.getByLabel("Scale of arousal: from").fill("1");
    await dialog.getByLabel("Scale of arousal: to").fill("9");
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.keyboard.press("Enter");
    await app.page.getByText("outside its scale from 1 to 9").first().waitFor();
    await dialog.waitFor({ state: "detached" });
    await press("Evaluate");
    await app.page.getByRole("tab", { name: "EEG and body" }).click();
    expect(await app.page.getByRole("row", { name: /^Body alone/ }).innerText()).toMatch(/Better than chance/);
  });

  it("shows a recording without EEG on Live and in Review", async () => {
    const path = join(writeE4(join(scratchFolder(), "P1")), "EDA.csv");
    await app.open("Live");
    await app.page.getByText("4×").click();
    await app.answerFileDialog(path);
    await press("Replay a file…");
    await app.page.locator("[data-index=heartRate] output", { hasText: "72" }).waitFor();
    expect(Number(await app.page.locator("[data-index=skinLevel] output").innerText())).toBeCloseTo(5, 0);
    expect(await axeViolations(app.page)).toEqual([]);
    await app.open("Review");
    await app.answerFileDialog(path);
    await press("Open a file…");
    await app.page.getByText(/^Heart: 72 beats a minute, RMSSD/).waitFor();
    await app.page.getByText(/^Skin: .* with 2 responses/).waitFor();
    expect(app.pageErrors).toEqual([]);
  });
});
