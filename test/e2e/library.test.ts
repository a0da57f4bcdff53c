import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { listRecordings } from "../../electron/storage/library/recordings.ts";
import { changeAssignment, saveStudyPlan } from "../../electron/storage/protocols/study-plans.ts";
import { readAddedMarkers } from "../../electron/storage/review/added-markers.ts";
import { axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { addVisit, answerAt, laptopWith, recordingOf, rowsIn, STUDY, trialAt, who } from "../support/library.ts";
import { scratchFolder } from "../support/scratch.ts";

test.skipIf(!hasElectron)("an experimenter merges, excludes, reviews and saves the tables", async () => {
  const [here, there, out] = [await laptopWith("P001", "P002"), await laptopWith("P001", "P003"), scratchFolder()];
  const sessions = ["1", "2"].map((name) => ({ name, protocolId: "pictures", blockSets: [] }));
  await saveStudyPlan(here.library, STUDY, {
    groups: [{ name: "Control" }, { name: "Training" }],
    blinded: false,
    sessions,
  });
  await changeAssignment(here.library, who("P001"), { allocation: { group: "Training", orderIndex: 0 } });
  await addVisit(
    here.library,
    "P002",
    recordingOf([trialAt(1, 1), answerAt(3, "check", 1, { kind: "attention-check", passed: false })]),
  );
  const app = await launchApp({ home: here.home });
  onTestFinished(() => app.close());
  const { page } = app;
  const press = (name: string | RegExp) => page.getByRole("button", { name, exact: true }).click();
  async function choose(field: RegExp, option: RegExp) {
    await page.getByRole("dialog").getByRole("button", { name: field }).click();
    await page.getByRole("option", { name: option }).last().click();
  }
  await app.resize(1280, 720);
  await app.open("Library");
  await page.getByLabel("This laptop's code prefix").fill("a");
  await page.keyboard.press("Enter");
  await page.getByText("codes such as A001").waitFor();

  await app.answerFileDialog(there.library.folder);
  await press("Merge…");
  await choose(/library's P001 is/, /Another person/);
  await page.getByRole("textbox", { name: "New code" }).fill("B001");
  await press("Merge");
  await page.getByText("Added: 2 participants, 2 visits, 2 recordings.").waitFor();
  await press("Close");

  await page.getByRole("option", { name: /^Pilot/ }).click();
  await page.getByText("1 attention check failed").waitFor();
  const row = page.getByRole("row", { name: /^B001/ });
  await row.getByRole("button", { name: /2 of 2 trials/ }).click();
  await press("Exclude…");
  await page.getByText("A trial", { exact: true }).click();
  await choose(/Trial$/, /^2/);
  await page.getByRole("textbox", { name: "Reason" }).fill("Sneezed");
  await press("Exclude");
  await row.getByText("1 of 2 trials").waitFor();
  expect(await axeViolations(page)).toEqual([]);
  await press("Back to the study");
  await app.answerFileDialog(out);
  await press("Save the tables…");
  await press("Choose a folder…");
  await page.getByText("The tables are in").waitFor();
  expect(rowsIn(out, "Pilot tables", "trials.csv")[1]).toMatchObject({ subject: "B001", exclusion_reason: "Sneezed" });
  await app.answerFileDialog(join(out, "bare"));
  await press("Save as a study file…");
  await page.getByText('Saved "bare.cxstudy"').waitFor();
  expect(existsSync(join(out, "bare.cxstudy"))).toBe(true);

  writeFileSync(join(out, "new.xdf"), recordingOf());
  await app.answerFileDialog(join(out, "new.xdf"));
  await press("Import…");
  await choose(/Participant$/, /^P003/);
  await press("Import");
  await page.getByText("Recordings", { exact: true }).click();
  await page.getByRole("row", { name: /P003_visit-02/ }).dblclick();
  await press("Bad electrode");
  await choose(/Electrode$/, /^T7/);
  await page.getByRole("textbox", { name: "Reason" }).fill("Dry");
  await press("Mark as bad");
  await press("Bad span");
  await page.getByRole("textbox", { name: "Label" }).fill("bad jaw");
  await page.getByRole("textbox", { name: "Start (s)" }).fill("99");
  await page.keyboard.press("Tab");
  await press("Save");
  await page.getByText("99 s is outside the recording").waitFor();
  await page.getByRole("textbox", { name: "Start (s)" }).fill("9.5");
  await page.keyboard.press("Tab");
  await press("Save");
  await page.getByRole("button", { name: "Remove BAD_jaw" }).waitFor();
  const { path } = (await listRecordings(here.library, who("P003")))[1];
  expect(await readAddedMarkers(path)).toMatchObject([
    { label: "BAD_jaw", timeSec: 9.5, durationSec: expect.closeTo(0.5) },
  ]);

  await app.open("Library");
  await page.getByRole("row", { name: /P003_visit-02/ }).click();
  await page.locator(".facts > div", { hasText: "Markers" }).getByText("4", { exact: true }).waitFor();
  await page.getByText("Overview", { exact: true }).click();
  await page.getByRole("button", { name: /without T7/ }).click();
  await press(/^Undo the exclusion of P003/);
  await page.getByText("Nothing is excluded.").waitFor();
  expect(app.pageErrors).toEqual([]);
});
