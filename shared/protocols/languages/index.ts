import { type Protocol, stimuliOf } from "../schema.ts";
import { stepTypeOf } from "../steps/index.ts";
import { APP_TEXTS } from "./app-texts.ts";
import { ENGLISH, type Language, ownText, SHIPPED_LANGUAGES, shippedText } from "./language.ts";

const RIGHT_TO_LEFT_SCRIPTS: readonly unknown[] = ["Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm", "Rohg"];

const languageName = (code: string): string => new Intl.DisplayNames("en", { type: "language" }).of(code) ?? code;

/** A protocol in one language; by default, the language that it is written in. Scales follow the script unless it says otherwise. */
export function languageOf(protocol: Protocol, code = protocol.language ?? ENGLISH.code): Language {
  const direction = RIGHT_TO_LEFT_SCRIPTS.includes(new Intl.Locale(code).maximize().script) ? "rtl" : "ltr";
  const { scaleDirection = direction, texts = {} } = protocol.translations?.[code] ?? {};
  return { code, direction, scaleDirection, texts };
}

/** A text that a participant sees, with the protocol's `own` translation and the `shipped` one. */
type TextInLanguage = {
  readonly source: string;
  readonly own?: string;
  readonly shipped?: string;
  readonly isOfProtocol: boolean;
};

/**
 * The protocol's texts and then the app's, once each. A text stimulus has no shipped translation, because a word that
 * is under study must not change just because the app happens to know it.
 */
export function textsIn(protocol: Protocol, code: string): TextInLanguage[] {
  const language = languageOf(protocol, code);
  const stepTexts = protocol.blocks.flatMap(({ steps }) =>
    steps.flatMap((step) => stepTypeOf(step).texts?.(step) ?? []),
  );
  const shown = stimuliOf(protocol).flatMap((row) => [row, ...Object.values(row.others ?? {})]);
  const stimulusTexts = new Set(shown.map(({ text }) => text));
  const appTexts = new Set(APP_TEXTS.map(([source]) => source));
  return [...new Set([...stepTexts, ...stimulusTexts, ...appTexts])].flatMap((source) => {
    if (!source) return [];
    const isStimulus = stimulusTexts.has(source);
    const shipped = isStimulus ? undefined : shippedText(code, source);
    return { source, own: ownText(language, source), shipped, isOfProtocol: isStimulus || !appTexts.has(source) };
  });
}

/** The texts that a participant would see in another language than this one. A text without letters needs no translation. */
export function untranslatedTexts(protocol: Protocol, code: string): string[] {
  const isSource = code.split("-")[0] === languageOf(protocol).code.split("-")[0];
  return textsIn(protocol, code)
    .filter(
      ({ source, own, shipped, isOfProtocol }) =>
        !own && !shipped && !(isSource && isOfProtocol) && /\p{L}/u.test(source),
    )
    .map(({ source }) => source);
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
  return [...new Set(codes)].map((code) => ({
    code,
    name: languageName(code),
    isModelTranslated: textsIn(protocol, code).some(({ source, own, shipped = source }) => !own && shipped !== source),
    untranslatedCount: untranslatedTexts(protocol, code).length,
  }));
}
