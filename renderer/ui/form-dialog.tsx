import { type FormEvent, type ReactNode, useId, useState } from "react";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import { Button } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { ProblemNotice } from "./states.tsx";

type Props = {
  readonly title: string;
  readonly action: string;
  readonly danger?: boolean;
  readonly isReady?: boolean;
  readonly children: ReactNode;
  /** If it rejects, the dialog stays open with what was typed, and shows why. */
  onSubmit(): unknown;
  onCancel(): void;
};

/** A dialog with a form, which the Enter key submits. */
export function FormDialog({ title, action, danger, isReady = true, children, onSubmit, onCancel }: Props): ReactNode {
  const formId = useId();
  const [problem, setProblem] = useState<Problem>();
  const [isPending, setPending] = useState(false);
  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    if (!isReady || isPending) return;
    setPending(true);
    try {
      await onSubmit();
    } catch (error) {
      setProblem(toProblem(error));
    }
    setPending(false);
  }
  const actions = (
    <>
      <Button onPress={onCancel}>Cancel</Button>
      <Button
        type="submit"
        form={formId}
        tone={danger ? "danger" : "primary"}
        isDisabled={!isReady}
        isPending={isPending}
      >
        {action}
      </Button>
    </>
  );
  return (
    <Dialog title={title} onClose={onCancel} actions={actions}>
      <form id={formId} className="stack" onSubmit={submit}>
        {children}
        {problem && <ProblemNotice problem={problem} />}
      </form>
    </Dialog>
  );
}
