// The editor, and then every kind of step in the participant's window, in the real Electron with sound.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { median } from "../../shared/core/numbers.ts";
import { type App, axeViolations, hasElectron, launchApp } from "../support/app.ts";
import { startLoudspeaker } from "../support/loudspeaker.ts";
import { hasProgram, projectRoot } from "../support/outside.ts";
import { readXdfFile } from "../support/recorded-events.ts";
import { scratchFolder } from "../support/scratch.ts";
import { prepareVisit } from "../support/timed-visit.ts";
import { storeProtocol, until } from "../support/visit.ts";

const OUTPUT_DELAY_MS = 200;
const TONE_COUNT = 5;

describe.skipIf(!hasElectron || !hasProgram("pulseaudio"))("a protocol with every step", () => {
  const [home, scratch] = [scratchFolder(), scratchFolder()];
  const protocol = JSON.parse(readFileSync(join(projectRoot, "test/fixtures/stored/protocol-v2.json"), "utf8"));
  protocol.blocks.push({
    name: "Tones",
    steps: [{ type: "fixation", durationSec: 0.2 }, { type: "stimulus" }],
    stimuli: [{ file: "tone.wav", repeatCount: TONE_COUNT }],
  });
  copyFileSync(
    join(projectRoot, "test/fixtures/media/whole.wav"),
    join(storeProtocol(home, "all", protocol), "tone.wav"),
  );
  let app: App;
  let loudspeaker: Awaited<ReturnType<typeof startLoudspeaker>>;
  const press = (name: string | RegExp) => app.page.getByRole("button", { name, exact: true }).last().click();
  const saved = (id: string) => JSON.parse(readFileSync(join(home, "protocols", id, "protocol.json"), "utf8"));

  async function loadSheet(button: string, ...lines: string[]) {
    writeFileSync(join(scratch, "sheet.csv"), lines.join("\n"));
    await app.answerFileDialog(join(scratch, "sheet.csv"));
    await press(button);
  }

  beforeAll(async () => {
    loudspeaker = await startLoudspeaker(scratch, OUTPUT_DELAY_MS);
    app = await launchApp({ home, env: loudspeaker.env });
    await app.resize(1280, 720);
  });
  afterAll(async () => {
    await app?.close();
    loudspeaker?.close();
  });

  test("the editor loads spreadsheets, and loses no edit to the first click, a reload or a copy", async () => {
    const { page } = app;
    await app.open("Protocols");
    await page.getByRole("option", { name: /^Oddball/ }).click();
    await press("Copy to edit");
    await page.getByRole("heading", { name: "Oddball (copy)" }).waitFor();
    await page.getByLabel("Seconds to respond").first().fill("0.9");
    await press("Save");
    await until(() => saved("oddball-copy").blocks[1].steps[1].responseSec === 0.9);

    await loadSheet("Replace from a spreadsheet…", "word,correct,condition", "a,none,standard", "b,x,deviant");
    await page.getByText('Row 3: the correct key "x"').waitFor();
    await loadSheet("Replace from a spreadsheet…", "word,correct,condition", "a,none,standard", "b,space,deviant");
    await page.getByText("Loaded “sheet.csv”").waitFor();
    await page.getByRole("region", { name: "Block 1" }).getByRole("button", { name: "Questionnaire" }).click();
    await loadSheet(
      "Replace from a CSV…",
      "text,subscale,reversed,1,2,3",
      "I am awake.,alert,,No,A bit,Yes",
      "I am sleepy.,alert,yes",
    );
    await expect.poll(() => page.getByLabel("Text of item 2").inputValue()).toBe("I am sleepy.");
    await press("Ask again at the end");
    await page.getByText("Translate or replace").click();
    await page.getByLabel("German for “I am awake.”").fill("Ich bin wach.");
    expect(await axeViolations(page)).toEqual([]);

    await page.reload();
    await app.open("Protocols");
    await page.getByRole("option", { name: /^Oddball \(copy\)/ }).click();
    await page.getByText("Not saved").waitFor();
    await press("Copy");
    await page.getByRole("heading", { name: "Oddball (copy) (copy)" }).waitFor();
    const { blocks, translations } = saved("oddball-copy-copy");
    expect(blocks[5].stimuli.map(({ text }) => text)).toEqual(["a", "b"]);
    expect([blocks[0].steps[1], blocks[6].steps[0]]).toMatchObject([
      { when: "before" },
      { when: "after", points: ["No", "A bit", "Yes"] },
    ]);
    expect(translations).toEqual({ de: { texts: { "I am awake.": "Ich bin wach." } } });
  });

  test("a participant answers in Arabic, and each sound is marked when it is heard", async () => {
    const { viewer, participantPage: page, start } = await prepareVisit(app, "Every step", "Arabic");
    const showing = (type: string) => page.locator(`[data-showing="${type}"]`).waitFor();
    const leftOf = async (text: string) => (await page.getByText(text, { exact: true }).first().boundingBox()).x;
    await start();

    await showing("questionnaire");
    expect(await leftOf("إطلاقًا")).toBeGreaterThan(await leftOf("جيدًا جدًا"));
    expect(await axeViolations(page)).toEqual([]);
    await page.keyboard.type("41");
    await page.keyboard.type("\n2\n");
    await page.getByText("نعم").locator("..").click();
    await page.keyboard.press("Enter");
    await showing("rating");
    await page.keyboard.type("-3");
    await page.keyboard.press("Enter");
    await showing("slider");
    for (const key of ["Enter", "ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
    await page.keyboard.press("Enter");
    await showing("number");
    await page.keyboard.type("21,5\n");
    for (const word of ["ممرضة", "NUSRE", "ممرضة"]) {
      await page.getByText(word).waitFor();
      await page.keyboard.press("j");
    }
    await showing("continuous-rating");
    for (const key of ["ArrowUp", "ArrowUp", "ArrowLeft"]) await page.keyboard.press(key);
    await showing("text");
    await page.keyboard.type("مرحبا!");
    await page.keyboard.press("Enter");
    await app.page.getByText("trials are usable").waitFor();

    // Three words and a story come before the tones.
    const tones = () => viewer.feed.filter(({ label }) => label === "stimulus").slice(4);
    await until(() => tones().length === TONE_COUNT && loudspeaker.heardSec().length === TONE_COUNT);
    viewer.close();
    const errorsMs = tones().map(({ timeSec }, index) => 1000 * (timeSec - loudspeaker.heardSec()[index]));
    expect(Math.abs(median(errorsMs))).toBeLessThan(OUTPUT_DELAY_MS / 5);

    await app.open("Protocols");
    await app.page.getByRole("option", { name: /^Every step/ }).click();
    await press("Delete the protocol");
    await press("Delete");
    await app.page.getByText("uses this protocol and is not finished").waitFor();

    const { markers, blocks } = await readXdfFile(join(home, "library/Timing/P001/visit-01/P001_visit-01_run-1.xdf"));
    const values = (name: string) =>
      markers.filter(({ label, data }) => label === "answer" && data.name === name).map(({ data }) => data.value);
    expect(["mood_before_calm", "change", "tired", "warmth", "response_correct", "thought"].map(values)).toEqual([
      [9],
      [-3],
      [5.1],
      [21.5],
      [1, 0, 1],
      ["مرحبا!"],
    ]);
    expect(blocks.findLast(({ streamId }) => streamId === "other").values).toEqual(Float32Array.of(0.1, 0.2));
    expect(app.pageErrors).toEqual([]);
  });
});

test.skipIf(!hasElectron)("a rating follows the mouse while a clip plays, and ends with the clip", async () => {
  const home = scratchFolder();
  const steps = [{ type: "continuous-rating", name: "mean", axes: "both" }];
  const blocks = [{ name: "Film", steps, stimuli: [{ file: "demonstration/happiness-1.webm" }] }];
  storeProtocol(home, "film", { format: "circumplex-protocol", version: 2, name: "Film", blocks });
  const app = await launchApp({ home });
  onTestFinished(() => app.close());
  const { viewer, participantPage: page, start } = await prepareVisit(app, "Film");
  viewer.close();
  await start();
  const pad = await page.locator(".participant-pad-field").boundingBox();
  await page.mouse.move(pad.x + 0.75 * pad.width, pad.y + 0.9 * pad.height);
  const clipSec = await page.locator("video.shown").evaluate((video: HTMLVideoElement) => video.duration);
  await app.page.getByText("trials are usable").waitFor();

  const read = await readXdfFile(join(home, "library/Timing/P001/visit-01/P001_visit-01_run-1.xdf"));
  const ratings = read.blocks.filter(({ streamId }) => streamId === "other");
  expect([...ratings.at(-1).values]).toEqual([expect.closeTo(0.5, 1), expect.closeTo(-0.8, 1)]);
  const onsetSec = read.markers.find(({ label }) => label === "stimulus").timeSec;
  expect((ratings.at(-1).timeSec - onsetSec) / clipSec).toBeGreaterThan(0.5);
  const answers = read.markers
    .filter(({ label }) => label === "answer")
    .map(({ data }) => [data.name, Math.sign(data.value)]);
  expect(answers).toEqual([
    ["mean_valence", 1],
    ["mean_arousal", -1],
  ]);
  expect(app.pageErrors).toEqual([]);
});
