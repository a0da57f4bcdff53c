import type { FeedItem } from "../../shared/contract/areas/live.ts";
import type { Role } from "../../shared/contract/define.ts";
import { decodeFrame, encodeFrame } from "../../shared/contract/frame.ts";
import type { TopicName } from "../../shared/contract/index.ts";
import {
  type ClientMessage,
  CONTRACT_VERSION,
  clientMessageSchema,
  MAX_REQUEST_BYTES,
  type Transport,
  type Welcome,
} from "../../shared/contract/messages.ts";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { Log } from "../platform/log.ts";
import { Connection, type Published } from "./connection.ts";
import type { Dispatcher } from "./dispatcher.ts";
import { FeedHistory } from "./feed-history.ts";
import { Listeners } from "./listeners.ts";
import type { Publish } from "./service.ts";

/** The host's end of the contract: greets windows, and hands each what its role may see. */
export class Hub implements Published {
  readonly values = new Map<TopicName, unknown>();
  readonly connectionCounts: Listeners<[role: Role, count: number]>;
  private readonly connections = new Set<Connection>();
  private history = new FeedHistory();

  constructor(
    private readonly welcome: Omit<Welcome, "role">,
    log: Log,
  ) {
    this.connectionCounts = new Listeners((error) => log.fault("connections", error));
  }

  readonly publish: Publish = (topic, value) => {
    this.values.set(topic, value);
    for (const connection of this.connections) connection.topicChanged(topic);
  };

  feed(item: FeedItem): void {
    this.history.push(item);
    for (const connection of this.connections) connection.feedGrew(item);
  }

  restartFeed(): void {
    this.history = new FeedHistory();
    for (const connection of this.connections) connection.feedRestarted();
  }

  feedSnapshot(): readonly FeedItem[] {
    return this.history.snapshot();
  }

  connect(transport: Transport, role: Role, dispatcher: Dispatcher): void {
    let greeted: { connection: Connection; clientId: string } | undefined;
    const receive = (message: ClientMessage): void => {
      if (!greeted) {
        greeted = { clientId: checkedHello(message), connection: this.greet(transport, role) };
      } else if (message.type === "ack") {
        greeted.connection.acknowledged(message.count ?? 1);
      } else if (message.type === "request") {
        const { connection, clientId } = greeted;
        void dispatcher
          .dispatch(role, clientId, message)
          .then((outcome) => connection.send({ type: "reply", id: message.id, ...outcome }))
          .catch((error) => connection.send({ type: "reply", id: message.id, problem: toProblem(error) }));
      }
    };
    transport.listen({
      onFrame: (frame) => {
        try {
          receive(parseMessage(frame));
        } catch (error) {
          transport.send(encodeFrame({ type: "refused", problem: toProblem(error) }));
          transport.close();
        }
      },
      onClose: () => {
        if (greeted && this.connections.delete(greeted.connection)) this.countChanged(role);
      },
    });
  }

  private greet(transport: Transport, role: Role): Connection {
    const connection = new Connection(role, transport, this);
    connection.send({ type: "welcome", role, ...this.welcome });
    this.connections.add(connection);
    this.countChanged(role);
    return connection;
  }

  private countChanged(role: Role): void {
    this.connectionCounts.emit(role, [...this.connections].filter((connection) => connection.role === role).length);
  }
}

function parseMessage(frame: Uint8Array): ClientMessage {
  const parsed = frame.length <= MAX_REQUEST_BYTES ? clientMessageSchema.safeParse(decodeFrame(frame)) : undefined;
  if (parsed?.success) return parsed.data;
  throw new UserError("bad-message", {
    problem: "The window sent a message of no known kind or size.",
    remedy: "Reload it.",
  });
}

function checkedHello(message: ClientMessage): string {
  if (message.type === "hello" && message.version === CONTRACT_VERSION) return message.clientId;
  throw new UserError("version-mismatch", {
    problem: "This window belongs to another release of Circumplex than the one that is running.",
    remedy: "Reload it.",
  });
}
