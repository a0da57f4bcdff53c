import type { z } from "zod";

/** The host gives each connection its role; a window cannot choose its own. */
export type Role = "operator" | "participant" | "viewer";

const OPERATOR: readonly Role[] = ["operator"];
/** The operator, and an experimenter at the read-only remote monitor. */
export const WATCHERS: readonly Role[] = ["operator", "viewer"];
export const PARTICIPANT: readonly Role[] = ["participant"];
export const EVERYONE: readonly Role[] = ["operator", "participant", "viewer"];

/** Carries a type for the compiler and nothing at run time. What the host sends is trusted, so it needs no schema. */
export type Typed<T> = { readonly type?: T };
export const returns = <T = void>(): Typed<T> => ({});

export type CommandSpec<Input extends z.ZodType = z.ZodType, Result = unknown> = {
  readonly input: Input;
  readonly result: Typed<Result>;
  readonly roles: readonly Role[];
};

export const command = <Input extends z.ZodType, Result>(
  input: Input,
  result: Typed<Result>,
  roles: readonly Role[] = OPERATOR,
): CommandSpec<Input, Result> => ({ input, result, roles });

type TopicSpec<Value = unknown> = Typed<Value> & { readonly roles: readonly Role[] };

/** State that the host publishes whole. A window that falls behind gets only the latest value. */
export const topic = <Value>(roles: readonly Role[] = OPERATOR): TopicSpec<Value> => ({ roles });

type TypeOf<T> = T extends Typed<infer Value> ? Value : never;
export type ResultOf<Spec extends CommandSpec> = TypeOf<Spec["result"]>;
export type ValueOf<Spec extends TopicSpec> = TypeOf<Spec>;
