import { X } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "react-aria-components";
import { create } from "zustand";
import { toProblem, withoutFlags } from "../../shared/core/errors.ts";
import { Notice } from "./states.tsx";

const DONE_SHOWN_MS = 4000;
const MOST_SHOWN = 3;

type Toast = { readonly tone: "good" | "danger"; readonly title: string; readonly text?: string };

const useToasts = create<{ toasts: readonly Toast[] }>(() => ({ toasts: [] }));

const remove = (toast: Toast): void =>
  useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((other) => other !== toast) }));

const add = (toast: Toast): void =>
  useToasts.setState(({ toasts }) => ({
    toasts: [...toasts.filter(({ title }) => title !== toast.title), toast].slice(-MOST_SHOWN),
  }));

/** Returns a function that dismisses the problems which are showing now, but none that appear later. */
export function outdateProblems(): () => void {
  const showing = useToasts.getState().toasts.filter(({ tone }) => tone === "danger");
  return () => showing.forEach(remove);
}

/** Shows a failure until it is dismissed or outdated. A cancelled job is not shown. */
export function showProblem(error: unknown): void {
  const { code, problem, remedy } = toProblem(error);
  if (code !== "cancelled") add({ tone: "danger", title: withoutFlags(problem), text: withoutFlags(remedy) });
}

export function showDone(title: string): void {
  const toast: Toast = { tone: "good", title: withoutFlags(title) };
  add(toast);
  setTimeout(remove, DONE_SHOWN_MS, toast);
}

export function Toasts(): ReactNode {
  const { toasts } = useToasts();
  // The attribute keeps them readable and clickable over a modal dialog.
  return (
    <div className="toasts stack" data-react-aria-top-layer>
      {toasts.map((toast) => (
        <Notice
          key={toast.title}
          tone={toast.tone}
          title={toast.title}
          actions={
            <Button className="button button-quiet" aria-label="Dismiss" onPress={() => remove(toast)}>
              <X aria-hidden />
            </Button>
          }
        >
          {toast.text}
        </Notice>
      ))}
    </div>
  );
}
