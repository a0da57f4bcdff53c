import * as z from "zod";
import { sum } from "../../core/numbers.ts";
import { distinct, labelName, text, title } from "../fields.ts";
import { type Answers, type AskedAnswer, defineStep } from "./step-type.ts";

export const MAX_ITEM_COUNT = 300;
export const USUAL_ITEMS_PER_PAGE = 6;

const pointLabels = distinct(
  z.array(title).min(2, "must hold at least 2 labels").max(11, "must hold at most 11 labels"),
);

export const itemSchema = z.strictObject({
  name: labelName,
  text: text.min(1, "must not be empty"),
  /** In place of the questionnaire's own points. */
  points: pointLabels.optional(),
  /** The item is scored from the other end of its scale. Its answer is stored as it was given. */
  reversed: z.boolean().optional(),
  subscales: distinct(z.array(labelName).max(10)).optional(),
  /** Makes the item an attention check, which only this value passes. */
  expected: z.int().optional(),
});

export type Item = z.infer<typeof itemSchema>;

const fields = z.strictObject({
  type: z.literal("questionnaire"),
  name: labelName.meta({ label: "Column in the data" }),
  when: z
    .enum(["before", "after"])
    .optional()
    .meta({ label: "Asked", unsetLabel: "Once", choiceLabels: { before: "Before", after: "After" } }),
  prompt: text.meta({ label: "Prompt" }),
  points: pointLabels,
  low: z.int().min(-10).max(10).meta({ label: "Value of the first point" }),
  scoring: z.enum(["sum", "mean"]).meta({ label: "Scores", choiceLabels: { sum: "Sum", mean: "Mean" } }),
  itemsPerPage: z.int().min(1).max(20).optional().meta({ label: "Items per page" }),
  items: z.array(itemSchema).min(1, "must hold an item").max(MAX_ITEM_COUNT),
});

type Questionnaire = z.infer<typeof fields>;
type ItemScales = Pick<Questionnaire, "points" | "low">;

export const pointsOf = (step: ItemScales, item: Item): string[] => item.points ?? step.points;
const highOf = (step: ItemScales, item: Item): number => step.low + pointsOf(step, item).length - 1;

/** The mistakes that involve more than one field of an item, each with the item's index. */
export function itemProblems(step: ItemScales & { items: readonly Item[] }): { index: number; problem: string }[] {
  const { items, low } = step;
  return items.flatMap((item, index) => {
    const { name, expected, reversed, subscales = [] } = item;
    const high = highOf(step, item);
    const clash = subscales.find((subscale) => items.some((other) => other.name === subscale));
    const problems = [
      items.findIndex((other) => other.name === name) < index && `the name "${name}" belongs to an earlier item`,
      clash !== undefined && `the subscale "${clash}" has the name of an item`,
      expected !== undefined &&
        (expected < low || expected > high) &&
        `the attention check expects ${expected}, but the points run from ${low} to ${high}`,
      expected !== undefined &&
        (reversed === true || subscales.length > 0) &&
        "an attention check is not scored, so it cannot be reversed or be in a subscale",
    ];
    return problems.filter((problem) => problem !== false).map((problem) => ({ index, problem }));
  });
}

const storedName = ({ name, when }: Questionnaire, part: string): string =>
  [name, when, part].filter(Boolean).join("_");

const subscalesOf = ({ items }: Questionnaire): [subscale: string, items: Item[]][] =>
  [...new Set(items.flatMap(({ subscales = [] }) => subscales))].map((subscale) => [
    subscale,
    items.filter(({ subscales }) => subscales?.includes(subscale)),
  ]);

const scoreOf = ({ scoring }: Questionnaire, values: readonly number[]): number =>
  sum(values) / (scoring === "mean" ? values.length : 1);

function scores(step: Questionnaire, given: Answers): Answers {
  const keyed = (item: Item): number => {
    const value = Number(given[storedName(step, item.name)]);
    return item.reversed ? step.low + highOf(step, item) - value : value;
  };
  return Object.fromEntries(
    subscalesOf(step).map(([subscale, items]) => [storedName(step, subscale), scoreOf(step, items.map(keyed))]),
  );
}

function asks(step: Questionnaire): AskedAnswer[] {
  const { name: questionnaire, when, low } = step;
  const itemAnswers = step.items.map(
    (item): AskedAnswer => ({
      ...{ questionnaire, when, item: item.name, prompt: item.text, reversed: item.reversed },
      name: storedName(step, item.name),
      kind: item.expected === undefined ? undefined : "attention-check",
      scale: [low, highOf(step, item)],
    }),
  );
  const scoreAnswers = subscalesOf(step).map(([subscale, items]): AskedAnswer => {
    const [lows, highs] = [items.map(() => low), items.map((item) => highOf(step, item))];
    const scale = [scoreOf(step, lows), scoreOf(step, highs)] as const;
    return { questionnaire, when, name: storedName(step, subscale), kind: "score", scale };
  });
  return [...itemAnswers, ...scoreAnswers];
}

/** Many items on labelled scales. Each page is stored when it is confirmed, and the scores follow the last page. */
export const questionnaire = defineStep({
  schema: fields.superRefine((step, context) => {
    for (const { index, problem } of itemProblems(step))
      context.addIssue({ code: "custom", path: ["items", index], message: problem });
  }),
  label: "Questionnaire",
  defaults: {
    type: "questionnaire",
    name: "mood",
    prompt: "How well does each statement describe you right now?",
    points: ["Not at all", "A little", "Somewhat", "Quite well", "Very well"],
    low: 1,
    scoring: "mean",
    items: [
      { name: "at_ease", text: "I feel at ease.", subscales: ["calm"] },
      { name: "on_edge", text: "I feel on edge.", subscales: ["calm"], reversed: true },
    ],
  },
  describe: ({ name, items }) => `The questionnaire “${name}”, of ${items.length} items`,
  texts: ({ prompt, points, items }) => [
    prompt,
    ...points,
    ...items.flatMap((item) => [item.text, ...(item.points ?? [])]),
  ],
  usualSec: ({ items }) => 5 * items.length,
  asks,
  respond(step, page, { given }) {
    if (typeof page !== "object" || page === null) return null;
    const answered = Object.entries(page).flatMap(([name, value]) => {
      const item = step.items.find((one) => one.name === name);
      const label = item && typeof value === "number" ? pointsOf(step, item)[value - step.low] : undefined;
      const passed = item?.expected === undefined ? undefined : value === item.expected;
      return label === undefined ? [] : { name: storedName(step, name), value, label, passed };
    });
    if (answered.length === 0 || answered.length < Object.keys(page).length) return null;
    const answers = Object.fromEntries(answered.map(({ name, value }) => [name, value]));
    return {
      answers,
      details: Object.fromEntries(answered.map(({ name, label, passed }) => [name, { label, passed }])),
      continues: Object.keys({ ...given, ...answers }).length < step.items.length,
    };
  },
  conclude: (step, { given }) => scores(step, given),
  simulateResponse: (step, { random }) =>
    Object.fromEntries(
      step.items.map((item) => [item.name, item.expected ?? step.low + random.integer(pointsOf(step, item).length)]),
    ),
});
