import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { entryPath } from "../../../electron/platform/paths.ts";
import { GARG_MODEL_PATH } from "../../../electron/storage/models.ts";
import { SignalThread } from "../../../electron/workers/signal-thread.ts";
import type { Problem } from "../../../shared/core/errors.ts";
import { sliceBlock } from "../../../shared/core/stream.ts";
import { parseModel } from "../../../shared/evaluation/model.ts";
import { createPredictor } from "../../../shared/evaluation/predictor.ts";
import type { LiveOutput } from "../../../shared/pipelines/live/outputs.ts";
import { ofKind, runLive, scene, shuffled } from "./synthetic.ts";

const garg = readFileSync(GARG_MODEL_PATH, "utf8");
const still = scene({ seconds: 24 });
const until = (check: () => void) => vi.waitFor(check, { timeout: 120_000, interval: 5 });

function start(model: string | null = garg, { streams } = still, firstWorker?: () => Worker) {
  const seen = { outputs: [] as LiveOutput[], problems: [] as Problem[], workers: [] as Worker[], clockSec: 0 };
  const thread = new SignalThread({
    streams,
    model,
    onOutput: (output) => seen.outputs.push(output),
    onProblem: (problem) => seen.problems.push(problem),
    nowSec: () => seen.clockSec,
    startWorker(workerData) {
      const stoodIn = seen.workers.length === 0 && firstWorker?.();
      seen.workers.push(stoodIn || new Worker(entryPath("signal-worker"), { workerData, execArgv: [] }));
      return seen.workers[seen.workers.length - 1];
    },
  });
  onTestFinished(() => thread.close());
  return Object.assign(seen, {
    thread,
    feed(fromSec: number, toSec: number) {
      for (let second = fromSec; second < toSec; second++)
        thread.push(sliceBlock(still.blocks[0], second * 128, (second + 1) * 128));
    },
    changes: () =>
      ofKind(seen.outputs, "reconfigure").map(({ data, effectiveIndex }) => `${data?.reason} ${effectiveIndex / 128}`),
    lastEstimate: () => ofKind(seen.outputs, "estimate").at(-1),
  });
}

describe("the signal thread", () => {
  it("gives what the pipeline gives in place", async () => {
    const run = start();
    run.feed(0, 5);
    await run.thread.finish();
    const blocks = [sliceBlock(still.blocks[0], 0, 5 * 128)];
    const expected = ofKind(runLive({ ...still, blocks }, createPredictor(parseModel(garg))), "estimate");
    expect(ofKind(run.outputs, "estimate")).toEqual(expected);
    expect(expected[4].targets).toHaveProperty("valence");
  });

  it("takes in an ICA from its second thread", async () => {
    const moving = scene({ seconds: 120, tilt: (time) => 0.1 * Math.sin(5 * time) });
    const run = start(garg, moving);
    const refits = () => ofKind(run.outputs, "reconfigure").filter(({ change }) => change === "refit");
    for (const block of shuffled(moving.blocks, 1, 0.2, 0)) {
      if (refits().length > 0) break;
      run.thread.push(block);
      if (block.streamId !== "eeg") continue;
      await until(() =>
        expect(ofKind(run.outputs, "cleaned").some((shown) => shown.block.firstIndex === block.firstIndex)).toBe(true),
      );
    }
    expect(refits()[0].data?.sources).not.toHaveLength(0);
  });

  it("discards a backlog of over 5 s, and records the reset", async () => {
    const run = start();
    // In one turn of the event loop no answer can be heard, so all of this counts as backlog.
    run.feed(0, 10);
    await run.thread.finish();
    expect(run.changes().at(-1)).toBe("backlog 6");
    expect(run.lastEstimate()).toMatchObject({ timeSec: 10, withheld: null });
  });

  it("starts again, with its model, after it is killed", async () => {
    const run = start();
    await run.workers[0].terminate();
    run.feed(0, 1);
    run.clockSec = 3;
    run.feed(1, 5);
    await run.thread.finish();
    expect(run.problems.map(({ code }) => code)).toEqual(["signal-thread-failed"]);
    expect(run.changes()).toEqual(["restart 1"]);
    expect(run.lastEstimate()).toMatchObject({ timeSec: 5, withheld: null });
  });

  it("replaces a worker that is stuck", async () => {
    const run = start(
      garg,
      still,
      () => new Worker("Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)", { eval: true }),
    );
    run.feed(0, 2);
    run.clockSec = 20;
    run.feed(2, 6);
    await run.thread.finish();
    expect(run.problems[0].problem).toMatch(/stopped answering/);
    expect(run.lastEstimate()).toMatchObject({ timeSec: 6, withheld: null });
  });

  it("goes on without a model that will not load, and takes another", async () => {
    const run = start("{}");
    run.feed(0, 1);
    await until(() =>
      expect(run.lastEstimate()).toMatchObject({ withheld: { code: "no-model" }, quality: { O1: "good" } }),
    );
    expect(run.problems.map(({ code }) => code)).toEqual(["bad-model"]);
    run.thread.setModel(garg);
    run.feed(1, 4);
    await run.thread.finish();
    expect(run.changes()).toEqual(["start 0", "model 1"]);
    expect(run.lastEstimate()?.withheld).toBeNull();
  });
});
