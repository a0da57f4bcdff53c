import * as z from "zod";
import type { CommandSpec, Role } from "../../shared/contract/define.ts";
import { commands } from "../../shared/contract/index.ts";
import type { CommandReply } from "../../shared/contract/messages.ts";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { Log } from "../platform/log.ts";
import type { Handlers } from "./service.ts";

/** How many ended requests are kept, for each role, because a reconnecting window may send them again. */
const REMEMBERED_REQUEST_COUNT = 64;

export type Request = { readonly id: number; readonly name: string; readonly input?: unknown };

/** Checks a request's role and input, and runs it once however often it is sent. */
export class Dispatcher {
  private readonly running = new Map<string, Promise<CommandReply>>();
  private readonly ended: Record<Role, Map<string, CommandReply>> = {
    operator: new Map(),
    participant: new Map(),
    viewer: new Map(),
  };

  constructor(
    private readonly handlers: Handlers<typeof commands>,
    private readonly log: Log,
  ) {}

  async dispatch(role: Role, clientId: string, request: Request): Promise<CommandReply> {
    const ended = this.ended[role];
    const key = `${role}/${clientId}/${request.id}`;
    const known = ended.get(key) ?? this.running.get(key);
    if (known) return known;
    const pending = this.run(role, request);
    this.running.set(key, pending);
    const outcome = await pending;
    this.running.delete(key);
    ended.set(key, outcome);
    if (ended.size > REMEMBERED_REQUEST_COUNT) ended.delete(ended.keys().next().value as string);
    return outcome;
  }

  private async run(role: Role, { name, input }: Request): Promise<CommandReply> {
    try {
      const parsed = validated(role, name, input);
      return { result: await (this.handlers as Record<string, (input: unknown) => unknown>)[name](parsed) };
    } catch (error) {
      if (!(error instanceof UserError)) this.log.fault(name, error);
      return { problem: toProblem(error) };
    }
  }
}

function validated(role: Role, name: string, input: unknown): unknown {
  const spec = Object.hasOwn(commands, name) ? (commands as Record<string, CommandSpec>)[name] : undefined;
  if (!spec?.roles.includes(role)) {
    throw new UserError("not-permitted", {
      problem: `A ${role}'s window cannot ask for "${name}".`,
      remedy: "Use the operator's window.",
    });
  }
  const parsed = spec.input.safeParse(input);
  if (parsed.success) return parsed.data;
  throw new UserError("bad-input", { problem: z.prettifyError(parsed.error), remedy: "Correct it and try again." });
}
