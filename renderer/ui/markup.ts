import { createElement, type ReactNode } from "react";
import type { Element } from "../../shared/report/markup.ts";

const REACT_NAMES: Readonly<Record<string, string>> = {
  class: "className",
  tabindex: "tabIndex",
  rowspan: "rowSpan",
  colspan: "colSpan",
};

/** React writes "stroke-width" as "strokeWidth", and leaves "aria-label" as it is. */
const reactName = (name: string): string =>
  REACT_NAMES[name] ?? (/^(aria|data)-/.test(name) ? name : name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()));

/** Shows a part of a report, such as a table or a scalp map, in the app. */
export function toReact(node: Element | string): ReactNode {
  if (typeof node === "string") return node;
  const props = Object.entries(node.attributes).map(([name, value]) => [reactName(name), value]);
  return createElement(node.tag, Object.fromEntries(props), ...node.children.map(toReact));
}
