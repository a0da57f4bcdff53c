// Waves over time or frequency, and power over both.
import { type Content, element } from "../markup.ts";
import { type ColourScale, divergingScale } from "../scalp.ts";
import {
  axisOf,
  type Box,
  COLOUR_BAR_WIDTH,
  COLUMN_WIDTH,
  colourBar,
  type Drawing,
  frame,
  GREY,
  INK,
  label,
  largestSize,
  legend,
  PAGE_WIDTH,
  type Pen,
  pathThrough,
  type Range,
  rangeOf,
  SHADE,
  segment,
  stroke,
} from "./drawing.ts";

type Values = readonly number[];
export type Wave = Pen & {
  readonly name: string;
  readonly mean: Values;
  readonly low?: Values;
  readonly high?: Values;
};
/** `shaded` holds the places along the x axis that lie in a significant cluster. */
export type WavePanel = {
  readonly title: string;
  readonly waves: readonly Wave[];
  readonly shaded: ReadonlySet<number>;
};
type Titles = [x: string, y: string];

/** The edges of each value's cell, which lie halfway to its neighbours. */
const edgesOf = (values: Values): number[] =>
  values.length === 1
    ? [values[0] - 0.5, values[0] + 0.5]
    : [values[0], ...values.slice(1).map((value, place) => (value + values[place]) / 2), values[values.length - 1]];

const rectangle = (x1: number, y1: number, x2: number, y2: number): string =>
  `M${x1.toFixed(1)} ${y1.toFixed(1)}H${x2.toFixed(1)}V${y2.toFixed(1)}H${x1.toFixed(1)}Z`;

function panel(box: Box, xs: Values, range: Range, { title, waves, shaded }: WavePanel, titles: Titles): Content {
  const x = axisOf(rangeOf(xs), box.left, box.right, false);
  const y = axisOf(range, box.bottom, box.top);
  const edges = edgesOf(xs).map((edge) => x.at(edge));
  const along = (values: Values): [number, number][] => values.map((value, at) => [x.at(xs[at]), y.at(value ?? NaN)]);
  const zeroLines = [
    xs[0] < 0 && xs[xs.length - 1] > 0 ? segment(x.at(0), box.top, x.at(0), box.bottom) : "",
    range[0] < 0 && range[1] > 0 ? segment(box.left, y.at(0), box.right, y.at(0)) : "",
  ];
  const shade = [...shaded].map((at) => rectangle(edges[at], box.top, edges[at + 1], box.bottom)).join("");
  return [
    shade && element("path", { d: shade, fill: SHADE, class: "cluster" }),
    stroke(zeroLines.join(""), { colour: GREY }, 0.4),
    waves.map(
      ({ low, high, colour }) =>
        low &&
        high &&
        element("path", {
          d: pathThrough([...along(low), ...along(high).reverse()]),
          fill: colour,
          "fill-opacity": 0.2,
        }),
    ),
    waves.map((wave) => stroke(pathThrough(along(wave.mean)), wave, 1.1)),
    frame(box, x, y, titles),
    label(box.left + 4, box.top - 5, title, "start", box.right - box.left),
  ];
}

/** One panel fills a column. Several share one scale, in a grid across the page. */
export function wavePlot(xs: Values, panels: readonly WavePanel[], titles: Titles): Drawing {
  const isAlone = panels.length === 1;
  const [width, columnCount, rowHeight] = isAlone
    ? [COLUMN_WIDTH, 1, 156]
    : [PAGE_WIDTH, Math.min(4, panels.length), 100];
  const waves = panels.flatMap((each) => each.waves);
  const key = legend([...new Map(waves.map((wave) => [wave.name, wave])).values()], width);
  const range = rangeOf(waves.flatMap(({ mean, low = [], high = [] }) => [...mean, ...low, ...high]));
  const step = (width - 24) / columnCount;
  const content = panels.map((each, place) => {
    const [left, top] = [44 + step * (place % columnCount), key.height + rowHeight * Math.floor(place / columnCount)];
    const box = { left, right: left + step - 30, top: top + 12, bottom: top + rowHeight - 18 };
    const isLowest = place + columnCount >= panels.length;
    return panel(box, xs, range, each, [isLowest ? titles[0] : "", place % columnCount === 0 ? titles[1] : ""]);
  });
  const height = key.height + rowHeight * Math.ceil(panels.length / columnCount) + 12;
  return { width, height, content: [key.content, content] };
}

/** `rows` has one row for each frequency. `outlined` holds points as `row × number of times + time`. */
export type PowerPanel = {
  readonly title: string;
  readonly rows: readonly Values[];
  readonly outlined: ReadonlySet<number>;
};

function powerPanel(box: Box, timesMs: Values, frequenciesHz: Values, own: PowerPanel, scale: ColourScale): Content {
  const [timeEdges, frequencyEdges] = [edgesOf(timesMs), edgesOf(frequenciesHz)];
  const x = axisOf(rangeOf(timeEdges), box.left, box.right, false);
  const y = axisOf(rangeOf(frequencyEdges), box.bottom, box.top, false);
  const [xs, ys] = [timeEdges.map((edge) => x.at(edge)), frequencyEdges.map((edge) => y.at(edge))];
  const isIn = (row: number, time: number): boolean =>
    time >= 0 && time < timesMs.length && own.outlined.has(row * timesMs.length + time);
  const fills = scale.map(() => "");
  let outline = "";
  for (const [row, values] of own.rows.entries()) {
    for (const [time, value] of values.entries()) {
      const [x1, x2, y1, y2] = [xs[time], xs[time + 1], ys[row], ys[row + 1]];
      const step = scale.findLastIndex(({ from }) => value >= from);
      if (Number.isFinite(value)) fills[Math.max(0, step)] += rectangle(x1, y1, x2, y2);
      if (!isIn(row, time)) continue;
      if (!isIn(row, time - 1)) outline += segment(x1, y1, x1, y2);
      if (!isIn(row, time + 1)) outline += segment(x2, y1, x2, y2);
      if (!isIn(row - 1, time)) outline += segment(x1, y1, x2, y1);
      if (!isIn(row + 1, time)) outline += segment(x1, y2, x2, y2);
    }
  }
  return [
    fills.map((d, step) => d && element("path", { d, fill: scale[step].colour, "shape-rendering": "crispEdges" })),
    stroke(outline, { colour: INK }, 1),
    frame(box, x, y, ["Time (ms)", box.left < 50 ? "Frequency (Hz)" : ""]),
    label(box.left, box.top - 7, own.title, "start", box.right - box.left),
  ];
}

export function powerPlot(timesMs: Values, frequenciesHz: Values, panels: readonly PowerPanel[]): Drawing {
  const scale = divergingScale(largestSize(panels.flatMap(({ rows }) => rows.flat())));
  const [columnCount, rowHeight] = [Math.min(3, panels.length), 150];
  const step = (PAGE_WIDTH - COLOUR_BAR_WIDTH - 22) / columnCount;
  const content = panels.map((each, place) => {
    const [left, top] = [44 + step * (place % columnCount), rowHeight * Math.floor(place / columnCount)];
    const box = { left, right: left + step - 30, top: top + 18, bottom: top + rowHeight - 30 };
    return powerPanel(box, timesMs, frequenciesHz, each, scale);
  });
  return {
    width: PAGE_WIDTH,
    height: rowHeight * Math.ceil(panels.length / columnCount),
    content: [content, colourBar(scale, PAGE_WIDTH - COLOUR_BAR_WIDTH + 2, 18, rowHeight - 30, "Power (dB)")],
  };
}
