import * as z from "zod";
import type { Fitted } from "../learner.ts";
import { linked, linkedCount, linkSchema, suitsLink } from "../link.ts";
import { dot } from "../products.ts";
import { scaled, scalerSchema } from "../scaler.ts";
import { rowOf } from "../table.ts";

export const rbfModelSchema = z
  .object({
    name: z.literal("rbf"),
    link: linkSchema,
    scaler: scalerSchema,
    gamma: z.number().positive(),
    /** Already scaled. */
    supportVectors: z.array(z.array(z.number())),
    scores: z.array(z.object({ coefficients: z.array(z.number()), bias: z.number() })).min(1),
  })
  .refine(
    ({ link, scaler, supportVectors, scores }) =>
      suitsLink(link, scores.length) &&
      supportVectors.every((vector) => vector.length === scaler.centre.length) &&
      scores.every(({ coefficients }) => coefficients.length === supportVectors.length),
    "the support vectors do not have the shape that the model needs",
  );

function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += (a[index] - b[index]) * (a[index] - b[index]);
  return total;
}

export function loadRbf(model: z.infer<typeof rbfModelSchema>): Fitted {
  const { link, scaler, gamma, supportVectors, scores } = model;
  return {
    columnCount: scaler.centre.length,
    outputCount: linkedCount(link, scores.length),
    importance: null,
    predict(table) {
      const inputs = scaled(table, scaler);
      return linked(link, table.rowCount, scores.length, (row) => {
        const input = rowOf(inputs, row);
        const likeness = supportVectors.map((vector) => Math.exp(-gamma * squaredDistance(vector, input)));
        return scores.map(({ coefficients, bias }) => bias + dot(coefficients, likeness));
      });
    },
    toJSON: () => model,
  };
}
