import { join } from "node:path";
import { expect, test } from "vitest";
import { rehearse } from "../../../electron/host/visit/rehearsal.ts";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { hasBaseline, Neurofeedback } from "../../../shared/protocols/neurofeedback.ts";
import { checkProtocol } from "../../../shared/protocols/parse.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";

const STEP = { type: "neurofeedback", index: "alpha", direction: "up", durationSec: 60, rewardedPercent: 30 };

/** Feeds one estimate a second. Alpha is log-normal with an SD of 2 dB around 10 dB, plus `shiftDb`. */
function trainee(seed: number, replays = null) {
  const random = new Random(seed);
  const state = { seed, baselines: undefined, runs: [], replays };
  let timeSec = 0;
  let displays = [];
  const engine = new Neurofeedback({
    state: () => state,
    onBaseline: (baselines) => Object.assign(state, { baselines }),
    onRun: (run) => state.runs.push(run),
    onDisplay: (display) => display && displays.push(display),
    addMarker() {},
  });
  function span(label: string, durationSec: number, shiftDb = 0, artefactAt = (_second: number) => null) {
    for (const second of indices(durationSec)) {
      const alphaDb = 10 + shiftDb + 2 * random.normal();
      const measured = { alpha: 10 ** (alphaDb / 10), heartRate: 60 + alphaDb };
      engine.push({ kind: "estimate", timeSec: ++timeSec, indices: measured, artefact: artefactAt(second) });
    }
    engine.push({ kind: "marker", label, timeSec: timeSec - durationSec, durationSec });
  }
  function run(changes = {}, shiftDb = 0, artefactAt = undefined) {
    displays = [];
    const step = { ...STEP, ...changes };
    engine.show(step);
    span("neurofeedback", step.durationSec, shiftDb, artefactAt);
    return { ...state.runs.at(-1), displays, share: mean(displays.map(({ isRewarded }) => Number(isRewarded))) };
  }
  span("baseline-eyes-open", 60);
  return { state, engine, span, run };
}

const overPeople = (measure: (seed: number) => number) => mean(indices(60).map(measure));

test("with no change from the baseline, the chosen share is rewarded and the curve stays at zero", () => {
  for (const direction of ["up", "down"]) {
    expect(overPeople((seed) => trainee(seed).run({ direction }).share)).toBeCloseTo(0.3, 1);
  }
  expect(Math.abs(overPeople((seed) => trainee(seed).run().result.changeSd))).toBeLessThan(0.06);
});

test("a rise of one SD is measured, and rewarded only if a rise is wanted", () => {
  expect(overPeople((seed) => trainee(seed).run({}, 2).result.changeSd)).toBeCloseTo(1, 1);
  // Smoothing leaves an SD of 0.577, so Φ(1 / 0.577 − 0.524) = 0.89 and Φ(−1 / 0.577 − 0.524) = 0.01.
  expect(overPeople((seed) => trainee(seed).run({}, 2).share)).toBeCloseTo(0.89, 1);
  expect(overPeople((seed) => trainee(seed).run({ direction: "down" }, 2).share)).toBeLessThan(0.03);
});

test("an adaptive threshold brings the reward back to the chosen share, from run to run", () => {
  const secondShare = (seed: number) => {
    const { run } = trainee(seed);
    run({ adaptive: true }, 2);
    return run({ adaptive: true }, 2).share;
  };
  expect(overPeople(secondShare)).toBeCloseTo(0.3, 1);
});

test("an artefact is never rewarded or counted, in real and sham feedback, but does not concern the heart", () => {
  const artefactAt = (second: number) => [null, "blink", "muscle", "unusable"][second % 4];
  for (const replays of [null, []]) {
    const { displays, result } = trainee(1, replays).run({ rewardedPercent: 95 }, 20, artefactAt);
    expect(displays.filter((display, second) => artefactAt(second) && display.isRewarded)).toEqual([]);
    expect([result.cleanSec, displays.some(({ isRewarded }) => isRewarded)]).toEqual([15, true]);
  }
  expect(trainee(1).run({ index: "heartRate" }, 0, artefactAt).result.cleanSec).toBe(60);
});

test("a sham replays another participant or else noise, whatever the own signal does, and the curve stays their own", () => {
  const donor = trainee(2).run({}, 1);
  for (const [replays, signal] of [
    [[donor], "replay"],
    [[], "surrogate"],
  ]) {
    const [low, high] = [-6, 6].map((shiftDb) => trainee(1, replays).run({}, shiftDb));
    expect([low.signal, low.displays]).toEqual([signal, high.displays]);
    expect([low.result.changeSd < -2, high.result.changeSd > 2]).toEqual([true, true]);
  }
  expect(trainee(1, [donor]).run().shownSd).toEqual(donor.shownSd);
  expect(trainee(1, [donor]).run({ direction: "down" }).signal).toBe("surrogate");
  expect(overPeople((seed) => trainee(seed, []).run().share)).toBeCloseTo(0.3, 1);
});

test("a run that is cut short adds no point, and a disturbed baseline gives no threshold", () => {
  const { state, engine, span } = trainee(1);
  engine.show(STEP);
  engine.show(null);
  span("neurofeedback", 5);
  expect([state.runs, hasBaseline(state.baselines, "alpha"), hasBaseline(state.baselines, "skinLevel")]).toEqual([
    [],
    true,
    false,
  ]);
  span("baseline-eyes-open", 60, 0, (second) => (second > 8 ? "muscle" : null));
  expect(hasBaseline(state.baselines, "alpha")).toBe(false);
});

test("a rehearsal measures a baseline, and records each second of each run", async () => {
  const blocks = [
    {
      name: "Alpha",
      steps: [
        { ...STEP, durationSec: 10, runCount: 2 },
        { type: "rest", durationSec: 1 },
      ],
    },
    { name: "Calm", steps: [{ ...STEP, index: "activation", direction: "down", durationSec: 10 }] },
  ];
  const protocol = checkProtocol({ format: "circumplex-protocol", version: 2, name: "Training", blocks }, "Training");
  const homeFolder = scratchFolder();
  const options = { path: join(homeFolder, "runs.xdf"), homeFolder, seed: 1, speed: Number.POSITIVE_INFINITY };
  const { neurofeedback } = await rehearse(protocol, {
    ...options,
    stop: new AbortController().signal,
    onProgress() {},
    onNotice() {},
  });
  expect(neurofeedback.map(({ result }) => [result.run, result.index, result.cleanSec > 0])).toEqual([
    [1, "alpha", true],
    [2, "alpha", true],
    [3, "activation", true],
  ]);
  const seconds = (await readXdfFile(options.path)).markers
    .filter(({ label }) => label === "feedback")
    .map(({ data }) => data);
  expect(Math.abs(seconds.length - 30)).toBeLessThanOrEqual(1);
  expect(seconds.filter(({ rewarded }) => rewarded).length).toBe(
    neurofeedback.reduce((total, run) => total + run.rewardedSec, 0),
  );
});
