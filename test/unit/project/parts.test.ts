// Adding a part takes its module and one entry in a registry. This test does just that to a copy of the source.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { projectRoot } from "../../support/outside.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";

const EXAMPLE = "shared/pipelines/features/amplitude.ts";
const copy = scratchFolder();
const work = join(copy, "work");
const guide = readFileSync(join(projectRoot, "docs/contributing.md"), "utf8");

/** Writes the toy as a module of its own, with the imports that it uses, and returns its path. */
function writeToy(name: string) {
  const [head, ...toys] = readFileSync(join(import.meta.dirname, "toy-parts.ts"), "utf8").split(/^\/\/ ## .*$/m);
  const toy = toys.find((text) => new RegExp(`export const ${name}\\b`).test(text)) ?? "";
  const imports = [...head.matchAll(/^import (?:type )?(?:\* as )?(.*) from .*$/gm)]
    .filter(([, names]) => names.match(/\b(?!type\b)\w+/g)?.some((each) => new RegExp(`\\b${each}\\b`).test(toy)))
    .map(([line]) => line.replace("../../../", "../"));
  writeFileSync(join(copy, `shared/${name}.ts`), imports.join("\n") + toy);
  return `shared/${name}.ts`;
}

/** Adds an import and an entry to the registry that the guide names. */
function register(registry: string, name: string, entry = name, module = writeToy(name)) {
  const [, file] = guide.match(new RegExp(`\`${registry}\` in \`([^\`]+)\``)) ?? [];
  const text = readFileSync(join(copy, file), "utf8");
  const withEntry = text.replace(new RegExp(`const ${registry}\\b.*? = [[{]`), `$&${entry},`);
  const from = posix.relative(posix.dirname(file), module);
  writeFileSync(join(copy, file), `import { ${name} } from "./${from}";\n${withEntry}`);
}

const node = (args: string[], cwd = copy) =>
  execFileSync(process.execPath, args, {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
    env: { ...process.env, CIRCUMPLEX_HOME: join(work, "home") },
  });
const circumplex = (call: string) => node([join(copy, "dist/cli.js"), ...call.split(" ")], work);
const json = (call: string) => JSON.parse(circumplex(`${call} --json`));
const read = (name: string) => readFileSync(join(work, name), "utf8");

beforeAll(() => {
  for (const path of ["shared", "electron", "renderer", "resources", "package.json", "tsconfig.json"]) {
    cpSync(join(projectRoot, path), join(copy, path), { recursive: true });
  }
  symlinkSync(join(projectRoot, "node_modules"), join(copy, "node_modules"), "junction");
  register("SOURCES", "toySource");
  register("FORMATS", "toyFormat");
  register("LAYOUTS", "toyStudy");
  register("FEATURE_SETS", "toyFeatures");
  register("LEARNERS", "toyLearner");
  register("METHODS", "toyMethod");
  register("STEP_TYPES", "toyStep");
  register("STEP_VIEWS", "toyStepView", "word: toyStepView");
  writeFileSync(join(copy, EXAMPLE), guide.match(/```ts\n(.*?)```/s)?.[1] ?? "");
  register("FEATURE_SETS", "amplitudeSet", "amplitudeSet", EXAMPLE);
  node(["--import", "tsx", "resources/scripts/build.ts"]);
  mkdirSync(work);
  writePlantedStudy(work);
});

test("the source compiles with the new parts", () => {
  expect(node(["node_modules/typescript/bin/tsc"])).toBe("");
});

test("a new source brings its flag and its streams, and a new format stores it", () => {
  expect(circumplex("record --help")).toMatch(/toy.*--tone-hz/s);
  expect(json("record --source toy --tone-hz 12 --speed max --out toy.xdf").sampleCount).toBe(512);
  circumplex("convert --to toy toy.xdf converted");
  expect(json("info converted/toy.toy")).toMatchObject({ format: "Toy", eeg: { sampleCount: 512 } });
  const secondValue = Number(read("converted/toy.toy").split(" ")[3]);
  expect(secondValue).toBeCloseTo(20 * Math.sin((2 * Math.PI * 12) / 128), 4);
});

test("a new feature set needs no method", () => {
  circumplex("features 0.csv --set toy --raw --out toy.csv");
  expect(read("toy.csv")).toMatch(/timeSec,count\.AF3,.*\r?\n0,128,/);
});

test("a new learner brings its flag, and is scored on a new study layout", () => {
  writeFileSync(join(work, "any.toystudy"), "");
  const result = json("evaluate any.toystudy --target valence --learner constant --guess 3 --threads 1");
  const errors = Array.from({ length: 24 }, (_, trial) => Math.abs(1 + (trial % 9) - 3));
  expect(result.score.mae).toBeCloseTo(errors.reduce((sum, error) => sum + error) / 24);
});

test("a new method brings its flag, JSON field, table and section of the report", () => {
  const outputs = "--report toy.html --tables tables --no-learning-curve --threads 1";
  const result = json(`evaluate trials.csv --method toy --target valence --column-count 3 ${outputs}`);
  expect(result.columnsUsed).toHaveLength(3);
  expect(read("toy.html")).toMatch(/Columns used/);
  expect(read("toy.html")).toContain("The first 3 columns were used.");
  expect(read("tables/columns-used.csv")).toContain(result.columnsUsed[0].name);
});

test("a new protocol step is rehearsed, and its answer recorded", () => {
  const blocks = [{ name: "Ask", steps: [{ type: "word", name: "mood" }] }];
  writeFileSync(join(work, "p.json"), JSON.stringify({ format: "circumplex-protocol", version: 1, name: "T", blocks }));
  circumplex("rehearse p.json --out rehearsal.xdf");
  expect(read("rehearsal.xdf")).toMatch(/"name":"mood".{0,200}"value":"fine"/);
});

test("the guide's example works as written", () => {
  const samples = Array.from({ length: 256 }, (_, index) => `${index / 128},${index % 2 ? 12 : -30}`);
  writeFileSync(join(work, "recording.csv"), ["timeSec,O1", ...samples].join("\n"));
  circumplex(guide.match(/npx circumplex (features .*)/)?.[1] ?? "");
  expect(read("amplitude.csv").trim().split(/\r?\n/)).toEqual([
    expect.stringContaining("timeSec,peakToPeak.O1"),
    "0,42",
    "1,42",
  ]);
});
