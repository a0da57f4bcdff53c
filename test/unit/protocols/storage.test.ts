import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPictureFolder } from "../../../electron/storage/protocols/picture-folder.ts";
import { checkStimuli } from "../../../electron/storage/protocols/stimuli.ts";
import { ProtocolStore, readBuiltIn, readProtocolFile } from "../../../electron/storage/protocols/store.ts";
import { allocateNext } from "../../../electron/storage/protocols/study-plans.ts";
import { readProgress, readVisit } from "../../../electron/storage/protocols/visits.ts";
import { mediaFilesOf } from "../../../shared/protocols/plan.ts";
import { quadrantOf, selectPictures } from "../../../shared/protocols/selection.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { hasShared, projectRoot, sharedPath } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { builtIn, builtInText, draft } from "./support.ts";

const JPEG_START = Buffer.from([0xff, 0xd8, 0xff, 0xe0]);
const stored = (name: string) => join(projectRoot, "test/fixtures/stored", name);

function folderWith(files: Record<string, string | Buffer>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(folder, name, ".."), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

describe("stored protocols", () => {
  test("a copy holds its own stimuli, takes a free name, and can be changed and removed", async () => {
    const store = new ProtocolStore(scratchFolder());
    const id = await store.copy(await readBuiltIn("videos"));
    expect(id).toBe("videos-2");
    const { protocol, folder } = await store.open(id);
    expect((await checkStimuli(folder, mediaFilesOf(protocol))).found.size).toBe(11);
    await expect(store.save(id, { ...protocol, blocks: [] })).rejects.toThrow("must hold a block");
    await store.save(id, { ...protocol, name: "Ours" });
    expect((await store.list()).map((one) => one.protocol.name)).toEqual(["Pictures", "Videos", "Oddball", "Ours"]);

    const chosen = join(folderWith({ "a:b.jpg": JPEG_START }), "a:b.jpg");
    expect([await store.addFile(id, chosen), await store.addFile(id, chosen)]).toEqual(["a_b.jpg", "a_b-2.jpg"]);
    await store.remove(id);
    expect(existsSync(folder)).toBe(false);
  });

  test.each(["pictures", "..", "../protocols", ""])("%j cannot be changed or removed", async (id) => {
    const store = new ProtocolStore(folderWith({ "protocol.json": "{}", "protocols/protocol.json": "{}" }));
    await expect(store.remove(id)).rejects.toThrow("not one of the lab's own");
    await expect(store.save(id, draft())).rejects.toThrow("not one of the lab's own");
  });

  // Only an administrator may link to a file on Windows.
  test.skipIf(process.platform === "win32")(
    "a link out of the folder is refused, and nothing of that protocol is imported",
    async () => {
      const outer = folderWith({ "private.png": JPEG_START, "in/protocol.json": JSON.stringify(draft()) });
      symlinkSync(join(outer, "private.png"), join(outer, "in/a.png"));
      const home = scratchFolder();
      await expect(new ProtocolStore(home).copy(await readProtocolFile(join(outer, "in")))).rejects.toThrow(
        "outside the protocol's folder",
      );
      expect(readdirSync(home)).toEqual([]);
    },
  );

  test("a damaged protocol is listed with its problem beside the others", async () => {
    const listed = await new ProtocolStore(folderWith({ "protocols/x/protocol.json": "{" })).list();
    expect(listed.map((one) => one.problem?.code)).toEqual([undefined, undefined, undefined, "bad-protocol"]);
  });

  test("a protocol that Notepad saved as Unicode reads the same, and an oversized one is refused", async () => {
    const folder = folderWith({
      "p.json": Buffer.from(`\uFEFF${builtInText("videos")}`, "utf16le"),
      "big.json": " ".repeat(4_000_001),
    });
    expect((await readProtocolFile(join(folder, "p.json"))).protocol).toEqual(builtIn("videos"));
    await expect(readProtocolFile(join(folder, "big.json"))).rejects.toThrow("at most 4 MB");
  });
});

describe("files of version 1", () => {
  const whole = (name: string) => JSON.parse(readFileSync(stored(name), "utf8"));

  test("a protocol opens whole", async () => {
    expect((await readProtocolFile(stored("protocol-v1.json"))).protocol).toEqual(whole("protocol-v1.json"));
  });

  test("a visit opens whole and goes on, and a newer one is refused", async () => {
    const { version: _, ...content } = whole("visit-v1.json");
    const place = { folder: folderWith({ "visit.json": readFileSync(stored("visit-v1.json")) }) };
    const visit = await readVisit(place);
    expect(visit).toEqual(content);
    const progress = await readProgress({ place, record: visit });
    expect([progress, visit.plan[progress.pending[0]].trial]).toEqual([content.progress, 2]);
    const newer = folderWith({ "visit.json": JSON.stringify({ ...content, version: 3 }) });
    await expect(readVisit({ folder: newer })).rejects.toThrow("Update Circumplex");
  });

  test("a study's allocation goes on as it began", async () => {
    const folder = scratchFolder();
    cpSync(stored("allocation-v1.json"), join(folder, "allocation.json"));
    const next = await Promise.all([1, 2, 3, 4, 5, 6].map(() => allocateNext(folder)));
    expect(next).toEqual(["sham", "sham", "real", "sham", "sham", "real"]);
  });
});

test("a protocol file that names an unknown training method is refused", async () => {
  const protocol = { ...(await readBuiltIn("pictures")).protocol, training: { method: "gargg", targets: ["valence"] } };
  const folder = folderWith({ "protocol.json": JSON.stringify(protocol) });
  await expect(readProtocolFile(folder)).rejects.toThrow('no training method "gargg"');
});

describe("norms", () => {
  test.each([
    ["plain", "file,valence,arousal\nGrüße 1.jpg,2.5,6\n"],
    [
      "German Excel",
      Buffer.from("Normen 2026;;\r\n;;\r\nFile;Valence mean;Arousal mean\r\nGrüße 1;2,5;6\r\n;;\r\n", "latin1"),
    ],
    ["Unicode text", Buffer.from("\uFEFFPICTURE\tArousal_mean\tValence_mean\r\ngrüße_1.JPG \t6\t2.5\r\n", "utf16le")],
  ])("are read from a %s table", async (_, table) => {
    const { pictures, norms } = await readPictureFolder(
      folderWith({ "norms.csv": table, "set/Grüße 1.jpg": JPEG_START }),
    );
    expect(pictures).toEqual([{ file: "set/Grüße 1.jpg", theme: "Grüße", norms: { valence: 2.5, arousal: 6 } }]);
    expect(norms.scale).toEqual([1, 7]);
  });

  test.each([
    ["file,valence\na.jpg,3\n", "lacks a column"],
    ["file,valence,arousal\na.jpg,high,3\n", "Line 2"],
    ["file,valence,arousal\nb.jpg,3,3\n", "names a picture"],
    ["file,valence,arousal\na.jpg,55,3\n", "outside the scale"],
    ["file,valence,arousal\na.jpg,2,3\nA.jpg,6,3\n", "more than one row"],
  ])("%j is refused with its cause", async (table, message) => {
    await expect(readPictureFolder(folderWith({ "norms.csv": table, "a.jpg": JPEG_START }))).rejects.toThrow(message);
  });

  test("without norms, pictures are drawn at random, or too few are refused", () => {
    const pictures = ["a", "b", "c", "d"].map((theme) => ({ file: `${theme}.jpg`, theme }));
    const options = { count: 3, practiceCount: 2, seed: 1, excludedThemes: ["B"] };
    expect(
      selectPictures(pictures, options)
        .trials.map(({ theme }) => theme)
        .sort(),
    ).toEqual(["a", "c", "d"]);
    expect(() => selectPictures(pictures, { ...options, count: 4 })).toThrow(
      "4 pictures are needed, and 3 can be used",
    );
  });
});

describe.skipIf(!hasShared)("OASIS", () => {
  const norms = sharedPath("data/oasis-norms/OASIS.csv");

  test("its 900 norms give ten pictures from each quadrant, without excluded themes", async () => {
    const rows = readFileSync(norms, "utf8")
      .split("\r")
      .slice(1)
      .map((line) => line.split(","));
    const folder = folderWith(Object.fromEntries(rows.map(([, theme]) => [`images/${theme.trim()}.jpg`, JPEG_START])));
    const pick = (...args: string[]) => cliJson(["pick-pictures", folder, "--norms", norms, ...args]);

    expect((await readPictureFolder(folder, norms)).pictures.filter((one) => one.norms)).toHaveLength(900);
    const picked = await pick();
    expect(picked).toMatchObject({ folder: expect.any(String), normScale: [1, 7] });
    for (const quadrant of [0, 1, 2, 3]) {
      expect(picked.pictures.filter((one) => quadrantOf(one, [1, 7]) === quadrant)).toHaveLength(10);
    }
    for (const { file, valence, arousal } of picked.pictures) {
      const row = rows.find(([, theme]) => file === `images/${theme.trim()}.jpg`);
      expect([valence, arousal]).toEqual([Number(row[4]), Number(row[7])]);
      expect(file).not.toMatch(/Nude|BDSM|Dead bodies|Injury/);
    }
    const theme = /images\/(.*) \d/.exec(picked.pictures[0].file)[1];
    expect(JSON.stringify((await pick("--exclude", theme)).pictures)).not.toMatch(new RegExp(`/${theme} \\d`));
    expect(await runCli(["pick-pictures", folder, "--norms", norms, "--count", "800"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("unpleasant, calm"),
    });
  });
});
