import { XMLParser } from "fast-xml-parser";

export type XmlTree = { readonly [name: string]: string | number | boolean | XmlTree | readonly XmlTree[] | undefined };

const ESCAPES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

const escapeText = (text: string): string =>
  text.replace(/[&<>]/g, (character) => ESCAPES[character]).replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ");

function elements(tree: XmlTree): string {
  return Object.entries(tree)
    .flatMap(([name, content]) =>
      [content ?? []]
        .flat()
        .map((item) => `<${name}>${typeof item === "object" ? elements(item) : escapeText(String(item))}</${name}>`),
    )
    .join("");
}

/** A header or footer: one `info` element. */
export const encodeInfo = (info: XmlTree): Uint8Array =>
  new TextEncoder().encode(`<?xml version="1.0"?>${elements({ info })}`);

const parser = new XMLParser({ parseTagValue: false, ignoreDeclaration: true });

/** The content of the `info` element, with every value as text; empty if it cannot be parsed. */
export function parseInfo(xml: string): XmlTree {
  // XDF has no use for a document type, whose entities could expand without bound.
  if (/<!DOCTYPE/i.test(xml)) return {};
  try {
    return childrenOf(parser.parse(xml), "info")[0] ?? {};
  } catch {
    return {};
  }
}

/** The elements at a path of names. */
export function childrenOf(tree: XmlTree, ...path: readonly string[]): XmlTree[] {
  return path.reduce<XmlTree[]>(
    (trees, name) => trees.flatMap((parent) => [parent[name] ?? []].flat().map((item) => asTree(item))),
    [tree],
  );
}

const asTree = (item: string | number | boolean | XmlTree): XmlTree =>
  typeof item === "object" ? item : { "#text": item };

/** The text of the first element at a path of names, or "". */
export function textOf(tree: XmlTree, ...path: readonly string[]): string {
  const text = childrenOf(tree, ...path)[0]?.["#text"];
  return typeof text === "string" ? text : "";
}
