import { createContext, use } from "react";
import { ENGLISH, type Language, translate } from "../../shared/protocols/languages/language.ts";

export const LanguageContext = createContext<Language>(ENGLISH);

const RIGHT_TO_LEFT_LETTER = /[\u0590-\u08FF\uFB1D-\uFDFF\uFE70-\uFEFC]/gu;

/** Most of a text's letters decide its direction. The first letter would not do, as an Arabic sentence may begin with "Esc". */
export function directionOf(text: string): "ltr" | "rtl" {
  const count = (letters: RegExp): number => text.match(letters)?.length ?? 0;
  return 2 * count(RIGHT_TO_LEFT_LETTER) > count(/\p{L}/gu) ? "rtl" : "ltr";
}

type Values = Record<string, string | number>;

type Speaker = {
  readonly scaleDirection: Language["scaleDirection"];
  /** A text in the participant's language. */
  say(source: string, values?: Values): string;
  /** The same as the props of an element, which then lays the text out in its own direction. */
  words(source: string, values?: Values): { dir: "ltr" | "rtl"; children: string };
};

export function useLanguage(): Speaker {
  const language = use(LanguageContext);
  const say: Speaker["say"] = (source, values) => translate(language, source, values);
  return {
    scaleDirection: language.scaleDirection,
    say,
    words(source, values) {
      const children = say(source, values);
      return { dir: directionOf(children), children };
    },
  };
}
