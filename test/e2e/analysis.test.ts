import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type App, axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { writePlantedStudy } from "../support/planted-study.ts";
import { scratchFolder } from "../support/scratch.ts";
import { writeStarterCopy } from "../support/starter-model.ts";

const MARKUP = "<i>Ann</i>";

describe.skipIf(!hasElectron)("the Analysis screen", () => {
  const [study, out] = [scratchFolder(), scratchFolder()];
  let app: App;
  const press = (name: string) => app.page.getByRole("button", { name }).click();
  const result = () => app.page.getByRole("region", { name: "Result" });

  beforeAll(async () => {
    writePlantedStudy(study, [MARKUP, "B", "C"]);
    app = await launchApp({ home: scratchFolder() });
    await app.open("Analysis");
  });
  afterAll(() => app?.close());

  it("says why a folder is not a study", async () => {
    await app.answerFileDialog(out);
    await press("Folder…");
    expect(await app.page.getByRole("alert").innerText()).toContain("trials.csv");
  });

  it("finds a planted effect, and shows users' text as text", async () => {
    await app.answerFileDialog(study);
    await press("Folder…");
    await app.page.getByText("3 people · 24 trials").waitFor();
    await app.page.getByText("Options", { exact: true }).click();
    await app.page.getByText("Learning curve").click();
    await app.page.getByRole("button", { name: "Evaluate" }).dblclick();
    await result().getByText("Whole recording. Better than chance").waitFor({ timeout: 0 });
    expect(
      await result()
        .getByRole("img", { name: /beside guessing the mean/ })
        .textContent(),
    ).toContain(MARKUP);
    expect(await app.page.getByRole("alert").count()).toBe(0);
    expect(await axeViolations(app.page)).toEqual([]);
    expect(await result().innerText()).not.toMatch(/Whole recording\. Whole recording|Real time\. Real time/);
    await result().getByRole("tab", { name: "Features" }).click();
    await result()
      .getByRole("img", { name: /Share on the scalp, largest first: O1,/ })
      .waitFor();
  });

  it("saves the report and the tables", async () => {
    await app.answerFileDialog(out);
    await press("Save tables…");
    await app.page.getByText("Saved the tables").waitFor();
    const [tables] = readdirSync(out);
    expect(
      readFileSync(join(out, tables, "predictions.csv"), "utf8")
        .trim()
        .split("\n"),
    ).toHaveLength(25);
    await app.answerFileDialog(join(out, "report.html"));
    await press("Save report…");
    await app.page.getByText('Saved "report.html"').waitFor();
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain("Predicted against rated");
  });

  it("cancels a leaderboard and keeps the last result", async () => {
    await press("Leaderboard");
    await press("Cancel");
    await app.page.getByRole("button", { name: "Cancel" }).waitFor({ state: "detached" });
    expect(await result().getByRole("heading").innerText()).toMatch(/^Circumplex: valence/);
  });

  it("marks the result once its table is edited", async () => {
    const table = readFileSync(join(study, "trials.csv"), "utf8");
    writeFileSync(join(study, "trials.csv"), table.replace(/[^\n]+\s*$/, ""));
    await app.page.getByText("This result is out of date.").waitFor();
    writeFileSync(join(study, "trials.csv"), table);
  });

  it("trains a model that goes live in one click", async () => {
    await press("Train…");
    await app.page.getByLabel("Name").fill("Planted");
    await app.page.keyboard.press("Enter");
    const card = app.page.getByRole("region", { name: "Planted" });
    await card.getByRole("button", { name: "Go live" }).click();
    await card.getByText("Live", { exact: true }).waitFor();
    expect(await card.getByRole("row", { name: /valence/ }).innerText()).toContain("Better than chance");
    // React Aria announces a busy button for some seconds after the button itself has gone.
    await app.page.locator("[data-live-announcer] [role=img]").last().waitFor({ state: "detached" });
    expect(await axeViolations(app.page)).toEqual([]);
    await app.page.getByText("Studies", { exact: true }).click();
    await press("Train…");
    await app.page.getByLabel("Name").fill("Planted");
    await app.page.getByText("A model has this name already.").waitFor();
    expect(app.pageErrors).toEqual([]);
    await app.page.keyboard.press("Escape");
  });

  it("asks who wears the headset before a personal model goes live", async () => {
    await app.page.getByText("Models", { exact: true }).click();
    await app.answerFileDialog(writeStarterCopy(out, { id: "own", name: "Own", subjects: ["P001"] }));
    await press("Import…");
    const [own, planted] = ["Own", "Planted"].map((name) => app.page.getByRole("region", { name, exact: true }));
    const question = app.page.getByRole("dialog", { name: "Is P001 wearing the headset?" });
    await own.getByRole("button", { name: "Go live" }).click();
    await question.getByRole("button", { name: "Cancel" }).click();
    await question.waitFor({ state: "detached" });
    expect(await planted.getByText("Live", { exact: true }).count()).toBe(1);
    await own.getByRole("button", { name: "Go live" }).click();
    await question.getByRole("button", { name: "Go live" }).click();
    await own.getByText("Live", { exact: true }).waitFor();
    expect(app.pageErrors).toEqual([]);
  });
});
