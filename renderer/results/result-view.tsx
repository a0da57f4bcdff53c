import { FileText, Table } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { withoutFlags } from "../../shared/core/errors.ts";
import type { GroupResult } from "../../shared/measures/results.ts";
import { titleOfAny } from "../../shared/report/any-result.ts";
import { electrodesOf, groupFigures } from "../../shared/report/group/figures.ts";
import { detailSections, findings } from "../../shared/report/group/sections.ts";
import { groupSubtitle } from "../../shared/report/group/wording.ts";
import { type AnyResult, isGroupResult } from "../../shared/report/saved-analysis.ts";
import { sectionsOf, subtitleOf } from "../../shared/report/sections.ts";
import { RESULT_STYLE } from "../../shared/report/style.ts";
import { saveReport, saveTables } from "../analysis/result-pane.tsx";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Select } from "../ui/fields.tsx";
import { Tabs } from "../ui/layout.tsx";
import { toReact } from "../ui/markup.ts";
import { FigureCard } from "./figure-card.tsx";

const CLEAREST = "";

function Figures({ result, electrode }: { result: GroupResult; electrode?: string }): ReactNode {
  const figures = useMemo(() => groupFigures(result, electrode), [result, electrode]);
  return (
    <div className="result-section results-figures">
      {!result.partial && toReact(findings(result, withoutFlags))}
      {figures.map((figure) => (
        <FigureCard key={figure.title} figure={figure} canSave={!result.partial} />
      ))}
    </div>
  );
}

/** Any result. One that is still partial has its figures only, and cannot be saved. */
export function ResultView({ result, ranAt }: { result: AnyResult; ranAt?: string }): ReactNode {
  const [chosen, setChosen] = useState(CLEAREST);
  const group = isGroupResult(result) ? result : undefined;
  const partial = group?.partial;
  const electrodes = group ? electrodesOf(group) : [];
  const electrode = electrodes.includes(chosen) ? chosen : undefined;
  const details = useMemo(
    () =>
      (!isGroupResult(result) ? sectionsOf(result, "screen") : result.partial ? [] : detailSections(result)).map(
        ({ title, body }, place) => ({ id: `section-${place}`, label: title, content: toReact(body) }),
      ),
    [result],
  );
  const figures = group
    ? [{ id: "figures", label: "Figures", content: <Figures result={group} electrode={electrode} /> }]
    : [];
  const subtitle = partial
    ? `${partial.doneCount} of ${partial.totalCount} participants so far. The tests follow when all are read.`
    : `${isGroupResult(result) ? groupSubtitle(result) : subtitleOf(result)} · ${ranAt}`;
  return (
    <section className="stack result" aria-label="Result">
      <style>{RESULT_STYLE}</style>
      <header className="row results-header">
        <div className="grow">
          <h2>{titleOfAny(result)}</h2>
          <p className="muted">{subtitle}</p>
        </div>
        {electrodes.length > 1 && (
          <Select
            label="Electrode"
            hideLabel
            options={[{ id: CLEAREST, label: "Smallest p" }, ...electrodes.map((id) => ({ id, label: id }))]}
            value={electrode ?? CLEAREST}
            onChange={setChosen}
          />
        )}
        <Button
          icon={FileText}
          isDisabled={Boolean(partial)}
          onPress={() => saveReport((fileId) => call("results.saveReport", { fileId, electrode }))}
        >
          Save report…
        </Button>
        <Button
          icon={Table}
          isDisabled={Boolean(partial)}
          onPress={() => saveTables((folderId) => call("results.saveTables", { folderId }))}
        >
          Save tables…
        </Button>
      </header>
      <Tabs label="Parts of the result" tabs={[...figures, ...details]} />
    </section>
  );
}
