// `compare`: tests of measures, ratings, scores and response times between conditions, or against a rating.
import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { mean } from "../../core/numbers.ts";
import { RESPONSE_TIME_SUFFIX } from "../../formats/bids/events.ts";
import type { Study, Trial } from "../../study/study.ts";
import { describeMeasures } from "../index.ts";
import type { MeasureInfo } from "../measure.ts";
import type { CompareResult } from "../results.ts";
import type { QuestionSettings } from "../settings.ts";
import { type Column, columnNamed, columnReader, columnsOf, conditionReader } from "./columns.ts";
import { checkConfounds, confoundValues } from "./confounds.ts";
import { correlate, type TrialVariable } from "./correlate.ts";
import { cellMeans, type Design, designOf, missingCells } from "./design.ts";
import { designInWords, summarise, testDesign } from "./design-tests.ts";
import { missingCellWarnings, someOf, studyFacts, trialCounts, trialExclusion } from "./recordings.ts";
import { checkMeasuring, decibels, type MeasuredRecording, type TableTrial, trialTable } from "./trial-table.ts";

type Settings = QuestionSettings<"compare">;

/** What a comparison needs, found before any recording is read. */
export type ComparePlan = {
  /** The measures that come from the signal. The others are columns of the study. */
  readonly signalMeasures: readonly string[];
  /** Whether the trial takes part. */
  includes(trial: Trial): boolean;
  /** With `partial`, only the means of the recordings so far. */
  finish(measured: readonly MeasuredRecording[], partial?: CompareResult["partial"]): CompareResult;
};

function ratingToCorrelate(
  columns: readonly Column[],
  { by, test, threshold, conditions }: Settings,
): string | undefined {
  const { name, isNumeric, isRating } = columnNamed(columns, by[0]);
  if (test !== "correlation")
    return test === "auto" && isRating && by.length === 1 && threshold === undefined && !conditions ? name : undefined;
  if (isNumeric && by.length === 1 && threshold === undefined && !conditions) return name;
  throw new UserError("bad-settings", {
    problem: `A correlation needs one numeric label and no conditions or threshold, but "${by.join(",")}" was given.`,
    remedy: "Compare by a rating, or choose another test.",
  });
}

const labelInfo = (name: string): MeasureInfo => ({
  name,
  label: name,
  unit: name.endsWith(RESPONSE_TIME_SUFFIX) ? "s" : "",
  definition: `${name} was taken as the study gives it.`,
});

/** Names the reason why a design gives no test at all. */
function untestable(design: Design, isUsable: (row: number) => boolean): UserError {
  const { unit, units, conditions } = design;
  const sizes = conditions.map(({ name, group, cell }) => ({
    name,
    count: units.filter((each) => each.group === group && each.cells[cell].some(isUsable)).length,
  }));
  const thin = sizes.filter(({ count }) => count < 2).map(({ name, count }) => `"${name}" has ${counted(count, unit)}`);
  const completeCount = units.filter(({ cells }) => cells.every((rows) => rows.some(isUsable))).length;
  const cause =
    thin.length > 0
      ? `${someOf(thin)} with usable values`
      : completeCount < 2
        ? `only ${counted(completeCount, unit)} had every condition`
        : "the values do not vary";
  return new UserError("too-few-units", {
    problem: `The conditions cannot be compared: ${cause}.`,
    remedy: `A test needs at least two ${unit}s in every condition. Leave out the conditions that lack them, compare by fewer labels, or raise the rejection limit.`,
  });
}

