import { indices, sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";

/** Splits one progress report among parts, by weight or equally. The parts may run in turn or at once. */
export function portions(report: ReportProgress, parts: number | readonly number[]): ReportProgress[] {
  const weights = typeof parts === "number" ? indices(parts).map(() => 1) : parts;
  const total = sum(weights);
  const done = weights.map(() => 0);
  return weights.map((weight, part) => ({ label, doneShare }) => {
    done[part] = Math.max(done[part], weight * doneShare);
    report({ label, doneShare: total > 0 ? sum(done) / total : 1 });
  });
}
