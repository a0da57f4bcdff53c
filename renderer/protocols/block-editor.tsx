// biome-ignore-all lint/suspicious/noArrayIndexKey: a step has no identity but its place
import { Plus, Repeat } from "lucide-react";
import type { ReactNode } from "react";
import { STEP_TYPES, type StepOf, showsStimulus, stepTypeOf } from "../../shared/protocols/steps/index.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, TextField } from "../ui/fields.tsx";
import { ItemsEditor } from "./items-editor.tsx";
import { ItemActions } from "./lists.tsx";
import { StepFields } from "./step-editor.tsx";
import { type BlockProps, StimuliEditor } from "./stimuli-editor.tsx";

type EditorProps = BlockProps & {
  actions: ReactNode;
  number: number;
  /** Asks this block's questionnaire before, and again after the protocol's last block. */
  onAskAgain(step: StepOf<"questionnaire">): void;
};

export function BlockEditor({ actions, number, onAskAgain, ...props }: EditorProps): ReactNode {
  const { block, onChange, addFiles } = props;
  const { steps } = block;
  const hasStimuli = steps.some(showsStimulus) || Boolean(block.stimuli?.length);
  return (
    <section className="panel protocol-block" aria-label={`Block ${number}`}>
      <div className="row">
        <span className="protocol-number">{number}</span>
        <TextField
          label="Name of the block"
          hideLabel
          value={block.name}
          onChange={(name) => onChange({ ...block, name })}
        />
        {hasStimuli && (
          <>
            <Checkbox
              label="Shuffled"
              value={block.order === "shuffled"}
              onChange={(on) => onChange({ ...block, order: on ? "shuffled" : "fixed" })}
            />
            <Checkbox
              label="Practice"
              value={block.practice ?? false}
              onChange={(practice) => onChange({ ...block, practice })}
            />
          </>
        )}
        <span className="grow" />
        {actions}
      </div>
      <ol className="protocol-steps">
        {steps.map((step, index) => (
          <li key={index}>
            <strong>{stepTypeOf(step).label}</strong>
            <div className="protocol-step-fields">
              <StepFields
                step={step}
                addFiles={addFiles}
                onChange={(changed) => onChange({ ...block, steps: steps.with(index, changed) })}
              />
              {step.type === "questionnaire" && step.when !== "after" && (
                <div data-width="fit" className="protocol-adding">
                  <Button tone="quiet" icon={Repeat} onPress={() => onAskAgain(step)}>
                    Ask again at the end
                  </Button>
                </div>
              )}
            </div>
            <ItemActions
              name={`step ${index + 1}`}
              items={steps}
              index={index}
              onChange={(changed) => onChange({ ...block, steps: changed })}
            />
            {step.type === "questionnaire" && (
              <ItemsEditor
                {...{ step }}
                onChange={(changed) => onChange({ ...block, steps: steps.with(index, changed) })}
              />
            )}
          </li>
        ))}
      </ol>
      <div className="row protocol-adding">
        {STEP_TYPES.map(({ label, defaults }) => (
          <Button
            key={label}
            tone="quiet"
            icon={Plus}
            onPress={() => onChange({ ...block, steps: [...steps, { ...defaults }] })}
          >
            {label}
          </Button>
        ))}
      </div>
      {hasStimuli && <StimuliEditor {...props} />}
    </section>
  );
}
