// The correlation of measures with a rating.
import { mean } from "../../core/numbers.ts";
import {
  correlationOf,
  type Pairs,
  pearson,
  repeatedMeasuresCorrelation,
  withinPersonCorrelation,
} from "../../statistics/correlation.ts";
import { pairedT } from "../../statistics/t-tests.ts";
import { ALPHA, type TestResult } from "../../statistics/test-result.ts";
import type { ConfoundFinding, Tests, VariableSummary } from "../results.ts";
import type { TestingSettings } from "../settings.ts";
import { type ConfoundValues, confoundFinding, EXPLAINING_SHARE, knownConfounds } from "./confounds.ts";
import { groupedBy } from "./design.ts";
import { corrected, correctionStep, variableName } from "./design-tests.ts";

export type RatedTrial = { readonly participant: string; readonly rating: number; readonly confounds: ConfoundValues };

/** A value for each trial; NaN where there is none. */
export type TrialVariable = {
  readonly measure: string;
  readonly electrode: string;
  readonly values: ArrayLike<number>;
};

/** With fewer trials, a participant's own r is too often near ±1. */
const FEWEST_TRIALS = 4;

/** The rating, the measure and perhaps a confound, in the trials where all are known. */
type Rows = readonly (readonly number[])[];

const pairsOf = (rows: Rows, x = 0, y = 1): Pairs => ({ x: rows.map((row) => row[x]), y: rows.map((row) => row[y]) });
const varies = (rows: Rows, column: number): boolean => rows.some((row) => row[column] !== rows[0][column]);
const meanRow = (rows: Rows): number[] => rows[0].map((_, column) => mean(rows.map((row) => row[column])));

type Approach = {
  readonly reason: string;
  readonly step: string;
  /** The sets of rows within which a correlation is taken. */
  sets(participants: readonly Rows[]): readonly Rows[];
  test(sets: readonly Pairs[]): TestResult;
};

const ownCorrelations = (sets: readonly Pairs[]): number[] => sets.map(correlationOf).filter(Number.isFinite);

const APPROACHES = {
  alone: {
    reason: "There is one participant, so each trial is a unit and the result holds for this participant alone",
    step: "Pearson's correlation over the trials",
    sets: (participants) => participants,
    test: ([pairs]) => pearson(pairs),
  },
  between: {
    reason: "The values do not vary within participants, so each participant gives one point",
    step: "Pearson's correlation of the participants' means",
    sets: (participants) => [participants.map(meanRow)],
    test: ([pairs]) => pearson(pairs),
  },
  own: {
    reason: "Each participant has several trials, so each has a correlation of their own",
    step: "a t test of the participants' own correlations, as Fisher's z",
    sets: (participants) => participants.filter(({ length }) => length >= FEWEST_TRIALS),
    test: (sets) => withinPersonCorrelation(ownCorrelations(sets)),
  },
  pooled: {
    reason: `Most participants have fewer than ${FEWEST_TRIALS} trials, so one slope is fitted to all of them`,
    step: "the repeated-measures correlation",
    sets: (participants) => participants.filter(({ length }) => length > 1),
    test: repeatedMeasuresCorrelation,
  },
} satisfies Record<string, Approach>;

function approachFor(participants: readonly Rows[], participantCount: number): Approach {
  if (participantCount === 1) return APPROACHES.alone;
  const varied = participants.filter((rows) => varies(rows, 0) && varies(rows, 1));
  if (varied.length === 0) return APPROACHES.between;
  const richCount = varied.filter(({ length }) => length >= FEWEST_TRIALS).length;
  return richCount >= Math.max(2, varied.length / 2) ? APPROACHES.own : APPROACHES.pooled;
}

