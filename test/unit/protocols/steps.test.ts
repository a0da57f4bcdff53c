import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rehearse } from "../../../electron/host/visit/rehearsal.ts";
import { NOTHING_TYPED, typeKey } from "../../../renderer/participant/typed-option.ts";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { isTrialMarker } from "../../../shared/core/trial.ts";
import { STIMULUS_HIDDEN } from "../../../shared/protocols/markers.ts";
import { checkProtocol, parseProtocol, protocolProblems } from "../../../shared/protocols/parse.ts";
import { isMainTrial, planProtocol } from "../../../shared/protocols/plan.ts";
import { ProtocolRunner } from "../../../shared/protocols/runner.ts";
import { parseTypedNumber } from "../../../shared/protocols/steps/typed-number.ts";
import { projectRoot } from "../../support/outside.ts";
import { readXdfFile } from "../../support/recorded-events.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { builtIn, draft } from "./support.ts";

const storedText = readFileSync(join(projectRoot, "test/fixtures/stored/protocol-v2.json"), "utf8");
const everyStep = parseProtocol(storedText, "protocol-v2.json");

/** Runs one block by hand. Each screen appears at the time that `show` is given. */
async function running(block) {
  const markers = [];
  let screenId = 0;
  const runner = new ProtocolRunner({
    plan: planProtocol(checkProtocol(draft(block), "test"), { seed: 1 }),
    hasManualClock: true,
    nowSec: () => 0,
    saveMarker: async (marker) => void markers.push(marker),
    showStep: () => ++screenId,
  });
  await runner.resume();
  return {
    runner,
    markers,
    show: (timeSec: number) => runner.onset(screenId, { timeSec, uncertaintySec: 0 }),
    give: (response, timeSec: number) => runner.answer(screenId, response, timeSec),
    trial: () => markers.findLast(isTrialMarker),
    answers: () =>
      Object.fromEntries(markers.filter(({ label }) => label === "answer").map(({ data }) => [data.name, data])),
  };
}

test("a version 2 protocol opens whole", () => expect(everyStep).toEqual(JSON.parse(storedText)));

describe("response keys", () => {
  const keys = { type: "response-keys", name: "response", keys: ["f", "j"], durationSec: 0.25, responseSec: 2 };
  const block = (correctKey: string, changes = {}) => ({
    steps: [{ ...keys, ...changes }],
    stimuli: [{ text: "word", correctKey }],
  });

  test("the response time counts from the onset, and the trial spans only the time that the stimulus was up", async () => {
    const { show, give, trial } = await running(block("j"));
    await show(10);
    await give(STIMULUS_HIDDEN, 10.25);
    await expect(give("k", 10.5)).rejects.toThrow("no answer");
    await give("j", 11.5);
    expect(trial()).toMatchObject({ timeSec: 10, durationSec: 0.25 });
    expect(trial().data).toMatchObject({
      stimulus: "word",
      labels: { response: "j", response_correct: 1 },
      faults: [],
    });
    expect(trial().data.responseTimesSec).toEqual({ response: 1.5 });
  });

  test.each([
    ["j", 0],
    ["none", 1],
  ])("no key is stored without a time, where %s is correct", async (correctKey, correct) => {
    const { show, give, runner, trial } = await running(block(correctKey));
    await show(10);
    await give(STIMULUS_HIDDEN, 10.25);
    await runner.tick(12);
    expect([trial().data.labels, trial().data.responseTimesSec]).toEqual([
      { response: "none", response_correct: correct },
      {},
    ]);
  });

  test("only the first key counts in a step that keeps its time", async () => {
    const { show, give, runner, trial } = await running(block("j", { keepsTime: true }));
    await show(10);
    await give("f", 10.125);
    await give(STIMULUS_HIDDEN, 10.25);
    await expect(give("j", 10.5)).rejects.toThrow();
    expect(trial()).toBeUndefined();
    await runner.tick(12);
    expect(trial().data.labels).toEqual({ response: "f", response_correct: 0 });
  });

  test("a pause while the key is awaited interrupts the trial", async () => {
    const { show, give, runner, markers } = await running(block("j"));
    await show(10);
    await give(STIMULUS_HIDDEN, 10.25);
    await runner.pause("operator");
    expect(markers.at(-1).label).toBe("trial-interrupted");
  });

  test("a prime has its own marker, and spoils its trial by staying up too long", async () => {
    const { show, give, runner, markers, trial } = await running({
      steps: [{ type: "stimulus", shows: "prime", durationSec: 0.05 }, keys],
      stimuli: [{ text: "nurse", others: { prime: { text: "doctor" } } }],
    });
    await show(10);
    await runner.tick(10.1);
    await show(10.125);
    await give("f", 10.25);
    expect(markers.slice(0, 2)).toMatchObject([
      { label: "stimulus-prime", timeSec: 10, data: { stimulus: "doctor" } },
      { label: "stimulus", timeSec: 10.125, data: { stimulus: "nurse" } },
    ]);
    expect(trial()).toMatchObject({ timeSec: 10.125, data: { otherStimuli: { prime: "doctor" }, faults: ["timing"] } });
  });
});

