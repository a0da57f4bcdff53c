// The design of a comparison, read from the data: its units, its factors and the differences between their levels.
import { UserError } from "../../core/errors.ts";
import { indices, mean, sum } from "../../core/numbers.ts";
import type { DesignSummary, FactorSummary } from "../results.ts";
import { naturalOrder } from "./columns.ts";

const MOST_LEVELS = 20;

/** A trial, an epoch, or the average of one recording's epochs in one condition. */
export type Observation = {
  readonly participant: string;
  readonly name: string;
  /** One for each factor. */
  readonly levels: readonly string[];
};

export type Unit = {
  readonly id: string;
  /** Its cell among the between factors. Cells are numbered with the last factor changing fastest. */
  readonly group: number;
  /** For each cell of the within factors, the indices of its observations. */
  readonly cells: readonly (readonly number[])[];
};

export type Condition = { readonly name: string; readonly group: number; readonly cell: number };

export type Design = Pick<DesignSummary, "unit" | "factors"> & {
  readonly within: readonly FactorSummary[];
  readonly between: readonly FactorSummary[];
  readonly conditions: readonly Condition[];
  readonly units: readonly Unit[];
};

/** A value for each unit and cell of the within factors; NaN where there is none. */
export type CellValues = readonly (readonly number[])[];

export const conditionName = (levels: readonly string[]): string => levels.join(" / ");

/** Every way to take one item from each list, with the last list changing fastest. */
export const crossings = <Item>(lists: readonly (readonly Item[])[]): Item[][] =>
  lists.reduce<Item[][]>((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);

export function groupedBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(item);
  }
  return groups;
}

const isNumber = (text: string): boolean => text.trim() !== "" && Number.isFinite(Number(text));
const levelOrder = (a: string, b: string): number =>
  isNumber(a) && isNumber(b) ? Number(a) - Number(b) : naturalOrder(a, b);

/** Levels are in alphabetical order, or in the order of `chosen` where that names them. */
export function designOf(
  observations: readonly Observation[],
  factorNames: readonly string[],
  unit: Design["unit"],
  chosen: readonly string[] = [],
): Design {
  const rows = indices(observations.length);
  const byUnit =
    unit === "participant"
      ? [...groupedBy(rows, (row) => observations[row].participant).values()]
      : rows.map((row) => [row]);
  const factors = factorNames.map((name, place): FactorSummary => {
    const levelAt = (row: number): string => observations[row].levels[place];
    const levels = [...new Set(rows.map(levelAt))].sort(
      (a, b) => chosen.indexOf(a) - chosen.indexOf(b) || levelOrder(a, b),
    );
    if (levels.length > MOST_LEVELS) {
      throw new UserError("too-many-conditions", {
        problem: `"${name}" has ${levels.length} different values (${levels.slice(0, 12).join(", ")}, …), and at most ${MOST_LEVELS} conditions can be compared.`,
        remedy: "Name the conditions to compare, or give a threshold that splits a rating into low and high.",
      });
    }
    const varies = byUnit.some((own) => own.some((row) => levelAt(row) !== levelAt(own[0])));
    return { name, levels, role: varies ? "within" : "between" };
  });
  const [within, between] = ["within", "between"].map((role) => factors.filter((factor) => factor.role === role));
  const cellOf = (among: readonly FactorSummary[], levels: readonly string[]): number =>
    among.reduce(
      (cell, factor) => cell * factor.levels.length + factor.levels.indexOf(levels[factors.indexOf(factor)]),
      0,
    );
  const cellCount = crossings(within.map(({ levels }) => levels)).length;
  const units = byUnit.map((own): Unit => {
    const first = observations[own[0]];
    const cells = groupedBy(own, (row) => cellOf(within, observations[row].levels));
    return {
      id: unit === "participant" ? first.participant : first.name,
      group: cellOf(between, first.levels),
      cells: indices(cellCount).map((cell) => cells.get(cell) ?? []),
    };
  });
  const conditions = crossings(factors.map(({ levels }) => levels)).map((levels) => ({
    name: conditionName(levels),
    group: cellOf(between, levels),
    cell: cellOf(within, levels),
  }));
  return { unit, factors, within, between, conditions, units };
}

