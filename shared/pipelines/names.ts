// Apart from the recipe's schema, so that the command line can list them without loading it.

export const MOTION_RULES = ["absolute", "paper", "regression", "lagged"] as const;
export const REJECT_RULES = ["local", "global", "adaptive"] as const;
