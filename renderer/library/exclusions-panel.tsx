// The side panel of the overview: what is excluded of a participant or of one visit.
import { Ban, Undo2, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { type ExclusionScope, MAX_LABEL_LENGTH, standingExclusions } from "../../shared/formats/library.ts";
import { type ParticipantOverview, scopeText, type VisitOverview } from "../../shared/protocols/study-overview.ts";
import { faultsInWords } from "../../shared/quality/trial.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { ask } from "../ui/dialog.tsx";
import { Segmented, Select, TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import { Panel } from "../ui/layout.tsx";
import { formatDateTime } from "./quality.tsx";
import { Listing } from "./report-dialog.tsx";

type Props = { readonly study: string; readonly participant: ParticipantOverview; readonly visit?: VisitOverview };

function ExclusionForm({ study, participant: { code, visits }, visit, close }: Props & { close(): void }): ReactNode {
  const [kind, setKind] = useState<"whole" | "trial" | "electrode">("whole");
  const [trial, setTrial] = useState<number | null>(null);
  const [electrode, setElectrode] = useState<string | null>(null);
  const [reason, setReason] = useState("");
  const electrodes = [...new Set((visit ? [visit] : visits).flatMap((each) => each.electrodes))];
  const trials = (visit?.trials ?? []).map(({ trial, block, stimulus, fault }) => ({
    id: trial,
    label: [trial, block, stimulus, fault && `already left out: ${faultsInWords(fault)}`].filter(Boolean).join(" · "),
  }));
  const kinds = [
    { id: "whole", label: visit ? "The whole session" : "The participant" } as const,
    ...(trials.length > 0 ? [{ id: "trial", label: "A trial" } as const] : []),
    ...(electrodes.length > 0 ? [{ id: "electrode", label: "An electrode" } as const] : []),
  ];
  const part = { whole: {}, trial: trial && { trial }, electrode: electrode && { electrode } }[kind];
  return (
    <FormDialog
      title={`Exclude from analysis: ${scopeText(code, { visit: visit?.number })}`}
      action="Exclude"
      isReady={Boolean(part) && reason.trim() !== ""}
      onSubmit={() =>
        call("library.exclude", { study, code, visit: visit?.number, ...(part || {}), action: "exclude", reason }).then(
          close,
        )
      }
      onCancel={close}
    >
      <Segmented label="What" options={kinds} value={kind} onChange={setKind} />
      {kind === "trial" && <Select label="Trial" options={trials} value={trial} onChange={setTrial} />}
      {kind === "electrode" && (
        <Select
          label="Electrode"
          options={electrodes.map((id) => ({ id, label: id }))}
          value={electrode}
          onChange={setElectrode}
        />
      )}
      <TextField
        label="Reason"
        description="It is logged, and shown in tables and reports. Nothing is deleted, and you can undo this."
        maxLength={MAX_LABEL_LENGTH}
        value={reason}
        onChange={setReason}
      />
    </FormDialog>
  );
}

export function ExclusionsPanel({ onClose, ...props }: Props & { onClose(): void }): ReactNode {
  const {
    study,
    participant: { code, log },
    visit,
  } = props;
  const lines = log.filter((line) => !visit || (line.visit ?? visit.number) === visit.number);
  // Each recording has a log of its own, from Review.
  const standing = [...new Set(lines.map(({ recording }) => recording))].flatMap((name) =>
    standingExclusions(lines.filter(({ recording }) => recording === name)),
  );
  const undo = ({ visit, trial, electrode }: ExclusionScope): Promise<void> =>
    call("library.exclude", { study, code, visit, trial, electrode, action: "restore" });
  return (
    <Panel
      title={scopeText(code, { visit: visit?.number })}
      actions={<Button tone="quiet" icon={X} aria-label="Back to the study" onPress={onClose} />}
    >
      <Button icon={Ban} onPress={() => ask<void>((close) => <ExclusionForm {...props} close={() => close()} />)}>
        Exclude…
      </Button>
      {standing.length === 0 && <p className="muted">Nothing is excluded.</p>}
      {standing.map((line) => (
        <div key={line.id} className="row">
          <div className="grow overview-exclusion">
            <strong>{scopeText(code, line)}</strong>
            <div className="muted">{line.reason}</div>
          </div>
          <Button
            icon={Undo2}
            aria-label={`Undo the exclusion of ${scopeText(code, line)}`}
            onPress={() => undo(line)}
          />
        </div>
      ))}
      <Listing
        title="Trials with faults"
        items={
          visit?.trials.flatMap(({ trial, fault }) => (fault ? `Trial ${trial}: ${faultsInWords(fault)}` : [])) ?? []
        }
      />
      <Listing
        title="Log"
        items={lines
          .toReversed()
          .map(
            (line) =>
              `${formatDateTime(line.at)} ${scopeText(code, line)}: ${line.action === "exclude" ? `excluded (${line.reason})` : "included again"}`,
          )}
      />
    </Panel>
  );
}
