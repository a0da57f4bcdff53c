// The window's one connection to the host: `call` for commands, `useTopic` for state, `onFeed` for the live signal.
import { useMemo } from "react";
import { create } from "zustand";
import type { FeedItem } from "../../shared/contract/areas/live.ts";
import { Client } from "../../shared/contract/client.ts";
import type { TopicName, TopicValues } from "../../shared/contract/index.ts";
import type { Welcome } from "../../shared/contract/messages.ts";
import type { Problem } from "../../shared/core/errors.ts";
import { synchroniseClock } from "./clock.ts";
import { openTransport } from "./transports.ts";

const RECONNECT_AFTER_MS = 1000;

type ConnectionState = { readonly welcome?: Welcome; readonly connected: boolean; readonly refusal?: Problem };
export const useConnection = create<ConnectionState>(() => ({ connected: false }));

const useTopics = create<TopicValues>(() => ({}));

/** Undefined until the host has published it. */
export function useTopic<Name extends TopicName>(name: Name): TopicValues[Name];
/**
 * With `select`, the component renders again only when the selected value changes, however often the topic does.
 * The value must survive being written as JSON.
 */
export function useTopic<Name extends TopicName, Value>(name: Name, select: (topic: TopicValues[Name]) => Value): Value;
export function useTopic<Name extends TopicName>(name: Name, select?: (topic: TopicValues[Name]) => unknown): unknown {
  // A selected value is compared as text, because each update brings new objects.
  const held = useTopics((values) => (select ? JSON.stringify(select(values[name])) : values[name]));
  const isText = select !== undefined && typeof held === "string";
  return useMemo(() => (isText ? JSON.parse(held) : held), [held, isText]);
}

type FeedListener = (items: readonly FeedItem[], restarts: boolean) => void;
const feedListeners = new Set<FeedListener>();

/** Samples stay out of React's state. Subscribe before the connection opens to get the first snapshot. */
export const onFeed = (listener: FeedListener): void => void feedListeners.add(listener);

const client = new Client({
  onWelcome(welcome) {
    useConnection.setState({ welcome, connected: true });
    synchroniseClock(() => client.call("app.clock"));
  },
  onUpdate({ topics, feed, feedRestarts }) {
    if (Object.keys(topics).length > 0) useTopics.setState(topics);
    if (feed.length > 0 || feedRestarts) for (const listener of feedListeners) listener(feed, feedRestarts);
  },
  onClose(refusal) {
    useConnection.setState({ connected: false, refusal });
    if (!refusal) setTimeout(connect, RECONNECT_AFTER_MS);
  },
});

/** Rejects with a `UserError` when the host refuses. */
export const call: Client["call"] = client.call.bind(client);

export function connect(): void {
  openTransport().then(
    (transport) => client.attach(transport),
    () => setTimeout(connect, RECONNECT_AFTER_MS),
  );
}
