// Apart from the settings' schema, so that the command line can list them without loading it.

/** In the order in which they are offered. */
export const METHOD_NAMES = ["circumplex", "garg", "asiri", "almarri"] as const;
export const LEARNER_NAMES = ["forest", "svm", "mlp", "ridge"] as const;
export const SPLITS = ["subject", "trial", "window"] as const;
export const MOTION_RULES = ["absolute", "paper", "regression", "none"] as const;
export const REJECT_RULES = ["local", "global", "adaptive", "none"] as const;

export type MethodName = (typeof METHOD_NAMES)[number];
export type LearnerName = (typeof LEARNER_NAMES)[number];
export type Split = (typeof SPLITS)[number];
