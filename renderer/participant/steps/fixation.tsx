import type { ReactNode } from "react";
import { useLanguage } from "../language.ts";

export function Fixation({ step }: { step?: { readonly isBlank?: boolean } }): ReactNode {
  const { say } = useLanguage();
  return !step?.isBlank && <div className="participant-cross" role="img" aria-label={say("Fixation cross")} />;
}
