import "./button.css";
import { LoaderCircle, type LucideIcon } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button as AriaButton, type ButtonProps as AriaButtonProps, type PressEvent } from "react-aria-components";
import { outdateProblems, showProblem } from "./toasts.tsx";

type ButtonProps = Omit<AriaButtonProps, "children" | "className" | "onPress"> & {
  readonly tone?: "plain" | "primary" | "danger" | "quiet";
  readonly icon?: LucideIcon;
  /** A button with only an icon needs an `aria-label`, which is also its tooltip. */
  readonly children?: ReactNode;
  /**
   * While a returned promise is pending the button is busy. If the promise rejects, the problem is shown. If it
   * resolves, the problems from before the press are dismissed.
   */
  readonly onPress?: (event: PressEvent) => unknown;
};

// A command often changes what lies under the pointer: Record becomes Stop, and Skip applies to the next trial.
// So after a button has sent a command, the rest of a double click is ignored, by every button.
let clickCount = 0;
let lastPressSentCommand = false;
addEventListener(
  "mousedown",
  (event) => {
    clickCount = event.detail;
    if (clickCount === 1) lastPressSentCommand = false;
  },
  { capture: true },
);

export function Button({ tone = "plain", icon: Icon, children, onPress, isPending, ...rest }: ButtonProps): ReactNode {
  const [waiting, setWaiting] = useState(false);
  function press(event: PressEvent): void {
    if (event.pointerType === "mouse" && clickCount > 1 && lastPressSentCommand) return;
    const outcome = onPress?.(event);
    lastPressSentCommand = outcome instanceof Promise;
    if (!(outcome instanceof Promise)) return;
    setWaiting(true);
    outcome.then(outdateProblems(), showProblem).finally(() => setWaiting(false));
  }
  const busy = waiting || isPending;
  return (
    <AriaButton
      {...rest}
      className={`button button-${tone}`}
      isPending={busy}
      onPress={press}
      render={(props) => <button {...props} title={rest["aria-label"]} />}
    >
      {Icon && (busy ? <LoaderCircle className="spinning" aria-hidden /> : <Icon aria-hidden />)}
      {children}
    </AriaButton>
  );
}
