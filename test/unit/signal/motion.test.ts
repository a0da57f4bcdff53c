import { describe, expect, it } from "vitest";
import { openRecording } from "../../../electron/storage/open-recording.ts";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { readRawWindows } from "../../../shared/pipelines/windows/read-raw-windows.ts";
import { MotionCleaner } from "../../../shared/signal/motion/cleaner.ts";
import { sliceSignals } from "../../../shared/signal/signals.ts";
import {
  ARTEFACTS,
  cleanedByIca,
  cleanedByRegression,
  motionTrial,
  prepared,
  readEeg,
} from "../../support/motion-trials.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { reference } from "../../support/reference.ts";
import { inBlocks, noiseSignals, rmsOf, toSignals } from "../../support/signals.ts";

const LAGGED = "one lagged, non-linear source";
const seconds = (signals, start, end) => sliceSignals(signals, 128 * start, 128 * end);
const during = ({ acceleration, turning }, start, end) => ({
  acceleration: seconds(acceleration, start, end),
  turning: seconds(turning, start, end),
});

describe("the motion cleaner", () => {
  const blocks = reference("artifacts").motion;
  const eeg = noiseSignals(14, 20 * 128, 1);
  // The head moves from 3 s to 9 s, and from 13 s to 19 s.
  const { contaminated, motion } = motionTrial(eeg, LAGGED, 40, 1);
  const lateError = (signals, truth) => rmsOf(seconds(prepared(signals), 13, 19), seconds(prepared(truth), 13, 19));
  const expectMostlyGone = (cleaned, truth) =>
    expect(lateError(cleaned, truth)).toBeLessThan(0.35 * lateError(contaminated, eeg));

  it.each(blocks.filter((block) => block.rmsErrorBefore > 0))(
    "leaves at most half of what Garg's rule does of $name",
    (block) => {
      const [dirty, truth, acceleration] = [block.contaminated, block.clean, block.accelerometer].map(toSignals);
      const paper = mean(indices(10).map((seed) => rmsOf(cleanedByIca(dirty, acceleration, "paper", 10, seed), truth)));
      expect(rmsOf(cleanedByRegression(dirty, { acceleration, turning: [] }), truth)).toBeLessThan(paper / 2);
    },
  );

  it("leaves a still block untouched", () => {
    const still = blocks.find((block) => block.rmsErrorBefore === 0);
    const [dirty, acceleration] = [still.contaminated, still.accelerometer].map(toSignals);
    expect(rmsOf(cleanedByRegression(dirty, { acceleration, turning: [] }), dirty)).toBe(0);
  });

  it("leaves the stillness between two movements untouched", () => {
    const cleaned = cleanedByRegression(contaminated, motion);
    expect(rmsOf(seconds(cleaned, 11, 13), seconds(contaminated, 11, 13))).toBe(0);
    expectMostlyGone(cleaned, eeg);
  });

  it("takes nothing out when movement causes no artefact", () => {
    expect(rmsOf(cleanedByRegression(eeg, motion), eeg)).toBe(0);
  });

  it("cleans each window without what follows it", () => {
    const early = cleanedByRegression(seconds(contaminated, 0, 6), during(motion, 0, 6));
    expect(rmsOf(early, seconds(cleanedByRegression(contaminated, motion), 0, 6))).toBe(0);
  });

  it("is not upset by a dead electrode or an offset", () => {
    const raw = (signals) =>
      signals.map((signal, channel) => signal.map((value) => (channel === 3 ? 0 : value) + 4200));
    expectMostlyGone(cleanedByRegression(raw(contaminated), motion), raw(eeg));
  });

  it.each([
    ["missing", () => ({ acceleration: [], turning: [] })],
    ["not finite", (now) => ({ ...now, turning: now.turning.map((axis) => axis.with(5, NaN)) })],
    ["from one sensor only", (now) => ({ ...now, turning: [] })],
  ])("recovers from a second whose motion is %s", (_, spoil) => {
    const cleaner = new MotionCleaner(128, 14);
    let second = 0;
    const cleaned = inBlocks(contaminated, [128], (window) => {
      const now = during(motion, second, ++second);
      return cleaner.push(window, second === 7 ? spoil(now) : now);
    });
    expectMostlyGone(cleaned, eeg);
  });

  it("does not subtract an artefact that has stopped following the movement", () => {
    const thenClean = eeg.map((signal, channel) =>
      signal.map((value, at) => (at < 11 * 128 ? contaminated[channel][at] : value)),
    );
    expect(rmsOf(seconds(cleanedByRegression(thenClean, motion), 14, 20), seconds(eeg, 14, 20))).toBeLessThan(2);
  });

  it.skipIf(!hasShared)("leaves a seated person's real recording untouched once they have settled", async () => {
    const recording = await openRecording(sharedPath("data/emotivpro-motion/nback 1_27.11.20_18.01.15.md.bp.csv"), {});
    const cleaner = new MotionCleaner(128, 14);
    const changes = [];
    for await (const window of readRawWindows(recording, {}))
      changes.push(rmsOf(cleaner.push(window.eeg, window.motion), window.eeg));
    await recording.close();
    expect(changes.slice(10)).toEqual(Array(47).fill(0));
  });

  it("does not take a gyroscope's raw counts for movement", () => {
    const [cleaner, turning] = [new MotionCleaner(128, 14), noiseSignals(2, 128, 2, 3)];
    const window = seconds(eeg, 0, 1).map((signal) => signal.map((value, at) => value + 20 * turning[0][at]));
    for (const _ of indices(10))
      expect(cleaner.push(window, { acceleration: [], turning, turningInCounts: true })).toBe(window);
  });

  it.skipIf(!hasShared).each(Object.keys(ARTEFACTS))(
    "leaves at most half of what Garg's rule does on real EEG: %s",
    async (kind) => {
      const real = await readEeg(sharedPath("data/dasps/S10.edf"), 5, 30);
      const trial = motionTrial(real, kind, 40, 7);
      const paper = cleanedByIca(prepared(trial.contaminated), trial.motion.acceleration, "paper", 5, 1);
      const ours = prepared(cleanedByRegression(trial.contaminated, trial.motion));
      expect(rmsOf(ours, prepared(real))).toBeLessThan(rmsOf(paper, prepared(real)) / 2);
    },
  );
});
