import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadStudy } from "../../../electron/storage/studies/index.ts";
import { answer, measureRows } from "../../../electron/workers/results/answer.ts";
import { readMeasures } from "../../../electron/workers/results/recording-tasks.ts";
import { Random } from "../../../shared/core/random.ts";
import { planCompare } from "../../../shared/measures/group/compare.ts";
import { tidyTrials } from "../../../shared/measures/group/tidy-table.ts";
import { measureQuestion, trialTable } from "../../../shared/measures/group/trial-table.ts";
import { compareSchema } from "../../../shared/measures/settings.ts";
import { cliJson, runCli } from "../../support/cli.ts";
import { ELECTRODES, writeGroupStudy } from "../../support/group-study.ts";
import { expectClose } from "../../support/reference.ts";
import { scratchFolder } from "../../support/scratch.ts";

const folder = scratchFolder();
const cacheFolder = join(folder, "cache");
let studyCount = 0;
const written = (options = {}) => writeGroupStudy(join(folder, `study${studyCount++}`), options);
const ask = (kind, paths, settings = {}, more = {}, report?) =>
  answer(
    { kind, paths: [paths].flat(), threads: 1, cacheFolder, settings: { by: ["condition"], ...settings }, ...more },
    report,
  );
const compare = (path, settings = {}, more = {}) =>
  ask("compare", path, { measures: ["power_alpha"], ...settings }, more);
const significant = ({ tests }) => tests.filter(({ pAdjusted }) => pAdjusted < 0.05);
const explaining = ({ confounds }) => confounds.filter(({ explains }) => explains).map(({ kind }) => kind);
const at = ({ tests }, electrode) => tests.find((each) => each.electrode === electrode);

const random = new Random(4);
const study = written({
  labelsOf: ({ subject, condition }) => ({
    anxiety: 20 + 3 * Number(subject[1]),
    arousal_response_time: 1 + 0.5 * (condition === "b") + 0.1 * random.normal(),
  }),
});

/** The same recordings with another list of trials. */
function withRows(change) {
  const [header, ...rows] = readFileSync(join(study, "trials.csv"), "utf8").trim().split("\n");
  const records = rows.map((row) =>
    Object.fromEntries(row.split(",").map((cell, column) => [header.split(",")[column], cell])),
  );
  const changed = records.flatMap((record) => change(record) ?? []);
  const path = join(study, `list${studyCount++}.csv`);
  writeFileSync(path, [Object.keys(changed[0]), ...changed.map(Object.values)].join("\n"));
  return path;
}

describe("the test follows the design", () => {
  test.each([
    [{}, "paired t"],
    [{ test: "rank" }, "Wilcoxon signed-rank"],
    [{ by: ["group"] }, "Welch t"],
    [{ by: ["group"], test: "rank" }, "Mann–Whitney"],
    [{ by: ["group", "condition"] }, "mixed ANOVA"],
    [{ by: ["arousal"] }, "within-person correlation"],
    [{ by: ["arousal"], threshold: 4 }, "paired t"],
    [{ by: ["anxiety"] }, "Pearson correlation"],
  ])("%o gives %s, with an effect size in its interval", async (settings, name) => {
    const result = await compare(study, settings);
    expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
    expect(result.tests.length).toBeGreaterThanOrEqual(8);
    for (const each of result.tests) {
      expect(each).toMatchObject({ test: name, n: 8 });
      expect([each.effectLow <= each.effectSize, each.effectSize <= each.effectHigh + 1e-12]).toEqual([true, true]);
    }
  });

  test("the planted alpha is found with its size and sign, and no confound is blamed", async () => {
    const result = await compare(study, { reference: ["none"] });
    expect(significant(result).map(({ electrode }) => electrode)).toEqual(["O1", "O2"]);
    // Sines of 6 and 3 µV over noise of 16 µV² × 5 / 64.
    expectClose(at(result, "O1").difference, 10 * Math.log10(19.25 / 5.75), { abs: 0.7 });
    expect(at(await compare(study, { reference: ["none"], conditions: ["b", "a"] }), "O1").difference).toBe(
      -at(result, "O1").difference,
    );
    expect(result.warnings).toEqual([]);
    expect(at(await compare(study, { by: ["arousal"] }), "O1").effectLow).toBeGreaterThan(0.5);
  });

  test("a group × session effect is found in a measure and in an ERP", async () => {
    const path = written({
      participantCount: 12,
      trialCount: 4,
      sessions: ["1", "2"],
      extraUv: ({ group, session }, name, sinceSec) =>
        group === "treated" && session === "2" && name[0] === "F"
          ? 10 * Math.sin(2 * Math.PI * 5 * sinceSec) * Math.exp(-sinceSec) +
            10 * Math.exp(-(((sinceSec - 0.2) / 0.1) ** 2))
          : 0,
    });
    const settings = { by: ["group", "session"], reference: ["none"] };
    const result = await compare(path, { ...settings, measures: ["power_theta"] });
    const interactions = significant(result).filter(({ effect }) => effect === "group × session");
    expect(interactions.map(({ electrode }) => electrode)).toEqual(["F3", "F4"]);
    const change = result.contrasts.find(
      ({ contrast, electrode }) => contrast === "(treated − control) × (2 − 1)" && electrode === "F3",
    );
    expect(change.low).toBeGreaterThan(0);
    expectClose(change.statistic ** 2, interactions[0].statistic, { rel: 1e-9 });
    expect(explaining(result)).not.toContain("order");
    const { clusters } = await ask("erp", path, settings);
    expect(clusters.find(({ contrast }) => contrast.includes("×")).electrodes).toEqual(
      expect.arrayContaining(["F3", "F4"]),
    );
  });

  test("ratings and response times are compared without reading a recording", async () => {
    const result = await compare(study, { measures: ["arousal", "arousal_response_time"] });
    expect(result.inputs).toEqual([]);
    expectClose(
      result.tests.map(({ difference }) => difference),
      [4, 0.5],
      { rel: 0.15 },
    );
  });
});

