// What all plots share. They are SVG of one width, coloured by the classes of style.ts.

import { scaleLinear } from "d3-scale";
import { type Content, type Element, element } from "../markup.ts";

export const WIDTH = 420;
const TICK_COUNT = 5;

/** `description` stands in for the plot for those who cannot see it. */
export const plot = (description: string, height: number, ...content: Content[]): Element =>
  element("svg", { class: "plot", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": description }, content);

export const text = (x: number, y: number, words: string, className = "", mostLength = Infinity): Element =>
  words.length > mostLength
    ? element("text", { x, y, class: className }, `${words.slice(0, mostLength - 1)}…`, element("title", {}, words))
    : element("text", { x, y, class: className }, words);

export const line = (x1: number, y1: number, x2: number, y2: number, className: string): Element =>
  element("line", { x1, y1, x2, y2, class: className });

/** The hint shows under the pointer. */
export const point = (cx: number, cy: number, className: string, hint?: string): Element =>
  element("circle", { cx, cy, r: 3.5, class: className }, hint && element("title", {}, hint));

/** A missing value is NaN in the host and null in a window, where arithmetic would take it for 0. */
export const areKnown = (...values: number[]): boolean => values.every(Number.isFinite);

export type Axis = {
  readonly ticks: readonly { readonly at: number; readonly label: string }[];
  /** Where a value lies in the plot. */
  at(value: number): number;
};

export type Unit = "number" | "share" | "count";

/** Covers the finite values with round ticks, from the position `from` to `to`. */
export function axis(values: readonly number[], from: number, to: number, unit: Unit): Axis {
  const finite = values.filter(Number.isFinite);
  const least = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const most = finite.reduce((a, b) => Math.max(a, b), least);
  // Values that hardly differ get a range around them, and counts get whole-number ticks.
  const leastSpan = Math.max(Math.abs(most) / 100, unit === "count" ? 1 : 0) || 0.2;
  const span = Math.max(most - least, leastSpan);
  const tickCount = unit === "count" ? Math.min(TICK_COUNT, Math.floor(span)) : TICK_COUNT;
  const at = scaleLinear([least, least + span], [from, to]).nice(tickCount);
  const format = at.tickFormat(tickCount, unit === "share" ? "%" : "f");
  return { at, ticks: at.ticks(tickCount).map((tick) => ({ at: at(tick), label: format(tick) })) };
}

export function bottomAxis({ ticks }: Axis, top: number, bottom: number, title: string): Element[] {
  return [
    ...ticks.flatMap(({ at, label }) => [
      line(at, top, at, bottom, "grid"),
      text(at, bottom + 12, label, "middle quiet"),
    ]),
    text((ticks[0].at + ticks[ticks.length - 1].at) / 2, bottom + 30, title, "middle", 56),
  ];
}

export function leftAxis({ ticks }: Axis, left: number, right: number, title: string): Element[] {
  const middle = (ticks[0].at + ticks[ticks.length - 1].at) / 2;
  return [
    ...ticks.flatMap(({ at, label }) => [line(left, at, right, at, "grid"), text(left - 6, at, label, "end quiet")]),
    element("g", { transform: `translate(8 ${middle}) rotate(-90)` }, text(0, 0, title, "middle", 40)),
  ];
}

/** Along the top: the model is a filled point, and what it is measured against a hollow one. */
export const legend = (left: number, baselineLabel: string): Element[] => [
  point(left + 4, 8, "model"),
  text(left + 13, 8, "Model"),
  point(left + 70, 8, "baseline"),
  text(left + 79, 8, baselineLabel),
];
