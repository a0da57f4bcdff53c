// Plots with one named row for each thing.

import { clamp } from "../../core/numbers.ts";
import type { Ranked } from "../../methods/fitting/scores.ts";
import { type Element, element } from "../markup.ts";
import { areKnown, axis, bottomAxis, legend, line, plot, point, text, type Unit, WIDTH } from "./frame.ts";

const ROW_HEIGHT = 18;
const MOST_NAME_LENGTH = 24;
const CHARACTER_WIDTH = 6.2;

const nameWidth = (rows: readonly { name: string }[]): number =>
  12 + CHARACTER_WIDTH * clamp(Math.max(...rows.map(({ name }) => name.length)), 3, MOST_NAME_LENGTH);

export function barPlot(bars: readonly Ranked[], title: string, unit: Unit): Element {
  const [left, bottom] = [nameWidth(bars), bars.length * ROW_HEIGHT + 4];
  const x = axis([0, ...bars.map(({ value }) => value)], left, WIDTH - 18, unit);
  return plot(
    `${title}, largest first: ${bars.map(({ name }) => name).join(", ")}`,
    bottom + 40,
    bottomAxis(x, 0, bottom, title),
    bars.map(({ name, value }, row) => [
      text(left - 6, (row + 0.5) * ROW_HEIGHT + 2, name, "end", MOST_NAME_LENGTH),
      value > 0 &&
        element("rect", {
          x: x.at(0),
          y: row * ROW_HEIGHT + 5,
          width: x.at(value) - x.at(0),
          height: 12,
          rx: 2,
          class: "bar",
        }),
    ]),
  );
}

type Pair = { readonly name: string; readonly value: number; readonly baseline: number };

/** Each score joined to its baseline. */
export function pairPlot(pairs: readonly Pair[], title: string, baselineLabel: string, unit: Unit): Element {
  const rowHeight = clamp(260 / pairs.length, 13, 30);
  const [left, top] = [nameWidth(pairs), 22];
  const bottom = top + pairs.length * rowHeight;
  const x = axis(
    pairs.flatMap(({ value, baseline }) => [value, baseline]),
    left + 4,
    WIDTH - 18,
    unit,
  );
  return plot(
    `${title} beside ${baselineLabel.toLowerCase()}, in ${pairs.length} rows`,
    bottom + 40,
    legend(left, baselineLabel),
    bottomAxis(x, top, bottom, title),
    pairs.map(({ name, value, baseline }, row) => {
      const y = top + (row + 0.5) * rowHeight;
      return [
        text(left - 6, y, name, "end", MOST_NAME_LENGTH),
        areKnown(value, baseline) && [
          line(x.at(baseline), y, x.at(value), y, "joint"),
          point(x.at(baseline), y, "baseline"),
          point(x.at(value), y, "model"),
        ],
      ];
    }),
  );
}

export type Estimate = {
  readonly name: string;
  readonly value: number;
  readonly interval: readonly [number, number];
  readonly clear: boolean;
};

/** Differences with their intervals, against a line at 0. Those that are not `clear` are hollow. */
export function intervalPlot(estimates: readonly Estimate[], title: string, unit: Unit): Element {
  const rowHeight = 22;
  const [left, bottom] = [170, estimates.length * rowHeight + 4];
  const x = axis([0, ...estimates.flatMap(({ value, interval }) => [value, ...interval])], left, WIDTH - 18, unit);
  return plot(
    `${title}. Significant: ${estimates.flatMap(({ name, clear }) => (clear ? name : [])).join(", ") || "none"}`,
    bottom + 40,
    bottomAxis(x, 0, bottom, title),
    line(x.at(0), 0, x.at(0), bottom, "guide"),
    estimates.map(({ name, value, interval, clear }, row) => {
      const y = (row + 0.5) * rowHeight + 2;
      return [
        text(left - 8, y, name, "end"),
        line(x.at(interval[0]), y, x.at(interval[1]), y, "joint"),
        point(x.at(value), y, clear ? "model" : "baseline"),
      ];
    }),
  );
}
