import type { ReactNode } from "react";
import type { StepContent } from "../../../shared/protocols/screen.ts";
import { useLanguage } from "../language.ts";
import { Fixation } from "./fixation.tsx";

/** A longer text is set smaller, as a passage to read. */
const WORD_LENGTH = 40;

/** A sound leaves the screen empty, so the participant gets a cross to look at. */
export function Stimulus({ media, text, colour }: Pick<StepContent, "media" | "text" | "colour">): ReactNode {
  const { words } = useLanguage();
  if (text === undefined) return media?.kind === "sound" && <Fixation />;
  const shown = words(text);
  return (
    <p
      className="participant-text"
      data-word={shown.children.length <= WORD_LENGTH}
      style={{ color: colour }}
      {...shown}
    />
  );
}
