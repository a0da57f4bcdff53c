import { type ReactNode, use } from "react";
import { ownText } from "../../../shared/protocols/languages/language.ts";
import type { StepContent } from "../../../shared/protocols/screen.ts";
import { directionOf, LanguageContext } from "../language.ts";
import { Fixation } from "./fixation.tsx";

/** A longer text is set smaller, as a passage to read. */
const WORD_LENGTH = 40;

/** A sound leaves the screen empty, so the participant gets a cross to look at. */
export function Stimulus({ media, text, colour }: Pick<StepContent, "media" | "text" | "colour">): ReactNode {
  const language = use(LanguageContext);
  if (text === undefined) return media?.kind === "sound" && <Fixation />;
  const shown = ownText(language, text) ?? text;
  return (
    <p
      className="participant-text"
      dir={directionOf(shown)}
      data-word={shown.length <= WORD_LENGTH}
      style={{ color: colour }}
    >
      {shown}
    </p>
  );
}
