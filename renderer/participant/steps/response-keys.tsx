import type { ReactNode } from "react";
import { useKeys } from "../use-keys.ts";
import type { StepViewProps } from "./step-view.ts";
import { Stimulus } from "./stimulus.tsx";

/** A key is named by its letter. On a layout without Latin letters, and for digits, its position names it. */
function nameOf({ key, code }: KeyboardEvent): string {
  const name = /^[a-z]$/i.test(key) ? key : code.replace(/^(Key|Digit|Numpad|Arrow)/, "");
  return name.toLowerCase();
}

export function ResponseKeys({ step, respond, ...shown }: StepViewProps<"response-keys">): ReactNode {
  useKeys((event) => {
    const name = nameOf(event);
    if (!step.keys.includes(name)) return false;
    // The host takes the first key and refuses any other.
    if (!event.repeat) respond(name, event.timeStamp).catch(() => {});
    return true;
  });
  return <Stimulus {...shown} />;
}
