import { expect, test, vi } from "vitest";
import { Dispatcher } from "../../../electron/host/dispatcher.ts";
import { runJob } from "../../../electron/platform/job.ts";
import { openLog } from "../../../electron/platform/log.ts";
import { setLauncher } from "../../../electron/platform/process.ts";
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

test("a job that is stopped while its result is on the way gives no result", async () => {
  const child = { reply(_message: unknown) {}, exit() {} };
  setLauncher(() => ({
    send() {},
    kill() {},
    onMessage: (reply) => Object.assign(child, { reply }),
    onExit: (exit) => Object.assign(child, { exit }),
  }));
  const controller = new AbortController();
  const job = runJob("analysis", null, { stop: controller.signal });
  controller.abort();
  child.reply({ result: "a model" });
  child.exit();
  await expect(job).rejects.toMatchObject({ code: "cancelled" });
});
