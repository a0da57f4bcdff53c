import { Music, X } from "lucide-react";
import type { ReactNode } from "react";
import { AFFECT_RATINGS } from "../../shared/protocols/routines.ts";
import type { Step, StepOf } from "../../shared/protocols/schema.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, NumberField, Select, TextField } from "../ui/fields.tsx";
import { ListField } from "./lists.tsx";

/** Lets the operator choose files, copies them into the protocol's folder, and gives their names there. */
export type AddFiles = (what: "sound" | "stimulus" | "stimuli") => Promise<string[]>;

export const NEW_STEPS: { readonly [Type in Step["type"]]: StepOf<Type> } = {
  instructions: { type: "instructions", text: "" },
  fixation: { type: "fixation", durationSec: 1 },
  stimulus: { type: "stimulus", durationSec: 5 },
  rest: { type: "rest", durationSec: 30 },
  rating: AFFECT_RATINGS[0],
  question: { type: "question", name: "answer", prompt: "", choices: ["yes", "no"] },
};

const MANIKINS = [
  { id: "none", label: "None" },
  { id: "valence", label: "Valence" },
  { id: "arousal", label: "Arousal" },
] as const;

type Props<Edited> = { step: Edited; onChange(step: Edited): void };

/** An empty field leaves the value out. */
function Amount({
  label,
  value,
  onChange,
}: {
  label: string;
  value?: number;
  onChange(value?: number): void;
}): ReactNode {
  return (
    <div className="protocol-narrow">
      <NumberField
        label={label}
        value={value ?? Number.NaN}
        onChange={(typed) => onChange(Number.isNaN(typed) ? undefined : typed)}
      />
    </div>
  );
}

function Asked<Edited extends StepOf<"rating" | "question">>({ step, onChange }: Props<Edited>): ReactNode {
  return (
    <>
      <div className="protocol-medium">
        <TextField label="Stored as" value={step.name} onChange={(name) => onChange({ ...step, name })} />
      </div>
      <div className="protocol-wide">
        <TextField label="Prompt" value={step.prompt} onChange={(prompt) => onChange({ ...step, prompt })} />
      </div>
    </>
  );
}

function RatingFields({ step, onChange }: Props<StepOf<"rating">>): ReactNode {
  return (
    <>
      <Asked step={step} onChange={onChange} />
      <div className="protocol-step-fields protocol-line">
        <Amount label="From" value={step.low} onChange={(low = 1) => onChange({ ...step, low })} />
        <TextField label="Low end" value={step.lowLabel} onChange={(lowLabel) => onChange({ ...step, lowLabel })} />
        <Amount label="To" value={step.high} onChange={(high = 9) => onChange({ ...step, high })} />
        <TextField label="High end" value={step.highLabel} onChange={(highLabel) => onChange({ ...step, highLabel })} />
        <Select
          label="Figures"
          options={MANIKINS}
          value={step.manikin ?? "none"}
          onChange={(id) => onChange({ ...step, manikin: id === "none" ? undefined : id })}
        />
      </div>
    </>
  );
}

function RestFields({ step, onChange, addFiles }: Props<StepOf<"rest">> & { addFiles: AddFiles }): ReactNode {
  const chooseSound = async (): Promise<void> =>
    onChange({ ...step, sound: (await addFiles("sound"))[0] ?? step.sound });
  return (
    <>
      <Amount
        label="Seconds"
        value={step.durationSec}
        onChange={(durationSec = 30) => onChange({ ...step, durationSec })}
      />
      <div className="protocol-wide">
        <TextField
          label="Text"
          value={step.text ?? ""}
          onChange={(text) => onChange({ ...step, text: text || undefined })}
        />
      </div>
      <Amount
        label="Breaths a minute"
        value={step.breathsPerMinute}
        onChange={(breathsPerMinute) => onChange({ ...step, breathsPerMinute })}
      />
      <div className="row protocol-line">
        <Button icon={Music} onPress={chooseSound}>
          {step.sound ?? "Add a sound"}
        </Button>
        {step.sound && (
          <Button
            tone="quiet"
            icon={X}
            aria-label="Remove the sound"
            onPress={() => onChange({ ...step, sound: undefined })}
          />
        )}
        <Checkbox
          label="Tone at the end"
          value={step.chime ?? false}
          onChange={(chime) => onChange({ ...step, chime })}
        />
      </div>
    </>
  );
}

export function StepFields({ step, onChange, addFiles }: Props<Step> & { addFiles: AddFiles }): ReactNode {
  switch (step.type) {
    case "instructions":
      return (
        <div className="protocol-wide">
          <TextField
            label="Text"
            hideLabel
            rows={Math.max(2, step.text.split("\n").length)}
            value={step.text}
            onChange={(text) => onChange({ ...step, text })}
          />
        </div>
      );
    case "fixation":
      return (
        <>
          <Amount
            label="Seconds"
            value={step.durationSec}
            onChange={(durationSec = 1) => onChange({ ...step, durationSec })}
          />
          <Amount
            label="Random extra"
            value={step.jitterSec}
            onChange={(jitterSec) => onChange({ ...step, jitterSec })}
          />
        </>
      );
    case "stimulus":
      return (
        <>
          <Amount
            label="Seconds"
            value={step.durationSec}
            onChange={(durationSec) => onChange({ ...step, durationSec })}
          />
          <p className="muted protocol-aside">Left empty, a video or sound plays to its end.</p>
        </>
      );
    case "rest":
      return <RestFields {...{ step, onChange, addFiles }} />;
    case "rating":
      return <RatingFields {...{ step, onChange }} />;
    case "question":
      return (
        <>
          <Asked step={step} onChange={onChange} />
          <div className="protocol-line">
            <ListField
              label="Choices, between commas"
              value={step.choices}
              onChange={(choices) => onChange({ ...step, choices })}
            />
          </div>
        </>
      );
  }
}
