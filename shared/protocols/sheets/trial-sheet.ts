// A block's trials from a spreadsheet, one to a row. docs/protocols.md lists the columns.
import { isMissing, parseNumber } from "../../formats/text/numbers.ts";
import type { Row } from "../../formats/text/rows.ts";
import { columnKey, quoted, type Table } from "../../formats/text/table.ts";
import { labelName, NO_KEY, PROTOCOL_LIMITS, type Stimulus, stimulusSchema } from "../fields.ts";
import { type Step, stepTypeOf } from "../steps/index.ts";
import { asName, issueMistake, listIn, otherSpellings, readSheet, rowMistake, type SheetResult } from "./sheet.ts";

/** The headings of each field, as `columnKey` spells them. `either` is a file or a text, told apart cell by cell. */
const HEADINGS = {
  file: ["file", "filename", "picture", "image", "video", "sound"],
  text: ["text", "word", "sentence"],
  either: ["stimulus", "target"],
  colour: ["colour", "color"],
  correctKey: ["correctkey", "correct", "correctanswer", "corrans"],
  repeatCount: ["repeat", "repeats", "repeatcount", "nreps"],
  tags: ["tags", "tag"],
  /** The app numbers the trials itself. */
  unused: ["trial", ""],
} as const;

type Field = keyof typeof HEADINGS | "labels" | "norms";

/** `name` is that of a label, of a norm, or of the other stimulus whose file, text or colour the column holds. */
type Column = { readonly field: Field; readonly name?: string };

/** What the block's steps need: the other stimuli that they show, and the keys that they take. */
export type BlockNeeds = { readonly otherNames: string[]; readonly keys?: string[] };

export const blockNeeds = (steps: readonly Step[]): BlockNeeds => ({
  otherNames: [...new Set(steps.flatMap((step) => stepTypeOf(step).otherStimulus?.(step) ?? []))],
  keys: steps
    .flatMap((step) => (step.type === "response-keys" ? [step.keys.map((key) => key.toLowerCase())] : []))
    .at(0),
});

const fieldOf = (heading: string): Field | undefined =>
  (Object.keys(HEADINGS) as (keyof typeof HEADINGS)[]).find((field) =>
    HEADINGS[field].some((key) => key === columnKey(heading)),
  );

function columnOf(heading: string, { otherNames }: BlockNeeds): Column {
  const otherName = (text: string): string | undefined =>
    otherNames.find((name) => columnKey(name) === columnKey(text));
  if (otherName(heading)) return { field: "either", name: otherName(heading) };
  const field = fieldOf(heading);
  if (field) return { field };
  const [, first = "", last = ""] = /^(.+)_([^_]+)$/.exec(asName(heading)) ?? [];
  if (columnKey(first) === "norm") return { field: "norms", name: last.toLowerCase() };
  if (columnKey(last) === "norm") return { field: "norms", name: first.toLowerCase() };
  const part = last ? fieldOf(last) : undefined;
  if (part === "file" || part === "text" || part === "colour") {
    if (otherName(first)) return { field: part, name: otherName(first) };
    if (fieldOf(first) === "either") return { field: part };
  }
  return { field: "labels", name: asName(heading) };
}

function headerMistakes({ columns: headings, rows }: Table, columns: readonly Column[], needs: BlockNeeds): string[] {
  const holds = (name?: string): boolean =>
    columns.some((column) => column.name === name && ["file", "text", "either"].includes(column.field));
  const problems = columns.map(({ field, name }, index) => {
    const twin = columns.findIndex((other) => other.field === field && other.name === name);
    if (twin < index && field !== "unused")
      return `The columns ${quoted(headings[twin])} and ${quoted(headings[index])} mean the same. Rename one.`;
    const issue = name && labelName.safeParse(name).error?.issues[0];
    return issue && `The heading ${quoted(headings[index])} ${issue.message}.`;
  });
  return [
    ...problems,
    !holds() && 'There is no column of stimuli. Head it "file", "text" or "stimulus".',
    ...needs.otherNames.map((name) => !holds(name) && `A step shows "${name}", but no column has that heading.`),
    rows.length === 0 && "There are no trials under the headings.",
    rows.length > PROTOCOL_LIMITS.trialCount && `There are more than ${PROTOCOL_LIMITS.trialCount} rows.`,
  ].filter((problem): problem is string => Boolean(problem));
}

