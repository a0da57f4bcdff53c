// What the plot of estimates over time draws.

import { type Estimate, estimatedValue } from "../../shared/core/estimate.ts";
import { indices } from "../../shared/core/numbers.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";

/** Estimates come once a second; a longer wait is a gap in the line. */
const LONGEST_STEP_SEC = 1.5;

type Line = { readonly label: string; read(estimate: Estimate): number | null };
type Plan = { readonly modelId: string; readonly lines: readonly Line[]; readonly range: readonly [number, number] };

/** The regressed targets on their scale or, for a model that only classifies, its classes' probabilities. */
export function planFor({ id: modelId, targets }: Pick<ModelCard, "id" | "targets">): Plan {
  const regressed = targets.filter(({ task }) => task === "regression");
  const ends = regressed.flatMap(({ scale }) => scale ?? [0, 1]);
  if (regressed.length > 0) {
    const lines = regressed.map(({ name }) => ({
      label: name,
      read: (estimate: Estimate) => estimatedValue(estimate, name),
    }));
    return { modelId, lines, range: [Math.min(...ends), Math.max(...ends)] };
  }
  const lines = targets.flatMap(({ name, classes = [] }) =>
    classes.slice(classes.length === 2 && targets.length > 1 ? 1 : 0).map((className) => ({
      label: targets.length > 1 ? `${className} ${name}` : className,
      read: ({ targets: { [name]: found } }: Estimate) =>
        found?.task === "classification" ? found.probabilities[className] : null,
    })),
  );
  return { modelId, lines, range: [0, 1] };
}

/** Times before `edgeSec`, then each line. An earlier model's estimates are left out, as its scale may be another. */
export function historyColumns(
  { modelId, lines }: Plan,
  estimates: readonly Estimate[],
  edgeSec: number,
): [timesSec: number[], ...lines: (number | null)[][]] {
  const own = estimates.filter((estimate) => estimate.modelId === modelId);
  const steps = own.flatMap((estimate, index) => {
    const step = { timeSec: estimate.timeSec, estimate };
    const afterGap = index > 0 && estimate.timeSec - own[index - 1].timeSec > LONGEST_STEP_SEC;
    return afterGap ? [{ timeSec: estimate.timeSec - 1, estimate: null }, step] : [step];
  });
  return [
    steps.map(({ timeSec }) => timeSec - edgeSec),
    ...lines.map(({ read }) => steps.map(({ estimate }) => estimate && read(estimate))),
  ];
}

/** The values without a neighbour, which a line alone would not show. */
export function loneIndices(column: ArrayLike<number | null | undefined>): number[] {
  const has = (index: number): boolean => typeof column[index] === "number";
  return indices(column.length).filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}
