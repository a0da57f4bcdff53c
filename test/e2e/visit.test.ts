// One operator and one participant, from the door to BIDS, in the real Electron with both windows.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type App, axeViolations, hasElectron, launchApp, screenshot } from "../support/app.ts";
import { cliJson } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { storeShortProtocol } from "../support/visit.ts";

const TRIAL_COUNT = 16;
const PATIENCE = { timeout: 60_000 };

describe.skipIf(!hasElectron)("a guided visit on the desktop", () => {
  const home = scratchFolder();
  let app: App;
  let participantPage: Page;
  const given = new Map<string, string[]>();
  const press = (name: string | RegExp) => app.page.getByRole("button", { name, exact: true }).click();
  const showing = (what: string) => participantPage.locator(`.participant-screen[data-showing="${what}"]`);
  const folder = storeShortProtocol(home, TRIAL_COUNT, 3, 1);

  async function choose(label: string, option: string | RegExp) {
    await app.page
      .getByRole("button", { name: new RegExp(`${label}$`) })
      .last()
      .click();
    await app.page.getByRole("option", { name: option }).click();
  }

  /** A busy button is announced by an element that outlives the button for some seconds, and then has no name. */
  async function operatorViolations() {
    await app.page.evaluate(() => {
      for (const announcement of document.querySelectorAll('[data-live-announcer] [role="img"]')) announcement.remove();
    });
    return axeViolations(app.page);
  }

  beforeAll(async () => {
    app = await launchApp({ home });
    await app.resize(1280, 720);
  });
  afterAll(() => app?.close());

  test("the editor names a fault, saves a change, and previews clips that really play", async () => {
    await app.open("Protocols");
    await app.page.getByRole("option", { name: /^Videos/ }).click();
    await app.page.getByText("Every file plays (11 checked).").waitFor();
    await press("Copy to edit");
    await app.page.getByRole("heading", { name: "Videos (copy)" }).waitFor();
    await app.page.getByLabel("Column in the data").first().fill("emotion");
    await app.page.getByText('block 2 uses the name "emotion" twice').waitFor();
    await app.page.getByLabel("Column in the data").first().fill("named");
    await app.page.getByRole("region", { name: "Block 2" }).getByRole("button", { name: "Remove step 1" }).click();
    await press("Save");
    await expect
      .poll(() => readFileSync(join(home, "protocols/videos-copy/protocol.json"), "utf8"), PATIENCE)
      .toContain('"named"');
    expect(await operatorViolations()).toEqual([]);

    await press("Preview");
    await app.page.getByRole("button", { name: "Continue" }).waitFor();
    await app.page.keyboard.press("Enter");
    await app.page.waitForFunction(() => document.querySelector<HTMLVideoElement>("video.shown")?.currentTime > 0.3);
    await app.page.keyboard.press("Escape");
    await app.page.getByRole("dialog").waitFor({ state: "detached" });
  });

  test("a picture that will not decode is named at enrolment, and keeps the visit from beginning", async () => {
    const picture = join(folder, "demonstration/picture-11.svg");
    const whole = readFileSync(picture);
    writeFileSync(picture, whole.subarray(0, 150));
    await app.open("Visit");
    await app.page.getByLabel("Name of the study").fill("Pilot");
    await app.page.getByLabel("Consent form version").fill("1.0");
    for (const choice of ["be recorded", "the training", "the sharing"])
      await app.page.getByText(`Agrees to ${choice}`).click();
    await choose("Protocol", "Short");
    await app.page.getByText("“demonstration/picture-11.svg” cannot be decoded").waitFor();
    expect(await app.page.getByRole("button", { name: "Begin the visit" }).isDisabled()).toBe(true);
    expect(await operatorViolations()).toEqual([]);
    writeFileSync(picture, whole);
    await press("Check again");
    await press("Begin the visit");
    await app.page.getByRole("heading", { name: "P001, visit 1" }).waitFor();
  });

  test("after the fit, the stop key blanks a picture at once and pauses the protocol", async () => {
    await press("Start simulator");
    await app.page.getByText("The visit starts its own recording.").waitFor();
    expect(await app.page.getByRole("button", { name: "Record", exact: true }).count()).toBe(0);
    await expect.poll(() => app.page.getByRole("button", { name: "Start recording" }).isEnabled(), PATIENCE).toBe(true);
    await screenshot(app.page, "visit-fit");
    await press("Start recording");
    await press("Start");
    const refusal = app.page.getByRole("alert").getByText("window is not open");
    await refusal.waitFor();
    await press("Participant's window");
    [participantPage] = await Promise.all([app.electron.waitForEvent("window"), press("Open the window")]);
    await showing("message").waitFor();
    await refusal.waitFor({ state: "detached" });
    await press("Leave it out");
    await app.page.getByLabel("Seconds of each").waitFor();
    await press("Leave it out");
    await app.page.getByText(`${TRIAL_COUNT} of ${TRIAL_COUNT} trials to go`).waitFor();
    await press("Start");
    await participantPage.locator("img.shown").waitFor();
    const leftAfterKey = await participantPage.evaluate(() => {
      window.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
      return document.querySelectorAll("img").length;
    });
    expect(leftAfterKey).toBe(0);
    await app.page.getByRole("alert").getByText("The participant pressed the stop key.").waitFor();
    expect(await operatorViolations()).toEqual([]);
    await press(/^(Repeat the trial|Go on)$/);
    await press("Show it again");
  });

  test("the participant rates by keyboard, from no preset value", { timeout: 400_000 }, async () => {
    const { plan } = JSON.parse(readFileSync(join(home, "library/Pilot/P001/visit-01/visit.json"), "utf8"));
    for (const [index, { stimulus }] of plan.entries()) {
      const ratings = ["valence", "arousal"].map((name) =>
        String(stimulus.norms[name] > 4 ? 9 + (index % 2) : 1 + (index % 2)),
      );
      given.set(stimulus.file, ratings);
      for (const [at, prompt] of ["How pleasant", "How stirred up"].entries()) {
        await participantPage.getByRole("heading", { name: prompt }).waitFor();
        if (index === 0) {
          await participantPage.keyboard.press("Enter");
          expect(await participantPage.locator(":checked").count()).toBe(0);
          expect(await axeViolations(participantPage)).toEqual([]);
          await screenshot(participantPage, "participant-rating");
        }
        await participantPage.keyboard.press(ratings[at].slice(-1));
        await participantPage.keyboard.press("Enter");
      }
    }
    await app.page.getByText(`of ${TRIAL_COUNT} trials are usable`).waitFor();
    await app.page.getByRole("img", { name: `valence: ratings of ${TRIAL_COUNT} stimuli` }).waitFor();
    await screenshot(app.page, "visit-summary");
    expect(await operatorViolations()).toEqual([]);
  });

  test("one click trains a model that beats chance, and feedback follows the simulator's hidden state", async () => {
    await press("Next");
    await press("Train");
    await app.page.getByText("It beats chance").waitFor({ timeout: 170_000 });
    await press("Next");
    await press("Start feedback");
    await showing("feedback").waitFor();
    const place = () =>
      participantPage.evaluate(() => {
        const dot = document.querySelector<HTMLElement>('[data-reliable="true"] .feedback-centre');
        return dot && [Number.parseFloat(dot.style.left) > 50, Number.parseFloat(dot.style.top) < 50];
      });
    await press(/Steer/);
    for (const [pleasant, aroused] of [
      [true, false],
      [false, true],
    ]) {
      await app.page.getByRole("slider", { name: "Valence" }).press(pleasant ? "End" : "Home");
      await app.page.getByRole("slider", { name: "Arousal" }).press(aroused ? "End" : "Home");
      await expect.poll(place, { ...PATIENCE, interval: 300 }).toEqual([pleasant, aroused]);
    }
    await app.page.keyboard.press("Escape");
    expect([await operatorViolations(), await axeViolations(participantPage)]).toEqual([[], []]);
  });

  test("the visit's BIDS export holds every rating", async () => {
    await press("End visit");
    await press("Finish the visit");
    await participantPage.getByText("Thank you").waitFor();
    const out = join(scratchFolder(), "bids");
    await cliJson(["export-bids", join(home, "library/Pilot/P001/visit-01/P001_visit-01_run-1.xdf"), "--out", out]);
    const events = readdirSync(out, { recursive: true, encoding: "utf8" }).find((name) => name.endsWith("_events.tsv"));
    const [header, ...rows] = readFileSync(join(out, events), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split("\t"));
    const cell = (row: string[], column: string) => row[header.indexOf(column)];
    const rated = rows.filter((row) => cell(row, "valence") !== "n/a");
    expect(rated.map((row) => [cell(row, "valence"), cell(row, "arousal")])).toEqual([...given.values()]);
    expect(app.pageErrors).toEqual([]);
  });
});
