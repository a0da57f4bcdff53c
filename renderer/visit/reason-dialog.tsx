import { type ReactNode, useState } from "react";
import { Button } from "../ui/button.tsx";
import { ask, Dialog } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";

type Question = { readonly title: string; readonly text: string; readonly action: string };

function ReasonDialog({ title, text, action, answer }: Question & { answer(reason: string | null): void }): ReactNode {
  const [reason, setReason] = useState("");
  const actions = (
    <>
      <Button onPress={() => answer(null)}>Cancel</Button>
      <Button tone="primary" isDisabled={reason.trim() === ""} onPress={() => answer(reason)}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog title={title} onClose={() => answer(null)} actions={actions}>
      <p>{text}</p>
      <TextField
        label="Reason"
        description="It is stored with the visit. Leave out names."
        autoFocus
        maxLength={500}
        value={reason}
        onChange={setReason}
      />
    </Dialog>
  );
}

/** Null if the operator thinks better of it. */
export const askReason = (question: Question): Promise<string | null> =>
  ask((answer) => <ReasonDialog {...question} answer={answer} />);
