import { existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { PROTOCOL_LIMITS, type Shown, type Stimulus } from "../../../shared/protocols/fields.ts";
import {
  readQuestionnaireSheet,
  type SheetQuestionnaire,
} from "../../../shared/protocols/sheets/questionnaire-sheet.ts";
import { inRowOrder, rowMistake, type SheetResult } from "../../../shared/protocols/sheets/sheet.ts";
import { type BlockNeeds, readTrialSheet } from "../../../shared/protocols/sheets/trial-sheet.ts";
import { checkStimuli } from "./stimuli.ts";
import type { ProtocolStore } from "./store.ts";

async function readSheetFile(path: string): Promise<Uint8Array> {
  if ((await stat(path)).size <= PROTOCOL_LIMITS.byteCount) return readFile(path);
  throw new UserError("bad-table", {
    problem: `"${basename(path)}" is over ${PROTOCOL_LIMITS.byteCount / 1e6} MB, which is more than a protocol can hold.`,
    remedy: "Choose the table of trials or items, saved as CSV.",
  });
}

export const loadQuestionnaire = async (path: string): Promise<SheetResult<SheetQuestionnaire>> =>
  readQuestionnaireSheet(basename(path), await readSheetFile(path));

const filesIn = (stimulus: Stimulus): string[] =>
  [stimulus, ...Object.values(stimulus.others ?? {})].flatMap(({ file }) => file ?? []);

/**
 * Reads a block's trials. A file is looked for from the spreadsheet's folder, and then among the protocol's own files.
 * The files are copied into the protocol's folder only if the spreadsheet has no mistake.
 */
export async function loadTrials(
  store: ProtocolStore,
  id: string,
  path: string,
  needs: BlockNeeds,
): Promise<SheetResult<Stimulus[]>> {
  const { trials, mistakes, notes } = readTrialSheet(basename(path), await readSheetFile(path), needs);
  const { folder } = await store.open(id);
  const files = [...new Set(trials.flatMap(({ stimulus }) => filesIn(stimulus)))];
  const isOwn = (file: string): boolean => !existsSync(join(dirname(path), file)) && existsSync(join(folder, file));
  const { found, faults } = await checkStimuli(
    dirname(path),
    files.filter((file) => !isOwn(file)),
  );
  const fileMistakes = trials.flatMap(({ row, stimulus }) =>
    faults
      .filter(({ file }) => filesIn(stimulus).includes(file))
      .map(({ file, problem }) => rowMistake(row, `"${file}" ${problem}`)),
  );
  if (mistakes.length + fileMistakes.length > 0) return { mistakes: inRowOrder([...mistakes, ...fileMistakes]), notes };

  const copies = new Map<string | undefined, string>();
  for (const file of found.keys()) copies.set(file, await store.addFile(id, join(dirname(path), file)));
  const withCopy = <One extends Shown>(one: One): One =>
    copies.has(one.file) ? { ...one, file: copies.get(one.file) } : one;
  const value = trials.map(({ stimulus }) => {
    const others = Object.entries(stimulus.others ?? {}).map(([name, other]) => [name, withCopy(other)]);
    return { ...withCopy(stimulus), ...(others.length > 0 && { others: Object.fromEntries(others) }) };
  });
  return { value, mistakes, notes };
}
