// The real host in this process, with windows that are only clients of the contract.
import { once } from "node:events";
import { WebSocket } from "ws";
import { type Host, startHost } from "../../electron/host/host.ts";
import { memorySecrets, type Shell } from "../../electron/host/shell.ts";
import { serveMonitor } from "../../electron/server/server.ts";
import { socketTransport } from "../../electron/server/socket-transport.ts";
import type { FeedItem } from "../../shared/contract/areas/live.ts";
import { Client } from "../../shared/contract/client.ts";
import type { Role } from "../../shared/contract/define.ts";
import type { TopicValues } from "../../shared/contract/index.ts";
import type { Transport } from "../../shared/contract/messages.ts";
import type { Problem } from "../../shared/core/errors.ts";

/** Two ends of a connection in memory. */
export function transportPair(): [Transport, Transport] {
  const listeners: Parameters<Transport["listen"]>[0][] = [];
  let open = true;
  const end = (own: number): Transport => ({
    send: (frame) => void (open && setImmediate(() => listeners[1 - own]?.onFrame(frame))),
    listen(listener) {
      listeners[own] = listener;
    },
    close() {
      if (open) for (const listener of listeners) setImmediate(() => listener?.onClose());
      open = false;
    },
  });
  return [end(0), end(1)];
}

/** A client that keeps the latest value of each topic, and the feed. */
export function testClient(transport: Transport) {
  const seen = {
    topics: {} as TopicValues,
    feed: [] as FeedItem[],
    closed: false,
    refusal: undefined as Problem | undefined,
  };
  const client = new Client({
    onWelcome() {},
    onUpdate({ topics, feed, feedRestarts }) {
      Object.assign(seen.topics, topics);
      if (feedRestarts) seen.feed.length = 0;
      for (const item of feed) seen.feed.push(item);
    },
    onClose: (refusal) => Object.assign(seen, { closed: true, refusal }),
  });
  client.attach(transport);
  return Object.assign(seen, {
    client,
    call: client.call.bind(client) as Client["call"],
    close: () => transport.close(),
  });
}

export async function startTestHost(home: string, shell: Partial<Shell> = {}) {
  const host: Host = await startHost(
    {
      kind: "desktop",
      secrets: memorySecrets(),
      chooseFiles: async () => [],
      keepAwake: () => () => {},
      displays: () => [],
      openParticipantWindow: () => ({}),
      closeParticipantWindow() {},
      reveal() {},
      serveMonitor: ({ otherMachines }) => serveMonitor(host, otherMachines),
      ...shell,
    },
    home,
  );
  function connectAs(role: Role) {
    const [near, far] = transportPair();
    host.connect(far, role);
    return testClient(near);
  }
  return { host, connectAs, operator: connectAs("operator") };
}

/** A WebSocket to an address of the server, as a transport. */
export async function openSocket(address: string, headers: Record<string, string> = {}) {
  const socket = new WebSocket(`${address.replace(/^http/, "ws")}socket`, { headers });
  await once(socket, "open");
  return { socket, transport: socketTransport(socket) };
}
