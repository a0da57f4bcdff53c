import * as z from "zod";
import { UserError } from "../core/errors.ts";
import { type ForestSettings, fitForest, type TreeShare } from "./forest/forest.ts";
import { loadForest, storedForestSchema } from "./forest/stored.ts";
import { checkExamples, type Learner, type Predicts } from "./learner.ts";
import { linearModelSchema, loadLinear } from "./linear/model.ts";
import { fitRidge, type RidgeSettings } from "./linear/ridge.ts";
import { fitPerceptron, loadPerceptron, type PerceptronSettings, perceptronModelSchema } from "./perceptron.ts";
import { loadRbf, rbfModelSchema } from "./svm/rbf-model.ts";
import { fitSvm, type SvmSettings } from "./svm/svm.ts";

export type LearnerSpec =
  | ({ readonly name: "forest" } & ForestSettings)
  | ({ readonly name: "svm" } & SvmSettings)
  | ({ readonly name: "mlp" } & PerceptronSettings)
  | ({ readonly name: "ridge" } & RidgeSettings);

export const createLearner = (spec: LearnerSpec): Learner => sharingLearner(spec, undefined);

/** Only a forest can share its work. */
export const sharingLearner = (spec: LearnerSpec, share: TreeShare | undefined): Learner => ({
  fit(examples, seed, onProgress) {
    checkExamples(examples);
    switch (spec.name) {
      case "forest":
        return fitForest(examples, spec, seed, onProgress, share);
      case "svm":
        return fitSvm(examples, spec);
      case "mlp":
        return fitPerceptron(examples, spec, seed, onProgress);
      case "ridge":
        return fitRidge(examples, spec, seed, onProgress);
    }
  },
});

const fittedSchema = z.discriminatedUnion("name", [
  storedForestSchema,
  linearModelSchema,
  rbfModelSchema,
  perceptronModelSchema,
]);

/** Reads what `Fitted.toJSON` wrote, and refuses anything else. */
export function loadFitted(json: unknown): Predicts {
  const { data, error } = fittedSchema.safeParse(json);
  if (!data) {
    const [{ path, message }] = error.issues;
    throw new UserError("bad-model", {
      problem: `The model's fitted values are damaged (${[path.join("."), message].filter(Boolean).join(": ")}).`,
      remedy: "Use another copy of the file, or train the model again.",
    });
  }
  switch (data.name) {
    case "linear":
      return loadLinear(data);
    case "rbf":
      return loadRbf(data);
    case "perceptron":
      return loadPerceptron(data);
    default:
      return loadForest(data);
  }
}
