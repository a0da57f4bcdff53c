import { expect, test, vi } from "vitest";
import { Dispatcher } from "../../../electron/host/dispatcher.ts";
import { openLog } from "../../../electron/platform/log.ts";
import { setLauncher } from "../../../electron/platform/process.ts";
import { jobsOf, startWorkerProcess } from "../../../electron/platform/worker.ts";
import { startTestHost } from "../../support/host.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("a long request that is sent again runs once, however many came between", async () => {
  let finish = () => {};
  const slow = vi.fn(() => new Promise((resolve) => (finish = () => resolve("done"))));
  const dispatcher = new Dispatcher(
    { "app.diagnostics": slow, "app.clock": () => 0 } as never,
    openLog(scratchFolder()),
  );
  const send = (id: number, name: string) => dispatcher.dispatch("operator", "window", { id, name });
  const first = send(0, "app.diagnostics");
  for (let id = 1; id <= 200; id++) await send(id, "app.clock");
  const again = send(0, "app.diagnostics");
  expect(slow).toHaveBeenCalledOnce();
  finish();
  expect([await first, await again, await send(0, "app.diagnostics")]).toEqual(Array(3).fill({ result: "done" }));
  expect(slow).toHaveBeenCalledOnce();
});

test("any unfinished job is a reason to ask before quitting", async () => {
  const { host } = await startTestHost(scratchFolder());
  expect(await host.context.jobs.run("library", "Exporting", async () => host.busy())).toEqual([
    "Exporting is not finished.",
  ]);
  expect(host.busy()).toEqual([]);
  await host.close();
});

/** Stands in for the next process that is started. `answer` replies to the last request, as birpc would. */
function fakeProcess() {
  const child = { requests: [], kill: vi.fn(), reply(_message: unknown) {}, exit() {} };
  setLauncher(() => ({
    send: (request) => void child.requests.push(request),
    kill: child.kill,
    onMessage: (reply) => void Object.assign(child, { reply }),
    onExit: (exit) => void Object.assign(child, { exit }),
  }));
  return Object.assign(child, { answer: (fields) => child.reply({ t: "s", i: child.requests.at(-1).i, ...fields }) });
}

test("a job that is stopped while its result is on the way gives no result, and ends only when its process has", async () => {
  const child = fakeProcess();
  const [controller, ended] = [new AbortController(), vi.fn()];
  const job = jobsOf("analysis")("analyse", null, { stop: controller.signal });
  job.then(ended, ended);
  controller.abort();
  child.answer({ r: "a model" });
  await new Promise(setImmediate);
  expect([child.kill.mock.calls.length, ended.mock.calls.length]).toEqual([1, 0]);
  child.exit();
  await expect(job).rejects.toMatchObject({ code: "cancelled" });
});

test("a worker goes on after a problem, and fails every call once it has died", async () => {
  const child = fakeProcess();
  const worker = startWorkerProcess("review");
  const refused = worker.call("open", null);
  child.answer({ e: { code: "not-found", problem: "It is gone.", remedy: "Look again." } });
  await expect(refused).rejects.toMatchObject({ name: "UserError", code: "not-found", remedy: "Look again." });
  const answered = worker.call("open", null);
  child.answer({ r: 7 });
  expect(await answered).toBe(7);
  const unanswered = worker.call("page", null);
  child.exit();
  for (const call of [unanswered, worker.call("page", null)].map((one) => one.catch(({ code }) => code)))
    expect(await call).toBe("job-died");
});
