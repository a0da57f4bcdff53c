import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { removeCachedFeatures } from "../../../electron/storage/feature-cache.ts";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import trainingKills from "../../soak/cases/training-kills.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";

function setUp() {
  const [path, cacheFolder] = [writePlantedStudy(scratchFolder(), ["A", "B"]), scratchFolder()];
  const fill = async (settings = {}, study = path) =>
    (await analyse("cache", { paths: [study], cacheFolder, threads: 1, settings: { method: "asiri", ...settings } }))
      .computed;
  const entries = () =>
    readdirSync(cacheFolder, { recursive: true, encoding: "utf8" })
      .map((name) => join(cacheFolder, name))
      .filter((entry) => statSync(entry).isFile() && statSync(entry).size > 0);
  return { path, folder: dirname(path), cacheFolder, fill, entries };
}

test("features are kept by content: a moved study is found, and a changed file or recipe is not", async () => {
  const { folder, fill } = setUp();
  expect([await fill(), await fill()]).toEqual([2, 0]);
  const moved = scratchFolder();
  cpSync(folder, moved, { recursive: true });
  expect(await fill({}, moved)).toBe(0);
  appendFileSync(join(folder, "0.csv"), "\n");
  expect(await fill()).toBe(1);
  expect(await fill({ mainsHz: 60 })).toBe(2);
});

test("an entry that is cut short or has a changed byte is computed again", async () => {
  const { fill, entries } = setUp();
  await fill();
  const whole = entries().map((entry) => readFileSync(entry));
  for (const [index, entry] of entries().entries()) {
    const bytes = Buffer.from(whole[index]);
    bytes[bytes.length - 9] ^= 1;
    writeFileSync(entry, index % 2 ? bytes : whole[index].subarray(0, 100));
  }
  expect(await fill()).toBe(2);
  expect(entries().map((entry) => readFileSync(entry))).toEqual(whole);
});

test("a file's entries are removed even after it has changed and gone, and no other file's", async () => {
  const { folder, cacheFolder, fill, entries } = setUp();
  await fill();
  appendFileSync(join(folder, "0.csv"), "\n");
  await fill();
  rmSync(join(folder, "0.csv"));
  expect(await removeCachedFeatures([join(folder, "0.csv")], cacheFolder)).toHaveLength(2);
  // The other file keeps its offline features, its causal features and the check of its length.
  expect(entries()).toHaveLength(3);
});

test("a cache that cannot be written costs a warning, not the result", async () => {
  const { path } = setUp();
  const request = { paths: [path], cacheFolder: path, threads: 1, target: "valence" };
  const { warnings } = await analyse("evaluate", { ...request, settings: { method: "asiri", treeCount: 5 } });
  expect(warnings.join()).toContain("cache cannot be written");
});

test("training that is killed leaves no part of a model or of the cache to be taken for whole", async () => {
  expect(await trainingKills("quick")).toContain("kills");
});
