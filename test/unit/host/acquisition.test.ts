import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createSource } from "../../../electron/sources/index.ts";
import { UserError } from "../../../shared/core/errors.ts";
import type { OpenSource } from "../../../shared/core/source.ts";
import type { SampleBlock } from "../../../shared/core/stream.ts";
import { startTestHost } from "../../support/host.ts";
import { scratchFolder } from "../../support/scratch.ts";

const home = scratchFolder();
let app: Awaited<ReturnType<typeof startTestHost>>;
beforeAll(async () => {
  app = await startTestHost(home);
});
afterAll(() => app.host.close());

const until = (check: () => unknown) => vi.waitFor(check, 60_000);
const eegBlocks = () =>
  app.operator.feed.filter((item): item is SampleBlock => item.kind === "samples" && item.streamId === "eeg");

test("after twenty quick changes of source, each sample comes once and in order", async () => {
  const { acquisition } = app.host.context;
  for (let toggle = 0; toggle < 20; toggle++) {
    void acquisition.connect(createSource("simulator", {}), "Simulator");
    await acquisition.disconnect();
  }
  await acquisition.connect(createSource("simulator", {}), "Simulator");
  await until(() => expect(eegBlocks().length).toBeGreaterThan(20));
  const blocks = eegBlocks();
  expect(blocks.slice(1).map((block) => block.firstIndex)).toEqual(
    blocks.slice(0, -1).map((block) => block.firstIndex + block.sampleCount),
  );
});

test("a source in use cannot be changed until it is released", async () => {
  const release = app.host.context.acquisition.hold("A recording is running.");
  await expect(app.operator.call("live.disconnect")).rejects.toThrow("A recording is running.");
  release();
  await app.operator.call("live.disconnect");
  await until(() => expect(app.operator.topics.live?.phase).toBe("idle"));
  expect(eegBlocks()).toEqual([]);
});

test("silence raises an alarm, which clears itself when the signal is back", async () => {
  const source = createSource("simulator", {});
  await app.host.context.acquisition.connect(source, "Simulator");
  await until(() => expect(app.operator.topics.live?.link.receivedSampleCount).toBeGreaterThan(0));
  source.simulator?.steer({ link: "headset-off" });
  await until(() => expect(app.operator.topics.alarms).toMatchObject([{ key: "signal", level: "alarm" }]));
  source.simulator?.steer({ link: "on" });
  await until(() => expect(app.operator.topics.alarms).toEqual([]));
  await until(() => expect(app.operator.topics.live?.link.lostSampleCount).toBeGreaterThan(128));
});

test("a source can be left while its signal thread is stuck on the end of the signal", async () => {
  const { acquisition } = app.host.context;
  const { origin, streams } = acquisition.state;
  const unheard = vi.spyOn(Worker.prototype, "postMessage").mockImplementation(() => {});
  const opened = { origin, streams, events: (async function* () {})() } as OpenSource;
  await acquisition.connect({ finite: true, open: async () => opened }, "Replay");
  await until(() => expect(unheard).toHaveBeenCalledWith({ kind: "end" }));
  await acquisition.disconnect();
  unheard.mockRestore();
  await until(() => expect(acquisition.state.phase).toBe("idle"));
});

test("neither the diagnostics nor the log hold a participant's code or a path", async () => {
  const problem = new UserError("bad-file", { problem: '"/data/P017.csv" is empty.', remedy: "Choose another." });
  await app.host.context.acquisition.connect({ finite: true, open: () => Promise.reject(problem) }, "P017.csv");
  await until(() =>
    expect(app.operator.topics.live).toMatchObject({ phase: "failed", status: { problem: { code: "bad-file" } } }),
  );
  app.host.fault(new Error("Cannot read /data/P017.csv\n    at P017"));
  for (const text of [await app.operator.call("app.diagnostics"), readFileSync(join(home, "circumplex.log"), "utf8")]) {
    expect(text).toContain("acquisition.test.ts");
    expect(text).not.toMatch(/P017|\/\w+\//);
  }
});
