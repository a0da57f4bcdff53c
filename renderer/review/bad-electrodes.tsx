import { CircleOff, Undo2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ReviewedFile } from "../../shared/contract/areas/review.ts";
import { channelNames, eegOf } from "../../shared/core/stream.ts";
import { MAX_LABEL_LENGTH } from "../../shared/formats/library.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { ask } from "../ui/dialog.tsx";
import { Select, TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";
import type { Opened } from "./use-page.ts";

type FormProps = {
  readonly names: readonly string[];
  save(electrode: string, reason: string): Promise<void>;
  close(): void;
};

function ElectrodeForm({ names, save, close }: FormProps): ReactNode {
  const [electrode, setElectrode] = useState<string | null>(null);
  const [reason, setReason] = useState("");
  return (
    <FormDialog
      title="Bad electrode"
      action="Mark as bad"
      isReady={electrode !== null && reason.trim() !== ""}
      onSubmit={() => save(electrode ?? "", reason).then(close)}
      onCancel={close}
    >
      <Select
        label="Electrode"
        options={names.map((id) => ({ id, label: id }))}
        value={electrode}
        onChange={setElectrode}
      />
      <TextField
        label="Reason"
        description="Analyses will leave this electrode out of this recording, and a BIDS export will mark it as bad. You can undo this."
        maxLength={MAX_LABEL_LENGTH}
        value={reason}
        onChange={setReason}
      />
    </FormDialog>
  );
}

export function BadElectrodes({ file, about }: { file: Opened; about: ReviewedFile }): ReactNode {
  const [bad, setBad] = useState(about.badElectrodes);
  const names = channelNames(eegOf(about.streams)).filter((name) => !bad.some(({ electrode }) => electrode === name));
  const save = (electrode: string, reason: string): Promise<void> =>
    call("review.markElectrode", { ...file, action: "exclude", electrode, reason }).then(setBad);
  const restore = (electrode: string): Promise<void> =>
    call("review.markElectrode", { ...file, action: "restore", electrode }).then(setBad);
  return (
    <>
      <Button
        icon={CircleOff}
        onPress={() => ask<void>((close) => <ElectrodeForm {...{ names, save }} close={() => close()} />)}
      >
        Bad electrode
      </Button>
      {bad.map(({ electrode, reason, isOfRecording }) => (
        <div key={`${electrode} ${isOfRecording}`} className="row">
          <span className="grow library-name" title={reason}>
            <strong>{electrode}</strong> {reason}
          </span>
          {isOfRecording ? (
            <Button
              tone="quiet"
              icon={Undo2}
              aria-label={`Use ${electrode} again`}
              onPress={() => restore(electrode)}
            />
          ) : (
            <span className="muted">in the overview</span>
          )}
        </div>
      ))}
    </>
  );
}
