import { tallyOf } from "../quality/hardware/judge.ts";
import { type HardwareReport, VERDICT_WORDS } from "../quality/hardware/plan.ts";
import { renderPage } from "./html.ts";
import { element } from "./markup.ts";

/** `setting` names the date, the release and the computer's system. */
export function renderHardwareReport(report: HardwareReport, setting: string): string {
  const row = (tag: string, cells: readonly string[]) =>
    element(
      "tr",
      {},
      cells.map((cell) => element(tag, {}, cell)),
    );
  const rows = report.findings.map(({ name, verdict, text }) => row("td", [name, VERDICT_WORDS[verdict], text]));
  const tone = report.hasPassed && !report.simulated ? "good" : "warning";
  const body = element(
    "div",
    { class: "notes" },
    element("p", { class: `note ${tone}` }, tallyOf(report)),
    element(
      "table",
      {},
      element("thead", {}, row("th", ["Check", "Result", "What was found"])),
      element("tbody", {}, rows),
    ),
  );
  return renderPage(`Hardware check: ${report.source}`, setting, [{ title: "Findings", body }]);
}
