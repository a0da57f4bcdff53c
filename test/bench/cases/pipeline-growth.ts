import { readFileSync } from "node:fs";
import { createSource } from "../../../electron/sources/index.ts";
import { GARG_MODEL_PATH } from "../../../electron/storage/models.ts";
import { EPOC_CHANNELS } from "../../../shared/core/montage.ts";
import { median } from "../../../shared/core/numbers.ts";
import { parseModel } from "../../../shared/evaluation/model.ts";
import { createPredictor } from "../../../shared/evaluation/predictor.ts";
import { recipeFor } from "../../../shared/methods/index.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { readWindows } from "../../../shared/pipelines/read-windows.ts";
import { WHOLE_RECORDING } from "../../../shared/pipelines/spans.ts";
import { recordingOf, scene, within } from "../../unit/pipelines/synthetic.ts";
import { atMost, cpuSeconds, duration, figure, type Row } from "../measure.ts";

/** What is still reachable, in the heap and in typed arrays. */
function heldMb() {
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

/** The worker's pipeline runs in this thread, where its memory can be collected and counted. */
async function liveHour(): Promise<Row> {
  const source = createSource("simulator", { speed: Number.POSITIVE_INFINITY, seed: 1 });
  source.simulator?.steer({ lossShare: 0.01 });
  const { streams, events } = await source.open({ stop: new AbortController().signal, nowSec: () => 0, report() {} });
  const predictor = createPredictor(parseModel(readFileSync(GARG_MODEL_PATH, "utf8")));
  const pipeline = new LivePipeline(
    { streams, fitter: fitInPlace, display: true, patienceSec: 0.5 },
    predictor,
    () => {},
  );
  const sizesMb: number[] = [];
  for await (const event of events) {
    if (event.kind !== "samples") continue;
    pipeline.push(event);
    source.simulator?.steer({ movement: event.timeSec % 120 < 10 ? 0.3 : 0 });
    if (event.timeSec >= 600 * (sizesMb.length + 1)) sizesMb.push(heldMb());
    if (sizesMb.length === 6) break;
  }
  return atMost("Live pipeline's memory, growth from minute 10 to minute 60", sizesMb[5] - sizesMb[0], 1, "MB");
}

async function offlineGrowth(): Promise<Row[]> {
  const minute = scene({
    seconds: 60,
    edit: (value, time, name) => value + (name === "F7" && within(time, 20.2, 20.4) ? 300 : 0),
  });
  const recipe = recipeFor("garg", { channels: EPOC_CHANNELS, rateHz: 128, mode: "offline" });
  async function run(minuteCount: number, onMinute?: () => void) {
    const blocks = Array.from({ length: minuteCount }, (_, at) => ({
      ...minute.blocks[0],
      firstIndex: at * 60 * 128,
      timeSec: at * 60,
    }));
    for await (const { startSec } of readWindows(
      recordingOf([...minute.streams], blocks),
      recipe,
      [WHOLE_RECORDING],
      {},
    )) {
      if (startSec % 300 === 0) onMinute?.();
    }
  }
  async function peakMb(minuteCount: number) {
    const sizesMb = [heldMb()];
    await run(minuteCount, () => sizesMb.push(heldMb()));
    return Math.max(...sizesMb) - sizesMb[0];
  }
  const [shortSec, longSec] = [
    median(await cpuSeconds(() => run(16), 3)),
    median(await cpuSeconds(() => run(160), 1, 0)),
  ];
  return [
    {
      work: "Garg's offline cleaning and features, 160 min against 16",
      result: `${figure(longSec / shortSec)}×: ${duration(longSec)}, ${duration(shortSec)}`,
      target: "≤ 13×",
      met: longSec / shortSec <= 13,
    },
    { work: "The same, memory held", result: `${figure(await peakMb(160))} MB, ${figure(await peakMb(16))} MB` },
  ];
}

export default async function pipelineGrowth(): Promise<Row[]> {
  return [await liveHour(), ...(await offlineGrowth())];
}
