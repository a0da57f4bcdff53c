import "./dialog.css";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";
import { create } from "zustand";
import { Button } from "./button.tsx";

type DialogProps = {
  readonly title: string;
  readonly actions: ReactNode;
  readonly children: ReactNode;
  onClose(): void;
};

/** Open for as long as it is rendered. Escape calls `onClose`. */
export function Dialog({ title, actions, children, onClose }: DialogProps): ReactNode {
  return (
    <Aria.ModalOverlay className="dialog-overlay" isOpen onOpenChange={onClose}>
      <Aria.Modal className="dialog">
        <Aria.Dialog className="stack">
          <Aria.Heading slot="title">{title}</Aria.Heading>
          {children}
          <div className="row dialog-actions">{actions}</div>
        </Aria.Dialog>
      </Aria.Modal>
    </Aria.ModalOverlay>
  );
}

const useAsked = create<{ dialog: ReactNode }>(() => ({ dialog: null }));

/** Shows a dialog until it gives its answer. */
export function ask<Answer>(render: (answer: (value: Answer) => void) => ReactNode): Promise<Answer> {
  return new Promise((resolve) => {
    const answer = (value: Answer): void => {
      useAsked.setState({ dialog: null });
      resolve(value);
    };
    useAsked.setState({ dialog: render(answer) });
  });
}

export const AskedDialog = (): ReactNode => useAsked().dialog;

type Question = {
  readonly title: string;
  readonly text: ReactNode;
  readonly action: string;
  readonly danger?: boolean;
};

export const confirm = ({ title, text, action, danger }: Question): Promise<boolean> =>
  ask((answer) => (
    <Dialog
      title={title}
      onClose={() => answer(false)}
      actions={
        <>
          <Button autoFocus onPress={() => answer(false)}>
            Cancel
          </Button>
          <Button tone={danger ? "danger" : "primary"} onPress={() => answer(true)}>
            {action}
          </Button>
        </>
      }
    >
      <div>{text}</div>
    </Dialog>
  ));
