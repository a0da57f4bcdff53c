import { safeRatio } from "../../core/numbers.ts";
import { scalpPoint } from "../../core/positions.ts";
import type { Ranked } from "../../evaluation/results.ts";
import { type Element, element } from "../markup.ts";
import { plot, text, WIDTH } from "./frame.ts";

/** Seen from above, nose up. The outline has this radius in the units of `scalpPoint`. */
const OUTLINE = 1.2;

function head(cx: number, cy: number, r: number): Element[] {
  const nose = [-0.12, 0, 0.12].map((x) => `${cx + x * r},${cy - (x === 0 ? 1.12 : 0.99) * r}`);
  return [
    element("circle", { cx, cy, r, class: "head" }),
    element("polyline", { points: nose.join(" "), class: "head" }),
  ];
}

function placed<Item extends { name: string }>(
  items: readonly Item[],
  cx: number,
  cy: number,
  r: number,
): (Item & { x: number; y: number })[] {
  return items.flatMap((item) => {
    const at = scalpPoint(item.name);
    return at ? { ...item, x: cx + (at.x * r) / OUTLINE, y: cy - (at.y * r) / OUTLINE } : [];
  });
}

/** Each electrode's value as the area of its disc. Null when no electrode has a known place. */
export function scalpPlot(electrodes: readonly Ranked[], title: string): Element | null {
  const [cx, cy, r] = [WIDTH / 2, 162, 138];
  const sites = placed(electrodes, cx, cy, r);
  if (sites.length === 0) return null;
  const most = Math.max(...sites.map(({ value }) => value));
  const fullRadius = sites.length > 32 ? 10 : 14;
  return plot(
    `${title} on the scalp, largest first: ${sites.map(({ name }) => name).join(", ")}`,
    312,
    head(cx, cy, r),
    text(cx - r - 8, cy, "Left", "end quiet"),
    text(cx + r + 8, cy, "Right", "quiet"),
    sites.map(({ name, value, x, y }) => [
      element("circle", { cx: x, cy: y, r: fullRadius, class: "site" }),
      element("circle", {
        cx: x,
        cy: y,
        r: fullRadius * Math.sqrt(Math.max(0, safeRatio(value, most))),
        class: "amount",
      }),
      text(x, y, name, "middle small"),
    ]),
  );
}

/** A small head for each person, with the chosen electrodes filled. */
export function chosenChannelPlots(
  people: readonly { subject: string; channels: readonly string[] }[],
  all: readonly string[],
): Element {
  const sites = placed(
    all.map((name) => ({ name })),
    50,
    50,
    42,
  );
  return element(
    "div",
    { class: "heads" },
    people.map(({ subject, channels }) =>
      element(
        "div",
        {},
        element(
          "svg",
          { class: "plot", viewBox: "0 0 100 96", "aria-hidden": "true" },
          head(50, 50, 42),
          sites.map(({ name, x, y }) =>
            element("circle", { cx: x, cy: y, r: 4, class: channels.includes(name) ? "model" : "site" }),
          ),
        ),
        element("strong", {}, subject),
        element("div", { class: "quiet" }, channels.join(" ")),
      ),
    ),
  );
}
