import { type ReactNode, useState } from "react";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { methodLabel } from "../../shared/report/wording.ts";
import { call } from "../connection/host.ts";
import { ask } from "../ui/dialog.tsx";
import { Checkbox, TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { showDone } from "../ui/toasts.tsx";
import { runAlone, useAnalysisState } from "./analysis-state.ts";

type Training = {
  readonly name: string;
  readonly targets: string[];
  readonly offline: boolean;
  readonly validate: boolean;
};

const MOST_NAME_LENGTH = 120;
const PLANE = ["valence", "arousal"];

/** The name, numbered if a model has it already. */
function freeName(wanted: string, taken: readonly string[]): string {
  let name = wanted;
  for (let number = 2; taken.includes(name); number++) name = `${wanted} (${number})`;
  return name;
}

export async function trainModel(
  study: StudySummary,
  target: string,
  settings: SettingsInput,
  takenNames: readonly string[],
): Promise<void> {
  const names = study.targets.map(({ name }) => name);
  const suggested: Training = {
    name: freeName(
      [study.name, settings.method && methodLabel(settings.method)]
        .filter(Boolean)
        .join(", ")
        .slice(0, MOST_NAME_LENGTH - " (999)".length),
      takenNames,
    ),
    targets: PLANE.includes(target) ? names.filter((name) => PLANE.includes(name)) : [target],
    offline: false,
    validate: true,
  };
  const training = await ask<Training | null>((answer) => (
    <TrainDialog {...{ names, takenNames, suggested, answer }} />
  ));
  if (!training) return;
  await runAlone(async () => {
    const card = await call("analysis.train", { ...training, settings });
    showDone(`Trained "${card.name}".`);
    useAnalysisState.setState({ tab: "models" });
  });
}

type Props = {
  readonly names: readonly string[];
  readonly takenNames: readonly string[];
  readonly suggested: Training;
  answer(training: Training | null): void;
};

function TrainDialog({ names, takenNames, suggested, answer }: Props): ReactNode {
  const [training, setTraining] = useState(suggested);
  const change = (changes: Partial<Training>): void => setTraining({ ...training, ...changes });
  const { name, targets, offline, validate } = training;
  const isTaken = takenNames.includes(name.trim());
  return (
    <FormDialog
      title="Train a model"
      action="Train"
      isReady={targets.length > 0 && name.trim() !== "" && !isTaken}
      onSubmit={() => answer(training)}
      onCancel={() => answer(null)}
    >
      <TextField
        label="Name"
        description={
          isTaken ? "A model has this name already. Choose another name, or delete that model first." : undefined
        }
        autoFocus
        maxLength={MOST_NAME_LENGTH}
        value={name}
        onChange={(text) => change({ name: text })}
      />
      <fieldset className="row analysis-targets">
        <legend className="field-label">Targets</legend>
        {names.map((each) => (
          <Checkbox
            key={each}
            label={each}
            value={targets.includes(each)}
            onChange={(on) =>
              change({ targets: names.filter((other) => (other === each ? on : targets.includes(other))) })
            }
          />
        ))}
      </fieldset>
      <Checkbox
        label="Cross-validate"
        description="Takes longer. Without it the model has no scores and is marked as not validated."
        value={validate}
        onChange={(on) => change({ validate: on })}
      />
      <Checkbox
        label="Clean each recording as a whole"
        description="This cleaning uses later signal too, so the model cannot run live."
        value={offline}
        onChange={(on) => change({ offline: on })}
      />
    </FormDialog>
  );
}