export function planCompare(study: Study, settings: Settings): ComparePlan {
  const [columns, columnsAt] = [columnsOf(study), columnReader(study)];
  const known = describeMeasures(settings.bands).map(({ name }) => name);
  const ownNames = [
    ...columns.filter(({ isNumeric }) => isNumeric).map(({ name }) => name),
    ...(study.featureNames ?? []),
  ];
  const isOwn = (name: string): boolean =>
    ownNames.includes(name) && (study.featureNames !== undefined || !known.includes(name));
  const [labelMeasures, signalMeasures] = [true, false].map((own) =>
    [...new Set(settings.measures)].filter((name) => isOwn(name) === own),
  );
  const measuring = { ...settings, measures: signalMeasures };
  if (signalMeasures.length > 0) checkMeasuring(study, measuring, ownNames);
  const rating = ratingToCorrelate(columns, settings);
  const reader = conditionReader(study, settings);
  const includes = (trial: Trial): boolean => reader.levelsOf(trial) !== undefined;

  function labelValue(trial: Trial, name: string): number {
    const feature = study.featureNames?.indexOf(name) ?? -1;
    return feature >= 0
      ? mean((trial.featureRows ?? []).map((row) => row[feature]))
      : Number(columnsAt(trial)[name] ?? Number.NaN);
  }

  function finish(measured: readonly MeasuredRecording[], partial?: CompareResult["partial"]): CompareResult {
    const table = trialTable(
      study,
      measured,
      signalMeasures.length > 0 ? measuring : { ...measuring, baseline: "none", electrodes: undefined },
    );
    const listed: readonly TableTrial[] = study.featureNames
      ? study.trials.map((trial) => ({
          trial,
          exclusion: trialExclusion(study, trial),
          confounds: confoundValues(Number.NaN, []),
          columns: [],
          values: [],
          secondsUsed: [],
        }))
      : table.trials;
    const labelled = listed.flatMap((each) => {
      const { participant, session, id } = each.trial;
      const levels = reader.levelsOf(each.trial);
      return levels ? { ...each, participant, name: session ? `${session}/${id}` : id, levels } : [];
    });
    const trials = labelled.filter(({ exclusion }) => exclusion === undefined);
    const powers = table.measures.filter(({ isPower }) => isPower).map(({ name }) => name);
    const variables: TrialVariable[] = [
      ...table.variables.map((variable, place) => {
        const values = trials.map(({ columns, values }) => values[columns[place]] ?? Number.NaN);
        return { ...variable, values: powers.includes(variable.measure) ? values.map(decibels) : values };
      }),
      ...labelMeasures.map((measure) => ({
        measure,
        electrode: "",
        values: trials.map(({ trial }) => labelValue(trial, measure)),
      })),
    ];
    if (trials.length === 0 || (variables.length === 0 && !partial)) {
      throw new UserError("nothing-to-compare", {
        problem:
          trials.length === 0
            ? "Every trial with these labels is excluded."
            : `The recordings lack the signals or electrodes for ${signalMeasures.join(", ")}.`,
        remedy:
          trials.length === 0
            ? "Undo an exclusion, or compare by another label."
            : "Choose another measure or other electrodes.",
      });
    }
    const isUsable = (row: number): boolean => variables.some(({ values }) => Number.isFinite(values[row]));
    const usable = new Set(trials.filter((_, row) => isUsable(row)));
    const unit = new Set(trials.map(({ participant }) => participant)).size > 1 ? "participant" : "trial";
    const measures = [
      ...table.measures.map((measure) => (measure.isPower ? { ...measure, unit: "dB" } : measure)),
      ...labelMeasures.map(labelInfo),
    ];
    const unlabelledCount = settings.conditions ? 0 : listed.length - labelled.length;

    function analyse(): Pick<CompareResult, "design" | "tests" | "contrasts" | "summaries" | "confounds" | "steps"> & {
      untested: readonly string[];
    } {
      if (rating) {
        const rated = trials.map((each) => ({ ...each, rating: Number(columnsAt(each.trial)[rating]) }));
        const { reason, ...found } = correlate(rating, rated, variables, settings);
        const design = { unit, factors: [], reason, missingCells: [] } as const;
        if (partial) return { ...found, design, tests: [], confounds: [], untested: [] };
        if (found.tests.length > 0) return { ...found, design };
        throw new UserError("too-few-units", {
          problem: `Nothing can be correlated with "${rating}": there are too few usable values, or they do not vary.`,
          remedy: "A correlation needs at least three participants or trials whose values differ.",
        });
      }
      const design = designOf(trials, reader.factorNames, unit, settings.conditions);
      const single = design.factors.find(({ levels }) => levels.length < 2);
      if (single) {
        throw new UserError("one-condition", {
          problem: `"${single.name}" has only the condition "${single.levels[0]}", so there is nothing to compare it with.`,
          remedy: "Choose a label or conditions with at least two values.",
        });
      }
      const byCell = variables.map((variable) => ({
        ...variable,
        values: cellMeans(design, (row) => variable.values[row]),
      }));
      const summaries = summarise(design, byCell);
      const stated = { unit, factors: design.factors } as const;
      if (partial) {
        return {
          design: { ...stated, reason: `${designInWords(design)}.`, missingCells: [] },
          summaries,
          tests: [],
          contrasts: [],
          confounds: [],
          steps: [],
          untested: [],
        };
      }
      const { reason, findings, steps, ...found } = testDesign(design, byCell, settings);
      if (found.tests.length === 0) throw untestable(design, isUsable);
      return {
        ...found,
        design: { ...stated, reason, missingCells: missingCells(design, isUsable) },
        summaries,
        confounds: checkConfounds(design, trials, findings, table.orderNote),
        steps: [
          ...reader.steps,
          ...(unit === "participant" ? ["Trials were averaged within participant and condition."] : []),
          ...steps,
        ],
      };
    }

    const { untested, steps, ...found } = analyse();
    return {
      kind: "compare",
      ...found,
      measures,
      counts: trialCounts(
        labelled.map((each) => {
          const reason = each.exclusion === undefined ? "no usable value" : "excluded";
          return {
            participant: each.participant,
            levels: rating ? [rating] : each.levels,
            kept: Number(usable.has(each)),
            dropped: usable.has(each) ? {} : { [reason]: 1 },
          };
        }),
      ),
      steps: [
        ...table.steps,
        ...measures.map(({ definition }) => definition),
        ...(powers.length > 0 ? ["Each trial's power was put in dB."] : []),
        ...steps,
      ],
      warnings: [
        ...table.warnings,
        ...(unlabelledCount > 0
          ? [
              `${counted(unlabelledCount, "trial")} without a value for ${reader.factorNames.join(" or ")} took no part.`,
            ]
          : []),
        ...missingCellWarnings(found.design.missingCells),
        ...(untested.length > 0
          ? [`These have too few usable values, or values that do not vary, and were not tested: ${someOf(untested)}.`]
          : []),
        ...found.confounds.filter(({ explains }) => explains).map(({ summary }) => summary),
      ],
      settings,
      ...studyFacts(study, measured),
      partial,
    };
  }

  return { signalMeasures, includes, finish };
}
