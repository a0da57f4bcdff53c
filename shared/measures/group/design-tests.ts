// Chooses and runs the tests that a design calls for, on any number of variables.
import { counted } from "../../core/figures.ts";
import { indices } from "../../core/numbers.ts";
import { anova } from "../../statistics/anova.ts";
import { falseDiscoveryRate, holm } from "../../statistics/corrections.ts";
import { mannWhitney, wilcoxon } from "../../statistics/rank-tests.ts";
import { meanInterval, pairedT, welchT } from "../../statistics/t-tests.ts";
import { ALPHA, type TestResult } from "../../statistics/test-result.ts";
import type { CellSummary, FactorSummary, Tested, Tests, VariableSummary } from "../results.ts";
import type { TestingSettings } from "../settings.ts";
import { type CellValues, type Contrast, contrastsOf, crossings, type Design, scoresOf } from "./design.ts";

export type DesignVariable = { readonly measure: string; readonly electrode: string; readonly values: CellValues };

/** A significant difference, for the confound checks. */
export type Finding = { readonly name: string; readonly contrast: Contrast; readonly values: CellValues };

const CORRECTIONS = {
  holm: { adjust: holm, name: "Holm's method" },
  fdr: { adjust: falseDiscoveryRate, name: "the false discovery rate (Benjamini–Hochberg)" },
  none: { adjust: (pValues: readonly number[]) => [...pValues], name: "" },
} as const;

export const variableName = ({ measure, electrode }: Omit<DesignVariable, "values">): string =>
  electrode === "" ? measure : `${measure} at ${electrode}`;

export function corrected<Test extends TestResult>(
  tests: readonly Test[],
  { correction }: TestingSettings,
): (Test & { pAdjusted: number })[] {
  const adjusted = CORRECTIONS[correction].adjust(tests.map(({ p }) => p));
  return tests.map((test, place) => ({ ...test, pAdjusted: adjusted[place] }));
}

export function correctionStep(testCount: number, { correction }: TestingSettings): string {
  if (testCount === 1) return "The test was two-sided.";
  const { name } = CORRECTIONS[correction];
  return `The ${testCount} tests were two-sided, and their p-values were ${name ? `corrected by ${name}` : "not corrected"}.`;
}

/** Undefined with fewer than two units on a side. */
export function testContrast(
  design: Design,
  contrast: Contrast,
  values: CellValues,
  byRank = false,
): TestResult | undefined {
  const { first, second } = scoresOf(design, contrast, values);
  if (second.length < 2 || (contrast.sides && first.length < 2)) return undefined;
  if (contrast.sides) return (byRank ? mannWhitney : welchT)(first, second);
  return (byRank ? wilcoxon : pairedT)(second);
}

function anovaEffects(
  { units, between, within, factors }: Design,
  values: CellValues,
): (TestResult & { factors: string[] })[] {
  const groups = indices(crossings(between.map(({ levels }) => levels)).length).map((group) =>
    values.filter((cells, unit) => units[unit].group === group && cells.every(Number.isFinite)),
  );
  if (groups.some(({ length }) => length === 0) || groups.every(({ length }) => length === 1)) return [];
  const counts = (among: readonly FactorSummary[]) =>
    among.map(({ name, levels }) => ({ name, levelCount: levels.length }));
  return anova({ between: counts(between), within: counts(within), groups }).map((effect) => ({
    ...effect,
    factors: factors.map(({ name }) => name).filter((name) => effect.factors.includes(name)),
  }));
}

/** Over the units that have a value in every cell, if there are any, as the tests are. */
export function summariseCells({ unit, units, conditions }: Design, values: CellValues): CellSummary[] {
  const complete = indices(units.length).filter((place) => values[place].every(Number.isFinite));
  return conditions.flatMap(({ name, group, cell }) => {
    const members = (complete.length > 1 ? complete : indices(units.length)).filter(
      (place) => units[place].group === group && Number.isFinite(values[place][cell]),
    );
    if (members.length === 0) return [];
    const points =
      unit === "epoch" ? undefined : Object.fromEntries(members.map((place) => [units[place].id, values[place][cell]]));
    return { condition: name, n: members.length, ...meanInterval(members.map((place) => values[place][cell])), points };
  });
}

export const summarise = (design: Design, variables: readonly DesignVariable[]): VariableSummary[] =>
  variables.map(({ measure, electrode, values }) => ({ measure, electrode, cells: summariseCells(design, values) }));

const isOnePair = ({ factors }: Design): boolean => factors.length === 1 && factors[0].levels.length === 2;

