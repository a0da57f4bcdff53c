// One suite for both transports, since they carry the same bytes.
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { startServer } from "../../electron/server/server.ts";
import { Client } from "../../shared/contract/client.ts";
import type { Role } from "../../shared/contract/define.ts";
import { decodeFrame, encodeFrame } from "../../shared/contract/frame.ts";
import { type CommandName, commands, type TopicName, topics } from "../../shared/contract/index.ts";
import { CONTRACT_VERSION, type HostMessage, type Transport } from "../../shared/contract/messages.ts";
import { openSocket, startTestHost, testClient, transportPair } from "../support/host.ts";
import { scratchFolder } from "../support/scratch.ts";

const WAIT = { timeout: 30_000 };
const chooseFiles = vi.fn(async () => []);
let app: Awaited<ReturnType<typeof startTestHost>>;
let server: Awaited<ReturnType<typeof startServer>>;

beforeAll(async () => {
  app = await startTestHost(scratchFolder(), { chooseFiles });
  server = await startServer(app.host, { roles: ["operator", "participant", "viewer"] });
});
afterAll(async () => {
  await server.close();
  await app.host.close();
});

const transports: Record<string, (role: Role) => Promise<Transport>> = {
  port: async (role) => {
    const [near, far] = transportPair();
    app.host.connect(far, role);
    return near;
  },
  socket: async (role) => (await openSocket(server.addresses(role)[0])).transport,
};

/** A window that sends what it is told to, and acknowledges nothing by itself. */
function rawWindow(transport: Transport, clientId: string, version = CONTRACT_VERSION) {
  const seen = { messages: [] as HostMessage[], closed: false };
  transport.listen({
    onFrame: (frame) => seen.messages.push(decodeFrame(frame) as HostMessage),
    onClose: () => Object.assign(seen, { closed: true }),
  });
  const send = (message: unknown) => transport.send(encodeFrame(message));
  send({ type: "hello", version, clientId });
  const ofType = <Type extends HostMessage["type"]>(type: Type) =>
    seen.messages.filter((message): message is Extract<HostMessage, { type: Type }> => message.type === type);
  return Object.assign(seen, { send, ofType });
}

test("a viewer may only read the clock, and a participant only take part in the experiment", () => {
  const permitted = (role: Role) =>
    Object.entries(commands).flatMap(([name, { roles }]) => (roles.includes(role) ? name : []));
  expect(permitted("viewer")).toEqual(["app.clock"]);
  expect(permitted("participant").filter((name) => !name.startsWith("participant."))).toEqual(["app.clock"]);
});

describe.each(Object.entries(transports))("over a %s", (name, open) => {
  test("a window that acknowledges updates in groups gets each of many, and never a second snapshot", async () => {
    const feeds: { count: number; restarts: boolean }[] = [];
    const window = new Client({
      onWelcome() {},
      onClose() {},
      onUpdate: ({ feed, feedRestarts }) => void feeds.push({ count: feed.length, restarts: feedRestarts }),
    });
    window.attach(await open("viewer"));
    await vi.waitFor(() => expect(feeds).toHaveLength(1), WAIT);
    for (let sent = 1; sent <= 60; sent++) {
      app.host.context.acquisition.addMarker({ kind: "marker", label: "one", timeSec: 0, durationSec: 0 });
      await vi.waitFor(() => expect(feeds).toHaveLength(1 + sent), { ...WAIT, interval: 1 });
    }
    expect(feeds.slice(1)).toEqual(new Array(60).fill({ count: 1, restarts: false }));
  });

  test("a new window gets the present state", async () => {
    const window = testClient(await open("operator"));
    await vi.waitFor(() => expect(window.topics.live?.phase).toBe("idle"), WAIT);
    await window.call("app.setTheme", "dark");
    await vi.waitFor(() => expect(window.topics.app?.theme).toBe("dark"), WAIT);
  });

  test.each(["viewer", "participant"] as const)(
    "a %s can issue no operator's command and sees no operator's topic",
    async (role) => {
      const window = testClient(await open(role));
      const forbidden = (Object.keys(commands) as CommandName[]).filter(
        (command) => !commands[command].roles.includes(role),
      );
      expect(forbidden.length).toBeGreaterThan(20);
      for (const command of forbidden) {
        await expect(window.call(command as "live.disconnect"), command).rejects.toMatchObject({
          code: "not-permitted",
        });
      }
      expect(
        (Object.keys(window.topics) as TopicName[]).filter((topic) => !topics[topic].roles.includes(role)),
      ).toEqual([]);
      expect(window.topics.app).toBeUndefined();
    },
  );

  test("bad input is refused with a remedy, and the connection lives on", async () => {
    const window = testClient(await open("operator"));
    await expect(window.call("app.setTheme", "pink" as "dark")).rejects.toMatchObject({ code: "bad-input" });
    await expect(window.call("toString" as "app.clock")).rejects.toMatchObject({ code: "not-permitted" });
    expect(await window.call("app.clock")).toBeGreaterThan(0);
  });

  test("a request sent again after a reconnection runs once", async () => {
    chooseFiles.mockClear();
    for (let attempt = 0; attempt < 2; attempt++) {
      const window = rawWindow(await open("operator"), `retry-${name}`);
      window.send({ type: "request", id: 1, name: "files.choose", input: { title: "Open", mode: "file" } });
      await vi.waitFor(() => expect(window.ofType("reply")).toEqual([{ type: "reply", id: 1, result: [] }]), WAIT);
    }
    expect(chooseFiles).toHaveBeenCalledTimes(1);
  });

  test("a window of another release is refused with the reason", async () => {
    const window = rawWindow(await open("operator"), "old", CONTRACT_VERSION + 1);
    await vi.waitFor(() => expect(window.closed).toBe(true), WAIT);
    expect(window.messages).toMatchObject([{ type: "refused", problem: { code: "version-mismatch" } }]);
  });

  test("a stalled viewer is sent nothing more and holds nobody up, then gets a fresh snapshot", async () => {
    const stalled = rawWindow(await open("viewer"), "stalled");
    const awake = testClient(await open("viewer"));
    await vi.waitFor(() => expect(stalled.ofType("update")).toHaveLength(1), WAIT);
    const startSec = name === "port" ? 0 : 10_000;
    for (let second = 0; second < 2000; second++) {
      app.host.context.acquisition.addMarker({
        kind: "marker",
        label: "tick",
        timeSec: startSec + second,
        durationSec: 0,
      });
    }
    await vi.waitFor(() => expect(awake.feed.at(-1)).toMatchObject({ timeSec: startSec + 1999 }), WAIT);
    expect(stalled.ofType("update")).toHaveLength(1);

    stalled.send({ type: "ack" });
    await vi.waitFor(() => expect(stalled.ofType("update")).toHaveLength(2), WAIT);
    const { feed, feedRestarts } = stalled.ofType("update")[1];
    expect(feedRestarts).toBe(true);
    expect(feed.length).toBeLessThan(100);
    expect(feed.at(-1)).toMatchObject({ timeSec: startSec + 1999 });
  });
});
