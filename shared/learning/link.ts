import * as z from "zod";
import type { TargetValues } from "./learner.ts";
import { emptyTable, type Table } from "./table.ts";

/**
 * How a model's scores become its outputs: a rating is its one score; two classes share one score, the log odds of
 * the second; more classes have a score each.
 */
export const linkSchema = z.enum(["identity", "logistic", "softmax"]);
export type Link = z.infer<typeof linkSchema>;

export const linkFor = (target: TargetValues): Link =>
  target.task === "regression" ? "identity" : target.classCount === 2 ? "logistic" : "softmax";

export const scoreCountOf = (target: TargetValues): number =>
  target.task === "classification" && target.classCount > 2 ? target.classCount : 1;

export const suitsLink = (link: Link, scoreCount: number): boolean =>
  link === "softmax" ? scoreCount > 2 : scoreCount === 1;

export const linkedCount = (link: Link, scoreCount: number): number => (link === "logistic" ? 2 : scoreCount);

export const logistic = (score: number): number => 1 / (1 + Math.exp(-score));

/** The outputs for `rowCount` rows, given each row's scores. */
export function linked(link: Link, rowCount: number, scoreCount: number, scoresOf: (row: number) => number[]): Table {
  const outputs = emptyTable(rowCount, linkedCount(link, scoreCount));
  for (let row = 0; row < rowCount; row++) {
    const scores = scoresOf(row);
    outputs.values.set(
      link === "identity" ? scores : softmax(link === "logistic" ? [0, scores[0]] : scores),
      row * outputs.columnCount,
    );
  }
  return outputs;
}

function softmax(scores: readonly number[]): number[] {
  const top = Math.max(...scores);
  const odds = scores.map((score) => Math.exp(score - top));
  const total = odds.reduce((a, b) => a + b, 0);
  return odds.map((value) => value / total);
}
