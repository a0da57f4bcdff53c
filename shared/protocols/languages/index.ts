import { type Protocol, stimuliOf } from "../schema.ts";
import { stepTypeOf } from "../steps/index.ts";
import { APP_TEXTS } from "./app-texts.ts";
import { ENGLISH, type Language, ownText, SHIPPED_LANGUAGES, shippedText } from "./language.ts";

const RIGHT_TO_LEFT_SCRIPTS: readonly unknown[] = ["Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm", "Rohg"];

export const languageName = (code: string): string =>
  new Intl.DisplayNames("en", { type: "language" }).of(code) ?? code;

/** A protocol in one language; by default, the language that it is written in. Scales follow the script unless it says otherwise. */
export function languageOf(protocol: Protocol, code = protocol.language ?? ENGLISH.code): Language {
  const direction = RIGHT_TO_LEFT_SCRIPTS.includes(new Intl.Locale(code).maximize().script) ? "rtl" : "ltr";
  const { scaleDirection = direction, texts = {} } = protocol.translations?.[code] ?? {};
  return { code, direction, scaleDirection, texts };
}

/** Every text of the protocol that a participant sees, once each. */
export function protocolTexts(protocol: Protocol): string[] {
  const stepTexts = protocol.blocks.flatMap(({ steps }) =>
    steps.flatMap((step) => stepTypeOf(step).texts?.(step) ?? []),
  );
  const shown = stimuliOf(protocol).flatMap((row) => [row, ...Object.values(row.others ?? {})]);
  return [...new Set([...stepTexts, ...shown.map(({ text }) => text)])].filter((text): text is string => Boolean(text));
}

/** The app's own words, such as buttons, hints and the signal check. */
export const appTexts = (): string[] => APP_TEXTS.map(([source]) => source);

/** The texts that a participant would see in another language than this one. A text without letters needs no translation. */
export function untranslatedTexts(protocol: Protocol, code: string): string[] {
  const language = languageOf(protocol, code);
  const isSource = code.split("-")[0] === languageOf(protocol).code.split("-")[0];
  return [...new Set([...(isSource ? [] : protocolTexts(protocol)), ...appTexts()])].filter(
    (source) => /\p{L}/u.test(source) && (ownText(language, source) ?? shippedText(code, source)) === undefined,
  );
}

export type LanguageChoice = {
  readonly code: string;
  readonly name: string;
  /** Some of what the participant would see is a shipped translation, which no native speaker has checked. */
  readonly isModelTranslated: boolean;
  readonly untranslatedCount: number;
};

/** The languages that a protocol can be shown in. The first is the one that it is written in. */
export function languageChoices(protocol: Protocol): LanguageChoice[] {
  const codes = [languageOf(protocol).code, ...SHIPPED_LANGUAGES, ...Object.keys(protocol.translations ?? {})];
  const sources = [...protocolTexts(protocol), ...appTexts()];
  return [...new Set(codes)].map((code) => {
    const language = languageOf(protocol, code);
    const isShipped = (source: string): boolean =>
      !ownText(language, source) && (shippedText(code, source) ?? source) !== source;
    const untranslatedCount = untranslatedTexts(protocol, code).length;
    return { code, name: languageName(code), isModelTranslated: sources.some(isShipped), untranslatedCount };
  });
}
