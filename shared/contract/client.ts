import { fromProblem, type Problem } from "../core/errors.ts";
import { decodeFrame, encodeFrame } from "./frame.ts";
import type { CommandInput, CommandName, CommandResult } from "./index.ts";
import {
  type ClientMessage,
  CONTRACT_VERSION,
  type HostMessage,
  type Transport,
  type Update,
  type Welcome,
} from "./messages.ts";

const UPDATES_PER_ACK = 8;
const LONGEST_ACK_DELAY_MS = 100;

interface ClientListener {
  onWelcome(welcome: Welcome): void;
  onUpdate(update: Update): void;
  /** With a problem if the host refused us, in which case trying again is useless. */
  onClose(problem?: Problem): void;
}

/** A command without input is called without an argument. */
export type CallArguments<Name extends CommandName> =
  undefined extends CommandInput<Name> ? [input?: CommandInput<Name>] : [input: CommandInput<Name>];

type Pending = { request: ClientMessage; resolve(result: unknown): void; reject(error: Error): void };

/** A window's end of the contract. Calls outlive a lost connection: they are sent again, and the host runs each once. */
export class Client {
  private readonly clientId = crypto.getRandomValues(new Uint32Array(4)).join("-");
  private readonly pending = new Map<number, Pending>();
  private transport: Transport | null = null;
  private lastId = 0;
  private unacknowledgedCount = 0;
  private ackTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly listener: ClientListener) {}

  attach(transport: Transport): void {
    let refusal: Problem | undefined;
    this.transport = transport;
    this.unacknowledgedCount = 0;
    transport.listen({
      onFrame: (frame) => {
        const message = decodeFrame(frame) as HostMessage;
        if (message.type === "refused") refusal = message.problem;
        else this.receive(message);
      },
      onClose: () => {
        if (this.transport === transport) this.transport = null;
        this.listener.onClose(refusal);
      },
    });
    this.send({ type: "hello", version: CONTRACT_VERSION, clientId: this.clientId });
    for (const { request } of this.pending.values()) this.send(request);
  }

  call<Name extends CommandName>(name: Name, ...[input]: CallArguments<Name>): Promise<CommandResult<Name>> {
    const request = { type: "request", id: ++this.lastId, name, input } as const;
    return new Promise((resolve, reject) => {
      this.pending.set(request.id, { request, resolve: resolve as Pending["resolve"], reject });
      this.send(request);
    });
  }

  private receive(message: Exclude<HostMessage, { type: "refused" }>): void {
    if (message.type === "welcome") {
      this.listener.onWelcome(message);
    } else if (message.type === "update") {
      this.acknowledge(message);
      this.listener.onUpdate(message);
    } else {
      const pending = this.pending.get(message.id);
      this.pending.delete(message.id);
      if (message.problem) pending?.reject(fromProblem(message.problem));
      else pending?.resolve(message.result);
    }
  }

  /** Live, about 200 updates come each second, and a message for each would cost both sides a few percent of a core. */
  private acknowledge({ feedRestarts }: Update): void {
    const sendAll = (): void => {
      clearTimeout(this.ackTimer);
      if (this.unacknowledgedCount > 0) this.send({ type: "ack", count: this.unacknowledgedCount });
      this.unacknowledgedCount = 0;
    };
    if (++this.unacknowledgedCount >= UPDATES_PER_ACK || feedRestarts) sendAll();
    else if (this.unacknowledgedCount === 1) this.ackTimer = setTimeout(sendAll, LONGEST_ACK_DELAY_MS);
  }

  private send(message: ClientMessage): void {
    this.transport?.send(encodeFrame(message));
  }
}
