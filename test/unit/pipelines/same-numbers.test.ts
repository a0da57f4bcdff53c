import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { concatBytes } from "../../../shared/core/bytes.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import type { StreamEvent } from "../../../shared/core/stream.ts";
import { encodeXdf, openXdf } from "../../../shared/formats/xdf/index.ts";
import { METHOD_NAMES, recipeFor } from "../../../shared/methods/index.ts";
import type { Method } from "../../../shared/methods/method.ts";
import { type Fitter, fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { extractWindows } from "../../../shared/pipelines/extract.ts";
import type { LiveOutput } from "../../../shared/pipelines/live/outputs.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { replayEstimates } from "../../../shared/pipelines/live/replay.ts";
import { WHOLE_RECORDING } from "../../../shared/pipelines/spans.ts";
import { memorySource } from "../../support/memory-source.ts";
import { ofKind, recordingOf, runLive, scene, shuffled, spyOn, within } from "./synthetic.ts";

const causal = (method: Method) => recipeFor(method, { channels: EPOC_CHANNELS, rateHz: 128, mode: "causal" });
const nodding = (timeSec: number) => 0.08 * Math.sin(2 * Math.PI * 0.9 * timeSec);

const eventful = (rateHz: number) =>
  scene({
    seconds: 28,
    rateHz,
    tilt: nodding,
    contact: (timeSec, channel) => (channel === "P8" && within(timeSec, 8, 11) ? 0 : 4),
    edit: (value, timeSec, channel) => (channel === "T7" && within(timeSec, 14.2, 14.4) ? value + 400 : value),
    gaps: [
      [4.3, 4.34],
      [5.97, 6.03],
      [19.4, 20.7],
    ],
  });

describe("a run with gaps, motion and a bad electrode", () => {
  const cases = [...METHOD_NAMES.map((method) => [method, 128] as const), ["garg", 256] as const];
  it.each(cases)("gives %s identical features at %i Hz, whatever the blocks and their order", (method, rateHz) => {
    const recording = eventful(rateHz);
    const first = spyOn(causal(method));
    const expected = ofKind(runLive(recording, first), "estimate").map(({ timeSec, ...rest }) => rest);
    expect(first.seen.length).toBeGreaterThan(14);
    const delivery = fc.constantFrom(
      { longestSec: 0.001, skewSec: 0.2, patienceSec: 0.5 },
      { longestSec: 0.1, skewSec: 0.2, patienceSec: 0.5 },
      { longestSec: 7, skewSec: 10, patienceSec: undefined },
    );
    fc.assert(
      fc.property(fc.nat(), delivery, (seed, { longestSec, skewSec, patienceSec }) => {
        const spy = spyOn(causal(method));
        const blocks = shuffled(recording.blocks, seed, longestSec, skewSec);
        const estimates = ofKind(runLive({ ...recording, blocks }, spy, { patienceSec }), "estimate");
        expect(spy.seen).toEqual(first.seen);
        expect(estimates.map(({ timeSec, ...rest }) => rest)).toEqual(expected);
      }),
      { numRuns: 4, endOnFailure: true },
    );
  });

  it.each(METHOD_NAMES)("gives %s the same features in training as live", async (method) => {
    const recording = eventful(128);
    const recipe = causal(method);
    const spy = spyOn(recipe);
    runLive(recording, spy);
    const windows = await extractWindows(recording, recipe, { spans: [WHOLE_RECORDING] });
    const width = windows.values.length / windows.rowCount;
    let comparedCount = 0;
    for (const { elapsedSec, features } of spy.seen) {
      const row = windows.startsSec.findIndex((startSec) => Math.abs(startSec + recipe.windowSec - elapsedSec) < 1e-6);
      if (row < 0) continue;
      expect(windows.values.slice(row * width, (row + 1) * width)).toEqual(features);
      comparedCount++;
    }
    expect(comparedCount).toBeGreaterThanOrEqual(Math.floor(18 / recipe.windowSec));
  });

  it.each(METHOD_NAMES)("gives %s features that no later sample changes", (method) => {
    const [calm, upset] = [spyOn(causal(method)), spyOn(causal(method))];
    runLive(scene({ seconds: 18, tilt: nodding }), calm);
    runLive(
      scene({ seconds: 18, tilt: nodding, edit: (value, time) => (time < 14 ? value : 1.5 * value - 2100) }),
      upset,
    );
    const until = (spy: typeof calm, endSec: number) => spy.seen.filter(({ elapsedSec }) => elapsedSec <= endSec);
    expect(until(upset, 14)).toEqual(until(calm, 14));
    expect(until(upset, 18)).not.toEqual(until(calm, 18));
  });
});

describe("a recording", () => {
  it("replays to the estimates shown live, through resets and a refit that came late", async () => {
    const source = scene({ seconds: 50, tilt: nodding, contact: () => 4, gaps: [[43.3, 44.1]] });
    let fitCount = 0;
    const secondIsLate: Fitter = (job) => (++fitCount === 2 ? () => null : fitInPlace(job));
    let stored: StreamEvent[] = [];
    const store = (output: LiveOutput) => {
      if (output.kind === "estimate" || output.kind === "reconfigure") stored.push(output);
    };
    const settings = { streams: source.streams, fitter: secondIsLate, display: false, patienceSec: 0.5 };
    const pipeline = new LivePipeline(settings, spyOn(causal("garg")), store);
    const hostSec = 86_400.123;
    let phase = "before";
    for (const block of shuffled(source.blocks, 1, 0.04, 0.05)) {
      if (phase === "before" && block.timeSec > 3.3) {
        [phase, stored] = ["recording", []];
        pipeline.reset("recording");
      } else if (phase === "recording" && block.timeSec > 27.7) {
        phase = "after";
        pipeline.reset("backlog");
      }
      const stamped = { ...block, timeSec: hostSec + block.timeSec };
      stored.push(stamped);
      // The backlog reaches the disk, but not the pipeline.
      if (!within(block.timeSec, 25.6, 27.7)) pipeline.push(stamped);
    }
    const chunks = [];
    for await (const chunk of encodeXdf(recordingOf([...source.streams], stored))) chunks.push(chunk);
    const file = await openXdf(memorySource("run.xdf", concatBytes(chunks)));

    const inFile = [];
    for await (const event of file.read())
      if (event.kind === "estimate" || event.kind === "reconfigure") inFile.push(event);
    const changes = ofKind(inFile, "reconfigure").map(({ change }) => change);
    expect(changes).toEqual(["reset", "refit", "refit-missed", "refit", "reset", "refit"]);
    const shown = ofKind(inFile, "estimate");
    expect(shown.filter(({ withheld }) => !withheld).length).toBeGreaterThan(30);

    const replayed = new Map();
    for await (const estimate of replayEstimates(file, spyOn(causal("garg"))))
      replayed.set(estimate.endIndex, estimate);
    for (const estimate of shown) {
      expect(replayed.get(estimate.endIndex)).toEqual({ ...estimate, timeSec: expect.closeTo(estimate.timeSec, 6) });
    }
  });
});
