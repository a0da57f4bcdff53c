import { Boxes, Play, Trophy } from "lucide-react";
import type { ReactNode } from "react";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { LEARNERS } from "../../shared/learning/index.ts";
import { SPLITS } from "../../shared/methods/fitting/splits.ts";
import { METHOD_NAMES, methodNamed } from "../../shared/methods/index.ts";
import { methodTitle, SPLIT_LABELS } from "../../shared/report/wording.ts";
import { call, useTopic } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Select } from "../ui/fields.tsx";
import { useJob } from "../ui/job-progress.tsx";
import { changeSettings, isFeatureTable, runAlone, settingsFor, targetIn, useAnalysisState } from "./analysis-state.ts";
import { METHOD_DEFAULTS, OptionFields } from "./option-fields.tsx";
import { evaluationSettings, leaderboardSettings, type Setup, trainingSettings } from "./shown-settings.ts";
import { StudyChooser } from "./study-chooser.tsx";
import { trainModel } from "./train-dialog.tsx";

export function SetupPane(): ReactNode {
  const study = useTopic("analysis")?.study ?? null;
  const isBusy = useJob("analysis") !== undefined;
  const modelNames = useTopic("models")?.models.map(({ card }) => card.name) ?? [];
  const work = useAnalysisState();
  const target = study && targetIn(study, work.target);
  const settings = study ? settingsFor(study, work.settings) : work.settings;
  const isDisabled = isBusy || target === null;
  const score = (
    command: "analysis.evaluate" | "analysis.leaderboard",
    settingsOf: (setup: Setup) => SettingsInput,
  ): void =>
    void (
      study &&
      target !== null &&
      runAlone(() => call(command, { target, settings: settingsOf({ study, target, settings }) }))
    );
  return (
    <section className="panel analysis-setup" aria-label="Set-up">
      <div className="stack analysis-fields">
        <StudyChooser study={study} isDisabled={isBusy} />
        {study && <MethodFields study={study} target={target} />}
      </div>
      <div className="analysis-pair analysis-run">
        <Button
          tone="primary"
          icon={Play}
          isDisabled={isDisabled}
          onPress={() => score("analysis.evaluate", evaluationSettings)}
        >
          Evaluate
        </Button>
        <Button
          icon={Trophy}
          isDisabled={isDisabled || !study || isFeatureTable(study)}
          onPress={() => score("analysis.leaderboard", leaderboardSettings)}
        >
          Leaderboard
        </Button>
        <Button
          icon={Boxes}
          isDisabled={isDisabled}
          onPress={() =>
            void (
              study &&
              target &&
              trainModel(study, target, trainingSettings({ study, target, settings }), modelNames)
            )
          }
        >
          Train…
        </Button>
      </div>
    </section>
  );
}

function MethodFields({ study, target }: { study: StudySummary; target: string | null }): ReactNode {
  const settings = settingsFor(study, useAnalysisState().settings);
  const isOnePerson = study.subjects.length < 2;
  return (
    <>
      {settings.method ? (
        <Select
          label="Method"
          description={methodNamed(settings.method).summary}
          options={METHOD_NAMES.map((id) => ({ id, label: methodTitle(id) }))}
          value={settings.method}
          onChange={(method) => changeSettings({ ...METHOD_DEFAULTS, method })}
        />
      ) : (
        <Select
          label="Learner"
          options={LEARNERS.map(({ name, label }) => ({ id: name, label }))}
          value={settings.learner ?? null}
          onChange={(learner) => changeSettings({ learner })}
        />
      )}
      <div className="analysis-pair">
        <Select
          label="Target"
          placeholder="No labels"
          options={study.targets.map(({ name }) => ({ id: name, label: name }))}
          value={target}
          onChange={(name) => useAnalysisState.setState({ target: name })}
        />
        <Select
          label="Split"
          options={SPLITS.map((id) => ({ id, label: SPLIT_LABELS[id], isDisabled: id === "subject" && isOnePerson }))}
          value={settings.split ?? (isOnePerson ? "trial" : "subject")}
          onChange={(split) => changeSettings({ split })}
        />
      </div>
      <details className="analysis-more">
        <summary>Options</summary>
        <OptionFields {...{ study, target, settings }} />
      </details>
    </>
  );
}
