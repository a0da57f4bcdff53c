import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { APP_TEXTS } from "../../../shared/protocols/languages/app-texts.ts";
import { BUILT_IN_TEXTS } from "../../../shared/protocols/languages/built-in-texts.ts";
import { languageChoices, languageOf, untranslatedTexts } from "../../../shared/protocols/languages/index.ts";
import { shippedText, translate } from "../../../shared/protocols/languages/language.ts";
import { checkProtocol } from "../../../shared/protocols/parse.ts";
import { baselinePlan, CHECK_PLAN, FEELING_PLAN, GUESS_PLAN } from "../../../shared/protocols/routines.ts";
import { STEP_TYPES, stepTypeOf } from "../../../shared/protocols/steps/index.ts";
import { projectRoot } from "../../support/outside.ts";
import { builtIn, draft } from "./support.ts";

test.each(["pictures", "videos", "oddball"])("the built-in %s protocol is whole in four languages", (name) => {
  expect(languageChoices(builtIn(name))).toEqual([
    { code: "en", name: "English", isModelTranslated: false, untranslatedCount: 0 },
    { code: "de", name: "German", isModelTranslated: true, untranslatedCount: 0 },
    { code: "es", name: "Spanish", isModelTranslated: true, untranslatedCount: 0 },
    { code: "ar", name: "Arabic", isModelTranslated: true, untranslatedCount: 0 },
  ]);
});

test("the routines, the editor's new steps and the window's own sentences are all translated", () => {
  const routines = [CHECK_PLAN, baselinePlan(60), FEELING_PLAN, GUESS_PLAN].flat().flatMap(({ steps }) => steps);
  const stepTexts = [...routines, ...STEP_TYPES.map(({ defaults }) => defaults)].flatMap((step) =>
    stepTypeOf(step).texts?.(step),
  );
  const folder = join(projectRoot, "renderer/participant");
  const views = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".tsx"));
  const code = views
    .map((name) => readFileSync(join(folder, name), "utf8").replace(/^\s*(\/?\*|\/\/).*$/gm, ""))
    .join("\n");
  const sentences = [...code.matchAll(/(?:say\(|words\()"([^"]+)"|"([A-Z][a-z]+ [^"]+)"/g)].map(
    (match) => match[1] ?? match[2],
  );
  expect(sentences.length).toBeGreaterThan(20);
  expect([...stepTexts, ...sentences].filter((text) => text && !shippedText("ar", text))).toEqual([]);
});

test("each translation has the placeholders of its English text", () => {
  const placeholders = (text: string) => (text.match(/\{\w+\}/g) ?? []).sort().join();
  expect([...APP_TEXTS, ...BUILT_IN_TEXTS].filter((row) => new Set(row.map(placeholders)).size > 1)).toEqual([]);
});

test("a protocol replaces any word, adds languages, and states the direction of its scales", () => {
  const translations = {
    en: { texts: { Confirm: "Next" } },
    ar: { scaleDirection: "ltr", texts: {} },
    he: { texts: { house: "בית" } },
  };
  const protocol = checkProtocol(
    draft({ stimuli: [{ text: "house" }, { text: "###" }, { text: "fear" }] }, { translations }),
    "test",
  );
  const say = (code: string, text: string) => translate(languageOf(protocol, code), text);
  expect([say("en", "Confirm"), say("de-AT", "Confirm"), say("he", "house"), say("de", "constructor")]).toEqual([
    "Next",
    "Bestätigen",
    "בית",
    "constructor",
  ]);
  expect(languageOf(protocol, "ar")).toMatchObject({ direction: "rtl", scaleDirection: "ltr" });
  expect(languageOf(protocol, "he")).toMatchObject({ direction: "rtl", scaleDirection: "rtl" });
  expect(untranslatedTexts(protocol, "de")).toEqual(["house", "fear"]);
  expect(untranslatedTexts(protocol, "he")).toContain("Confirm");
});
