import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { planProtocol } from "../../../shared/protocols/plan.ts";
import { freshProgress, Run } from "../../../shared/protocols/run.ts";
import { trialsProtocol } from "./support.ts";

/** A run with a participant whose window shows each screen 20 ms after it is asked to. */
function sitting(trialCount: number, saved?: Run, judge = () => []) {
  const plan = saved?.plan ?? planProtocol(trialsProtocol(trialCount), { seed: 3 });
  const run = new Run(plan, saved ? JSON.parse(JSON.stringify(saved.progress)) : freshProgress(plan), judge);
  const self = {
    run,
    now: 100,
    markers: run.resume(100),
    show(delaySec = 0.02) {
      self.now += delaySec;
      self.markers.push(...run.onset(run.showing.id, { timeSec: self.now, uncertaintySec: 0.001 }));
    },
    finishStep(value = 7) {
      self.show();
      self.now = run.dueSec ?? self.now + 1.5;
      const { id, step } = run.showing;
      self.markers.push(
        ...(step.type === "rating" ? run.answer(id, { value, timeSec: self.now }, self.now) : run.tick(self.now)),
      );
    },
    steps(count: number) {
      for (let done = 0; done < count; done++) self.finishStep();
      return self;
    },
    trials: () => self.markers.filter(isTrialMarker),
  };
  return self;
}

describe("a run", () => {
  test("stores a trial with its stimulus's span, ratings, scales and response times", () => {
    const { trials, run } = sitting(1).steps(4);
    expect(run.isFinished).toBe(true);
    expect(trials()).toHaveLength(1);
    expect(trials()[0].timeSec).toBeCloseTo(101.04, 9);
    expect(trials()[0].durationSec).toBeCloseTo(5.02, 9);
    expect(trials()[0].data).toEqual({
      trial: 1,
      stimulus: "p0.png",
      labels: { valence: 7, arousal: 7 },
      scales: { valence: [1, 10], arousal: [1, 10] },
      responseTimesSec: { valence: 1.5, arousal: 1.5 },
      faults: [],
    });
  });

  test("a stimulus that takes 300 ms to appear is stamped and timed from its first frame", () => {
    const visit = sitting(1).steps(1);
    const askedSec = visit.now;
    expect(visit.run.tick(askedSec + 60)).toEqual([]);
    visit.show(0.3);
    expect(visit.markers.at(-1)).toMatchObject({ label: "stimulus", timeSec: askedSec + 0.3 });
    expect(visit.run.dueSec).toBe(askedSec + 0.3 + 5);
  });

  test("a stimulus that stays up too long gets a timing fault beside those of the signal", () => {
    const visit = sitting(1, undefined, () => ["movement"]).steps(2);
    visit.show(0.8);
    expect(visit.steps(2).trials()[0].data.faults).toEqual(["movement", "timing"]);
  });

  test.each([0, 11, 5.5, "7", null])("refuses the rating %j", (value) => {
    const visit = sitting(1).steps(2);
    visit.show();
    expect(() => visit.run.answer(visit.run.showing.id, { value, timeSec: 0 }, 0)).toThrow("no answer to this screen");
  });

  test("an answer sent twice cannot rate the next screen", () => {
    const visit = sitting(1).steps(2);
    const { id } = visit.run.showing;
    visit.steps(1).show();
    expect(() => visit.run.answer(id, { value: 7, timeSec: 0 }, 0)).toThrow("no longer shown");
  });

  test("a dropout during the stimulus flags the trial and offers it again", () => {
    const visit = sitting(3).steps(5);
    visit.show();
    expect(visit.run.pause("dropout", visit.now).at(-1)).toMatchObject({
      label: "trial-interrupted",
      data: { trial: 2, faults: ["loss"] },
    });
    expect(visit.run.showing).toBeNull();
    expect(visit.run.progress.outcomes.at(-1)).toMatchObject({ trial: 2, status: "interrupted", faults: ["loss"] });
    visit.run.resume(visit.now);
    expect(visit.run.showing).toMatchObject({ part: { trial: 2 }, step: { type: "fixation" } });
    expect(visit.steps(8).run.progress.outcomes.map(({ status }) => status)).toEqual(["done", "done", "done"]);
  });

  test("a pause between two ratings keeps the first and does not show the stimulus again", () => {
    const visit = sitting(1).steps(3);
    visit.run.pause("stop-key", visit.now);
    visit.now += 60;
    visit.run.resume(visit.now);
    visit.finishStep(2);
    expect(visit.trials()[0].data).toMatchObject({
      labels: { valence: 7, arousal: 2 },
      responseTimesSec: { arousal: 1.5 },
      faults: [],
    });
  });

  test("skips a trial, and repeats one after the current trial or after the end", () => {
    const visit = sitting(3).steps(5);
    visit.run.repeat([1]);
    visit.run.skip(visit.now);
    visit.steps(8).run.repeat([2]);
    expect(visit.run.showing).toBeNull();
    visit.run.resume(visit.now);
    expect(
      visit
        .steps(4)
        .trials()
        .map(({ data }) => data.trial),
    ).toEqual([1, 1, 3, 2]);
  });

  test("counts down the time left", () => {
    const visit = sitting(2).steps(1);
    visit.show();
    expect(visit.run.leftSec({}, visit.now + 2)).toBeCloseTo(3 + 6 + 12, 9);
  });

  test("through any pauses and crashes, every trial is rated once, in the planned order", () => {
    const action = fc.constantFrom("step", "step", "step", "step", "pause", "dropout", "crash");
    fc.assert(
      fc.property(fc.array(action, { maxLength: 60, size: "max" }), (actions) => {
        let visit = sitting(5);
        const rated = [];
        for (const next of [...actions, ...Array(20).fill("step")]) {
          if (visit.run.isFinished) break;
          if (next === "step") visit.finishStep();
          else if (next === "crash") {
            rated.push(...visit.trials());
            visit = sitting(5, visit.run);
          } else {
            visit.run.pause(next === "pause" ? "operator" : "dropout", visit.now);
            visit.run.resume(visit.now);
          }
        }
        expect([...rated, ...visit.trials()].map(({ data }) => data.stimulus)).toEqual(
          visit.run.plan.map(({ stimulus }) => stimulus.file),
        );
      }),
    );
  });
});
