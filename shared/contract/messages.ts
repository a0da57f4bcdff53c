import * as z from "zod";
import type { Problem } from "../core/errors.ts";
import type { FeedItem } from "./areas/live.ts";
import type { Role } from "./define.ts";
import type { TopicValues } from "./index.ts";

export const CONTRACT_VERSION = 1;

/** The most that a window may send at once. Files go by identifier, so the largest message is a protocol. */
export const MAX_REQUEST_BYTES = 4 * 2 ** 20;

/** All that the contract needs of a MessagePort or a WebSocket. */
export interface Transport {
  send(frame: Uint8Array<ArrayBuffer>): void;
  listen(listener: { onFrame(frame: Uint8Array): void; onClose(): void }): void;
  close(): void;
}

export const clientMessageSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("hello"), version: z.number(), clientId: z.string().max(64) }),
  z.object({ type: z.literal("request"), id: z.int(), name: z.string().max(100), input: z.unknown().optional() }),
  /** The last update was handled, and the next may come. */
  // Of the oldest `count` updates, or else of one.
  z.object({ type: z.literal("ack"), count: z.int().positive().optional() }),
]);
export type ClientMessage = z.infer<typeof clientMessageSchema>;

export type Welcome = { readonly role: Role; readonly shell: "desktop" | "browser"; readonly appVersion: string };

export type Update = {
  readonly topics: TopicValues;
  readonly feed: readonly FeedItem[];
  /** True if the window is new or fell behind. The feed is then a snapshot that replaces what the window holds. */
  readonly feedRestarts: boolean;
};

export type CommandReply = { readonly result?: unknown; readonly problem?: Problem };

export type HostMessage =
  | ({ readonly type: "welcome" } & Welcome)
  | { readonly type: "refused"; readonly problem: Problem }
  | ({ readonly type: "update" } & Update)
  | ({ readonly type: "reply"; readonly id: number } & CommandReply);
