import * as z from "zod";
import { type Fitted, toShares } from "../learner.ts";
import { linked, linkedCount, linkSchema, suitsLink } from "../link.ts";
import { dot } from "../products.ts";
import type { Scaler } from "../scaler.ts";
import { rowOf } from "../table.ts";

/** Ridge and logistic regression and the linear SVM. The weights apply to unscaled columns. */
const linearModelSchema = z
  .object({
    name: z.literal("linear"),
    link: linkSchema,
    scores: z.array(z.object({ weights: z.array(z.number()).min(1), intercept: z.number() })).min(1),
    /** The penalty that a ridge fit used. */
    penalty: z.number().optional(),
  })
  .refine(
    ({ link, scores }) =>
      suitsLink(link, scores.length) && scores.every(({ weights }) => weights.length === scores[0].weights.length),
    "the weights do not have the shape that the model needs",
  );
type LinearModel = z.infer<typeof linearModelSchema>;

export function loadLinear(model: LinearModel): Fitted {
  const { link, scores } = model;
  return {
    columnCount: scores[0].weights.length,
    outputCount: linkedCount(link, scores.length),
    importance: null,
    predict: (table) =>
      linked(link, table.rowCount, scores.length, (row) =>
        scores.map(({ weights, intercept }) => intercept + dot(weights, rowOf(table, row))),
      ),
    toJSON: () => model,
  };
}

/** Folds the scaler into a model fitted on scaled columns. A column's importance is its squared scaled weight. */
export function unscaledLinear(model: LinearModel, { centre, factor }: Scaler): Fitted {
  const scores = model.scores.map((score) => {
    const weights = score.weights.map((weight, column) => weight * factor[column] + 0);
    return { weights, intercept: score.intercept - dot(weights, centre) };
  });
  const squares = Float64Array.from(centre, (_, column) =>
    model.scores.reduce((total, { weights }) => total + weights[column] ** 2, 0),
  );
  return { ...loadLinear({ ...model, scores }), importance: toShares(squares) };
}

/** Ridge and the linear SVM store their models in the same way. */
export const LINEAR_MODEL = { schema: linearModelSchema, load: loadLinear };
