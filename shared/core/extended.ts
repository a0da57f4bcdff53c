/**
 * `{ ...base, ...more }` for code that runs very often. In Node 20, each object that is spread and then given a new
 * field gets a hidden class of its own, which slows every function that reads it.
 */
export const extended = <Base extends object, More extends object>(base: Base, more: More): Base & More =>
  Object.assign({}, base, more);
