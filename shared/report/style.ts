const shade = (step: number): string =>
  `.result .shade-${step} { background: color-mix(in srgb, var(--series-1) ${11 * step}%, var(--surface)); }`;

/** For whatever lies in an element of class `result`. The colours are the app's variables. */
export const RESULT_STYLE = `
.result-section { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(max(340px, 34%), 100%), 1fr)); gap: 12px; }
.result .wide { grid-column: 1 / -1; }
.result .side-by-side { display: flex; flex-wrap: wrap; gap: 12px; }
.result .side-by-side > * { flex: 1 1 320px; }
.result .notes { display: flex; flex-direction: column; gap: 12px; }
.result .quiet { color: var(--text-muted); }
.result p { margin: 0; overflow-wrap: anywhere; }
.result .prose { max-width: 90ch; line-height: 1.6; }
.result .card { display: flex; flex-direction: column; gap: 10px; min-width: 0; margin: 0; padding: 12px;
  border: 1px solid var(--line); border-radius: 10px; background: var(--surface); break-inside: avoid; }
.result figcaption > * { display: block; overflow-wrap: anywhere; }
.result .note { padding: 9px 12px; border: 1px solid var(--line); border-left: 4px solid var(--line-strong);
  border-radius: 6px; background: var(--surface); }
.result .note.good { border-left-color: var(--accent); background: var(--accent-soft); }
.result .note.warning { border-left-color: var(--warning); background: var(--warning-soft); }
.result summary { font-weight: 600; cursor: pointer; }
.result ul { margin: 6px 0 0; padding-left: 18px; }
.result dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 4px 16px; margin: 0; }
.result dt { color: var(--text-muted); }
.result dd { margin: 0; overflow-wrap: anywhere; }
.result .scrolls { overflow-x: auto; }
.result table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
.result th, .result td { padding: 5px 8px; border-bottom: 1px solid var(--line); text-align: left; }
.result th { color: var(--text-muted); font-size: 12px; font-weight: 550; }
.result .figure { text-align: right; }
.result .figure + :not(.figure) { padding-left: 20px; }
.result td.figure { white-space: nowrap; }
.result .confusion { table-layout: fixed; border-collapse: separate; border-spacing: 3px; }
.result .confusion :is(th, td) { padding: 10px 2px; border: 0; border-radius: 4px; text-align: center; overflow-wrap: anywhere; }
.result .confusion thead th { padding: 2px; vertical-align: bottom; }
.result .confusion :is(th[rowspan], th[scope="row"]) { width: 76px; text-align: right; padding-right: 6px; }
.result .confusion .hit { outline: 1.5px solid var(--series-1); outline-offset: -1.5px; font-weight: 650; }
.result .shade-0 { background: var(--page); }
${[1, 2, 3, 4].map(shade).join("\n")}
.result .heads { display: grid; grid-template-columns: repeat(auto-fill, minmax(100px, 1fr)); gap: 12px 8px;
  font-size: 11px; text-align: center; overflow-wrap: anywhere; }
.plot { display: block; width: 100%; max-width: 500px; margin: 0 auto; overflow: visible; font-size: 11px; }
.plot text { fill: currentColor; dominant-baseline: central; }
.plot .middle { text-anchor: middle; }
.plot .end { text-anchor: end; }
.plot .grid { stroke: var(--line); }
.plot .guide { stroke: var(--line-strong); stroke-dasharray: 5 4; }
.plot .joint { stroke: var(--line-strong); stroke-width: 1.5; }
.plot .bar, .plot .model { fill: var(--series-1); }
.plot .faint { fill-opacity: 0.55; }
.plot .baseline { fill: var(--surface); stroke: var(--series-2); stroke-width: 1.5; }
.plot .curve { fill: none; }
.plot .curve.model { stroke: var(--series-1); stroke-width: 2; }
.plot .curve.baseline { stroke-dasharray: 5 4; }
.plot.scalp { max-width: 360px; font-weight: 550; }
.plot .site { fill: var(--surface); stroke: var(--line-strong); stroke-opacity: 0.55; }
.plot .amount { fill: var(--series-1); fill-opacity: 0.42; }
`;

/** The report's own page, which must stand without the app. */
export const PAGE_STYLE = `
:root { --page: #f3f5f8; --surface: #fff; --line: #dbe0e7; --line-strong: #828d9b; --text: #18212c;
  --text-muted: #525f6f; --accent: #0b62b8; --accent-soft: #e3effb; --warning: #865500; --warning-soft: #fdf2d8;
  --series-1: #0b62b8; --series-2: #c2560a; }
body { max-width: 980px; margin: 0 auto; padding: 24px; background: var(--page); color: var(--text);
  font: 14px / 1.45 Inter, system-ui, sans-serif; print-color-adjust: exact; }
h1 { margin: 0 0 4px; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 28px 0 10px; font-size: 16px; break-after: avoid; }
@media print { body { padding: 0; background: none; font-size: 11px; } }
`;