/** The facts of the design that decide the test. */
export function designInWords({ unit, factors }: Design): string {
  const facts = factors.map(({ name, levels, role }) =>
    unit === "participant"
      ? `"${name}" has ${counted(levels.length, "level")} and varies ${role} participants`
      : `"${name}" has ${counted(levels.length, "level")}`,
  );
  const alone = `There is one participant, so each ${unit} is a unit and the result holds for this participant alone. `;
  return `${unit === "participant" ? "" : alone}${facts.join("; ")}`;
}

function testInWords(design: Design, byRank: boolean): string {
  const { within, between } = design;
  if (byRank) {
    const names = [within.length > 0 && "Wilcoxon's signed-rank test", between.length > 0 && "the Mann–Whitney test"];
    return `${names.filter(Boolean).join(" and ")}${isOnePair(design) ? "" : " for each pair of levels"}`;
  }
  if (isOnePair(design)) return within.length > 0 ? "a paired t test" : "Welch's t test";
  if (within.length === 0) return `a ${between.length > 1 ? "factorial" : "one-way"} ANOVA`;
  const sphericity = within.some(({ levels }) => levels.length > 2) ? " with the Greenhouse–Geisser correction" : "";
  return `a ${between.length > 0 ? "mixed" : "repeated-measures"} ANOVA${sphericity}`;
}

type DesignTests = Omit<Tests, "summaries"> & {
  readonly reason: string;
  readonly steps: readonly string[];
  readonly findings: readonly Finding[];
  /** The variables with too few units, or whose values do not vary. */
  readonly untested: readonly string[];
};

const isTest = (test: TestResult | undefined): test is TestResult => test !== undefined && !Number.isNaN(test.p);

export function testDesign(
  design: Design,
  variables: readonly DesignVariable[],
  settings: TestingSettings,
): DesignTests {
  const byRank = settings.test === "rank";
  const usesAnova = !byRank && !isOnePair(design);
  const contrasts = contrastsOf(design);
  // Each entry is a test of the family, with the contrasts that describe its effect.
  const entries = variables.flatMap((variable) => {
    const { measure, electrode, values } = variable;
    const pairwise = contrasts.flatMap((contrast) => {
      const test = testContrast(design, contrast, values, byRank);
      const names = {
        measure,
        electrode,
        effect: contrast.factors.join(" × "),
        conditions: contrast.pairs.flat(),
        contrast: contrast.name,
      };
      return isTest(test) ? { contrast, test: { ...names, ...test } } : [];
    });
    if (!usesAnova)
      return pairwise.map((own) => ({ variable, test: own.test as Omit<Tested, "pAdjusted">, parts: [own] }));
    return anovaEffects(design, values)
      .filter(isTest)
      .map(({ factors, ...test }) => {
        const effect = factors.join(" × ");
        const conditions = design.factors.flatMap(({ name, levels }) => (factors.includes(name) ? levels : []));
        return {
          variable,
          test: { measure, electrode, effect, conditions, ...test },
          parts: pairwise.filter((own) => own.test.effect === effect),
        };
      });
  });
  const tests = corrected(
    entries.map(({ test }) => test),
    settings,
  );
  const followUps = entries.map(({ parts }, place) =>
    corrected(
      parts.map(({ test }) => test),
      settings,
    ).map((test) => ({ ...test, pAdjusted: Math.max(test.pAdjusted, tests[place].pAdjusted) })),
  );
  const findings = entries.flatMap(({ variable, parts }, place) => {
    if (tests[place].pAdjusted >= ALPHA) return [];
    const [strongest] = parts.toSorted((a, b) => a.test.p - b.test.p);
    return parts
      .filter((part, index) => part === strongest || followUps[place][index].pAdjusted < ALPHA)
      .map(({ contrast }) => ({ name: variableName(variable), contrast, values: variable.values }));
  });
  const chosen = testInWords(design, byRank);
  const tested = new Set(entries.map(({ variable }) => variable));
  return {
    tests,
    contrasts: usesAnova ? followUps.flat() : [],
    reason: `${designInWords(design)}, so the conditions are compared by ${chosen}.`,
    steps: [
      `Conditions were compared by ${chosen}, with the ${design.unit} as the unit.`,
      ...(usesAnova
        ? ["Sums of squares were of type III, and each effect was followed by t tests between its levels."]
        : []),
      correctionStep(tests.length, settings),
    ],
    findings,
    untested: variables.filter((variable) => !tested.has(variable)).map(variableName),
  };
}
