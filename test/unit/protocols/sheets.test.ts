import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPictureFolder } from "../../../electron/storage/protocols/picture-folder.ts";
import { loadTrials } from "../../../electron/storage/protocols/sheets.ts";
import { checkStimuli } from "../../../electron/storage/protocols/stimuli.ts";
import { ProtocolStore } from "../../../electron/storage/protocols/store.ts";
import { readQuestionnaireSheet } from "../../../shared/protocols/sheets/questionnaire-sheet.ts";
import { readTrialSheet } from "../../../shared/protocols/sheets/trial-sheet.ts";
import { projectRoot } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const bytesOf = (...lines: string[]) => new TextEncoder().encode(lines.join("\r\n"));
const demonstration = (file: string) => join(projectRoot, "resources/protocols/demonstration", file);

describe("a spreadsheet of trials", () => {
  const needs = { otherNames: ["prime"], keys: ["f", "j"] };
  const stimuliOf = (...lines: string[]) =>
    readTrialSheet("t.csv", bytesOf(...lines), { otherNames: [] }).trials.map(({ stimulus }) => stimulus);

  test("gives stimuli, keys, repeats, norms and labels", () => {
    const sheet = bytesOf(
      "My study",
      "Prime;Target;Correct key;Repeats;Word length;condition;Valence norm;tags",
      "doctor;NURSE;J;3;5;related;6,5;",
      "faces/a.png;طبيب;f;;4;none;;blood, needles",
    );
    const { trials, mistakes } = readTrialSheet("t.csv", sheet, needs);
    expect(mistakes).toEqual([]);
    expect(trials.map(({ stimulus }) => stimulus)).toEqual([
      {
        others: { prime: { text: "doctor" } },
        text: "NURSE",
        correctKey: "j",
        repeatCount: 3,
        labels: { Word_length: 5, condition: "related" },
        norms: { valence: 6.5 },
      },
      {
        others: { prime: { file: "faces/a.png" } },
        text: "طبيب",
        correctKey: "f",
        labels: { Word_length: 4, condition: "none" },
        tags: ["blood", "needles"],
      },
    ]);
  });

  test("names every mistake by the row that a spreadsheet shows", () => {
    const sheet = bytesOf(
      "prime,target,correct,repeats,length",
      'a,"two\nlines",f,1,1',
      "",
      "a,b,k,1,1",
      ",b,f,1,1",
      "a,,f,1,1",
      "a,b,f,0,1",
      "a,b.heic,f,1,1",
      "a,b,f,1,5x",
    );
    expect(readTrialSheet("t.csv", sheet, needs).mistakes).toEqual([
      `Row 4: the correct key "k" is not one of the step's keys (f, j).`,
      'Row 5: "prime" is empty.',
      "Row 6: the row needs either a file or a text.",
      'Row 7: "0" under "repeats" must be at least 1.',
      expect.stringMatching(/^Row 8: "b.heic" under "target" must end in one of jpg/),
      'Row 9: "5x" under "length" is not plainly a number.',
    ]);
  });

  test("keeps a single column of sentences whole, and says when it leaves a row out", () => {
    expect(stimuliOf("text", "Well, I won", "Sadly, I lost")).toEqual([
      { text: "Well, I won" },
      { text: "Sadly, I lost" },
    ]);
    expect(readTrialSheet("t.csv", bytesOf("word", "kind", "mean"), { otherNames: [] }).notes[0]).toMatch(
      /^Row 3 \("mean"\) was left out/,
    );
  });

  test("copies its files into the protocol only if no row has a mistake", async () => {
    const [store, folder] = [new ProtocolStore(scratchFolder()), scratchFolder()];
    const id = await store.copyEdited("oddball", undefined);
    const copy = join((await store.open(id)).folder, "a.svg");
    copyFileSync(demonstration("picture-01.svg"), join(folder, "a.svg"));
    const load = (...rows: string[]) => {
      writeFileSync(join(folder, "t.csv"), bytesOf("file,kind", ...rows));
      return loadTrials(store, id, join(folder, "t.csv"), { otherNames: [] });
    };
    expect([(await load("a.svg,x", "b.svg,y")).mistakes, existsSync(copy)]).toEqual([
      ['Row 3: "b.svg" is missing.'],
      false,
    ]);
    const { value } = await load("a.svg,x", "a.svg,y", "oddball/circle.svg,z");
    expect([value.map(({ file }) => file), existsSync(copy)]).toEqual([["a.svg", "a.svg", "oddball/circle.svg"], true]);
  });
});

