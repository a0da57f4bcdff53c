import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import type { CleaningOptions } from "../../shared/pipelines/cleaning-options.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, Select } from "../ui/fields.tsx";
import { load, useCleaning } from "./store.ts";

type StepName = CleaningOptions["steps"][number];

const MOTION = [
  { id: "lagged", label: "Motion: lagged regression" },
  { id: "absolute", label: "Motion: ICA, |r| ≥ 0.3" },
  { id: "paper", label: "Motion: ICA, Garg's published rule" },
  { id: "regression", label: "Motion: non-linear regression" },
  { id: "none", label: "Motion: not corrected" },
] as const;

const REJECT = [
  { id: "local", label: "Artefacts: repair by electrode" },
  { id: "global", label: "Artefacts: mark bad seconds" },
  { id: "adaptive", label: "Artefacts: as on the Live screen" },
  { id: "none", label: "Artefacts: left in" },
] as const;

export function OptionsBar(): ReactNode {
  const { options, view, partIndex, loading } = useCleaning();
  const has = (step: StepName): boolean => options.steps.includes(step);
  function change(step: StepName, on: boolean, rule: Partial<CleaningOptions> = {}): void {
    const steps = [...options.steps.filter((other) => other !== step), ...(on ? [step] : [])];
    void load({ options: { ...options, ...rule, steps } });
  }
  const toggle = (step: StepName, label: string): ReactNode => (
    <Checkbox label={label} value={has(step)} onChange={(on) => change(step, on)} />
  );
  return (
    <div className="row cleaning-options">
      {toggle("filter", "0.1–40 Hz")}
      {toggle("reference", "Average reference")}
      {toggle("blinks", "Remove blinks")}
      <Select
        label="Motion"
        hideLabel
        options={MOTION}
        value={has("motion") ? options.motion : "none"}
        onChange={(motion) => (motion === "none" ? change("motion", false) : change("motion", true, { motion }))}
      />
      <Select
        label="Artefacts"
        hideLabel
        options={REJECT}
        value={has("reject") ? options.reject : "none"}
        onChange={(reject) => (reject === "none" ? change("reject", false) : change("reject", true, { reject }))}
      />
      <span className="grow muted" role="status">
        {loading && view && "Cleaning…"}
      </span>
      {(partIndex > 0 || view?.continues) && (
        <div className="row">
          <Button
            icon={ChevronLeft}
            aria-label="Earlier part"
            isDisabled={partIndex === 0}
            onPress={() => void load({ partIndex: partIndex - 1 })}
          />
          <span className="number">Part {partIndex + 1}</span>
          <Button
            icon={ChevronRight}
            aria-label="Later part"
            isDisabled={!view?.continues}
            onPress={() => void load({ partIndex: partIndex + 1 })}
          />
        </div>
      )}
    </div>
  );
}
