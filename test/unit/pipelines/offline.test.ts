import { describe, expect, it } from "vitest";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { channelOf, type StreamEvent, sliceBlock } from "../../../shared/core/stream.ts";
import { cleanedEvents, cleaningRecipe, icaSpansOf } from "../../../shared/pipelines/clean-recording.ts";
import { type CleaningOptions, DEFAULT_CLEANING } from "../../../shared/pipelines/cleaning-options.ts";
import { viewCleaning } from "../../../shared/pipelines/cleaning-view.ts";
import { zeroPhase } from "../../../shared/signal/filter.ts";
import { butterworth } from "../../../shared/signal/filter-design.ts";
import { expectClose, reference } from "../../support/reference.ts";
import { averageReferenced, noiseSignals, rmsOf, toSignals } from "../../support/signals.ts";
import { blockOf, recordingOf, scene, streamInfo, within } from "./synthetic.ts";

async function clean(recording: Recording, options: Partial<CleaningOptions> = {}) {
  const recipe = cleaningRecipe(recording.streams[0], { ...DEFAULT_CLEANING, ...options });
  const events: StreamEvent[] = [];
  for await (const event of cleanedEvents(recording, { recipe, spans: await icaSpansOf(recording) }, () => {}))
    events.push(event);
  return { events, signals: eegIn(events, recording.streams[0].channels.length) };
}

const eegBlocks = (events: readonly StreamEvent[]) =>
  events.filter((event) => event.kind === "samples").filter(({ streamId }) => streamId === "eeg");

const eegIn = (events: readonly StreamEvent[], channelCount = 14) =>
  toSignals(
    Array.from({ length: channelCount }, (_, channel) =>
      eegBlocks(events).flatMap((block) => [...channelOf(block, channel)]),
    ),
  );

const epoc = streamInfo("eeg", 128, EPOC_CHANNELS, "uV");

