import { expect, test, vi } from "vitest";
import * as workers from "../../../electron/platform/worker.ts";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { featureTable, request } from "./support.ts";

const table = featureTable({ trials: 20, windows: 10, columns: 20 });
const trained = (threads: number) =>
  analyse("train", { ...request(table), threads, settings: { learner: "forest", treeCount: 300 }, validate: false });

/** Passes the helpers' runs through `meddle`. */
function onHelpers(meddle: (run: () => Promise<unknown>) => Promise<unknown>) {
  const { startWorkerThread } = workers;
  return vi.spyOn(workers, "startWorkerThread").mockImplementation((entry) => {
    const thread = startWorkerThread(entry);
    return {
      ...thread,
      call: (name, input, control) =>
        input.sharing?.isOwner === false
          ? meddle(() => thread.call(name, input, control))
          : thread.call(name, input, control),
    };
  });
}

test("idle threads help to grow a lone forest, which comes out the same to the byte", async () => {
  let helperCount = 0;
  using _ = onHelpers((run) => {
    helperCount++;
    return run();
  });
  expect((await trained(3)).text).toBe((await trained(1)).text);
  expect(helperCount).toBe(2);
});

test("a helper that dies ends the job, where its owner would wait for ever", async () => {
  using _ = onHelpers(() => Promise.reject(new Error("Out of memory")));
  await expect(trained(2)).rejects.toThrow("Out of memory");
});