/** A label is a number if most of its column's cells are. A slip such as "3,5x" is then a mistake and not a class. */
function isNumeric(table: Table, column: number): boolean {
  const cells = table.rows.map((row) => row.cells[column]).filter((cell) => !isMissing(cell));
  return 2 * cells.filter((cell) => !Number.isNaN(parseNumber(cell, "."))).length > cells.length;
}

const FILE_NAME = /^[^\s].*\.[A-Za-z][A-Za-z\d]{2,3}$/;

function pathOf({ field, name }: Column, cell: string): string[] {
  if (field === "labels" || field === "norms") return [field, name ?? ""];
  const own = field === "either" ? (FILE_NAME.test(cell) ? "file" : "text") : field;
  return name ? ["others", name, own] : [own];
}

function setAt(target: Record<string, unknown>, [key, ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) target[key] = value;
  else {
    target[key] ??= {};
    setAt(target[key] as Record<string, unknown>, rest, value);
  }
}

function readRow(
  table: Table,
  row: Row,
  columns: readonly (Column & { isNumber: boolean })[],
  needs: BlockNeeds,
): { stimulus?: Stimulus; mistakes: string[] } {
  const candidate: Record<string, unknown> = {};
  const sources = new Map<string, number>();
  const problems: string[] = [];
  for (const [index, column] of columns.entries()) {
    const cell = row.cells[index];
    if (cell === "" || column.field === "unused" || (column.isNumber && isMissing(cell))) continue;
    const value = column.isNumber ? parseNumber(cell, table.decimal) : column.field === "tags" ? listIn(cell) : cell;
    const path = pathOf(column, cell);
    if (Number.isNaN(value))
      problems.push(`${quoted(cell)} under ${quoted(table.columns[index])} is not plainly a number`);
    else if (sources.has(path.join("/"))) problems.push(`${quoted(cell)} is a second stimulus for the same step`);
    else setAt(candidate, path, value);
    sources.set(path.join("/"), index);
  }
  const { data: stimulus, error } = stimulusSchema.safeParse(candidate);
  for (const name of needs.otherNames) if (stimulus && !stimulus.others?.[name]) problems.push(`"${name}" is empty`);
  const key = stimulus?.correctKey;
  if (key && key !== NO_KEY && needs.keys?.includes(key) === false)
    problems.push(`the correct key "${key}" is not one of the step's keys (${needs.keys.join(", ")})`);
  const sourceOf = (path: readonly PropertyKey[]): number | undefined =>
    sources.get(path.filter((key) => typeof key === "string").join("/"));
  const issues = error?.issues.map((issue) => issueMistake(table, row, issue, sourceOf)) ?? [];
  return { stimulus, mistakes: [...problems.map((problem) => rowMistake(row, problem)), ...issues] };
}

type SheetTrial = { readonly row: Row; readonly stimulus: Stimulus };

/** Each row that could be read is in `trials`, so that its files can be checked even if another row has a mistake. */
export function readTrialSheet(
  name: string,
  content: Uint8Array,
  needs: BlockNeeds,
): SheetResult<never> & { trials: SheetTrial[] } {
  const table = readSheet(name, content, Object.values(HEADINGS).flat().filter(Boolean));
  const columns = table.columns.map((heading, index) => {
    const column = columnOf(heading, needs);
    const { field } = column;
    return {
      ...column,
      isNumber: field === "norms" || field === "repeatCount" || (field === "labels" && isNumeric(table, index)),
    };
  });
  const headingsOf = (field: Field): string =>
    table.columns
      .filter((_, index) => columns[index].field === field)
      .map(quoted)
      .join(", ");
  const notes = [
    ...table.notes,
    ...(headingsOf("labels") ? [`Stored with each trial as labels, and not shown: ${headingsOf("labels")}.`] : []),
    ...(headingsOf("unused")
      ? [`Left out, because trials are numbered as they are shown: ${headingsOf("unused")}.`]
      : []),
  ];
  for (const [index, { field, isNumber }] of columns.entries()) {
    if (field === "labels" && !isNumber)
      notes.push(...otherSpellings(table.rows.map((row) => ({ row, value: row.cells[index] }))));
  }
  const mistakes = headerMistakes(table, columns, needs);
  if (mistakes.length > 0) return { trials: [], mistakes, notes };
  const read = table.rows.map((row) => ({ row, ...readRow(table, row, columns, needs) }));
  const trials = read.flatMap(({ row, stimulus }) => (stimulus ? { row, stimulus } : []));
  return { trials, mistakes: read.flatMap((one) => one.mistakes), notes };
}