describe("offline cleaning", () => {
  it("references to the plain average when every electrode works", async () => {
    const recording = scene({ seconds: 3.3 });
    const { signals } = await clean(recording, { steps: ["reference"] });
    expectClose(signals, averageReferenced(eegIn(recording.blocks)), { abs: 1e-5 });
  });

  it("keeps a dead electrode, and a channel that is no electrode, out of the average", async () => {
    const edit = (value: number, time: number, name: string) =>
      name === "T7" ? 0 : name === "EXG1" ? 900 * time : value;
    const recording = scene({ seconds: 3, channels: [...EPOC_CHANNELS, "EXG1"], edit });
    const raw = eegIn(recording.blocks, 15);
    const { signals } = await clean(recording, { steps: ["reference"] });
    const working = (_: unknown, channel: number) => channel !== 4 && channel !== 14;
    expectClose(signals.filter(working), averageReferenced(raw.filter(working)), { abs: 1e-5 });
    expect(signals[14]).toEqual(raw[14]);
  });

  it("filters a long recording in stretches as if whole, and before reading all of it", async () => {
    const [noise] = noiseSignals(1, 2100 * 128, 1);
    const whole = blockOf("eeg", 128, [noise.map((value, index) => 4200 + value + 200 * Math.sin(index / 300))]);
    let readSec = 0;
    const recording = {
      ...recordingOf([streamInfo("eeg", 128, ["Cz"], "uV")], []),
      async *read() {
        for (readSec = 0; readSec < 2100; readSec += 10) yield sliceBlock(whole, readSec * 128, (readSec + 10) * 128);
      },
    };
    const { signals } = await clean(recording, { steps: ["filter"] });
    const expected = zeroPhase(butterworth({ order: 4, rateHz: 128, lowHz: 0.1, highHz: 40 }), whole.values);
    expectClose(signals[0], expected, { abs: 1e-3 });
    await cleanedEvents(
      recording,
      { recipe: cleaningRecipe(recording.streams[0], DEFAULT_CLEANING), spans: [] },
      () => {},
    ).next();
    expect(readSec).toBeLessThan(1000);
  });

  it.each([0, 1, 2])("removes the motion of reference block %i", async (index) => {
    const { contaminated, clean: truth, accelerometer, maxRmsErrorAfter } = reference("artifacts").motion[index];
    const streams = [epoc, streamInfo("motion", 128, ["accX", "accY", "accZ"], "g")];
    const recording = recordingOf(streams, [blockOf("eeg", 128, contaminated), blockOf("motion", 128, accelerometer)]);
    const { signals } = await clean(recording, { steps: ["motion"] });
    expect(rmsOf(signals, toSignals(truth))).toBeLessThanOrEqual(maxRmsErrorAfter);
  });

  it("removes the reference's blinks", async () => {
    const { contaminated, clean: truth, maxRmsErrorAfter } = reference("artifacts").blink;
    const { signals } = await clean(recordingOf([epoc], [blockOf("eeg", 128, contaminated)]), { steps: ["blinks"] });
    expect(rmsOf(signals, toSignals(truth))).toBeLessThanOrEqual(maxRmsErrorAfter);
  });

  it("repairs and drops the epochs that the reference does", async () => {
    const { epochs, localSearch } = reference("autoreject");
    const signals = EPOC_CHANNELS.map((_, channel) => epochs.flatMap((epoch: number[][]) => epoch[channel]));
    const recording = recordingOf([epoc], [blockOf("eeg", 128, signals)]);
    const { seconds } = await viewCleaning(recording, { ...DEFAULT_CLEANING, steps: ["reject"] }, 0, () => {});
    const { labels, dropped } = localSearch[1];
    expect(seconds.flatMap(({ rejected }, epoch) => (rejected ? epoch : []))).toEqual(dropped);
    for (const [epoch, { rejected, repaired }] of seconds.entries()) {
      if (!rejected)
        expect(repaired).toEqual(EPOC_CHANNELS.flatMap((_, channel) => (labels[epoch][channel] === 2 ? channel : [])));
    }
    const { events } = await clean(recording, { steps: ["reject"] });
    expect(events.flatMap((event) => (event.kind === "marker" ? `${event.label} ${event.timeSec}` : []))).toEqual(
      dropped.map((epoch: number) => `BAD_artefact ${epoch}`),
    );
  });

  it("keeps every sample, gap, marker and motion sample, and invents none", async () => {
    const gaps: [number, number][] = [
      [1.5, 1.53125],
      [3, 4],
      [4.03125, 5],
    ];
    const { streams, blocks } = scene({ seconds: 7.5, tilt: () => 0, gaps });
    const gap = {
      kind: "gap",
      streamId: "eeg",
      firstIndex: 192,
      timeSec: 1.5,
      lostSampleCount: 4,
      cause: "packet-loss",
    } as const;
    const marker = { kind: "marker", label: "go", timeSec: 2, durationSec: 0 } as const;
    const { events } = await clean(recordingOf([...streams], [blocks[0], gap, marker, ...blocks.slice(1)]));
    const indicesOf = (all: readonly StreamEvent[]) =>
      eegBlocks(all).flatMap(({ firstIndex, sampleCount }) =>
        Array.from({ length: sampleCount }, (_, at) => firstIndex + at),
      );
    expect(indicesOf(events)).toEqual(indicesOf(blocks));
    expect(events[events.indexOf(gap) + 1]).toMatchObject({ streamId: "eeg", firstIndex: 196 });
    expect(events).toEqual(expect.arrayContaining([marker, blocks.at(-1)]));
  });

  it("fits an ICA on each trial, and shows the component that follows the head", async () => {
    const tilt = (time: number) => (within(time, 6, 16) ? 0.1 * Math.sin(2 * Math.PI * time) : 0);
    const { streams, blocks } = scene({ seconds: 22, tilt });
    const trial = {
      kind: "marker",
      label: "trial",
      timeSec: 6,
      durationSec: 10,
      data: { trial: 1, labels: {} },
    } as const;
    const view = await viewCleaning(
      recordingOf([...streams], [...blocks, trial]),
      { ...DEFAULT_CLEANING, motion: "absolute" },
      0,
      () => {},
    );
    expect(view.blocks.map(({ startSec, endSec }) => `${startSec}-${endSec}`)).toEqual(["0-6", "6-16", "16-22"]);
    const [largest] = view.blocks[1].components;
    expect(largest.removed).toBe(true);
    expect(Math.abs(largest.correlations[0])).toBeGreaterThan(0.9);
    expect(view).toMatchObject({ endSec: 22, continues: false, hasAccelerometer: true, simulated: true });
  });
});