describe("a questionnaire's CSV", () => {
  const HEADER = "name,text,subscale,reversed,expected,0,1,2";

  test("gives items, the labels of the points and their first value", () => {
    const sheet = bytesOf(
      HEADER,
      'q1,I am calm.,"calm, total",,,Never,Sometimes,Often',
      "2,I am tense.,calm,yes,,,,",
      "c,Choose yes.,,,1,no,yes,",
    );
    expect(readQuestionnaireSheet("q.csv", sheet).value).toEqual({
      low: 0,
      points: ["Never", "Sometimes", "Often"],
      items: [
        { name: "q1", text: "I am calm.", subscales: ["calm", "total"] },
        { name: "item2", text: "I am tense.", subscales: ["calm"], reversed: true },
        { name: "c", text: "Choose yes.", expected: 1, points: ["no", "yes"] },
      ],
    });
  });

  test("names every mistake by its row", () => {
    const rows = [
      "a,One,s,,,x,y,z",
      "a,Two,s,,,,,",
      "b,,s,,,,,",
      "c,Four,s,maybe,,,,",
      "d,Five,,,3,,,",
      "e,Six,s,,1,,,",
      "f,Seven,s,,,x,,z",
    ];
    const { value, mistakes } = readQuestionnaireSheet("q.csv", bytesOf(HEADER, ...rows));
    expect(value).toBeUndefined();
    expect(mistakes).toEqual([
      'Row 3: the name "a" belongs to an earlier item.',
      'Row 4: the cell under "text" must not be empty.',
      'Row 5: "reversed" must be yes or no, not "maybe".',
      "Row 6: the attention check expects 3, but the points run from 0 to 2.",
      "Row 7: an attention check is not scored, so it cannot be reversed or be in a subscale.",
      "Row 8: point 1 has no label, and every point needs one.",
    ]);
  });
});

describe("files that cannot be shown whole", () => {
  test("a file of any format that states its end is refused when it is cut short", async () => {
    const [folder, fixtures] = [scratchFolder(), join(projectRoot, "test/fixtures/media")];
    const endings = ["jpg", "png", "gif", "bmp", "webp", "mp4", "webm", "wav", "ogg", "mp3"];
    const files = endings.map((ending) => `whole.${ending}`);
    expect((await checkStimuli(fixtures, files)).faults).toEqual([]);
    for (const file of files) {
      const bytes = readFileSync(join(fixtures, file));
      writeFileSync(join(folder, file), bytes.subarray(0, Math.floor(0.9 * bytes.length)));
    }
    expect((await checkStimuli(folder, files)).faults).toEqual(
      files.map((file) => ({ file, problem: expect.stringContaining("cut short") })),
    );
  });

  test("HEIC and TIFF pictures in a folder are named", async () => {
    const folder = scratchFolder();
    for (const name of ["a.HEIC", "b.tiff", "notes.txt"]) writeFileSync(join(folder, name), "x");
    await expect(readPictureFolder(folder)).rejects.toThrow('"a.HEIC", "b.tiff"');
    copyFileSync(demonstration("picture-01.svg"), join(folder, "c.svg"));
    expect((await readPictureFolder(folder)).passedOver.problem).toBe(
      'Left out for their format or name: "a.HEIC", "b.tiff".',
    );
  });
});
