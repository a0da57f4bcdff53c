// The signal thread: the live pipeline, behind messages.
import { parentPort, workerData } from "node:worker_threads";
import { toProblem } from "../../shared/core/errors.ts";
import { mainStream } from "../../shared/core/stream.ts";
import { parseModel } from "../../shared/evaluation/model.ts";
import { createPredictor } from "../../shared/evaluation/predictor.ts";
import { LivePipeline } from "../../shared/pipelines/live/pipeline.ts";
import type { Predictor } from "../../shared/pipelines/predictor.ts";
import { fitterOnThread } from "./signal-fitter.ts";
import type { FromSignalWorker, SignalWorkerData, ToSignalWorker } from "./signal-messages.ts";

/** Longer than any headset holds motion back, and short enough that estimates go on if motion stops. */
const PATIENCE_SEC = 0.5;

const { streams, generation }: SignalWorkerData = workerData;
const send = (message: FromSignalWorker): void => parentPort?.postMessage(message);
const pipeline = new LivePipeline(
  { streams, fitter: fitterOnThread(), display: true, patienceSec: PATIENCE_SEC },
  null,
  send,
);

function predictorOf(modelText: string | null): Predictor | null {
  try {
    return modelText === null ? null : createPredictor(parseModel(modelText));
  } catch (error) {
    send({ kind: "problem", problem: toProblem(error) });
    return null;
  }
}

parentPort?.on("message", (message: ToSignalWorker) => {
  if (message.kind === "model") pipeline.setPredictor(predictorOf(message.modelText));
  else if (message.kind === "trial") pipeline.rate(message.trial);
  else if (message.kind === "rest") pipeline.changeRest(message.change);
  else if (message.kind === "marker") pipeline.noteMarker(message.marker);
  else if (message.kind === "reset") pipeline.reset(message.reason);
  else if (message.kind === "end") {
    pipeline.end();
    send({ kind: "ended" });
  } else if (message.generation === Atomics.load(generation, 0)) {
    const { block } = message;
    pipeline.push(block);
    if (block.streamId === mainStream(streams).id)
      send({ kind: "done", sampleCount: block.sampleCount, generation: message.generation });
  }
});
