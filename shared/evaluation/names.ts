// Apart from the settings' schema, so that the command line can list them without loading it.

import * as recipes from "../pipelines/names.ts";

export const METHOD_NAMES = recipes.METHODS;
export const LEARNER_NAMES = ["forest", "svm", "mlp", "ridge"] as const;
export const SPLITS = ["subject", "trial", "window"] as const;
export const MOTION_RULES = [...recipes.MOTION_RULES, "none"] as const;
export const REJECT_RULES = [...recipes.REJECT_RULES, "none"] as const;

export type MethodName = (typeof METHOD_NAMES)[number];
export type LearnerName = (typeof LEARNER_NAMES)[number];
export type Split = (typeof SPLITS)[number];
