import { appendFileSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { withdraw } from "../../../electron/storage/library/withdrawal.ts";
import { listAnalyses, noteMadeFrom, readAnalysis } from "../../../electron/storage/saved-analyses.ts";
import { changesSince, runAndSave } from "../../../electron/workers/results/saved-runs.ts";
import { withPrintResolution } from "../../../shared/formats/png-resolution.ts";
import { analysisDifferences, differs } from "../../../shared/report/analysis-differences.ts";
import { reportOfAny } from "../../../shared/report/any-result.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { writeGroupStudy } from "../../support/group-study.ts";
import { addVisit, laptopWith, recordingOf, trialAt, who } from "../../support/library.ts";
import { projectRoot } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";

const FIXTURE = join(projectRoot, "test/fixtures/stored/analysis-v1.json");
const SETTINGS = { measures: ["power_alpha"], by: ["condition"] };
const newStudy = () => writeGroupStudy(join(scratchFolder(), "study"), { participantCount: 4 });
const run = (homeFolder, study, more = {}) =>
  runAndSave({
    kind: "compare",
    paths: [study],
    settings: SETTINGS,
    threads: 1,
    homeFolder,
    cacheFolder: join(homeFolder, "cache"),
    ...more,
  });

describe("a saved analysis", () => {
  test("reopens whole, and shows how another differs", async () => {
    const [home, study] = [scratchFolder(), newStudy()];
    const first = await run(home, study);
    const second = await run(home, study, { settings: { ...SETTINGS, correction: "none" } });
    expect(await readAnalysis(first.path)).toEqual(first.analysis);
    expect((await listAnalyses(home)).analyses).toHaveLength(2);
    const { settings, data, results } = analysisDifferences(first.analysis, second.analysis);
    expect([settings, data]).toEqual([[{ name: "correction", first: "holm", second: "none" }], []]);
    expect(results.some(differs)).toBe(true);
  });

  test("names each change to its data, and takes a move for none", async () => {
    const [home, study] = [scratchFolder(), newStudy()];
    const { analysis } = await run(home, study);
    const moved = join(scratchFolder(), "moved");
    cpSync(study, moved, { recursive: true });
    const changes = (path) => changesSince({ ...analysis, run: { ...analysis.run, paths: [path], cacheFolder: home } });
    expect([await changes(study), await changes(moved)]).toEqual([[], []]);
    appendFileSync(join(study, "p1.csv"), "\n");
    expect(await changes(study)).toEqual(["1 file changed: p1.csv."]);
    const trials = join(moved, "trials.csv");
    writeFileSync(trials, readFileSync(trials, "utf8").replace(",a,", ",b,"));
    expect(await changes(moved)).toEqual(["The trials, labels or markers changed."]);
    rmSync(moved, { recursive: true });
    expect(await changes(moved)).toEqual([expect.stringContaining("cannot be read any more")]);
  });

  test("is deleted by the withdrawal of one of its participants, which lists its report", async () => {
    const codes = ["P001", "P002", "P003", "P004"];
    const { home, library, folder } = await laptopWith(...codes);
    for (const [place, code] of codes.entries()) {
      const trials = [1, 2].map((trial) =>
        trialAt(2 * trial, trial, { labels: { side: `s${trial}`, valence: trial * (place + 1) } }),
      );
      await addVisit(library, code, recordingOf(trials));
    }
    const settings = { measures: ["valence"], by: ["side"] };
    const all = await run(home, folder, { settings });
    const others = await run(home, folder, { settings, subjects: codes.slice(1) });
    const report = join(scratchFolder(), "report.html");
    writeFileSync(report, "");
    await noteMadeFrom(all.analysis.data, report);
    const { unreachable } = await withdraw(library, who("P001"), home);
    expect([existsSync(all.path), existsSync(others.path)]).toEqual([false, true]);
    expect(unreachable.map(({ path }) => path)).toEqual([report]);
  });

  test("that cannot be written still gives its result, with a warning", async () => {
    const home = scratchFolder();
    writeFileSync(join(home, "analyses"), "");
    const { analysis, path } = await run(home, newStudy());
    expect([path, analysis.result.warnings.at(-1)]).toEqual([undefined, expect.stringContaining("was not kept")]);
  });

  test("of version 1 opens, and a newer or damaged one is refused", async () => {
    const stored = JSON.parse(readFileSync(FIXTURE, "utf8"));
    const opened = await readAnalysis(FIXTURE);
    expect(opened).toEqual(stored);
    expect(reportOfAny(opened.result)).toContain("Alpha power by condition in simulated-study");
    const path = join(scratchFolder(), "analysis.json");
    for (const [text, code] of [
      [JSON.stringify({ ...stored, version: 2 }), "newer-version"],
      [JSON.stringify({ ...stored, result: { study: { name: "" }, warnings: [] } }), "bad-analysis"],
      [JSON.stringify(stored).slice(0, 500), "bad-analysis"],
      ["null", "bad-analysis"],
    ]) {
      writeFileSync(path, text);
      await expect(readAnalysis(path)).rejects.toMatchObject({ code });
    }
  });

  test("of `evaluate` is listed, rerun and reopened on the command line", async () => {
    const env = { CIRCUMPLEX_HOME: scratchFolder() };
    const flags = ["--method", "garg", "--learner", "ridge", "--target", "arousal", "--no-as-live", "--seed", "7"];
    const first = await cliJson(["evaluate", newStudy(), ...flags, "--threads", "1"], env);
    const [{ id }] = (await listAnalyses(env.CIRCUMPLEX_HOME)).analyses;
    const again = await cliJson(["rerun", id, "--threads", "1"], env);
    expect([again.score, again.settings]).toEqual([first.score, first.settings]);
    const report = join(scratchFolder(), "report.html");
    expect((await runCli(["analyses", id, "--report", report], env)).stdout).toContain("Its data have not changed");
    expect(readFileSync(report, "utf8")).toContain("arousal in study");
  });
});

test("a figure's PNG states 300 dpi in a valid chunk", () => {
  const chunk = Buffer.from(withPrintResolution(new Uint8Array(33))).subarray(33);
  expect([chunk.toString("latin1", 4, 8), Math.round(chunk.readUInt32BE(8) * 0.0254)]).toEqual(["pHYs", 300]);
  expect(chunk.readUInt32BE(17)).toBe(crc32(chunk.subarray(4, 17)));
});
