// A group result as tidy tables.
import type { Cell } from "../../formats/text/csv-writer.ts";
import type { ErpResult, GroupResult, SpectrumResult, Tested, TimeFrequencyResult } from "../results.ts";

type Rows = (readonly Cell[])[];

export const RESULT_TABLE_NAMES = ["tests", "contrasts", "means", "points", "waves", "clusters", "counts"] as const;

/** A header from the records' keys, and a row for each. Empty without records. */
function tableOf(records: readonly Readonly<Record<string, Cell>>[]): Rows {
  const keys = [...new Set(records.flatMap(Object.keys))];
  const headings = keys.map((key) => key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`));
  return records.length > 0 ? [headings, ...records.map((record) => keys.map((key) => record[key]))] : [];
}

const testTable = (tests: readonly Tested[]): Rows =>
  tableOf(tests.map((test) => ({ ...test, conditions: test.conditions.join("; ") })));

function waveTable(result: ErpResult | SpectrumResult | TimeFrequencyResult): Rows {
  const timesSec = "timesSec" in result ? result.timesSec : [undefined];
  const frequenciesHz = "frequenciesHz" in result ? result.frequenciesHz : [undefined];
  const named = [...Object.entries(result.conditions), ...result.differences.map((each) => [each.name, each] as const)];
  const rows = named.flatMap(([name, waves]) => {
    const parts =
      "meanUv" in waves ? [waves.meanUv, waves.lowUv, waves.highUv] : [waves.meanDb, waves.lowDb, waves.highDb];
    return Object.keys(parts[0]).flatMap((electrode) => {
      const [means, lows, highs] = parts.map((part): number[] => part[electrode]?.flat() ?? []);
      return means.map((mean, point) => [
        ...[name, electrode, frequenciesHz[Math.floor(point / timesSec.length)], timesSec[point % timesSec.length]],
        ...[mean, lows[point], highs[point], result.kind === "erp" ? "µV" : "dB"],
      ]);
    });
  });
  return [["condition", "electrode", "frequency_hz", "time_sec", "mean", "low", "high", "unit"], ...rows];
}

/** The tables that the result has rows for, by name. */
export function resultTables(result: GroupResult): [name: string, rows: Rows][] {
  const { tests = [], contrasts = [], summaries = [] } = "tests" in result ? result : {};
  const cells = summaries.flatMap(({ measure, electrode, cells }) =>
    cells.map((cell) => ({ measure, electrode, ...cell })),
  );
  const reasons = [...new Set(result.counts.flatMap(({ dropped }) => Object.keys(dropped)))];
  const tables: Record<(typeof RESULT_TABLE_NAMES)[number], Rows> = {
    tests: testTable(tests),
    contrasts: testTable(contrasts),
    means: tableOf(cells.map(({ points: _, ...cell }) => cell)),
    points: tableOf(
      cells.flatMap(({ measure, electrode, condition, points = {} }) =>
        Object.entries(points).map(([id, value]) => ({
          [result.design.unit === "participant" ? "subject" : "trial"]: id,
          condition,
          measure,
          electrode,
          value,
        })),
      ),
    ),
    waves: result.kind === "compare" ? [] : waveTable(result),
    clusters: tableOf(
      ("clusters" in result ? result.clusters : []).map(
        ({ electrodes, peak, estimate, cells: _, points: __, ...cluster }) => ({
          ...cluster,
          electrodes: electrodes.join(" "),
          ...{
            peakElectrode: peak.electrode,
            peakTimeSec: peak.timeSec,
            peakFrequencyHz: peak.frequencyHz,
            peakDifference: peak.difference,
          },
          ...estimate,
        }),
      ),
    ),
    counts: tableOf(
      result.counts.map(({ participant, condition, kept, dropped }) => ({
        ...{ subject: participant, condition, kept },
        ...Object.fromEntries(reasons.map((reason) => [reason.replace(/\W/g, "_"), dropped[reason] ?? 0])),
      })),
    ),
  };
  return Object.entries(tables).filter(([, rows]) => rows.length > 0);
}
