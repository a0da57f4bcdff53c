// What the figures of group results share. One unit is a printer's point. Colours and fonts are attributes, so a figure
// looks the same in the app, in a report and in a file of its own.
import { scaleLinear } from "d3-scale";
import { type Content, type Element, element, toHtml } from "../markup.ts";
import type { ColourScale } from "../scalp.ts";

/** A journal's one column (88 mm) and two columns (180 mm). */
export const [COLUMN_WIDTH, PAGE_WIDTH] = [250, 510];
export const [INK, GREY, SHADE] = ["#18212c", "#828d9b", "#dde1e6"];

/** Okabe and Ito's colours, which can be told apart with any colour blindness. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "4 2", "1 2"];

export type Pen = { readonly colour: string; readonly dashes?: string };
export const penOf = (place: number): Pen => ({
  colour: COLOURS[place % COLOURS.length],
  dashes: DASHES[Math.floor(place / COLOURS.length) % DASHES.length],
});

export type Drawing = { readonly width: number; readonly height: number; readonly content: Content };
export type Box = { readonly left: number; readonly right: number; readonly top: number; readonly bottom: number };

export type Figure = {
  readonly title: string;
  readonly caption: string;
  readonly widthPt: number;
  readonly heightPt: number;
  readonly svg: Element;
};

/** A `caution`, such as that the data are simulated, is drawn into the figure, so that it stays with a saved one. */
export function toFigure(title: string, caption: string, { width, height, content }: Drawing, caution = ""): Figure {
  const heightPt = Math.ceil(height + (caution ? 12 : 0));
  const svg = element(
    "svg",
    {
      viewBox: `0 0 ${width} ${heightPt}`,
      role: "img",
      "aria-label": title,
      "font-family": "Arial, Helvetica, sans-serif",
      "font-size": 8,
      fill: INK,
    },
    element("rect", { width, height: heightPt, fill: "#fff" }),
    content,
    caution && label(width - 4, height + 4, caution, "end"),
  );
  return { title, caption, widthPt: width, heightPt, svg };
}

/** The figure as a file that states its size in print. */
export function svgFile({ svg, widthPt, heightPt }: Figure): string {
  const size = { xmlns: "http://www.w3.org/2000/svg", width: `${widthPt}pt`, height: `${heightPt}pt` };
  // XML forbids the control characters that a label from a user's file may hold.
  return toHtml({ ...svg, attributes: { ...size, ...svg.attributes } }).replace(/\p{Cc}/gu, " ");
}

/** About the mean width of a letter. */
const LETTER_WIDTH = 4.4;

/** `y` is the middle of the letters. Words that are wider than `room` are cut short, and show whole under the pointer. */
export function label(x: number, y: number, words: string, anchor = "middle", room = Infinity): Element {
  const most = Math.max(3, Math.floor(room / LETTER_WIDTH));
  const shown = words.length > most ? [`${words.slice(0, most - 1)}…`, element("title", {}, words)] : words;
  return element("text", { x, y: y + 2.8, "text-anchor": anchor }, shown);
}

const upright = (x: number, y: number, words: string, room: number): Element =>
  element("g", { transform: `translate(${x} ${y}) rotate(-90)` }, label(0, 0, words, "middle", room));

export const stroke = (d: string, { colour, dashes = "none" }: Pen, width = 0.6): Element =>
  element("path", { d, fill: "none", stroke: colour, "stroke-width": width, "stroke-dasharray": dashes });

export const pathThrough = (points: readonly (readonly [x: number, y: number])[]): string =>
  points
    .filter((point) => point.every(Number.isFinite))
    .map(([x, y], place) => `${place === 0 ? "M" : "L"}${x.toFixed(1)} ${y.toFixed(1)}`)
    .join("");

export const segment = (x1: number, y1: number, x2: number, y2: number): string =>
  pathThrough([
    [x1, y1],
    [x2, y2],
  ]);

export type Range = readonly [low: number, high: number];

/** The ends of the values that are known. It is never empty. */
export function rangeOf(values: readonly (number | undefined)[]): Range {
  const known = values.filter((value): value is number => Number.isFinite(value));
  const low = known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  const high = known.reduce((a, b) => Math.max(a, b), low);
  return high - low > 1e-9 * Math.abs(high) ? [low, high] : [low - 1, high + 1];
}

export const largestSize = (values: readonly number[]): number =>
  values.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0) || 1;

export type Axis = {
  readonly ticks: readonly { readonly at: number; readonly words: string }[];
  at(value: number): number;
};

export function axisOf(range: Range, from: number, to: number, isRounded = true): Axis {
  const tickCount = Math.max(2, Math.min(8, Math.round(Math.abs(to - from) / 32)));
  const at = scaleLinear(range, [from, to]);
  if (isRounded) at.nice(Math.max(4, tickCount));
  const format = at.tickFormat(tickCount, "f");
  return { at, ticks: at.ticks(tickCount).map((tick) => ({ at: at(tick), words: format(tick) })) };
}

/** The left and bottom edges of a plot, with ticks. An empty title is left out. */
export function frame({ left, right, top, bottom }: Box, x: Pick<Axis, "ticks">, y: Axis, titles: string[]): Content {
  const ticks = [
    ...x.ticks.map(({ at }) => segment(at, bottom, at, bottom + 3)),
    ...y.ticks.map(({ at }) => segment(left - 3, at, left, at)),
  ];
  const room = (right - left) / Math.max(1, x.ticks.length) + 4;
  return [
    stroke(segment(left, top, left, bottom) + segment(left, bottom, right, bottom) + ticks.join(""), { colour: INK }),
    x.ticks.map(({ at, words }) => label(at, bottom + 9, words, "middle", Math.max(room, 6 * LETTER_WIDTH))),
    y.ticks.map(({ at, words }) => label(left - 5, at, words, "end")),
    titles[0] && label((left + right) / 2, bottom + 21, titles[0], "middle", right - left + 30),
    titles[1] && upright(left - 33, (top + bottom) / 2, titles[1], bottom - top + 30),
  ];
}

/** Runs along the top, in as many rows as it needs. */
export function legend(entries: readonly (Pen & { readonly name: string })[], width: number): Drawing {
  let [x, y] = [42, 9];
  const content = entries.map((entry) => {
    const own = Math.min(width - 46, 28 + LETTER_WIDTH * entry.name.length);
    if (x + own > width) [x, y] = [42, y + 11];
    x += own;
    const left = x - own;
    return [stroke(segment(left, y, left + 13, y), entry, 1.5), label(left + 16, y, entry.name, "start", own - 16)];
  });
  return { width, height: y + 9, content };
}

export const COLOUR_BAR_WIDTH = 52;

export function colourBar(scale: ColourScale, left: number, top: number, bottom: number, title: string): Content {
  const [low, step] = [scale[0].from, scale[1].from - scale[0].from];
  const y = axisOf([low, low + step * scale.length], bottom, top, false);
  const height = (bottom - top) / scale.length;
  return [
    scale.map(({ from, colour }) => element("rect", { x: left, y: y.at(from + step), width: 7, height, fill: colour })),
    y.ticks.map(({ at, words }) => [
      stroke(segment(left + 7, at, left + 9, at), { colour: INK }),
      label(left + 11, at, words, "start"),
    ]),
    upright(left + 41, (top + bottom) / 2, title, bottom - top + 30),
  ];
}