/** Whether a confound in the third column goes with the rating, and its partial correlation takes away half of r. */
function isExplained(approach: Approach, participants: readonly Rows[]): boolean {
  const sets = approach.sets(participants);
  if (sets.length === 0 || !(approach.test(sets.map((rows) => pairsOf(rows, 0, 2))).p < ALPHA)) return false;
  const correlations = sets
    .map((rows) => {
      const [xy, xz, yz] = [
        [0, 1],
        [0, 2],
        [1, 2],
      ].map(([a, b]) => correlationOf(pairsOf(rows, a, b)));
      return [xy, (xy - xz * yz) / Math.sqrt((1 - xz ** 2) * (1 - yz ** 2))];
    })
    .filter(([plain, partial]) => Number.isFinite(plain + partial));
  if (correlations.length === 0) return true;
  const [plain, partial] = meanRow(correlations);
  return (
    partial / plain < EXPLAINING_SHARE || (partial / plain < 1 && pairedT(correlations.map((row) => row[1])).p >= ALPHA)
  );
}

type Correlations = Tests & {
  readonly reason: string;
  readonly steps: readonly string[];
  readonly confounds: readonly ConfoundFinding[];
  readonly untested: readonly string[];
};

export function correlate(
  name: string,
  trials: readonly RatedTrial[],
  variables: readonly TrialVariable[],
  settings: TestingSettings,
): Correlations {
  const byParticipant = [...groupedBy([...trials.entries()], ([, trial]) => trial.participant)];
  const rowsOf = ({ values }: TrialVariable, confound?: number): (readonly [string, Rows])[] =>
    byParticipant
      .map(([id, own]) => {
        const rows = own.map(([row, { rating, confounds }]) => [
          rating,
          values[row],
          confound === undefined ? 0 : confounds[confound],
        ]);
        return [id, rows.filter((row) => row.every(Number.isFinite))] as const;
      })
      .filter(([, rows]) => rows.length > 0);
  const entries = variables.map((variable) => {
    const { measure, electrode } = variable;
    const named = rowsOf(variable);
    const participants = named.map(([, rows]) => rows);
    const approach = approachFor(participants, byParticipant.length);
    const test = named.length > 0 ? approach.test(approach.sets(participants).map((rows) => pairsOf(rows))) : undefined;
    const own = named
      .filter(([, { length }]) => length >= FEWEST_TRIALS)
      .map(([id, rows]) => [id, correlationOf(pairsOf(rows))] as const);
    const summary: VariableSummary = {
      measure,
      electrode,
      cells: [],
      correlations: approach === APPROACHES.own ? Object.fromEntries(own) : undefined,
      scatter: named.flatMap(([participant, rows]) =>
        (approach === APPROACHES.between ? [rows] : [...groupedBy(rows, ([x]) => x).values()])
          .map(meanRow)
          .map(([x, y]) => ({ participant, x, y })),
      ),
    };
    return {
      variable,
      approach,
      summary,
      test: test && !Number.isNaN(test.p) ? { measure, electrode, effect: name, conditions: [], ...test } : undefined,
    };
  });
  const tested = entries.filter(({ test }) => test);
  const tests = corrected(
    entries.flatMap(({ test }) => test ?? []),
    settings,
  );
  const significant = tested.filter((_, place) => tests[place].pAdjusted < ALPHA);
  const namesOf = (some: typeof entries): string[] => some.map(({ variable }) => variableName(variable));
  const approaches = [...new Set(tested.map(({ approach }) => approach))];
  return {
    tests,
    contrasts: [],
    summaries: entries.map(({ summary }) => summary),
    reason: [`"${name}" is a quantity, so it is correlated with the measure`, ...approaches.map(({ reason }) => reason)]
      .join(". ")
      .concat("."),
    steps: [
      ...approaches.map(({ step }) => `The relation with ${name} was tested by ${step}.`),
      correctionStep(tests.length, settings),
    ],
    confounds: knownConfounds(trials).map(([kind, columns]) => {
      const affected = significant.filter(({ variable, approach }) =>
        columns.some((column) =>
          isExplained(
            approach,
            rowsOf(variable, column).map(([, rows]) => rows),
          ),
        ),
      );
      return confoundFinding(kind, columns.length > 0, namesOf(affected), namesOf(significant), `goes with ${name}`);
    }),
    untested: namesOf(entries.filter(({ test }) => !test)),
  };
}
