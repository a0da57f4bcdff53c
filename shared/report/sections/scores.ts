// How well the model did, and whether to believe it.

import { decimal, percent } from "../../core/figures.ts";
import type { Evaluation, Scored } from "../../evaluation/results.ts";
import { headline } from "../../methods/fitting/scores.ts";
import { type Content, element } from "../markup.ts";
import { confusionMatrix } from "../plots/confusion.ts";
import { predictionPlot } from "../plots/points.ts";
import { pairPlot } from "../plots/rows.ts";
import { scoreSheet } from "../sheets.ts";
import { baselineName, headlineAxis, STIMULUS_ALONE } from "../wording.ts";
import { figuresIn } from "./figures.ts";
import { card, headlineUnit, note, type Section, section, stimulusNote, table, wideCard } from "./parts.ts";

function verdictNote({ verdict, test }: Scored, prefix: string): Content {
  const [, finding, evidence] = test.summary.match(/^([^:.]*[:.]) ?(.*)$/s) ?? ["", "", test.summary];
  return note(
    verdict === "above-chance" ? "good" : verdict === "leaky" ? "warning" : "plain",
    prefix + finding,
    evidence,
  );
}

function dataUse({ dataUse, intervals }: Scored): Content {
  const coverage = intervals
    ? ` Its ${percent(intervals.level, 0)} intervals, ${decimal(intervals.meanWidth)} wide on average, held ${percent(intervals.coverage, 0)} of the ratings of the test trials.`
    : "";
  return element("p", { class: "quiet" }, dataUse, coverage);
}

export function overview(result: Evaluation, warnings: Content): Section[] {
  const { task, asLive, classes = [], confusion, subjects } = result;

  const predictions = result.predictions.map(({ subject, trial, actual, predicted }) => ({
    actual: Number(actual ?? Number.NaN),
    predicted: Number(predicted ?? Number.NaN),
    hint: `${subject}, trial ${trial}`,
  }));
  const isOnePerson = subjects.length < 2;
  const parts = isOnePerson ? result.folds.map((fold, index) => ({ ...fold, subject: `Fold ${index + 1}` })) : subjects;
  const pairs = parts.map(({ subject, score, baseline }) => ({
    name: subject,
    value: headline(score),
    baseline: headline(baseline),
  }));
  return section(
    "Scores",
    element(
      "div",
      { class: "wide side-by-side" },
      verdictNote(result, asLive ? "Whole recording. " : ""),
      asLive && verdictNote(asLive, "Real time. "),
    ),
    stimulusNote(result.score, result.stimulusBaseline),
    warnings,
    task === "regression"
      ? card(
          "Predicted against rated",
          "Each point is a trial. A perfect model lies on the dashed line.",
          predictionPlot(predictions, result.target),
        )
      : card(
          "Confusion",
          "Test trials only. The outlined cells are the correct predictions.",
          confusion && confusionMatrix(confusion, classes),
        ),
    card(
      isOnePerson ? "Each fold" : "Each person",
      "Scored on trials that were left out of training.",
      pairs.length > 1 && pairPlot(pairs, headlineAxis(task), baselineName(task), headlineUnit(task)),
    ),
    wideCard("Scores on test data", "", [table(scoreSheet(result)), dataUse(result), asLive && dataUse(asLive)]),
    figuresIn("Scores", result),
  );
}

const CONFOUND_NAMES = { motion: "Head motion alone", muscle: "Muscle and blinks alone", time: "Time alone" };

export function confoundSection({ task, confounds, score, baseline, stimulusBaseline }: Evaluation): Section[] {
  const scored = [
    { name: "EEG", score },
    ...confounds.flatMap((check) => (check.score ? { name: CONFOUND_NAMES[check.kind], score: check.score } : [])),
    ...(stimulusBaseline ? [{ name: STIMULUS_ALONE, score: stimulusBaseline }] : []),
  ];
  const pairs = scored.map((each) => ({ name: each.name, value: headline(each.score), baseline: headline(baseline) }));
  return section(
    "Is it the brain?",
    confounds.length > 0 &&
      element(
        "div",
        { class: "notes" },
        confounds.map(({ explains, summary }) => note(explains ? "warning" : "plain", "", summary)),
      ),
    card(
      "The same folds without the EEG",
      "If one of these does as well as the EEG, the model may be using that instead of brain activity.",
      pairs.length > 1 && pairPlot(pairs, headlineAxis(task), baselineName(task), headlineUnit(task)),
    ),
  );
}
