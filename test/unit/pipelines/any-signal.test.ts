import fc from "fast-check";
import { expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import type { SampleBlock } from "../../../shared/core/stream.ts";
import { METHOD_NAMES, recipeFor } from "../../../shared/methods/index.ts";
import { cleanedEvents, cleaningRecipe } from "../../../shared/pipelines/clean-recording.ts";
import { DEFAULT_CLEANING } from "../../../shared/pipelines/cleaning-options.ts";
import { extractWindows } from "../../../shared/pipelines/extract.ts";
import { MOTION_RULES } from "../../../shared/pipelines/names.ts";
import { WHOLE_RECORDING } from "../../../shared/pipelines/spans.ts";
import { noiseSignals } from "../../support/signals.ts";
import { blockOf, ofKind, recordingOf, runLive, spyOn, streamInfo } from "./synthetic.ts";

const piece = fc.record({
  lostCount: fc.constantFrom(0, 1, 9, 40, 5000),
  sampleCount: fc.constantFrom(1, 2, 30, 257, 700, 1100),
  sdUv: fc.constantFrom(0, 10, 10, 10, 1e6),
  oddValue: fc.constantFrom(0, 0, Number.NaN, Number.POSITIVE_INFINITY),
});

const awkward = fc.record({
  pieces: fc.array(piece, { minLength: 1, maxLength: 5 }),
  rateHz: fc.constantFrom(128, 127.9, 200, 250, 500),
  channels: fc.constantFrom(["Fp1"], ["left", "right"], ["a", "b", "c", "d", "e"], EPOC_CHANNELS),
  method: fc.constantFrom(...METHOD_NAMES),
  motion: fc.constantFrom(...MOTION_RULES),
});

it("gives finite numbers and keeps every sample, whatever the gaps, rate, montage and values", async () => {
  let rowCount = 0;
  const property = fc.asyncProperty(awkward, async ({ pieces, rateHz, channels, method, motion }) => {
    let endIndex = 0;
    const blocks = pieces.flatMap(({ lostCount, sampleCount, sdUv, oddValue }, seed): SampleBlock[] => {
      const signals = noiseSignals(channels.length, sampleCount, seed, sdUv);
      signals[0][sampleCount >> 1] += oddValue;
      const place = { firstIndex: endIndex + lostCount, timeSec: (endIndex + lostCount) / rateHz };
      endIndex = place.firstIndex + sampleCount;
      const head = blockOf("motion", rateHz, noiseSignals(3, sampleCount, seed + 9, 0.05));
      return [head, blockOf("eeg", rateHz, signals)].map((block) => ({ ...block, ...place }));
    });
    const eeg = streamInfo("eeg", rateHz, channels, "uV");
    const recording = recordingOf([eeg, streamInfo("motion", rateHz, ["accX", "accY", "accZ"], "g")], blocks);

    for (const mode of ["offline", "causal"] as const) {
      const recipe = recipeFor(method, { channels, rateHz, mode, motion });
      const windows = await extractWindows(recording, recipe, {
        spans: [{ startSec: 0.6, endSec: 3.1 }, WHOLE_RECORDING],
      });
      expect([...windows.values, ...windows.confounds].every(Number.isFinite)).toBe(true);
      rowCount += windows.rowCount;
    }

    const outputs = runLive(recording, spyOn(recipeFor(method, { channels, rateHz, mode: "causal", motion })), {
      display: true,
    });
    const finals = ofKind(outputs, "cleaned").filter(({ final }) => final);
    expect(finals.every(({ block }) => block.values.every(Number.isFinite))).toBe(true);

    const context = { recipe: cleaningRecipe(eeg, { ...DEFAULT_CLEANING, motion }), spans: [WHOLE_RECORDING] };
    let cleanedCount = 0;
    for await (const event of cleanedEvents(recording, context, () => {})) {
      if (event.kind !== "samples" || event.streamId !== "eeg") continue;
      expect(event.values.every(Number.isFinite)).toBe(true);
      cleanedCount += event.sampleCount;
    }
    expect(cleanedCount).toBe(pieces.reduce((total, { sampleCount }) => total + sampleCount, 0));
  });
  await fc.assert(property, { numRuns: 40 });
  expect(rowCount).toBeGreaterThan(40);
});
