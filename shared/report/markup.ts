// Results are drawn once as plain elements, which the HTML report writes out and the app turns into React's.

export type Element = {
  readonly tag: string;
  /** Named as in HTML and SVG. */
  readonly attributes: Readonly<Record<string, string | number>>;
  readonly children: readonly (Element | string)[];
};

/** A string is always text, never markup. False, null and undefined draw nothing. */
export type Content = Element | string | false | null | undefined | readonly Content[];

export function element(tag: string, attributes: Element["attributes"], ...content: Content[]): Element {
  const flat = (part: Content): (Element | string)[] =>
    Array.isArray(part) ? part.flatMap(flat) : part ? [part as Element | string] : [];
  return { tag, attributes, children: flat(content) };
}

const escaped = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function toHtml(node: Element | string): string {
  if (typeof node === "string") return escaped(node);
  const attributes = Object.entries(node.attributes).map(
    ([name, value]) => ` ${name}="${escaped(String(typeof value === "number" ? Number(value.toFixed(2)) : value))}"`,
  );
  return `<${node.tag}${attributes.join("")}>${node.children.map(toHtml).join("")}</${node.tag}>`;
}
