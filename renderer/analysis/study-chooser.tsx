import { File, FolderOpen } from "lucide-react";
import type { ReactNode } from "react";
import { counted } from "../../shared/core/figures.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Select } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge } from "../ui/layout.tsx";
import { isFeatureTable, openStudy, useAnalysisState } from "./analysis-state.ts";

async function choose(mode: "files" | "folder"): Promise<void> {
  const handles = await chooseFiles({ title: "Choose a study", mode });
  if (handles.length > 0) await openStudy({ fileIds: handles.map(({ id }) => id) });
}

export function StudyChooser({ study, isDisabled }: { study: StudySummary | null; isDisabled: boolean }): ReactNode {
  const { choice } = useAnalysisState();
  const names = useQuery("analysis.libraryStudies").result ?? [];
  return (
    <>
      {names.length === 0 ? (
        <span className="field-label">Study</span>
      ) : (
        <Select
          label="Study"
          placeholder="From the library…"
          options={names.map((name) => ({ id: name, label: name }))}
          value={study && choice && "libraryStudy" in choice ? choice.libraryStudy : null}
          isDisabled={isDisabled}
          onChange={(libraryStudy) => openStudy({ libraryStudy })}
        />
      )}
      <div className="analysis-pair">
        <Button icon={FolderOpen} isDisabled={isDisabled} onPress={() => choose("folder")}>
          Folder…
        </Button>
        <Button icon={File} isDisabled={isDisabled} onPress={() => choose("files")}>
          Files…
        </Button>
      </div>
      {study && <StudyFacts study={study} />}
    </>
  );
}

function StudyFacts({ study }: { study: StudySummary }): ReactNode {
  const signal = isFeatureTable(study)
    ? "Feature table"
    : `${counted(study.channels.length, "electrode")} at ${study.rateHz} Hz`;
  return (
    <div className="analysis-study">
      <div className="row">
        <strong>{study.name}</strong>
        {study.simulated && <Badge tone="warning">Simulated</Badge>}
      </div>
      <div className="muted">
        {counted(study.subjects.length, "person", "people")} · {counted(study.trials, "trial")}
      </div>
      <div className="muted">{signal}</div>
    </div>
  );
}
