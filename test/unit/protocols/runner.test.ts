import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { planProtocol } from "../../../shared/protocols/plan.ts";
import { ProtocolRunner } from "../../../shared/protocols/runner.ts";
import { STEP_TYPES } from "../../../shared/protocols/steps/index.ts";
import { progressOf } from "../../../shared/protocols/visit.ts";
import { trialsProtocol } from "./support.ts";

const trialsPlan = (trialCount: number) => planProtocol(trialsProtocol(trialCount), { seed: 3 });

/** A runner, after `stepCount` steps, with a participant whose window shows each screen 20 ms after it is sent. */
async function running(plan, stepCount = 0, options = {}) {
  let lastId = 0;
  const runner = new ProtocolRunner({
    plan,
    hasManualClock: true,
    nowSec: () => self.now,
    saveMarker: async (marker) => void self.markers.push(JSON.parse(JSON.stringify(marker))),
    showStep(step, part) {
      self.screen = { id: ++lastId, step, part };
      return lastId;
    },
    hideStep() {
      self.screen = null;
    },
    ...options,
  });
  const self = {
    runner,
    now: 100,
    markers: [],
    screen: null,
    async show(delaySec = 0.02) {
      self.now += delaySec;
      await runner.onset(self.screen.id, { timeSec: self.now, uncertaintySec: 0.001 });
    },
    async steps(count: number, value = 7) {
      for (let done = 0; done < count; done++) {
        await self.show();
        self.now = runner.dueSec ?? self.now + 1.5;
        await (self.screen.step.type === "rating" ? runner.answer(self.screen.id, value, self.now) : runner.tick());
      }
      return self;
    },
    trials: () => self.markers.filter(isTrialMarker),
  };
  await runner.resume();
  return self.steps(stepCount);
}

