import type { CurvePoint, Score, Task } from "../../methods/fitting/scores.ts";
import { type Content, type Element, element } from "../markup.ts";
import type { Unit } from "../plots/frame.ts";
import { curvePlot } from "../plots/points.ts";
import type { Cell, Column, Sheet } from "../sheets.ts";
import { baselineName, headlineAxis, stimulusFinding } from "../wording.ts";

/** A tab on the screen, and a chapter of the report. */
export type Section = { readonly title: string; readonly body: Element };

/** A list of one, or of none if there is nothing to show. */
export function section(title: string, ...content: Content[]): Section[] {
  const body = element("div", { class: "result-section" }, content);
  return body.children.length > 0 ? [{ title, body }] : [];
}

const figure = (className: string, title: string, caption: string, content: Content): Content =>
  content &&
  element(
    "figure",
    { class: className },
    element("figcaption", {}, element("strong", {}, title), caption && element("span", { class: "quiet" }, caption)),
    content,
  );

/** Nothing, if there is no content. */
export const card = (title: string, caption: string, content: Content): Content =>
  figure("card", title, caption, content);
export const wideCard = (title: string, caption: string, content: Content): Content =>
  figure("card wide", title, caption, content);

export const note = (tone: "good" | "plain" | "warning", title: string, words: string): Element =>
  element("p", { class: `note wide ${tone}` }, title && [element("strong", {}, title), " "], words);

export function stimulusNote(score: Score, stimulusBaseline: Score | undefined): Content {
  if (!stimulusBaseline) return undefined;
  const { isAhead, title, words } = stimulusFinding(score, stimulusBaseline);
  return note(isAhead ? "warning" : "plain", title, words);
}

export function table({ name, columns, rows }: Sheet): Element {
  const align = (column: Column): Element["attributes"] => (column.format ? { class: "figure" } : {});
  const shown = (cell: Cell, { format, shownAs }: Column): string =>
    typeof cell === "number"
      ? (format?.(cell) ?? String(Number(cell.toPrecision(4))))
      : typeof cell === "string"
        ? (shownAs?.(cell) ?? cell)
        : "–";
  return element(
    "div",
    { class: "scrolls", role: "group", "aria-label": name, tabindex: 0 },
    element(
      "table",
      {},
      element(
        "thead",
        {},
        element(
          "tr",
          {},
          columns.map(
            (column) =>
              !column.isCode && element("th", { scope: "col", ...align(column) }, column.title ?? column.label),
          ),
        ),
      ),
      element(
        "tbody",
        {},
        rows.map((row) =>
          element(
            "tr",
            {},
            columns.map((column, index) => !column.isCode && element("td", align(column), shown(row[index], column))),
          ),
        ),
      ),
    ),
  );
}

export const headlineUnit = (task: Task): Unit => (task === "regression" ? "number" : "share");

export const scoreCurve = (task: Task, x: string, points: readonly CurvePoint[] = []): Content =>
  points.length > 0 &&
  curvePlot(points, { x, y: headlineAxis(task), baseline: baselineName(task) }, headlineUnit(task));
