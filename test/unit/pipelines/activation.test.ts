// The signals here are simulated. test/conformance/live-display.test.ts has the real ones.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BASELINE_MARKER } from "../../../shared/core/indices.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { mean, variance } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { sliceBlock } from "../../../shared/core/stream.ts";
import { cleanedEvents, cleaningRecipe } from "../../../shared/pipelines/clean-recording.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { viewCleaning } from "../../../shared/pipelines/cleaning-view.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { replayEstimates } from "../../../shared/pipelines/live/replay.ts";
import { readRest } from "../../../shared/pipelines/read-rest.ts";
import { hintsFor } from "../../../shared/quality/advice.ts";
import { gradeSignals } from "../../../shared/quality/signal.ts";
import { blockOf, ofKind, recordingOf, runLive, shuffled, streamInfo, within } from "./synthetic.ts";

const MUSE = ["TP9", "AF7", "AF8", "TP10"];
const sine = (hz, timeSec, phase = 0) => Math.sin(2 * Math.PI * hz * timeSec + phase);

/** White noise of 5 µV, with whatever `add` gives. */
function noisy(seconds, channels, add = (_timeSec, _channel) => 0, rateHz = 128) {
  const random = new Random(5);
  const signals = channels.map((_, channel) =>
    Float64Array.from({ length: seconds * rateHz }, (_, at) => 4200 + 5 * random.normal() + add(at / rateHz, channel)),
  );
  return recordingOf([streamInfo("eeg", rateHz, channels, "uV")], [blockOf("eeg", rateHz, signals)]);
}

/** Each electrode has an alpha rhythm of its own, which stops at `untilSec`. */
const alphaUntil = (untilSec) => (timeSec, channel) =>
  timeSec < untilSec ? 12 * sine(9 + channel / 5, timeSec, channel) : 0;
const estimatesOf = (recording) => ofKind(runLive(recording, null), "estimate");
const between = (estimates, startSec, endSec) => estimates.filter(({ timeSec }) => within(timeSec, startSec, endSec));
const meanActivation = (estimates, startSec, endSec) =>
  mean(between(estimates, startSec, endSec).map(({ activation }) => activation ?? Number.NaN));

async function replayed(recording, rest?) {
  const estimates = [];
  for await (const estimate of replayEstimates(recording, null, rest)) estimates.push(estimate);
  return estimates;
}

describe("activation", () => {
  test.each([
    [EPOC_CHANNELS, 128],
    [MUSE, 256],
    [["a", "b", "c", "d", "e"], 250],
  ])("is unknown for 30 s, near 0 at rest, and rises when alpha stops (%j)", (channels, rateHz) => {
    const estimates = estimatesOf(noisy(75, channels, alphaUntil(60), rateHz));
    expect(estimates.findIndex(({ activation }) => activation !== null)).toBe(30);
    expect(estimates[9].rest).toEqual({ state: "measuring", origin: "start", usableSec: 10, wantedSec: 30 });
    expect(Math.abs(meanActivation(estimates, 31, 60))).toBeLessThan(1.5);
    expect(meanActivation(estimates, 65, 76)).toBeGreaterThan(4);
  });

  test("does not drift with time alone, and has about the spread of the rest", () => {
    const values = estimatesOf(noisy(300, MUSE)).flatMap(({ activation }) => activation ?? []);
    expect(Math.abs(mean(values.slice(0, 130)) - mean(values.slice(-130)))).toBeLessThan(0.6);
    expect(Math.sqrt(variance(values))).toBeGreaterThan(0.6);
    expect(Math.sqrt(variance(values))).toBeLessThan(1.8);
  });

  test("depends neither on later signal nor on the sizes of the blocks", () => {
    const whole = noisy(40, MUSE, alphaUntil(33));
    const expected = estimatesOf(whole).map(({ activation }) => activation);
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 31, max: 40 }), (seed, seconds) => {
        const blocks = shuffled([sliceBlock(whole.blocks[0], 0, seconds * 128)], seed, 2, 0);
        expect(estimatesOf({ ...whole, blocks }).map(({ activation }) => activation)).toEqual(
          expected.slice(0, seconds),
        );
      }),
      { numRuns: 4 },
    );
  });

  test("goes on when one of four electrodes fails, and is not offered for three", () => {
    const recording = noisy(45, MUSE);
    recording.blocks[0].values.fill(4200, 36 * 128, 45 * 128);
    expect(Math.abs(meanActivation(estimatesOf(recording), 38, 46))).toBeLessThan(2);
    expect(estimatesOf(noisy(35, MUSE.slice(1))).at(-1)).toMatchObject({
      activation: null,
      rest: null,
      indices: { alpha: expect.any(Number) },
    });
  });

  test("takes a rest from a file by electrode name, and refuses one that is short or from another headset", async () => {
    const task = noisy(10, MUSE);
    const rest = await readRest(noisy(20, MUSE.toReversed(), alphaUntil(20), 256), task.streams[0]);
    expect(meanActivation(await replayed(task, rest), 4, 11)).toBeGreaterThan(3);
    await expect(readRest(noisy(19, MUSE), task.streams[0])).rejects.toThrow("lasts 19 s");
    await expect(readRest(noisy(20, EPOC_CHANNELS), task.streams[0])).rejects.toThrow("share these electrodes: none");
  });

  test("a baseline that is marked at its end becomes the rest, outlasts a reset, and is replayed from a later recording", async () => {
    const { streams, blocks } = noisy(90, MUSE, alphaUntil(35));
    const events = [];
    const pipeline = new LivePipeline({ streams, fitter: fitInPlace, display: false }, null, (output) =>
      events.push(output),
    );
    const push = (startSec, endSec) => {
      const block = sliceBlock(blocks[0], startSec * 128, endSec * 128);
      events.push(block);
      pipeline.push(block);
    };
    push(0, 61);
    expect(meanActivation(ofKind(events, "estimate"), 45, 61)).toBeGreaterThan(4);
    pipeline.noteMarker({ kind: "marker", label: BASELINE_MARKER, timeSec: 40, durationSec: 20 });
    push(61, 70);
    events.length = 0;
    pipeline.reset("recording");
    push(70, 90);
    const shown = ofKind(events, "estimate");
    expect(shown.at(-1).rest).toMatchObject({ state: "ready", origin: "baseline", usableSec: 20 });
    expect(Math.abs(meanActivation(shown, 74, 91))).toBeLessThan(1.5);
    const stored = events.map((event) => (event.kind === "samples" ? event : JSON.parse(JSON.stringify(event))));
    expect(await replayed({ ...recordingOf(streams, stored), format: "XDF" })).toEqual(shown);
  });
});

