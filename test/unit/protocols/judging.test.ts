import { describe, expect, test } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { alphaChannels, checkAlpha, checkBlinks } from "../../../shared/protocols/checks.ts";
import { followEstimate, isOnGoal } from "../../../shared/protocols/feedback.ts";
import { checkProtocol } from "../../../shared/protocols/parse.ts";
import { planProtocol } from "../../../shared/protocols/plan.ts";
import { allocate, yokedReading } from "../../../shared/protocols/sham.ts";
import { compareWithNorms, summariseTrials } from "../../../shared/protocols/summary.ts";
import { SignalLog } from "../../../shared/quality/trial.ts";
import { draft } from "./support.ts";

const estimate = (fields = {}) => ({
  kind: "estimate",
  timeSec: 1,
  targets: {},
  withheld: null,
  unfamiliar: false,
  ...fields,
});

describe("a trial's verdict", () => {
  function logOf(lostSeconds: number[], withheld: Record<number, string> = {}) {
    const log = new SignalLog();
    for (const second of indices(10).filter((second) => !lostSeconds.includes(second))) {
      log.push({
        kind: "samples",
        streamId: "eeg",
        firstIndex: second * 128,
        sampleCount: 128,
        timeSec: second,
        periodSec: 1 / 128,
      });
      log.push(estimate({ timeSec: second + 1, withheld: withheld[second] ? { code: withheld[second] } : null }));
    }
    return log;
  }
  const trial = { startSec: 2, endSec: 7 };

  test.each([
    [[], {}, []],
    [[0, 8], { 1: "movement", 3: "movement", 7: "movement" }, []],
    [[4], {}, ["loss"]],
    [[6, 7, 8, 9], {}, ["loss"]],
    [[], { 2: "poor-contact", 3: "not-worn", 4: "poor-contact" }, ["contact"]],
    [[], { 4: "movement", 5: "movement", 6: "movement" }, ["movement"]],
  ])("lost seconds %j with withheld windows %j give %j", (lost, withheld, faults) => {
    expect(logOf(lost, withheld).faultsIn(trial, 10)).toEqual(faults);
  });

  test("samples that are still on their way are not lost", () => {
    expect(logOf([]).faultsIn({ startSec: 9.5, endSec: 10.2 }, 10.2)).toEqual([]);
  });

  test("clean seconds leave out loss and artefacts", () => {
    expect(logOf([3], { 5: "artefact" }).cleanSec(trial, 10)).toBeCloseTo(3, 9);
  });
});

describe("the signal checks", () => {
  function frontal(blinkTimesSec: number[], sizeUv: number) {
    const random = new Random(1);
    const blinks = (sec: number) =>
      blinkTimesSec.reduce((total, at) => total + sizeUv * Math.exp(-(((sec - at) / 0.1) ** 2)), 0);
    return indices(8 * 128).map((index) => 4200 + index / 20 + 15 * random.normal() + blinks(index / 128));
  }

  test.each([120, -300])("counts five blinks of %d µV on an offset that drifts", (sizeUv) => {
    expect(checkBlinks(frontal([1, 2.1, 3, 4.4, 6], sizeUv), 128)).toEqual({
      verdict: "passed",
      finding: "5 blinks seen, 5 asked for.",
    });
  });

  test("noise, or no signal, holds no blinks", () => {
    expect(checkBlinks(frontal([], 0), 128).finding).toMatch(/^0 blinks/);
    expect(checkBlinks([], 128).verdict).toBe("failed");
  });

  test("alpha has to rise in most seconds, not in one", () => {
    expect(checkAlpha({ open: [4, 5, 6], closed: [9, 10, 30] })).toMatchObject({
      verdict: "passed",
      finding: expect.stringContaining("2.0 times"),
    });
    expect(checkAlpha({ open: [4, 5, 6], closed: [5, 5, 900] }).verdict).toBe("failed");
    expect(checkAlpha({ open: [0, 0, 0], closed: [1, 1, 1] }).verdict).toBe("failed");
    expect(alphaChannels(["Fp1"])).toEqual([]);
  });
});

