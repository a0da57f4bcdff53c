import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { Conductor } from "../../../electron/host/visit/conductor.ts";
import { FEELING_PLAN } from "../../../shared/protocols/routines.ts";
import { freshProgress, Run } from "../../../shared/protocols/run.ts";

/** A run at its first rating, on a disk that answers only when told to. */
async function rating() {
  const writes: { resolve(): void; reject(error: Error): void }[] = [];
  const shown: (string | undefined)[] = [];
  const run = new Run(FEELING_PLAN, freshProgress(FEELING_PLAN), () => []);
  const conductor = new Conductor(run, {
    nowSec: () => 0,
    mark: () => new Promise((resolve, reject) => writes.push({ resolve, reject })),
    show: (showing) => shown.push(showing?.step.name),
  });
  await conductor.act(() => run.resume(0));
  await conductor.act(() => run.onset(run.showing.id, { timeSec: 0, uncertaintySec: 0 }));
  const answered = conductor.act(() => run.answer(run.showing.id, { value: 3, timeSec: 1 }, 1));
  await setImmediate();
  return { run, conductor, writes, shown, answered };
}

test("an answer is neither acknowledged nor followed by the next screen until it is on disk", async () => {
  const { writes, shown, answered } = await rating();
  expect(await Promise.race([answered, setImmediate("waiting")])).toBe("waiting");
  expect(shown.at(-1)).toBe("valence");
  writes[0].resolve();
  await answered;
  expect(shown.at(-1)).toBe("arousal");
});

test("a disk that fails refuses the answer and pauses the run", async () => {
  const { run, writes, shown, answered } = await rating();
  writes[0].reject(new Error("disk full"));
  await expect(answered).rejects.toThrow("disk full");
  expect([run.pauseReason, shown.at(-1)]).toEqual(["storage", undefined]);
});

test("the stop key does not wait for a slow disk", async () => {
  const { run, conductor, shown } = await rating();
  void conductor.act(() => run.pause("stop-key", 2));
  expect(shown.at(-1)).toBeUndefined();
});