describe("the indices", () => {
  test("are the powers and ratios of known sines, with 12 Hz in alpha", () => {
    const rhythms = (timeSec, channel) =>
      (channel === 1 ? 40 : 20) * sine(12, timeSec) + 20 * sine(20, timeSec) + 40 * sine(6, timeSec);
    const { indices } = estimatesOf(noisy(3, ["F3", "F4"], rhythms)).at(-1);
    const expected = { alpha: 500, theta: 800, betaOverAlpha: 0.4, thetaOverBeta: 4, frontalAsymmetry: Math.log(4) };
    for (const [name, value] of Object.entries(expected)) expect(indices[name] / value, name).toBeCloseTo(1, 0.6);
  });

  test("count blinks, and flag the seconds that hold a blink or a burst of muscle", () => {
    const blink = (timeSec) =>
      timeSec % 5 > 2.2 && timeSec % 5 < 2.5 ? 120 * sine(1 / 0.6, (timeSec % 5) - 2.2) ** 2 : 0;
    const estimates = estimatesOf(
      noisy(
        60,
        MUSE,
        (timeSec, channel) =>
          (channel % 3 ? blink(timeSec) : 0) + (within(timeSec, 49.2, 49.9) ? 25 * sine(37, timeSec) : 0),
      ),
    );
    expect(estimates.at(-1).indices.blinkRate).toBe(12);
    expect(estimates.slice(45, 52).map(({ artefact }) => artefact)).toEqual([
      null,
      null,
      "blink",
      "blink",
      "muscle",
      "muscle",
      null,
    ]);
  });
});

describe("mains hum", () => {
  test("is measured apart from the grade, at any rate and phase", () => {
    fc.assert(
      fc.property(
        fc.constantFrom(128, 250, 256, 512),
        fc.constantFrom(49.8, 50, 60, 60.2),
        fc.nat(6),
        (rateHz, mainsHz, phase) => {
          const signal = Float64Array.from(
            { length: rateHz },
            (_, at) => 4200 + 10 * sine(10, at / rateHz) + 40 * sine(mainsHz, at / rateHz, phase),
          );
          const { quality, measures } = gradeSignals([signal], rateHz);
          expect(quality).toEqual(["good"]);
          expect(Math.abs(measures[0].humUv - 40)).toBeLessThan(2);
        },
      ),
    );
  });

  test("does not excuse muscle", () => {
    const random = new Random(1);
    expect(gradeSignals([Float64Array.from({ length: 128 }, () => 50 * random.normal())], 128)).toMatchObject({
      quality: ["noisy"],
      measures: [{ humUv: 0 }],
    });
  });

  test("has its own hint, and a moving head is asked to keep still", () => {
    const texts = (electrode, moving?) =>
      hintsFor(
        [
          { name: "O1", contact: "good", signal: "good" },
          { name: "T7", contact: "good", ...electrode },
        ],
        moving,
      ).map(({ text }) => text);
    expect(texts({ signal: "good", humUv: 40 })).toEqual([expect.stringMatching(/^Mains hum/)]);
    expect(texts({ signal: "noisy" })).toEqual([expect.stringContaining("jaw")]);
    expect(texts({ signal: "noisy" }, true)).toEqual([expect.stringContaining("keep still")]);
  });
});

test("past 15 minutes, Cleaning shows the seconds that its saved copy rejects", async () => {
  const bursts = (timeSec) => (Math.floor(timeSec) % 7 === 0 ? timeSec / 8 : 0) * sine(7, timeSec);
  const recording = noisy(1000, ["Fp1"], bursts, 100);
  const options = { steps: ["filter", "reject"], motion: "lagged", reject: "global", seed: 1 } as const;
  const saved = [];
  const context = { recipe: cleaningRecipe(recording.streams[0], options), spans: [] };
  for await (const _ of cleanedEvents(recording, context, ({ rejected }) => saved.push(rejected)));
  const parts = await Promise.all([0, 1].map((part) => viewCleaning(recording, options, part, () => {})));
  expect(saved.slice(900)).toContain(true);
  expect(parts.flatMap(({ seconds }) => seconds.map(({ rejected }) => rejected))).toEqual(saved);
});
