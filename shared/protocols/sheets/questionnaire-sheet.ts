// A questionnaire from a spreadsheet, one item to a row. docs/protocols.md lists the columns.
import { parseNumber } from "../../formats/text/numbers.ts";
import type { Row } from "../../formats/text/rows.ts";
import { findColumn, quoted, type Table } from "../../formats/text/table.ts";
import { type Item, itemProblems, itemSchema, MAX_ITEM_COUNT } from "../steps/questionnaire.ts";
import {
  asName,
  inRowOrder,
  issueMistake,
  listIn,
  otherSpellings,
  readSheet,
  rowMistake,
  type SheetResult,
} from "./sheet.ts";

const HEADINGS = {
  name: ["name", "id", "item"],
  text: ["text", "question", "statement", "wording", "prompt"],
  subscales: ["subscale", "subscales"],
  reversed: ["reversed", "reverse", "reverse scored"],
  expected: ["expected", "attention check", "check"],
} as const;

type Columns = Readonly<Record<keyof typeof HEADINGS, number>>;

/** A column of labels is headed by its point's value, as "1" or "label 1". */
type PointColumn = { readonly index: number; readonly value: number };

const YES = /^(yes|y|true|1|x|r|reversed|ja|wahr|sí|si|verdadero|✓)$/i;
const NO = /^(|no|n|false|0|-|nein|falsch|falso)$/i;

export type SheetQuestionnaire = { readonly items: Item[]; readonly points: string[]; readonly low: number };

const pointColumnsOf = ({ columns }: Table): PointColumn[] =>
  columns
    .map((heading, index) => ({ index, value: parseNumber(heading.replace(/^(label|point)[\s_]*/i, "")) }))
    .filter(({ value }) => !Number.isNaN(value))
    .sort((a, b) => a.value - b.value);

function headerMistakes(table: Table, columns: Columns, points: readonly PointColumn[]): string[] {
  const values = points.map(({ value }) => value);
  const isRun = values.every((value, index) => Number.isInteger(value) && value === values[0] + index);
  return [
    columns.text < 0 && 'There is no column headed "text" for the wording of the items.',
    points.length < 2 &&
      'There are no columns of labels. Head each one with its point\'s value: "1", "2", "3" and so on.',
    !isRun && `The points ${values.join(", ")} must be whole numbers in a row, each with one column.`,
    Math.abs(values[0]) > 10 && "The first point must lie between -10 and 10.",
    table.rows.length === 0 && "There are no items under the headings.",
    table.rows.length > MAX_ITEM_COUNT && `There are more than ${MAX_ITEM_COUNT} items.`,
  ].filter((mistake) => mistake !== false);
}

/** A row without labels has those of the row above. */
function labelsOf(row: Row, points: readonly PointColumn[], above: string[] | undefined): string[] | string {
  const cells = points.map(({ index }) => row.cells[index]);
  const labels = cells.slice(0, cells.findLastIndex(Boolean) + 1);
  if (labels.includes("")) return `point ${points[labels.indexOf("")].value} has no label, and every point needs one`;
  return labels.length > 0 ? labels : (above ?? "the first item needs a label for every point");
}

/** An item without a name, or with only a number, is called `item3`. */
function candidateOf(table: Table, row: Row, columns: Columns): { candidate: Partial<Item>; problems: string[] } {
  const cell = (field: keyof Columns): string => row.cells[columns[field]] ?? "";
  const name = asName(cell("name")) || String(table.rows.indexOf(row) + 1);
  const expected = cell("expected") === "" ? undefined : parseNumber(cell("expected"), table.decimal);
  const subscales = listIn(cell("subscales")).map(asName);
  const isWhole = expected === undefined || Number.isInteger(expected);
  const problems = [
    !YES.test(cell("reversed")) &&
      !NO.test(cell("reversed")) &&
      `"reversed" must be yes or no, not ${quoted(cell("reversed"))}`,
    !isWhole && `an attention check needs the value of its right answer, not ${quoted(cell("expected"))}`,
  ];
  const candidate = {
    name: /^\d/.test(name) ? `item${name}` : name,
    text: cell("text"),
    ...(YES.test(cell("reversed")) && { reversed: true }),
    ...(subscales.length > 0 && { subscales }),
    ...(expected !== undefined && isWhole && { expected }),
  };
  return { candidate, problems: problems.filter((problem) => problem !== false) };
}

export function readQuestionnaireSheet(name: string, content: Uint8Array): SheetResult<SheetQuestionnaire> {
  const table = readSheet(name, content, Object.values(HEADINGS).flat());
  const find = (field: keyof Columns): number => findColumn(table, ...HEADINGS[field]);
  // Without a column "text", a column "item" holds the wording and not the name.
  const text = find("text") < 0 ? findColumn(table, "item") : find("text");
  const columns: Columns = {
    ...{ text, subscales: find("subscales"), reversed: find("reversed"), expected: find("expected") },
    name: find("name") === text ? -1 : find("name"),
  };
  const points = pointColumnsOf(table);
  const used = [...Object.values(columns), ...points.map(({ index }) => index)];
  const unused = table.columns.filter((_, index) => !used.includes(index));
  const notes = [
    ...table.notes,
    ...(unused.length > 0 ? [`These columns were left out: ${unused.map(quoted).join(", ")}.`] : []),
  ];
  const mistakes = headerMistakes(table, columns, points);
  if (mistakes.length > 0) return { mistakes, notes };

  const read: { row: Row; item: Item }[] = [];
  let above: string[] | undefined;
  for (const row of table.rows) {
    const { candidate, problems } = candidateOf(table, row, columns);
    const labels = labelsOf(row, points, above);
    if (typeof labels === "string") problems.push(labels);
    above = typeof labels === "string" ? points.map(({ value }) => String(value)) : labels;
    const { data: item, error } = itemSchema.safeParse({ ...candidate, points: above });
    mistakes.push(...problems.map((problem) => rowMistake(row, problem)));
    for (const issue of error?.issues ?? []) {
      const isOfPoints = issue.path[0] === "points";
      const columnOf = ([field]: readonly PropertyKey[]): number => columns[field as keyof Columns];
      mistakes.push(
        isOfPoints ? rowMistake(row, `the points ${issue.message}`) : issueMistake(table, row, issue, columnOf),
      );
    }
    if (item) read.push({ row, item });
  }

  const common = read.at(0)?.item.points ?? [];
  const items = read.map(({ item: { points: own, ...item } }) =>
    own?.join("\n") === common.join("\n") ? item : { ...item, points: own },
  );
  const value = { items, points: common, low: points[0].value };
  mistakes.push(...itemProblems(value).map(({ index, problem }) => rowMistake(read[index].row, problem)));
  mistakes.push(
    ...otherSpellings(read.flatMap(({ row, item }) => item.subscales?.map((value) => ({ row, value })) ?? [])),
  );
  if (!items.some(({ subscales }) => subscales)) notes.push("No item has a subscale, so no score is computed.");
  return mistakes.length > 0 ? { mistakes: inRowOrder(mistakes), notes } : { value, mistakes, notes };
}
