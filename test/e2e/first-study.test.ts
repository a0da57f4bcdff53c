// The steps of docs/first-study.md in the real app.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type App, axeViolations, hasElectron, launchApp, screenshot } from "../support/app.ts";
import { projectRoot } from "../support/outside.ts";
import { scratchFolder } from "../support/scratch.ts";

const tutorial = readFileSync(join(projectRoot, "docs/first-study.md"), "utf8").replace(/\s+/g, " ");

const FULL_TRACES_MS = 15_000;

describe.skipIf(!hasElectron)("the tutorial", () => {
  const home = scratchFolder();
  let app: App;

  /** Fails unless the tutorial names the control in bold. */
  function named(name: string) {
    expect(tutorial).toContain(`**${name}**`);
    return name;
  }
  const press = (name: string) => app.page.getByRole("button", { name: named(name), exact: true }).click();

  async function choose(label: string, option: string) {
    await app.page
      .getByRole("button", { name: new RegExp(`${named(label)}$`) })
      .last()
      .click();
    await app.page.getByRole("option", { name: named(option) }).click();
  }

  beforeAll(async () => {
    app = await launchApp({ home });
    await app.resize(1280, 720);
  });
  afterAll(() => app?.close());

  test("the start screen makes a sample study that is labelled as simulated", async () => {
    const simulator = await app.page.getByRole("button", { name: "Start simulator" }).boundingBox();
    expect(simulator.y + simulator.height).toBeLessThan(720);
    expect(await axeViolations(app.page)).toEqual([]);
    await screenshot(app.page, "start");
    await press("Make a sample study");
    await app.page.getByRole("progressbar", { name: "Making the sample study", exact: true }).waitFor();
    await press("Open the sample study");
    await expect.poll(() => app.page.getByText("12 of 12 trials").count(), { timeout: 60_000 }).toBe(8);
    await screenshot(app.page, "sample-study");
  });

  test("a visit runs the sample's protocol on the simulator, in a study of its own", async () => {
    await app.open(named("Live"));
    await press("Start simulator");
    if (process.env.SCREENSHOTS) await app.page.waitForTimeout(FULL_TRACES_MS);
    await screenshot(app.page, "live");
    await app.open(named("Visit"));
    await app.page.getByLabel(named("Name of the study")).fill("Practice");
    await app.page.getByLabel(named("Consent form version")).fill("1");
    await app.page.getByText(named("Agrees to be recorded")).click();
    await choose("Protocol", "Calm and exciting pictures");
    await press("Begin the visit");
    await press("Start recording");
    await press("Participant's window");
    const [participant] = await Promise.all([app.electron.waitForEvent("window"), press("Open the window")]);
    await participant.locator('[data-showing="message"]').waitFor();
    await press("Leave it out");
    await app.page.getByLabel("Seconds of each").waitFor();
    await press("Leave it out");
    await app.page.getByText("12 of 12 trials to go").waitFor();
    await press("Start");
    await participant.getByText("You will see pictures").waitFor();
    await participant.keyboard.press("Enter");
    await participant.locator("img.shown").waitFor();
    for (const prompt of ["How pleasant", "How stirred up"]) {
      await participant.getByRole("heading", { name: prompt }).waitFor();
      await participant.keyboard.press("5");
      await participant.keyboard.press("Enter");
    }
    await participant.locator("img.shown").waitFor();
    await screenshot(app.page, "visit-protocol");
    // The other eleven trials are like the first.
    await press("End visit");
    await press("Finish the visit");
    await participant.getByText("Thank you").waitFor();
  });

  test("the sample study gives a figure and a results sentence for its planted effect", async () => {
    await app.open(named("Results"));
    await choose("Study", "Sample study (simulated)");
    await choose("Compare by", "condition");
    await press("Run");
    const result = app.page.getByRole("region", { name: "Result" });
    await result.getByText(/^These data are simulated. Alpha power differed by condition/).waitFor();
    await screenshot(app.page, "results");
    expect(await result.textContent()).toMatch(/Possible confound.*Alpha power at .*exciting − calm = −\d/);
    const out = scratchFolder();
    for (const [control, name] of [
      ["Save PNG…", "alpha.png"],
      ["Save report…", "report.html"],
    ]) {
      await app.answerFileDialog(join(out, name));
      await app.page
        .getByRole("button", { name: named(control) })
        .first()
        .click();
      await app.page.getByText(`Saved "${name}"`).waitFor();
    }
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain(named("For a paper"));
    expect(app.pageErrors).toEqual([]);
  });
});
