import { expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { recipeFor } from "../../../shared/methods/index.ts";
import { cleanedEvents, cleaningRecipe } from "../../../shared/pipelines/clean-recording.ts";
import { DEFAULT_CLEANING } from "../../../shared/pipelines/cleaning-options.ts";
import { extractWindows } from "../../../shared/pipelines/extract.ts";
import { replayEstimates } from "../../../shared/pipelines/live/replay.ts";
import { WHOLE_RECORDING } from "../../../shared/pipelines/spans.ts";
import { BODY_STREAMS, secondOf } from "../../support/recorded-events.ts";
import { ofKind, recordingOf, runLive, scene, shuffled, spyOn } from "./synthetic.ts";

const plain = scene({ seconds: 8, tilt: (time) => 0.02 * Math.sin(5 * time), contact: () => 4 });
// A second headset's streams must not be taken for those of the first.
const others = [...BODY_STREAMS, ...plain.streams.map((stream) => ({ ...stream, id: `${stream.id}-2` }))];
const otherBlocks = indices(8).flatMap((second) => others.flatMap((stream) => secondOf(stream, second)));
const mixed = recordingOf(
  [...others, ...plain.streams],
  [...shuffled(plain.blocks, 1, 0.5, 0), ...otherBlocks].sort((a, b) => a.timeSec - b.timeSec),
);
const recipe = recipeFor("circumplex", { channels: EPOC_CHANNELS, rateHz: 128, mode: "causal" });

async function all<Item>(items: AsyncIterable<Item>) {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}

it("gives the same estimates and features when other streams lie beside the EEG", async () => {
  const estimates = ofKind(runLive(plain, spyOn(recipe)), "estimate");
  expect(estimates.filter(({ withheld }) => !withheld)).toHaveLength(6);
  // Heart and skin add their own fields.
  expect(ofKind(runLive(mixed, spyOn(recipe), { display: true }), "estimate")).toMatchObject(estimates);
  expect(await all(replayEstimates(mixed, spyOn(recipe)))).toMatchObject(estimates);
  const request = { spans: [WHOLE_RECORDING] };
  expect(await extractWindows(mixed, recipe, request)).toEqual(await extractWindows(plain, recipe, request));
});

it("copies the other streams unchanged into a cleaned recording", async () => {
  const context = { recipe: cleaningRecipe(plain.streams[0], DEFAULT_CLEANING), spans: [] };
  const events = await all(cleanedEvents(mixed, context, () => {}));
  for (const { id } of others) {
    const ofStream = ({ streamId }) => streamId === id;
    expect(otherBlocks.filter(ofStream)).toHaveLength(8);
    expect(events.filter(ofStream)).toEqual(otherBlocks.filter(ofStream));
  }
});