describe("the summary", () => {
  const stimuli = [
    { file: "a.png", norms: { valence: 1, arousal: 4 } },
    { file: "b.png", norms: { valence: 7, arousal: 4 } },
    { file: "c.png", norms: { valence: 3, arousal: 4 } },
  ];
  const plan = planProtocol(checkProtocol(draft({ stimuli }, { normScale: [1, 7] }), "p"), { seed: 1 });
  const done = (trial: number, valence: number, faults = []) => ({
    trial,
    status: "done",
    labels: { valence, arousal: 6 },
    faults,
  });
  const first = {
    plan,
    normScale: [1, 7],
    outcomes: [done(1, 2), done(2, 10, ["loss"]), { trial: 3, status: "skipped", labels: {}, faults: [] }],
  };

  test("compares each picture's mean rating with its norm on the rating's scale", () => {
    const [valence, arousal] = compareWithNorms([first, { ...first, outcomes: [done(1, 4), done(3, 5)] }]);
    // Norms 1, 7 and 3 of 1–7 are 1, 10 and 4 of 1–10; the mean ratings are 3, 10 and 5.
    expect(valence.meanSquaredError).toBeCloseTo((4 + 0 + 1) / 3, 12);
    expect(arousal.meanSquaredError).toBeCloseTo(0.25, 12);
  });

  test("counts usable trials by quadrant and lists the others", () => {
    expect(summariseTrials(first)).toMatchObject({ plannedCount: 3, usableCount: 1, unusable: [2, 3] });
    expect(summariseTrials(first).classCounts.filter(({ count }) => count > 0)).toEqual([
      { label: "unpleasant, aroused", count: 1 },
    ]);
  });
});

describe("feedback", () => {
  const targets = [
    { name: "arousal", scale: [1, 11], halfWidth: 1 },
    { name: "valence", scale: [1, 11] },
  ];
  const at = (valence: number) =>
    estimate({
      targets: {
        valence: { task: "regression", value: valence, interval: [valence - 2, valence + 4] },
        arousal: { task: "regression", value: 4 },
      },
    });

  test("draws the model's interval, valence first, and moves slowly", () => {
    const first = followEstimate(null, at(8), targets);
    expect(first.axes).toEqual([
      { name: "valence", value: 0.7, low: 0.5, high: 1 },
      { name: "arousal", value: 0.3, low: 0.2, high: 0.4 },
    ]);
    expect([isOnGoal(first, "calm"), isOnGoal(first, "excited")]).toEqual([true, false]);
    expect(followEstimate(first, at(2), targets).axes[0].value).toBeCloseTo(0.49, 9);
  });

  test("shows nothing for a withheld or unfamiliar estimate", () => {
    expect(followEstimate(null, { ...at(8), unfamiliar: true }, targets)).toBeNull();
    expect(followEstimate(null, { ...at(8), withheld: { code: "movement" } }, targets)).toBeNull();
  });

  test("shows the probabilities of a classifier", () => {
    const emotion = { task: "classification", label: "fear", probabilities: { anger: 0.25, fear: 0.75 } };
    expect(
      followEstimate(null, estimate({ targets: { emotion } }), [{ name: "emotion", classes: ["anger", "fear"] }])
        .classes,
    ).toEqual([
      { label: "anger", probability: 0.25 },
      { label: "fear", probability: 0.75 },
    ]);
  });

  test("allocation is seeded, and balanced in every block of four", () => {
    const list = (seed: number) => indices(40).map((place) => allocate(seed, place));
    expect(list(9)).toEqual(list(9));
    expect(list(9)).not.toEqual(list(10));
    expect(
      indices(10).map(
        (block) =>
          list(9)
            .slice(4 * block, 4 * block + 4)
            .filter((arm) => arm === "sham").length,
      ),
    ).toEqual(Array(10).fill(2));
  });

  test("a replay turns back where it runs out", () => {
    expect(indices(8).map((count) => yokedReading([1, 2, 3], count))).toEqual([1, 2, 3, 3, 2, 1, 1, 2]);
  });
});
