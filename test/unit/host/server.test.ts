import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { type BrowserApp, startBrowserApp } from "../../../electron/server/browser-app.ts";
import { openSocket, startTestHost, testClient } from "../../support/host.ts";
import { scratchFolder } from "../../support/scratch.ts";

let app: BrowserApp;
beforeAll(async () => {
  app = await startBrowserApp(scratchFolder());
});
afterAll(() => app.close());

/** Sends the path and headers as they are, which `fetch` would tidy. */
const statusOf = (path: string, headers: Record<string, string> = {}) =>
  new Promise((resolve, reject) => {
    request({ host: "127.0.0.1", port: new URL(app.address).port, path, headers }, (response) =>
      resolve(response.resume().statusCode),
    )
      .on("error", reject)
      .end();
  });

test("the page is served on loopback with a content security policy", async () => {
  expect(new URL(app.address).hostname).toBe("127.0.0.1");
  const response = await fetch(app.address);
  expect(await response.text()).toContain("<title>Circumplex</title>");
  expect(response.headers.get("content-security-policy")).toContain("default-src 'none'; script-src 'self'");
});

test("nothing is served without the token, to another host name, or to another site's page", async () => {
  const root = new URL(app.address).pathname;
  expect(await statusOf(root)).toBe(200);
  expect(await statusOf("/")).toBe(403);
  expect(await statusOf(`/${"0".repeat(root.length - 2)}/`)).toBe(403);
  expect(await statusOf(root, { host: "example.org" })).toBe(403);
  expect(await statusOf(root, { origin: "http://example.org" })).toBe(403);
  await expect(openSocket(app.address, { origin: "http://example.org" })).rejects.toThrow("403");
  await expect(openSocket(`${new URL(app.address).origin}/`)).rejects.toThrow("403");
});

test("no address reaches outside the app's pages", async () => {
  const root = new URL(app.address).pathname;
  for (const path of ["../cli.js", "..%2Fcli.js", "media/../../package.json", "media/unknown"]) {
    expect(await statusOf(root + path), path).toBe(404);
  }
});

test("a stimulus is served in parts, and never as a page", async () => {
  const path = join(scratchFolder(), "clip.html");
  writeFileSync(path, "0123456789");
  const address = app.participantAddress + app.host.context.files.mediaAddress(path);
  const part = await fetch(address, { headers: { range: "bytes=2-4" } });
  expect([part.status, await part.text(), part.headers.get("content-range")]).toEqual([206, "234", "bytes 2-4/10"]);
  expect(part.headers.get("content-type")).toBe("application/octet-stream");
  expect(await (await fetch(address, { headers: { range: "bytes=-3" } })).text()).toBe("789");
  expect((await fetch(address, { headers: { range: "bytes=10-" } })).status).toBe(416);
});

test("only the operator can drop a file, and only under a plain name", async () => {
  const upload = (address: string, name: string) =>
    fetch(`${address}upload?${new URLSearchParams({ drop: "a", name })}`, { method: "POST", body: "AF3\n1\n" });
  const { id } = await (await upload(app.address, "one.csv")).json();
  expect(readFileSync(app.host.context.files.pathOf(id), "utf8")).toBe("AF3\n1\n");
  expect((await upload(app.address, "../one.csv")).status).toBe(400);
  expect((await upload(app.participantAddress, "one.csv")).status).toBe(405);
});

test("the monitor is off until switched on, is on loopback, admits only viewers, and closes again", async () => {
  const operator = testClient((await openSocket(app.address)).transport);
  await operator.call("app.setMonitor", { enabled: true, otherMachines: false });
  await vi.waitFor(
    () => expect(operator.topics.monitor?.addresses).toEqual([expect.stringMatching(/^http:\/\/127\.0\.0\.1:/)]),
    30_000,
  );
  const [address] = operator.topics.monitor?.addresses ?? [];
  const viewer = testClient((await openSocket(address)).transport);
  await expect(viewer.call("live.disconnect")).rejects.toMatchObject({ code: "not-permitted" });
  await expect(openSocket(new URL(address).origin + new URL(app.address).pathname)).rejects.toThrow("403");
  await operator.call("app.setMonitor", { enabled: false, otherMachines: false });
  await vi.waitFor(() => expect(viewer.closed).toBe(true), 30_000);
});

test("a viewer gets markers without ratings or typed text, before and after it connects", async () => {
  const { host, operator, connectAs } = await startTestHost(scratchFolder());
  const mark = (label: string, data) =>
    host.context.acquisition.addMarker({ kind: "marker", label, timeSec: 1, durationSec: 0, data });
  mark("Cried at picture 3", { note: true });
  const viewer = connectAs("viewer");
  await vi.waitFor(() => expect(viewer.feed).toHaveLength(1), 30_000);
  mark("answer", { name: "valence", value: 2 });
  await vi.waitFor(() => expect([viewer.feed.length, operator.feed.length]).toEqual([2, 2]), 30_000);
  await host.close();
  expect(viewer.feed).toEqual(
    ["note", "answer"].map((label) => ({ kind: "marker", label, timeSec: 1, durationSec: 0 })),
  );
  expect(operator.feed).toMatchObject([{ label: "Cried at picture 3" }, { data: { value: 2 } }]);
});

test("a port in use is named, with the remedy", async () => {
  await expect(startBrowserApp(scratchFolder(), Number(new URL(app.address).port))).rejects.toThrow(/in use.*--port/);
});