/** Each unit's mean in each cell, over the observations that have a value. */
export const cellMeans = ({ units }: Design, valueAt: (observation: number) => number): CellValues =>
  units.map(({ cells }) => cells.map((rows) => mean(rows.map(valueAt).filter(Number.isFinite))));

export function missingCells(
  { unit, units, conditions }: Design,
  isUsable: (observation: number) => boolean,
): DesignSummary["missingCells"] {
  if (unit !== "participant") return [];
  return units.flatMap(({ id, group, cells }) =>
    conditions
      .filter((condition) => condition.group === group && !cells[condition.cell].some(isUsable))
      .map(({ name }) => ({ participant: id, condition: name })),
  );
}

/** One level less another, or a difference of such differences, averaged over the other factors. */
export type Contrast = {
  readonly name: string;
  readonly factors: readonly string[];
  /** The two levels of each factor, the one that is subtracted first. */
  readonly pairs: readonly (readonly string[])[];
  /** For each cell of the within factors. */
  readonly weights: readonly number[];
  /** For each group: −1, 1, or 0 if it takes no part. Absent if the contrast lies wholly within units. */
  readonly sides?: readonly number[];
};

/** The contrasts of every effect that has at most one between factor, the simplest first. */
export function contrastsOf({ factors, within, between }: Design): Contrast[] {
  const effects = crossings(factors.toReversed().map((factor) => [[], [factor]]))
    .map((chosen) => chosen.flat().reverse())
    .filter((effect) => effect.length > 0 && effect.filter(({ role }) => role === "between").length <= 1)
    .sort((a, b) => a.length - b.length);
  return effects.flatMap((effect) => {
    const pairLists = effect.map(({ levels }) =>
      levels.flatMap((first, place) => levels.slice(place + 1).map((second) => [first, second])),
    );
    return crossings(pairLists).map((pairs): Contrast => {
      const weightsOver = (among: readonly FactorSummary[]): number[] =>
        crossings(
          among.map((factor) => {
            const pair = pairs[effect.indexOf(factor)];
            return factor.levels.map((level) =>
              pair ? Number(level === pair[1]) - Number(level === pair[0]) : 1 / factor.levels.length,
            );
          }),
        ).map((weights) => weights.reduce((a, b) => a * b, 1));
      const names = pairs.map(([first, second]) => `${second} − ${first}`);
      return {
        name: names.length === 1 ? names[0] : names.map((name) => `(${name})`).join(" × "),
        factors: effect.map(({ name }) => name),
        pairs,
        weights: weightsOver(within),
        sides: effect.some(({ role }) => role === "between") ? weightsOver(between).map(Math.sign) : undefined,
      };
    });
  });
}

/** −1 or 1 for a unit's side of the contrast, and 0 if it takes no part. */
export const sideOf = ({ sides }: Contrast, { group }: Unit): number => sides?.[group] ?? 1;

/** One unit's value of the contrast; NaN if a cell that it needs is empty. */
export const scoreOf = ({ weights }: Contrast, cells: readonly number[]): number =>
  sum(weights.map((weight, cell) => (weight === 0 ? 0 : weight * cells[cell])));

/** The scores on each side. For a contrast within units, `first` is empty. */
export function scoresOf(
  design: Design,
  contrast: Contrast,
  values: CellValues,
): { first: number[]; second: number[] } {
  const [first, second] = [-1, 1].map((side) =>
    design.units
      .map((unit, place) => (sideOf(contrast, unit) === side ? scoreOf(contrast, values[place]) : Number.NaN))
      .filter(Number.isFinite),
  );
  return { first, second };
}
