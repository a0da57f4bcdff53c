// Text is translated in the participant's window and looked up by its source text, as in gettext. Plans, markers and the
// operator's screens keep the source text, so that the data of all languages has the same values.
import * as z from "zod";
import { text } from "../fields.ts";
import { APP_TEXTS } from "./app-texts.ts";
import { BUILT_IN_TEXTS } from "./built-in-texts.ts";

/** The columns of the shipped texts. All but English are model-translated. */
export const SHIPPED_LANGUAGES: readonly string[] = ["en", "de", "es", "ar"];

export const languageCode = z
  .string()
  .regex(/^[a-z]{2,3}(-[A-Z][a-z]{3})?(-([A-Z]{2}|\d{3}))?$/, "must be a language code such as fr or pt-BR");

const direction = z.enum(["ltr", "rtl"]);
const texts = z.record(text, text);

/** What a protocol states for one language. Its `texts` take the place of the shipped ones. */
export const translationSchema = z.strictObject({ scaleDirection: direction.optional(), texts });

/** All that the participant's window needs. With a `scaleDirection` of `rtl`, a scale's low end is on the right. */
export const languageSchema = z.object({ code: languageCode, direction, scaleDirection: direction, texts });

export type Language = z.infer<typeof languageSchema>;

export const ENGLISH: Language = { code: "en", direction: "ltr", scaleDirection: "ltr", texts: {} };

const SHIPPED_TEXTS = new Map([...APP_TEXTS, ...BUILT_IN_TEXTS].map((row) => [row[0], row]));

/** `de-AT` uses the texts of `de`. */
export const shippedText = (code: string, source: string): string | undefined =>
  SHIPPED_TEXTS.get(source)?.[SHIPPED_LANGUAGES.indexOf(code.split("-")[0])];

export const ownText = ({ texts }: Pick<Language, "texts">, source: string): string | undefined =>
  (Object.hasOwn(texts, source) && texts[source]) || undefined;

/** The text in a language, or the source text if it has no translation. Each `{name}` is filled from `values`. */
export function translate(language: Language, source: string, values: Record<string, string | number> = {}): string {
  const translated = ownText(language, source) ?? shippedText(language.code, source) ?? source;
  // Without the isolating marks, right-to-left text would put a minus sign after its number.
  const filled = (name: string): string =>
    language.direction === "rtl" ? `\u2068${values[name]}\u2069` : `${values[name]}`;
  return translated.replace(/\{(\w+)\}/g, (whole, name) => (Object.hasOwn(values, name) ? filled(name) : whole));
}
