import { type ReactNode, useState } from "react";
import { ask } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { FormDialog } from "../ui/form-dialog.tsx";

type Question = { readonly title: string; readonly text: string; readonly action: string };

function ReasonDialog({ title, text, action, answer }: Question & { answer(reason: string | null): void }): ReactNode {
  const [reason, setReason] = useState("");
  return (
    <FormDialog
      {...{ title, action }}
      isReady={reason.trim() !== ""}
      onSubmit={() => answer(reason)}
      onCancel={() => answer(null)}
    >
      <p>{text}</p>
      <TextField
        label="Reason"
        description="The reason is stored. Leave out names."
        autoFocus
        maxLength={500}
        value={reason}
        onChange={setReason}
      />
    </FormDialog>
  );
}

/** Resolves to null if the operator cancels. */
export const askReason = (question: Question): Promise<string | null> =>
  ask((answer) => <ReasonDialog {...question} answer={answer} />);
