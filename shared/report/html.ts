import { element, toHtml } from "./markup.ts";
import type { Section } from "./sections/parts.ts";
import { type Result, sectionsOf, subtitleOf, titleOf } from "./sections.ts";
import { PAGE_STYLE, RESULT_STYLE } from "./style.ts";

export const renderReport = (result: Result): string =>
  renderPage(titleOf(result), subtitleOf(result), sectionsOf(result, "page"));

/** One page that needs no other file, runs no script and fetches nothing. */
export function renderPage(heading: string, subtitle: string, sections: readonly Section[]): string {
  const page = element(
    "main",
    { class: "result" },
    element("h1", {}, heading),
    element("p", { class: "quiet" }, subtitle),
    sections.map(({ title, body }) => element("section", {}, element("h2", {}, title), body)),
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
${toHtml(element("title", {}, heading))}
<style>${PAGE_STYLE}${RESULT_STYLE}</style>
</head>
<body>${toHtml(page)}</body>
</html>
`;
}
