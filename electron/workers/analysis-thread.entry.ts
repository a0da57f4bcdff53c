import { parentPort } from "node:worker_threads";
import { toProblem } from "../../shared/core/errors.ts";
import type { ThreadReply } from "./analysis/lane.ts";
import { runTask, type TaskRequest } from "./analysis/tasks.ts";

const reply = (message: ThreadReply): void => parentPort?.postMessage(message);

parentPort?.on("message", (request: TaskRequest) =>
  runTask(request, (doneShare) => reply({ doneShare })).then(
    (output) => reply({ output }),
    (error) => reply({ problem: toProblem(error) }),
  ),
);
