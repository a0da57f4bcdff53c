import { File, FolderOpen, ListChecks } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { StudyChoice } from "../../shared/contract/areas/analysis.ts";
import { counted } from "../../shared/core/figures.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import { signalsOf } from "../../shared/evaluation/study-facts.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Select } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge } from "../ui/layout.tsx";
import { openStudy, requestStudy, targetIn, useAnalysisState } from "./analysis-state.ts";
import { StudyCheck } from "./study-check.tsx";

type PickerProps = {
  readonly choice: StudyChoice | null;
  readonly isDisabled: boolean;
  onChoose(choice: StudyChoice): Promise<void>;
};

export function StudyPicker({ choice, isDisabled, onChoose }: PickerProps): ReactNode {
  async function choose(mode: "files" | "folder"): Promise<void> {
    const handles = await chooseFiles({ title: "Choose a study", mode });
    if (handles.length > 0) await onChoose({ fileIds: handles.map(({ id }) => id) });
  }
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
          value={choice && "libraryStudy" in choice ? choice.libraryStudy : null}
          isDisabled={isDisabled}
          onChange={(libraryStudy) => onChoose({ libraryStudy })}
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
    </>
  );
}

export function StudyChooser({ study, isDisabled }: { study: StudySummary | null; isDisabled: boolean }): ReactNode {
  const { choice } = useAnalysisState();
  return (
    <>
      <StudyPicker choice={study && choice} isDisabled={isDisabled} onChoose={openStudy} />
      {study && <StudyFacts study={study} isDisabled={isDisabled} />}
    </>
  );
}

function StudyFacts({ study, isDisabled }: { study: StudySummary; isDisabled: boolean }): ReactNode {
  const { choice, target } = useAnalysisState();
  const [isChecking, setChecking] = useState(false);
  const chosen = study.targets.find(({ name }) => name === targetIn(study, target));
  return (
    <div className="analysis-study">
      <div className="row">
        <strong>{study.name}</strong>
        {study.simulated && <Badge tone="warning">Simulated</Badge>}
      </div>
      <div className="muted">
        {counted(study.subjects.length, "person", "people")} · {counted(study.trials, "trial")}
      </div>
      <div className="muted">{signalsOf(study)}</div>
      {chosen?.isScaleAssumed && (
        <div className="muted">
          Scale of {chosen.name} assumed: {chosen.scale?.join(" to ")}
        </div>
      )}
      {choice && (
        <div className="row analysis-check">
          <Button icon={ListChecks} isDisabled={isDisabled} onPress={() => setChecking(true)}>
            Check…
          </Button>
          {study.warnings.length > 0 && <Badge tone="warning">{counted(study.warnings.length, "warning")}</Badge>}
        </div>
      )}
      {choice && isChecking && (
        <StudyCheck {...{ study, choice }} reopen={requestStudy} onClose={() => setChecking(false)} />
      )}
    </div>
  );
}