describe("waves", () => {
  test("the planted wave forms a cluster, by label and by marker, and a display delay moves it", async () => {
    const settings = { reference: ["none"], bandHz: [0.2, 7] };
    const byLabel = await ask("erp", study, settings);
    expect(byLabel.clusters[0]).toMatchObject({
      contrast: "b − a",
      p: 1 / 128,
      electrodes: expect.arrayContaining(["O1", "O2"]),
    });
    expectClose(byLabel.clusters[0].peak.timeSec, 0.4, { abs: 0.03 });
    const files = readdirSync(study)
      .filter((name) => name[0] === "p")
      .map((name) => join(study, name));
    expect((await ask("erp", files, { ...settings, by: ["marker"], subjectPerFile: true })).conditions).toEqual(
      byLabel.conditions,
    );
    const pooled = await ask("erp", files, { ...settings, by: ["marker"], displayDelayMs: 125 });
    expect([pooled.design.unit, pooled.conditions.b.n]).toEqual(["epoch", 32]);
    expectClose(pooled.clusters[0].peak.timeSec, 0.275, { abs: 0.03 });
  });

  test("the planted alpha forms a cluster in the spectrum and over time", async () => {
    for (const kind of ["spectrum", "time-frequency"]) {
      const { clusters, differences, frequenciesHz } = await ask(kind, study, { reference: ["none"] });
      expect(clusters[0]).toMatchObject({ electrodes: expect.arrayContaining(["O1", "O2"]) });
      expect([clusters[0].fromHz <= 10, clusters[0].toHz >= 10]).toEqual([true, true]);
      const lateDb = differences[0].meanDb.O1.map((row) => [row].flat().at(-1));
      expectClose(frequenciesHz[lateDb.indexOf(Math.max(...lateDb))], 10, { abs: 2 });
    }
  });
});

describe("confounds", () => {
  const inB = (signal) =>
    written({
      extraUv: ({ condition, subject }, name, sinceSec) =>
        condition === "b" ? (1 + Number(subject[1]) / 4) * signal(name, sinceSec) : 0,
    });

  test("muscle", async () => {
    const path = inB((name) => (name[0] === "T" ? 5 * random.normal() : 0));
    const { confounds } = await compare(path, { measures: ["power_beta"], reference: ["none"] });
    expect(confounds.find(({ kind }) => kind === "muscle").affected).toEqual(["power_beta at T7", "power_beta at T8"]);
  });

  test("blinks", async () => {
    const path = inB((name, sinceSec) => (name[0] === "A" ? 25 * Math.exp(-(((sinceSec - 0.5) / 0.1) ** 2)) : 0));
    expect(explaining(await compare(path, { measures: ["power_delta"] }))).toContain("blinks");
    expect(explaining(await ask("erp", path))).toContain("blinks");
  });

  test("unequal rejection", async () => {
    const path = inB((name, sinceSec) => (name[0] !== "O" && sinceSec < 0.5 ? 100 * random.normal() : 0));
    expect(explaining(await compare(path, { reference: ["none"] }))).toContain("rejection");
  });

  test("blocks in a fixed order, for a group and for one participant", async () => {
    const path = withRows((row) => ({ ...row, condition: row.trial > 4 ? "a" : "b" }));
    for (const more of [{}, { subjects: ["P1"] }]) {
      expect((await compare(path, {}, more)).warnings.join()).toContain("fixed order (b before a)");
    }
  });
});

