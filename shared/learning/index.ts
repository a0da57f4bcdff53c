import * as z from "zod";
import { UserError } from "../core/errors.ts";
import type { Merged } from "../core/option-fields.ts";
import type { LearnerDefinition } from "./definition.ts";
import { forest } from "./forest/forest.ts";
import type { TreeShare } from "./forest/tree.ts";
import { checkExamples, type Learner, type Predicts } from "./learner.ts";
import { ridge } from "./linear/ridge.ts";
import { perceptron } from "./perceptron.ts";
import { svm } from "./svm/svm.ts";

export const LEARNERS = [forest, svm, perceptron, ridge];

type Listed = (typeof LEARNERS)[number];
type SpecOf<Each> =
  Each extends LearnerDefinition<infer Name, infer Parameters, infer _> ? { readonly name: Name } & Parameters : never;
type OptionsOf<Each> = Each extends LearnerDefinition<string, infer _, infer Options> ? Options : never;

export type LearnerName = Listed["name"];
/** A learner's name with its parameters. */
export type LearnerSpec = SpecOf<Listed>;
/** What a user may set, for all learners together. */
export type LearnerOptions = Merged<OptionsOf<Listed>>;

export const LEARNER_NAMES = LEARNERS.map(({ name }) => name);

export const learnerNamed = (name: LearnerName): LearnerDefinition => LEARNERS[LEARNER_NAMES.indexOf(name)];

export const createLearner = (spec: LearnerSpec): Learner => sharingLearner(spec, undefined);

/** A learner whose fits other threads may help with. */
export const sharingLearner = (spec: LearnerSpec, share: TreeShare | undefined): Learner => ({
  fit(examples, seed, onProgress) {
    checkExamples(examples);
    return learnerNamed(spec.name).fit(examples, spec, { seed, onProgress, share });
  },
});

const STORED_MODELS = [...new Set(LEARNERS.flatMap(({ storedModels }) => storedModels))];
const [firstSchema, ...otherSchemas] = STORED_MODELS.map(({ schema, load }) =>
  z.pipe(
    schema,
    z.transform((checked) => () => load(checked as never)),
  ),
);
const loaderSchema = z.discriminatedUnion("name", [firstSchema, ...otherSchemas]);

/** Reads what `Fitted.toJSON` wrote, and refuses anything else. */
export function loadFitted(json: unknown): Predicts {
  const { data: load, error } = loaderSchema.safeParse(json);
  if (load) return load();
  const [{ path, message }] = error.issues;
  throw new UserError("bad-model", {
    problem: `The model's fitted values are damaged (${[path.join("."), message].filter(Boolean).join(": ")}).`,
    remedy: "Use another copy of the file, or train the model again.",
  });
}
