// The fixtures were written by release 0.1.0 itself. They are never made again: add to the interface, but never remove.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { cliPath, runCli } from "../../support/cli.ts";
import { projectRoot } from "../../support/outside.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { describeInterface } from "../../support/public-interface.ts";
import { scratchFolder } from "../../support/scratch.ts";

const fixture = (name: string) => join(projectRoot, "test/fixtures/releases/0.1.0", name);
const released = JSON.parse(readFileSync(fixture("interface.json"), "utf8"));

test("every released flag, JSON field and CSV column is still there", async () => {
  const found = await describeInterface(cliPath, scratchFolder(), released.commands);
  const missing = Object.entries<string[]>(released.interface).flatMap(([call, items]) =>
    items.filter((item) => !found[call].includes(item)).map((item) => `${call} lacks ${item}`),
  );
  expect(missing).toEqual([]);
});

test("every released export is still there", async () => {
  const exported = await import(pathToFileURL(join(projectRoot, "dist/index.js")).href);
  expect(Object.keys(exported)).toEqual(expect.arrayContaining(released.exports));
});

test.each(["circumplex", "garg", "asiri"])("a released %s model gives the estimates that it gave", async (method) => {
  const folder = scratchFolder();
  writePlantedStudy(folder, ["A"]);
  const { stdout } = await runCli(["predict", join(folder, "0.csv"), "--model", fixture(`${method}.json`), "--json"]);
  const lines = stdout.trim().split("\n");
  const expected = JSON.parse(readFileSync(fixture("estimates.json"), "utf8"))[method];
  const closeNumbers = (_: string, value: unknown) => (typeof value === "number" ? expect.closeTo(value, 6) : value);
  expect(lines.map((line) => JSON.parse(line))).toMatchObject(JSON.parse(JSON.stringify(expected), closeNumbers));
});
