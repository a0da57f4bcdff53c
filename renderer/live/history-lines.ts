// What the plot of estimates over time draws.

import { type Estimate, estimatedValue } from "../../shared/core/estimate.ts";
import { clamp, indices } from "../../shared/core/numbers.ts";
import type { ModelCard, TargetCard } from "../../shared/evaluation/card.ts";
import { smoothedValues } from "./smoothing.ts";

/** Estimates come once a second; a longer wait is a gap in the line. */
const LONGEST_STEP_SEC = 1.5;

type Line = { readonly label: string; readonly target: TargetCard; read(estimate: Estimate): number | null };
type Plan = { readonly modelId: string; readonly lines: readonly Line[]; readonly range: readonly [number, number] };

/** The regressed targets on their scale or, for a model that only classifies, its classes' probabilities. */
export function planFor({ id: modelId, targets }: Pick<ModelCard, "id" | "targets">): Plan {
  const regressed = targets.filter(({ task }) => task === "regression");
  const ends = regressed.flatMap(({ scale }) => scale ?? [0, 1]);
  if (regressed.length > 0) {
    const lines = regressed.map((target) => ({
      label: target.name,
      target,
      read: (estimate: Estimate) => estimatedValue(estimate, target.name),
    }));
    return { modelId, lines, range: [Math.min(...ends), Math.max(...ends)] };
  }
  const lines = targets.flatMap((target) => {
    const { name, classes = [] } = target;
    return classes.slice(classes.length === 2 && targets.length > 1 ? 1 : 0).map((className) => ({
      label: targets.length > 1 ? `${className} ${name}` : className,
      target,
      read: ({ targets: { [name]: found } }: Estimate) =>
        found?.task === "classification" ? found.probabilities[className] : null,
    }));
  });
  return { modelId, lines, range: [0, 1] };
}

type Columns = [timesSec: number[], ...lines: (number | null)[][]];

/** Times before `edgeSec`, then each line, with a break wherever seconds are missing. */
function columnsOf(estimates: readonly Estimate[], lines: readonly (number | null)[][], edgeSec: number): Columns {
  const steps = estimates.flatMap(({ timeSec }, index) => {
    const afterGap = index > 0 && timeSec - estimates[index - 1].timeSec > LONGEST_STEP_SEC;
    return [...(afterGap ? [{ timeSec: timeSec - 1, index: -1 }] : []), { timeSec, index }];
  });
  return [
    steps.map(({ timeSec }) => timeSec - edgeSec),
    ...lines.map((line) => steps.map(({ index }) => line[index] ?? null)),
  ];
}

/** An earlier model's estimates are left out, as its scale may be another. */
export function historyColumns({ modelId, lines }: Plan, estimates: readonly Estimate[], edgeSec: number): Columns {
  const own = estimates.filter((estimate) => estimate.modelId === modelId);
  return columnsOf(
    own,
    lines.map(({ read }) => own.map(read)),
    edgeSec,
  );
}

export function activationColumns(estimates: readonly Estimate[], edgeSec: number, limit: number): Columns {
  const values = smoothedValues(estimates, ({ activation }) => activation);
  return columnsOf(estimates, [values.map((value) => value && clamp(value, -limit, limit))], edgeSec);
}

/** The stretches in which a line has no value, up to the present at time 0. A value describes the second before its time. */
export function emptyStretches(
  timesSec: ArrayLike<number>,
  line: ArrayLike<number | null | undefined>,
): [startSec: number, endSec: number][] {
  const stretches: [number, number][] = [];
  let knownUntilSec = timesSec[0] - 1;
  for (const index of indices(timesSec.length).filter((at) => typeof line[at] === "number")) {
    if (timesSec[index] - knownUntilSec > LONGEST_STEP_SEC) stretches.push([knownUntilSec, timesSec[index] - 1]);
    knownUntilSec = timesSec[index];
  }
  return knownUntilSec < -2 * LONGEST_STEP_SEC ? [...stretches, [knownUntilSec, 0]] : stretches;
}

/** The values without a neighbour, which a line alone would not show. */
export function loneIndices(column: ArrayLike<number | null | undefined>): number[] {
  const has = (index: number): boolean => typeof column[index] === "number";
  return indices(column.length).filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}
