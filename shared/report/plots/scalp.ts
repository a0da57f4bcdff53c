import { safeRatio } from "../../core/numbers.ts";
import { type Content, type Element, element } from "../markup.ts";
import { type ColourScale, HEAD_OUTLINE, scalpContours, scalpLayout } from "../scalp.ts";
import { text } from "./frame.ts";

/** `marked` singles an electrode out, for example as chosen or as significant. */
type Electrode = { readonly name: string; readonly value?: number; readonly marked?: boolean };

const OUTLINE = element("path", {
  d: HEAD_OUTLINE,
  fill: "none",
  stroke: "#828d9b",
  "vector-effect": "non-scaling-stroke",
});

const figure = (label: string, viewBox: string, ...content: Content[]): Element =>
  element("svg", { class: "plot scalp", viewBox, role: "img", "aria-label": label }, content);

/**
 * A dot for each electrode, over filled contours of their values if a scale is given. The colours are attributes, so
 * the map needs no style sheet: it can be shown in the app, in a report or in a file of its own.
 */
export function scalpMap(
  label: string,
  electrodes: readonly Electrode[],
  scale: ColourScale = [],
  gridSize?: number,
): Element {
  const { sites, siteRadius, viewBox } = scalpLayout(electrodes.map((one) => ({ ...one, value: one.value ?? NaN })));
  // Over contours, a black dot with a white edge can be seen on every colour.
  const [fill, stroke] = scale.length > 0 ? ["#000", "#fff"] : ["currentColor", "none"];
  const dot = ({ x: cx, y: cy, name, marked }: (typeof sites)[number]): Element =>
    element("circle", { cx, cy, r: marked ? Math.min(9, siteRadius) : 3, fill, stroke }, element("title", {}, name));
  return figure(
    label,
    viewBox,
    scalpContours(sites, scale, gridSize).map(({ path, colour }) => element("path", { d: path, fill: colour })),
    OUTLINE,
    sites.map(dot),
  );
}

/** Each electrode's value as the area of its disc. Null when no electrode has a known position. */
export function scalpPlot(electrodes: readonly { name: string; value: number }[], title: string): Element | null {
  const { sites, siteRadius, viewBox } = scalpLayout(electrodes);
  if (sites.length === 0) return null;
  const most = Math.max(...sites.map(({ value }) => value));
  return figure(
    `${title} on the scalp, largest first: ${sites.map(({ name }) => name).join(", ")}`,
    viewBox,
    OUTLINE,
    text(-112, -100, "Left", "middle quiet"),
    text(112, -100, "Right", "middle quiet"),
    sites.map(({ name, value, x: cx, y: cy }) => [
      element("circle", { cx, cy, r: siteRadius, class: "site" }),
      element("circle", { cx, cy, r: siteRadius * Math.sqrt(Math.max(0, safeRatio(value, most))), class: "amount" }),
      element("text", { x: cx, y: cy, class: "middle", "font-size": Math.min(10, 0.75 * siteRadius) }, name),
    ]),
  );
}

/** A small head for each participant, with the chosen electrodes marked. */
export function chosenChannelPlots(
  participants: readonly { subject: string; channels: readonly string[] }[],
  all: readonly string[],
): Element {
  const cell = ({ subject, channels }: (typeof participants)[number]): Element => {
    const electrodes = all.map((name) => ({ name, marked: channels.includes(name) }));
    const caption = [element("strong", {}, subject), element("div", { class: "quiet" }, channels.join(" "))];
    return element("div", {}, scalpMap(`The electrodes chosen for ${subject}`, electrodes), caption);
  };
  return element("div", { class: "heads" }, participants.map(cell));
}
