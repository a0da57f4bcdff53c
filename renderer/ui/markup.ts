import { createElement, type ReactNode } from "react";
import type { Element } from "../../shared/report/markup.ts";

const REACT_NAMES: Readonly<Record<string, string>> = {
  class: "className",
  tabindex: "tabIndex",
  rowspan: "rowSpan",
  colspan: "colSpan",
  "vector-effect": "vectorEffect",
  "font-size": "fontSize",
};

/** Shows a part of a report, such as a table or a scalp map, in the app. */
export function toReact(node: Element | string): ReactNode {
  if (typeof node === "string") return node;
  const props = Object.entries(node.attributes).map(([name, value]) => [REACT_NAMES[name] ?? name, value]);
  return createElement(node.tag, Object.fromEntries(props), ...node.children.map(toReact));
}