test.each([
  ["sum", 1, 9],
  ["mean", 1, 4.5],
  ["sum", 0, 7],
])("a questionnaire stores raw answers, and a %s from %i with its reversed item turned", async (scoring, low, calm) => {
  const { show, give, runner, answers } = await running({
    steps: [{ ...everyStep.blocks[0].steps[0], scoring, low }],
    stimuli: [],
  });
  await show(0);
  await expect(give({ rested: low + 2 }, 1)).rejects.toThrow();
  await give({ at_ease: low + 3, on_edge: low, check: 3 }, 5);
  expect([runner.isFinished, answers().mood_before_calm]).toEqual([false, undefined]);
  await give({ rested: low + 1 }, 8);
  expect(runner.isFinished).toBe(true);
  expect(answers()).toMatchObject({
    mood_before_on_edge: { value: low, label: "Not at all", reversed: true, block: "Main", when: "before" },
    mood_before_check: { kind: "attention-check", passed: false },
    mood_before_calm: { kind: "score", value: calm },
    mood_before_rest: { value: low + 1, scale: [low, low + 1] },
  });
});

test("a rehearsal answers every step, and stores the continuous rating as a stream", async () => {
  const homeFolder = scratchFolder();
  const options = {
    homeFolder,
    seed: 1,
    speed: 1000,
    stop: new AbortController().signal,
    onProgress() {},
    onNotice() {},
  };
  const { path } = await rehearse(everyStep, { ...options, path: join(homeFolder, "all.xdf") });
  const { markers, blocks, recording } = await readXdfFile(path);
  const answers = markers.filter(({ label }) => label === "answer").map(({ data }) => data);
  expect(new Set(answers.map(({ name }) => name))).toEqual(
    new Set([
      ...["at_ease", "on_edge", "check", "rested", "calm", "rest"].map((name) => `mood_before_${name}`),
      ...["change", "tired", "warmth", "response", "response_correct", "mean_valence", "mean_arousal", "thought"],
    ]),
  );
  const story = markers.findLast(isTrialMarker);
  const samples = blocks.filter(
    ({ streamId }) => streamId === recording.streams.find(({ name }) => name === "Rating").id,
  );
  expect(samples).toHaveLength(40);
  expect(samples[39].timeSec - story.timeSec).toBeCloseTo(1.95, 6);
  expect(Object.keys(story.data.labels)).toEqual(["mean_valence", "mean_arousal"]);
  expect(story.data.labels.mean_arousal).toBeCloseTo(mean(samples.map(({ values }) => values[1])), 3);
});