describe("the protocol runner", () => {
  test("stores a trial with its stimulus's span, ratings, scales and response times", async () => {
    const { trials, runner } = await running(trialsPlan(1), 4);
    expect(runner.isFinished).toBe(true);
    expect(trials()).toHaveLength(1);
    expect(trials()[0].timeSec).toBeCloseTo(101.04, 9);
    expect(trials()[0].durationSec).toBeCloseTo(5.02, 9);
    expect(trials()[0].data).toEqual({
      trial: 1,
      block: "Main",
      stimulus: "p0.png",
      labels: { valence: 7, arousal: 7 },
      scales: { valence: [1, 10], arousal: [1, 10] },
      responseTimesSec: { valence: 1.5, arousal: 1.5 },
      faults: [],
    });
  });

  test("a stimulus that takes 300 ms to appear is stamped and timed from its first frame", async () => {
    const visit = await running(trialsPlan(1), 1);
    const askedSec = visit.now;
    await visit.runner.tick(askedSec + 60);
    expect([visit.markers, visit.screen.step.type]).toEqual([[], "stimulus"]);
    await visit.show(0.3);
    expect(visit.markers.at(-1)).toMatchObject({ label: "stimulus", timeSec: askedSec + 0.3 });
    expect(visit.runner.dueSec).toBe(askedSec + 0.3 + 5);
  });

  test("a stimulus that stays up too long gets a timing fault beside those of the signal", async () => {
    const visit = await running(trialsPlan(1), 2, { faultsIn: () => ["movement"] });
    await visit.show(0.8);
    await visit.steps(2);
    expect(visit.trials()[0].data.faults).toEqual(["movement", "timing"]);
  });

  test.each([0, 11, 5.5, "7", null, { valence: 7 }])("refuses the rating %j", async (value) => {
    const visit = await running(trialsPlan(1), 2);
    await visit.show();
    await expect(visit.runner.answer(visit.screen.id, value, 0)).rejects.toThrow("no answer to this screen");
  });

  test("an answer sent twice cannot rate the next screen", async () => {
    const visit = await running(trialsPlan(1), 2);
    const { id } = visit.screen;
    await visit.steps(1);
    await visit.show();
    await expect(visit.runner.answer(id, 7, 0)).rejects.toThrow("no longer shown");
  });

  test("a dropout during the stimulus flags the trial and offers it again", async () => {
    const visit = await running(trialsPlan(3), 5);
    const { runner } = visit;
    await visit.show();
    await runner.pause("dropout");
    expect(visit.markers.at(-1)).toMatchObject({ label: "trial-interrupted", data: { trial: 2, faults: ["loss"] } });
    expect(visit.screen).toBeNull();
    expect(runner.progress.outcomes.at(-1)).toMatchObject({ trial: 2, status: "interrupted", faults: ["loss"] });
    await runner.resume();
    expect(visit.screen).toMatchObject({ part: { trial: 2 }, step: { type: "fixation" } });
    await visit.steps(8);
    expect(runner.progress.outcomes.map(({ status }) => status)).toEqual(["done", "done", "done"]);
  });

  test("a pause between two ratings keeps the first and does not show the stimulus again", async () => {
    const visit = await running(trialsPlan(1), 3);
    await visit.runner.pause("stop-key");
    visit.now += 60;
    await visit.runner.resume();
    await visit.steps(1, 2);
    expect(visit.trials()[0].data).toMatchObject({
      labels: { valence: 7, arousal: 2 },
      responseTimesSec: { arousal: 1.5 },
      faults: [],
    });
  });

  test("skips a trial, and repeats one after the current trial or after the end", async () => {
    const visit = await running(trialsPlan(3), 5);
    await visit.runner.repeat([1]);
    await visit.runner.skip();
    await visit.steps(8);
    await visit.runner.repeat([2]);
    expect(visit.screen).toBeNull();
    await visit.runner.resume();
    await visit.steps(4);
    expect(visit.trials().map(({ data }) => data.trial)).toEqual([1, 1, 3, 2]);
  });

  test("a new type of step can show a word from its stimulus, and take several answers while it runs", async () => {
    STEP_TYPES.push({
      defaults: { type: "word" },
      showsStimulus: true,
      plan: (step, { stimulus }) => ({ ...step, text: stimulus.labels.word }),
      durationSec: () => 2,
      respond: (step, key) => ({ answers: { key, correct: Number(key === step.text[0]) }, continues: true }),
    });
    onTestFinished(() => void STEP_TYPES.pop());
    const block = { name: "Words", steps: [{ type: "word" }], stimuli: [{ file: "a.png", labels: { word: "joy" } }] };
    const visit = await running(planProtocol({ blocks: [block] }, { seed: 1 }));
    await visit.show(0);
    await visit.runner.answer(visit.screen.id, "x", 100.25);
    await visit.runner.answer(visit.screen.id, "j", 100.5);
    expect(visit.screen.step.text).toBe("joy");
    await visit.runner.tick(102);
    expect(visit.markers.map(({ data }) => data.value)).toEqual(["x", 0, "j", 1, undefined]);
    expect(visit.trials()).toMatchObject([
      { durationSec: 2, data: { labels: { word: "joy", key: "j", correct: 1 }, responseTimesSec: { key: 0.5 } } },
    ]);
  });

  test("counts down the time left", async () => {
    const visit = await running(trialsPlan(2), 1);
    await visit.show();
    visit.now += 2;
    expect(visit.runner.leftSec({})).toBeCloseTo(3 + 6 + 12, 9);
  });

  test("through any pauses and crashes, every trial is rated once, in the planned order", async () => {
    const action = fc.constantFrom("step", "step", "step", "step", "pause", "dropout", "crash");
    const plan = trialsPlan(5);
    await fc.assert(
      fc.asyncProperty(fc.array(action, { maxLength: 60, size: "max" }), async (actions) => {
        let visit = await running(plan);
        const recordings = [visit.markers];
        for (const next of [...actions, ...Array(20).fill("step")]) {
          if (visit.runner.isFinished) break;
          if (next === "step") await visit.steps(1);
          else if (next === "crash") {
            visit = await running(plan, 0, { progress: progressOf({ plan }, recordings) });
            recordings.push(visit.markers);
          } else {
            await visit.runner.pause(next === "pause" ? "operator" : "dropout");
            await visit.runner.resume();
          }
        }
        const rated = recordings.flat().filter(isTrialMarker);
        expect(rated.map(({ data }) => data.stimulus)).toEqual(plan.map(({ stimulus }) => stimulus.file));
      }),
    );
  });

  test("the recorded markers give the runner's progress, even if a rescued recording repeats their start", async () => {
    const rest = { block: "Rest", steps: [{ type: "rest", durationSec: 1 }] };
    const plan = [rest, ...trialsPlan(3), rest];
    const action = fc.constantFrom("step", "step", "step", "step", "step", "skip", "pause", 1, 2, 3);
    await fc.assert(
      fc.asyncProperty(fc.array(action, { maxLength: 50, size: "max" }), fc.nat(40), async (actions, copiedCount) => {
        const { runner, markers, steps } = await running(plan);
        for (const next of actions) {
          if (typeof next === "number") await runner.repeat([next]);
          else if (next === "skip") await runner.skip();
          else if (next === "pause") await runner.pause("dropout");
          else if (!runner.isFinished) await runner.resume().then(() => steps(1));
        }
        expect(progressOf({ plan }, [markers])).toEqual(runner.progress);
        const twice = progressOf({ plan }, [[...markers.slice(0, copiedCount), ...markers]]);
        expect(new Set(twice.pending)).toEqual(new Set(runner.progress.pending));
        expect(new Set(twice.outcomes)).toEqual(new Set(runner.progress.outcomes));
      }),
    );
  });
});
