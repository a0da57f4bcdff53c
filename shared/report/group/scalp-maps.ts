import { type Content, type Element, element } from "../markup.ts";
import { divergingScale, HEAD_OUTLINE, scalpContours, scalpLayout, sequentialScale } from "../scalp.ts";
import {
  COLOUR_BAR_WIDTH,
  COLUMN_WIDTH,
  colourBar,
  type Drawing,
  INK,
  label,
  largestSize,
  PAGE_WIDTH,
  rangeOf,
  stroke,
} from "./drawing.ts";

export type ScalpMap = {
  readonly title: string;
  readonly electrodes: readonly { readonly name: string; readonly value: number; readonly isSignificant?: boolean }[];
};

/** With fewer electrodes, a map would be all interpolation. */
const FEWEST_ELECTRODES = 3;

/** Heads in rows, with one colour bar. Undefined if too few electrodes have a known position. */
export function scalpMaps(maps: readonly ScalpMap[], barTitle: string, isAroundZero: boolean): Drawing | undefined {
  const heads = maps
    .map(({ title, electrodes }) => ({
      title,
      ...scalpLayout(electrodes.filter(({ value }) => Number.isFinite(value))),
    }))
    .filter(({ sites }) => sites.length >= FEWEST_ELECTRODES);
  if (heads.length === 0) return undefined;
  const values = heads.flatMap(({ sites }) => sites.map(({ value }) => value));
  const scale = isAroundZero ? divergingScale(largestSize(values)) : sequentialScale(...rangeOf(values));
  const width = heads.length > 2 ? PAGE_WIDTH : COLUMN_WIDTH;
  const columnCount = Math.min(8, heads.length);
  const step = (width - COLOUR_BAR_WIDTH - 4) / columnCount;
  const size = Math.min(step, 170);
  const rowHeight = size + 18;
  const height = Math.max(90, rowHeight * Math.ceil(heads.length / columnCount));
  const content = heads.map(({ title, sites, viewBox }, place): Content => {
    const [x, top] = [2 + step * ((place % columnCount) + 0.5), rowHeight * Math.floor(place / columnCount)];
    const zoom = size / Number(viewBox.split(" ")[2]);
    const head = element(
      "g",
      { transform: `translate(${x.toFixed(1)} ${(top + 16 + size / 2).toFixed(1)}) scale(${zoom.toFixed(3)})` },
      scalpContours(sites, scale).map(({ path, colour }) => element("path", { d: path, fill: colour })),
      stroke(HEAD_OUTLINE, { colour: INK }, 0.6 / zoom),
      sites.map(({ name, value, x: cx, y: cy, isSignificant }) => {
        const look: Element["attributes"] = isSignificant
          ? { r: 7, fill: "#fff", stroke: "#000", class: "significant" }
          : { r: 3, fill: "#000", stroke: "#fff" };
        const hint = element("title", {}, `${name}: ${value.toPrecision(3)}`);
        return element("circle", { cx, cy, "stroke-width": 0.4 / zoom, ...look }, hint);
      }),
    );
    return [label(x, top + 9, title, "middle", step), head];
  });
  const bar = colourBar(scale, width - COLOUR_BAR_WIDTH + 2, 18, Math.min(height - 10, 170), barTitle);
  return { width, height, content: [content, bar] };
}