describe("the order of trials", () => {
  const ruled = (counts: Record<string, number>, orderRules) =>
    draft({
      order: "shuffled",
      orderRules,
      stimuli: Object.entries(counts).map(([kind, repeatCount]) => ({ text: kind, labels: { kind }, repeatCount })),
    });
  const orderOf = (candidate, seed: number) =>
    planProtocol(checkProtocol(candidate, "test"), { seed })
      .map(({ stimulus }) => stimulus.text)
      .join("");

  test("a gap between deviants is kept whenever arithmetic allows it, and refused otherwise", () => {
    const count = (max: number) => fc.integer({ min: 1, max });
    fc.assert(
      fc.property(count(40), count(12), count(4), fc.nat(), (s, d, minBetween, seed) => {
        const candidate = ruled({ s, d }, [{ label: "kind", value: "d", minBetween }]);
        if (s < (d - 1) * minBetween) return void expect(protocolProblems(candidate)[0]).toMatch(/has no order/);
        const order = orderOf(candidate, seed);
        expect([...order].sort().join("")).toBe("d".repeat(d) + "s".repeat(s));
        expect(order).not.toMatch(new RegExp(`ds{0,${minBetween - 1}}d`));
      }),
    );
  });

  test("a limit on runs is kept for every value whenever arithmetic allows it", () => {
    const count = fc.integer({ min: 1, max: 20 });
    fc.assert(
      fc.property(count, count, count, fc.integer({ min: 1, max: 3 }), fc.nat(), (a, b, c, maxInRow, seed) => {
        const candidate = ruled({ a, b, c }, [{ label: "kind", maxInRow }]);
        const most = Math.max(a, b, c);
        if (most > maxInRow * (a + b + c - most + 1)) expect(protocolProblems(candidate)).toHaveLength(1);
        else expect(orderOf(candidate, seed)).not.toMatch(new RegExp(`(.)\\1{${maxInRow}}`));
      }),
    );
  });

  test("each allowed order is about as likely as any other", () => {
    const candidate = ruled({ s: 4, d: 2 }, [{ label: "kind", value: "d", maxInRow: 1 }]);
    const orders = indices(1000).map((seed) => orderOf(candidate, seed));
    const counts = [...new Set(orders)].map((order) => orders.filter((one) => one === order).length);
    // Two deviants can take 10 pairs of the five places around four standards. 27.9 is the 99.9% point of χ²(9).
    expect(counts).toHaveLength(10);
    expect(10 * mean(counts.map((count) => (count - 100) ** 2 / 100))).toBeLessThan(27.9);
  });

  test("the oddball has 200 standards and 50 deviants, with two standards or more between the deviants of a half", () => {
    const trials = planProtocol(builtIn("oddball"), { seed: 2 }).filter(isMainTrial);
    const order = trials.map(({ stimulus }) => stimulus.labels.condition[0]).join("");
    expect([order.length, order.replaceAll("s", "").length]).toEqual([250, 50]);
    expect(`${order.slice(0, 125)} ${order.slice(125)}`).not.toMatch(/ds?d/);
  });

  test("exclusions that leave no trial are refused", () => {
    const excludedTags = ["anger", "fear", "happiness", "sadness", "surprise"];
    expect(() => planProtocol(builtIn("videos"), { seed: 1, excludedTags })).toThrow("nothing would be shown");
  });
});

test.each([
  [{ stimuli: [{ file: "a.png", text: "a" }] }, "stimulus 1: needs either a file or a text"],
  [{ steps: [{ type: "stimulus" }], stimuli: [{ text: "a" }] }, "shows text, so its stimulus step needs a duration"],
  [{ stimuli: [{ text: "a", others: { prime: { text: "b" } } }] }, 'no stimulus step that shows "prime"'],
  [{ stimuli: [{ text: "a", correctKey: "f" }] }, "no step that takes keys"],
  [
    { steps: [{ type: "response-keys", name: "r", keys: ["f"] }], stimuli: [{ text: "a", correctKey: "none" }] },
    "stimulus 1",
  ],
  [{ orderRules: [{ label: "kind", maxInRow: 1 }] }, "must be shuffled"],
  [{ order: "shuffled", orderRules: [{ label: "knd", maxInRow: 1 }] }, '"knd", which no stimulus has'],
  [{ repeatCount: 5000, stimuli: [{ text: "a", repeatCount: 5000 }] }, "more than 5000 trials"],
])("a block's mistake is named (%#)", (block, message) =>
  expect(protocolProblems(draft(block)).join()).toContain(message),
);

describe("typing", () => {
  function chosen(low: number, high: number, keys: string, gapMs = 200) {
    const numbers = indices(high - low + 1).map((index) => String(low + index));
    let typed = NOTHING_TYPED;
    for (const [index, key] of [...keys].entries()) {
      const code = key === "-" ? "Minus" : `Digit${key}`;
      typed = typeKey(typed, { key, code, timeStamp: 5000 + index * gapMs }, numbers);
    }
    return numbers.includes(typed.text) ? Number(typed.text) : null;
  }

  test("every point of every scale can be typed, quickly or slowly", () => {
    fc.assert(
      fc.property(
        fc.integer({ min: -100, max: 90 }),
        fc.nat(10),
        fc.constantFrom(50, 5000),
        (low, index, gapMs) => void expect(chosen(low, low + 10, String(low + index), gapMs)).toBe(low + index),
      ),
      {
        examples: [
          [-4, 1, 50],
          [0, 10, 50],
        ],
      },
    );
  });

  test.each([
    [-4, 4, "-7", null],
    [1, 9, "-3", null],
    [0, 10, "12", null],
    [1, 9, "10", null],
    [1, 9, "57", 7],
    [-4, 4, "-32", 2],
  ])("on %i to %i, %s chooses %s", (low, high, keys, value) => expect(chosen(low, high, keys)).toBe(value));

  test("a number is read with any digits and decimal mark, unless it is ambiguous", () => {
    const typed = ["-3", "21,5", "٢١٫٥", "۱۲", "1,000", "1e3", "", "0x10"];
    expect(typed.map(parseTypedNumber)).toEqual([-3, 21.5, 21.5, 12, Number.NaN, Number.NaN, Number.NaN, Number.NaN]);
  });
});
