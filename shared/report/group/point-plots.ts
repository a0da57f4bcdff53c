// Plots in which each point is a participant, or a trial if there is one participant.
import type { CellSummary, VariableSummary } from "../../measures/results.ts";
import { type Element, element } from "../markup.ts";
import {
  axisOf,
  COLUMN_WIDTH,
  type Drawing,
  frame,
  INK,
  PAGE_WIDTH,
  pathThrough,
  penOf,
  rangeOf,
  segment,
  stroke,
} from "./drawing.ts";

const HEIGHT = 190;

const dot = (cx: number, cy: number, fill: string, hint: string): Element =>
  element("circle", { cx, cy, r: 1.9, fill, "fill-opacity": 0.65 }, element("title", {}, hint));

/** Each unit's point in each condition, beside the mean and its interval. A line joins the points of one participant. */
export function cellPlot(cells: readonly CellSummary[], axisTitle: string, joinsPoints: boolean): Drawing {
  const width = cells.length > 4 ? PAGE_WIDTH : COLUMN_WIDTH;
  const box = { left: 44, right: width - 8, top: 10, bottom: HEIGHT - 20 };
  const values = cells.flatMap(({ mean, low, high, points = {} }) => [mean, low, high, ...Object.values(points)]);
  const y = axisOf(rangeOf(values), box.bottom, box.top);
  const step = (box.right - box.left) / cells.length;
  const middleOf = (place: number): number => box.left + step * (place + 0.5);
  const ids = [...new Set(cells.flatMap(({ points = {} }) => Object.keys(points)))];
  // A unit has the same offset in every condition. Steps of the golden ratio spread any number of them evenly.
  const offsets = ids.map((_, place) => (((place * 0.618) % 1) - 0.5) * Math.min(26, step / 2));
  const units = ids.map((id, unit) =>
    cells.flatMap(({ points = {} }, place) =>
      Object.hasOwn(points, id) ? { id, place, value: points[id], x: middleOf(place) + offsets[unit] } : [],
    ),
  );
  const joints = units.map((own) => (own.length > 1 ? pathThrough(own.map(({ x, value }) => [x, y.at(value)])) : ""));
  const ticks = cells.map(({ condition }, place) => ({ at: middleOf(place), words: condition }));
  const content = [
    frame(box, { ticks }, y, ["", axisTitle]),
    joinsPoints && stroke(joints.join(""), { colour: "#c3c9d1" }, 0.4),
    units
      .flat()
      .map(({ id, place, value, x }) => dot(x, y.at(value), penOf(place).colour, `${id}: ${value.toPrecision(3)}`)),
    cells.map(({ mean, low = mean, high = mean }, place) => {
      const x = middleOf(place);
      const bar = (value: number, half: number): string => segment(x - half, y.at(value), x + half, y.at(value));
      return [
        stroke(segment(x, y.at(low), x, y.at(high)) + bar(low, 4) + bar(high, 4), { colour: INK }, 1),
        stroke(bar(mean, Math.min(16, step / 3)), { colour: INK }, 1.8),
      ];
    }),
  ];
  return { width, height: HEIGHT, content };
}

export function scatterPlot(points: NonNullable<VariableSummary["scatter"]>, titles: [x: string, y: string]): Drawing {
  const box = { left: 44, right: COLUMN_WIDTH - 12, top: 10, bottom: HEIGHT - 30 };
  const x = axisOf(rangeOf(points.map((point) => point.x)), box.left, box.right);
  const y = axisOf(rangeOf(points.map((point) => point.y)), box.bottom, box.top);
  const content = [
    frame(box, x, y, titles),
    points.map((point) => dot(x.at(point.x), y.at(point.y), penOf(0).colour, point.participant)),
  ];
  return { width: COLUMN_WIDTH, height: HEIGHT, content };
}
