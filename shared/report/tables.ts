import { csvText } from "../formats/text/csv-writer.ts";
import { isLeaderboard, type Result } from "./sections.ts";
import { evaluationSheets, leaderboardSheets } from "./sheets.ts";

/** Every table of a result at full precision. `name` has no extension. Simulated, leaky and shuffled results say so in each row. */
export function csvTables(result: Result): { name: string; csv: string }[] {
  const marks = [
    result.study.simulated && "simulated",
    result.split === "window" && "leaky",
    result.settings.shuffleLabels && "shuffled labels",
  ]
    .filter(Boolean)
    .join(", ");
  const sheets = isLeaderboard(result) ? leaderboardSheets(result) : evaluationSheets(result);
  return sheets.map(({ name, columns, rows }) => {
    const labels = columns.map(({ label }) => label);
    const whole = rows.map((row) => labels.map((_, column) => row[column]));
    return {
      name,
      csv: csvText(marks ? [[...labels, "Caution"], ...whole.map((row) => [...row, marks])] : [labels, ...whole]),
    };
  });
}
