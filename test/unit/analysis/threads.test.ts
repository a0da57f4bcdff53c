import { expect, test, vi } from "vitest";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import * as lanes from "../../../electron/workers/analysis/lane.ts";
import { featureTable, request } from "./support.ts";

const table = featureTable({ trials: 20, windows: 10, columns: 20 });
const trained = (threads: number) =>
  analyse("train", { ...request(table), threads, settings: { learner: "forest", treeCount: 300 }, validate: false });

/** Passes the helpers' runs through `meddle`. */
function onHelpers(meddle: (run: () => Promise<unknown>) => Promise<unknown>) {
  const { threadLane } = lanes;
  return vi.spyOn(lanes, "threadLane").mockImplementation(() => {
    const lane = threadLane();
    return {
      close: lane.close,
      run: (task, report) =>
        task.sharing?.isOwner === false ? meddle(() => lane.run(task, report)) : lane.run(task, report),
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
