// What was understood of a study, with its doubts, and fields to correct what had to be assumed.
import { type ReactNode, useState } from "react";
import type { StudyChoice } from "../../shared/contract/areas/analysis.ts";
import { UserError, withoutFlags } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/figures.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import { peopleOf, signalsOf, valuesOf } from "../../shared/evaluation/study-facts.ts";
import { ask } from "../ui/dialog.tsx";
import { NumberField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { Notice } from "../ui/states.tsx";

type Ends = Record<string, [low: number, high: number]>;

const TrialLength = ({
  value,
  onChange,
  description,
}: {
  value: number;
  onChange(sec: number): void;
  description: string;
}): ReactNode => <NumberField label="Trial length (s)" minValue={0.01} {...{ value, onChange, description }} />;

function TrialLengthDialog({ problem, answer }: { problem: string; answer(sec: number | null): void }): ReactNode {
  const [trialSec, setTrialSec] = useState(Number.NaN);
  return (
    <FormDialog
      title="How long is a trial?"
      action="Open"
      onSubmit={() => trialSec > 0 && answer(trialSec)}
      onCancel={() => answer(null)}
    >
      <p>{problem}</p>
      <TrialLength value={trialSec} onChange={setTrialSec} description="Counted from each event's onset." />
    </FormDialog>
  );
}

export const askTrialLength = (problem: string): Promise<number | null> =>
  ask((answer) => <TrialLengthDialog {...{ problem, answer }} />);

type Props = {
  readonly study: StudySummary;
  readonly choice: StudyChoice;
  /** Opens the study again. If that fails, the dialog stays open and shows why. */
  reopen(choice: StudyChoice): Promise<void>;
  onClose(): void;
};

export function StudyCheck({ study, choice, reopen, onClose }: Props): ReactNode {
  const read = "read" in choice ? choice.read : undefined;
  const [ends, setEnds] = useState<Ends>(choice.stated?.scales ?? {});
  const [trialSec, setTrialSec] = useState(choice.stated?.trialSec ?? Number.NaN);
  const [rateHz, setRateHz] = useState(read?.rateHz ?? Number.NaN);
  const endsOf = (name: string): Ends[string] => (Object.hasOwn(ends, name) ? ends[name] : [Number.NaN, Number.NaN]);
  const correctable = study.targets.filter(({ name, isScaleAssumed }) => isScaleAssumed || Object.hasOwn(ends, name));

  async function apply(): Promise<void> {
    const filled = Object.entries(ends).filter(([, scale]) => !scale.every(Number.isNaN));
    const [faulty] = filled.find(([, [low, high]]) => !(low < high)) ?? [];
    if (faulty) {
      throw new UserError("bad-scale", {
        problem: `The scale of "${faulty}" is not complete.`,
        remedy: "Give both ends, with the lower one first, or leave both empty.",
      });
    }
    const stated = { scales: Object.fromEntries(filled), trialSec: trialSec || undefined };
    await reopen({ ...choice, stated, ...(study.rateOrigin && { read: { ...read, rateHz: rateHz || undefined } }) });
    onClose();
  }

  return (
    <FormDialog title={`Check ${study.name}`} action="Apply" onSubmit={apply} onCancel={onClose}>
      {study.warnings.length > 0 && (
        <Notice tone="warning">
          <strong>{counted(study.warnings.length, "warning")}</strong>
          <ul className="study-doubts">
            {[...new Set(study.warnings.map(withoutFlags))].map((doubt) => (
              <li key={doubt}>{doubt}</li>
            ))}
          </ul>
        </Notice>
      )}
      <dl className="study-facts">
        {[
          [counted(study.subjects.length, "person", "people"), peopleOf(study)],
          [counted(study.trials, "trial"), study.cutting],
          ["Signal", signalsOf(study)],
          ...study.targets.map((target) => [target.name, valuesOf(target)]),
        ].map(([name, value]) => (
          <div key={`${name} ${value}`}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {correctable.map(({ name }) => (
        <div key={name} className="analysis-pair">
          {["from", "to"].map((word, end) => (
            <NumberField
              key={word}
              label={`Scale of ${name}: ${word}`}
              value={endsOf(name)[end]}
              onChange={(value) =>
                setEnds((all) => ({ ...all, [name]: endsOf(name).with(end, value) as Ends[string] }))
              }
            />
          ))}
        </div>
      ))}
      {study.rateOrigin && (
        <NumberField
          label="Sample rate (Hz)"
          description="The files do not state a sample rate."
          minValue={1}
          value={rateHz}
          onChange={setRateHz}
        />
      )}
      {study.takesTrialLength && (
        <TrialLength
          value={trialSec}
          onChange={setTrialSec}
          description="Leave it empty to use the table's own times."
        />
      )}
    </FormDialog>
  );
}
