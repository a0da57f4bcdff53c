import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { answer, measureRows, writeMeasureTable } from "../../electron/workers/results/answer.ts";
import { ELECTRODES, writeGroupStudy } from "../support/group-study.ts";
import { hasPython, hasR, runPython, runR } from "../support/outside.ts";
import { expectClose } from "../support/reference.ts";
import { scratchFolder } from "../support/scratch.ts";

const folder = scratchFolder();
const study = writeGroupStudy(join(folder, "study"), {
  extraUv: ({ trial, subject }, name, sinceSec) =>
    trial === 3 && subject < "P3" && name === "F3" && sinceSec < 0.3 ? 70 : 0,
});
const request = { paths: [study], threads: 1, cacheFolder: join(folder, "cache") };
const out = join(folder, "my table.csv");
const ask = (kind, settings) =>
  answer({ ...request, kind, settings: { by: ["condition"], permutations: 100, ...settings } });
const byElectrode = (values) => ELECTRODES.map((name) => values[name]);
/** Filtered signals are held in single precision. */
const CLOSE = { rel: 1e-4, abs: 1e-4 };

beforeAll(() => writeMeasureTable({ ...request, out, settings: { raw: true } }));

describe.skipIf(!hasPython)("against MNE", () => {
  let peer: ReturnType<typeof JSON.parse>;
  beforeAll(() => {
    peer = JSON.parse(runPython(join(import.meta.dirname, "python/group_peers.py"), study, out));
  });

  test("pandas reads the table, whose band powers are MNE's", () => {
    expect(peer.table.types).toEqual({ value: "f", seconds_used: "i", excluded: "b" });
    expectClose(peer.table.power, peer.power, { rel: 1e-9 });
  });

  test("relative power, asymmetry and the change from before a trial", async () => {
    const values = async (measure, electrode?, settings = {}) =>
      (await measureRows({ ...request, settings: { raw: true, measures: [measure], ...settings } })).rows
        .filter((row) => !electrode || row.electrode === electrode)
        .map(({ value }) => value);
    expectClose(await values("relative_alpha"), peer.relative, { rel: 1e-9 });
    expectClose(await values("frontal_asymmetry", "F4-F3"), peer.asymmetry, { abs: 1e-9 });
    expectClose(await values("power_alpha", undefined, { baseline: "trial" }), peer.baselined, { abs: 1e-9 });
  });

  test("compare and spectrum, filtered and with an average reference", async () => {
    const cleaning = { bandHz: [1, 40], rejectUv: 0 };
    const { tests } = await ask("compare", { measures: ["power_alpha"], ...cleaning });
    const figures = ["statistic", "p", "pAdjusted", "low", "high"].map((key) => tests.map((each) => each[key]));
    expectClose(figures, peer.compare, CLOSE);
    expectClose(byElectrode((await ask("spectrum", cleaning)).conditions.b.meanDb), peer.spectrum, CLOSE);
  });

  test("ERPs with rejection, their difference, and amplitude and latency in a window", async () => {
    const result = await ask("erp", { bandHz: [1, 30], reference: ["t7", "T8"], rejectUv: 60, windows: ["P300"] });
    const kept = (person, name) =>
      result.counts.find((each) => each.participant === `P${person}` && each.condition === name).kept;
    expect(peer.kept.map((_, person) => [kept(person, "a"), kept(person, "b")])).toEqual(peer.kept);
    expect(Math.min(...peer.kept.flat())).toBe(3);
    expectClose(result.timesSec, peer.times, { abs: 1e-12 });
    expectClose(
      ["a", "b"].map((name) => byElectrode(result.conditions[name].meanUv)),
      peer.erp,
      CLOSE,
    );
    const [{ lowUv, highUv }] = result.differences;
    expectClose([lowUv, highUv].map(byElectrode), peer.differenceInterval, CLOSE);
    const amplitudes = result.tests.filter(({ measure }) => measure === "P300_amplitude");
    expectClose(
      amplitudes.map(({ statistic }) => statistic),
      peer.amplitudeT,
      CLOSE,
    );
    const latencies = result.summaries.filter(({ measure }) => measure === "P300_latency");
    expectClose(
      latencies.map(({ cells }) => cells[1].mean),
      peer.latency,
      CLOSE,
    );
  });

  test("Morlet power in dB from the baseline", async () => {
    const { conditions } = await ask("time-frequency", { bandHz: [1, 40], rejectUv: 0 });
    expectClose(byElectrode(conditions.b.meanDb), peer.tfr, CLOSE);
  });
});

test.skipIf(!hasR)(
  "the exported script fits the table with lme4, and finds the difference of the paired test",
  async () => {
    const { tests } = await ask("compare", { measures: ["power_alpha"], raw: true });
    const rows = runR(join(folder, "my table.lme4.R"))
      .trim()
      .replaceAll('"', "")
      .split("\n")
      .map((line) => line.split(","));
    const effects = Object.fromEntries(rows.filter(([, term]) => term === "conditionb").map((row) => [row[0], row]));
    // In a balanced design, the fixed effect is the mean of the participants' differences.
    expectClose(
      byElectrode(effects).map((row) => Number(row[2])),
      tests.map(({ difference }) => difference),
      { abs: 1e-6 },
    );
    expect(Number(effects.O1[4])).toBeGreaterThan(5);
    expect(effects.O1[7]).toBe("1 + `condition`");
  },
);
