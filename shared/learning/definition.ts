import type * as z from "zod";
import type { TreeShare } from "./forest/tree.ts";
import type { Examples, Fitted, Predicts, TargetValues } from "./learner.ts";

/** A kind of learner. To add one, define it in a module of its own and list it in index.ts. */
export interface LearnerDefinition<Name extends string = string, Parameters = object, Options = object> {
  readonly name: Name;
  readonly label: string;
  /** What a user may set. Each option overrides the parameter of the same name, unless `parametersOf` maps it. */
  readonly options?: z.ZodObject & z.ZodType<Options>;
  parametersOf?(options: Options): Parameters;
  fit(examples: Examples, parameters: Parameters, context: FitContext): Fitted;
  /** How to read each kind of JSON that its fitted models write. Each schema has a literal `name`. */
  readonly storedModels: readonly { readonly schema: z.core.$ZodTypeDiscriminable; load(checked: never): Predicts }[];
  /** A noun phrase for the methods paragraph of a paper. */
  describe(parameters: Parameters, task: TargetValues["task"]): string;
  /** Fitting is slow, so a report has no learning curve unless the user asks for one. */
  readonly isSlow?: boolean;
  /** Several threads can work on one fit, through `FitContext.share`. */
  readonly sharesWork?: boolean;
  /** The options to change so that a model trained on this many rows stays small enough to save. */
  limitSize?(options: Options, rowCount: number): Options;
}

export type FitContext = {
  readonly seed: number;
  readonly onProgress?: (doneShare: number) => void;
  readonly share?: TreeShare;
};