describe("awkward inputs", () => {
  test("a missing cell is named, and its participant is left out", async () => {
    const path = withRows((row) => (row.subject === "P2" && row.condition === "b" ? undefined : row));
    const [compared, erp] = [await compare(path), await ask("erp", path)];
    for (const { design, warnings } of [compared, erp]) {
      expect(design.missingCells).toEqual([{ participant: "P2", condition: "b" }]);
      expect(warnings.join()).toContain('P2 in "b"');
    }
    expect([compared.tests[0].n, erp.differences[0].n]).toEqual([7, 7]);
  });

  test("with one participant the unit is the trial", async () => {
    const result = await compare(study, {}, { subjects: ["P0"] });
    expect(result.tests[0]).toMatchObject({ test: "Welch t", n: 8 });
    expect(result.design.reason).toContain("this participant alone");
  });

  test("mixed montages and rates give a result with warnings", async () => {
    const path = written({
      montageOf: (person) => (person < 2 ? { electrodes: ELECTRODES.slice(1).reverse(), rateHz: 250 } : {}),
    });
    const settings = { reference: ["none"] };
    const result = await compare(path, settings);
    expect(["AF3", "O1"].map((name) => at(result, name).n)).toEqual([6, 8]);
    for (const kind of ["erp", "spectrum", "time-frequency"]) {
      const { clusters, warnings } = await ask(kind, path, settings);
      expect(clusters[0].peak.electrode[0]).toBe("O");
      expect(warnings.join()).toMatch(/some lack AF3.*128, 250 Hz/);
    }
  });

  test.each([
    ["compare", { by: ["mood"] }, "no-such-label", /condition, group, arousal/],
    ["compare", { conditions: ["a", "c"] }, "no-such-condition", /"c".*a, b/],
    ["compare", { conditions: ["a"] }, "one-condition", /only the condition "a"/],
    ["compare", { measures: ["alpha"] }, "no-such-measure", /power_alpha/],
    ["compare", { electrodes: ["Cz"] }, "no-such-electrode", /AF3/],
    ["compare", { reference: ["Cz"] }, "bad-reference", /p0.csv.*Cz/],
    ["compare", { baseline: "rest" }, "no-baseline", /before each trial/],
    ["compare", { rejectUv: 1 }, "too-few-units", /"a" has 0 participants.*rejection limit/],
    ["compare", { bandHz: [1, 70] }, "filter-edge", /64 Hz/],
    ["erp", { fromSec: -200, toSec: 800 }, "no-epochs", /64 reach outside.*in seconds/],
    ["erp", { rejectUv: 1 }, "no-epochs", /Raise the rejection limit/],
    ["erp", { fromSec: 1, toSec: 0 }, "bad-epochs", /start and then the end/],
    ["erp", { windows: ["LPP"], toSec: 0.5 }, "bad-window", /outside the epoch/],
    ["erp", { by: ["marker"], conditions: ["a", "x"] }, "no-such-condition", /"x"/],
    ["time-frequency", { fromSec: 0 }, "no-baseline", /before the event/],
    ["time-frequency", { frequenciesHz: [80] }, "bad-frequencies", /below 64 Hz/],
  ])("%s with %o is refused with its cause and remedy", async (kind, settings, code, message) => {
    const refused = ask(kind, study, { ...(kind === "compare" && { measures: ["power_alpha"] }), ...settings });
    await expect(refused).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test("an empty cell of the design is named", async () => {
    const path = withRows((row) => (row.group === "treated" && row.condition === "b" ? undefined : row));
    await expect(compare(path, { by: ["group", "condition"] })).rejects.toThrow(/"treated \/ b" has 0 participants/);
  });

  test("a trial past the end of its recording is flagged, and the rest are used", async () => {
    const path = withRows((row) => (row.subject === "P0" && row.trial === "8" ? { ...row, onset_s: 500 } : row));
    const { rows, warnings } = await measureRows({
      paths: [path],
      cacheFolder,
      threads: 1,
      settings: { measures: ["power_alpha"] },
    });
    expect(rows.filter(({ excluded }) => excluded).map(({ subject, trial, value }) => [subject, trial, value])).toEqual(
      ELECTRODES.map(() => ["P0", "8", null]),
    );
    expect(warnings.join()).toMatch(/p0.csv: Some trials reach past the end/);
    expect((await ask("erp", path)).warnings.join()).toContain("1 trial reached outside");
  });
});

describe("exclusions and rest", () => {
  async function measuredWith(change, given) {
    const changed = change(await loadStudy([study], { read: {}, cacheFolder }));
    const settings = compareSchema.parse({ measures: ["power_alpha"], by: ["condition"], raw: true, ...given });
    const measured = [];
    for (const recording of changed.recordings) {
      const question = measureQuestion(changed, recording, settings, true);
      measured.push({
        ...(await readMeasures({ format: changed.format, recording, read: {}, cacheFolder, question })),
        recording,
      });
    }
    const rows = [...tidyTrials(changed, trialTable(changed, measured, settings))].flatMap(({ names, rows }) =>
      rows.map((row) => ({ ...names, ...row })),
    );
    return { rows, result: planCompare(changed, settings).finish(measured) };
  }

  test("excluded participants, trials and electrodes are left out, flagged and counted", async () => {
    const exclusions = [
      { participant: "P0", reason: "asleep" },
      { participant: "P1", session: "", trial: "2", reason: "sneezed" },
      { participant: "P2", electrode: "O1", reason: "dry" },
    ];
    const { rows, result } = await measuredWith((loaded) => ({ ...loaded, exclusions }), {});
    const count = (reason) => rows.filter((row) => row.excluded && row.exclusion_reason === reason).length;
    expect(["asleep", "sneezed", "dry"].map(count)).toEqual([64, 8, 8]);
    expect(["O1", "O2"].map((name) => at(result, name).n)).toEqual([6, 7]);
    expect(result.counts.reduce((total, { dropped }) => total + (dropped.excluded ?? 0), 0)).toBe(9);
    expect(result.steps[0]).toMatch(/1 participant \(asleep\); 1 trial \(sneezed\); 1 electrode \(dry\)/);
  });

  test("an excluded trial is no part of an ERP", async () => {
    const marked = await ask(
      "erp",
      withRows((row) => ({ ...row, excluded: row.trial === "1" ? "yes" : "" })),
    );
    expect(marked.conditions).toEqual(
      (
        await ask(
          "erp",
          withRows((row) => (row.trial === "1" ? undefined : row)),
        )
      ).conditions,
    );
    expect(marked.counts.filter(({ dropped }) => dropped.excluded === 1)).toHaveLength(8);
  });

  test("power is given in dB from the rest with open eyes", async () => {
    const restSpans = [
      { label: "baseline-eyes-open", startSec: 3, endSec: 6 },
      { label: "baseline-eyes-closed", startSec: 8, endSec: 11 },
    ];
    const withRest = (loaded) => ({
      ...loaded,
      recordings: loaded.recordings.map((recording) => ({ ...recording, restSpans })),
    });
    const [plain, changes] = [
      (await measuredWith(withRest, {})).rows,
      (await measuredWith(withRest, { baseline: "rest" })).rows,
    ];
    expect(changes[0].unit).toBe("dB");
    // The rest is the span of the first trial.
    const expected = plain.slice(0, 64).map(({ value }, row) => 10 * Math.log10(value / plain[row % 8].value));
    expectClose(
      changes.slice(0, 64).map(({ value }) => value),
      expected,
      { abs: 1e-9 },
    );
  });
});

describe("running", () => {
  test("progress rises, and partial results have means but no tests", async () => {
    const reports = [];
    const result = await ask("compare", study, { measures: ["power_beta"] }, { wantsPartials: true }, (progress) =>
      reports.push(progress),
    );
    const shares = reports.map(({ doneShare }) => doneShare);
    expect([shares, shares.at(-1)]).toEqual([shares.toSorted(), 1]);
    const { partial } = reports.find((each) => each.partial);
    expect(partial).toMatchObject({ partial: { doneCount: 2, totalCount: 8 }, tests: [] });
    expect(result.summaries[0].cells[0].points).toMatchObject(partial.summaries[0].cells[0].points);
  });

  test("the exports and the commands agree on any number of threads, and a job can be cancelled", async () => {
    const api = await import("../../../dist/index.js");
    const tables = join(folder, "tables");
    const call = [
      "erp",
      study,
      "--by",
      "condition",
      "--from",
      "-0.1",
      "--band",
      "1,30",
      "--threads",
      "2",
      "--tables",
      tables,
    ];
    const printed = await cliJson(call);
    const options = { by: "condition", fromSec: -0.1, bandHz: [1, 30], threads: 1, cacheFolder };
    expect(await api.erp(study, options)).toEqual(printed);
    expect(readFileSync(join(tables, "waves.csv"), "utf8")).toContain(`b,O1,,0,${printed.conditions.b.meanUv.O1[13]},`);
    expect((await runCli(call)).stderr).toContain("already exists");
    const controller = new AbortController();
    const stopped = api.measure(study, {
      signal: controller.signal,
      onProgress: () => controller.abort(),
      cacheFolder,
    });
    await expect(stopped).rejects.toMatchObject({ code: "cancelled" });
  });
});
