import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { FEELING_PLAN } from "../../../shared/protocols/routines.ts";
import { ProtocolRunner } from "../../../shared/protocols/runner.ts";

/** A runner at its first rating, on a disk that answers only when told to. */
async function rating() {
  const writes: { resolve(): void; reject(error: Error): void }[] = [];
  const shown: (string | undefined)[] = [];
  const runner = new ProtocolRunner({
    plan: FEELING_PLAN,
    hasManualClock: true,
    nowSec: () => 0,
    saveMarker: () => new Promise((resolve, reject) => writes.push({ resolve, reject })),
    showStep: (step) => shown.push(step.name),
    hideStep: () => shown.push(undefined),
  });
  await runner.resume();
  await runner.onset(1, { timeSec: 0, uncertaintySec: 0 });
  const answered = runner.answer(1, 3, 1);
  await setImmediate();
  return { runner, writes, shown, answered };
}

test("an answer is neither acknowledged nor followed by the next screen until it is on disk", async () => {
  const { writes, shown, answered } = await rating();
  expect(await Promise.race([answered, setImmediate("waiting")])).toBe("waiting");
  expect(shown.at(-1)).toBe("valence");
  writes[0].resolve();
  await answered;
  expect(shown.at(-1)).toBe("arousal");
});

test("an answer that is sent again while the first is being saved is refused", async () => {
  const { runner, writes } = await rating();
  await expect(runner.answer(1, 4, 1)).rejects.toMatchObject({ code: "stale-answer" });
  expect(writes).toHaveLength(1);
});

test("a disk that fails refuses the answer and pauses the runner", async () => {
  const { runner, writes, shown, answered } = await rating();
  writes[0].reject(new Error("disk full"));
  await expect(answered).rejects.toThrow("disk full");
  expect([runner.pauseReason, shown.at(-1)]).toEqual(["storage", undefined]);
});

test("the stop key does not wait for a slow disk", async () => {
  const { runner, shown } = await rating();
  void runner.pause("stop-key");
  expect(shown.at(-1)).toBeUndefined();
});
