// Apart from the recipe's schema, so that the command line can list them without loading it.

/** In the order in which they are offered. */
export const METHODS = ["circumplex", "garg", "asiri", "almarri"] as const;
export const MOTION_RULES = ["absolute", "paper", "regression"] as const;
export const REJECT_RULES = ["local", "global", "adaptive"] as const;
