// The real thread with Garg's model, fed by the simulator with its head moving, so that ICA is refitted throughout.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { nowSec } from "../../../electron/platform/clock.ts";
import { createSource } from "../../../electron/sources/index.ts";
import { GARG_MODEL_PATH } from "../../../electron/storage/models.ts";
import { SignalThread } from "../../../electron/workers/signal-thread.ts";
import { quantile } from "../../../shared/core/numbers.ts";
import { blockEndSec, type SampleBlock } from "../../../shared/core/stream.ts";
import { shuffled } from "../../unit/pipelines/synthetic.ts";
import { atMost, figure, type Row } from "../measure.ts";

const WARM_UP_SEC = 20;
const MEASURED_SEC = 200;
/** Faster than real time for more windows, yet slow enough that the threads sleep between blocks as they do live. */
const SPEED = 10;

async function simulated(rateHz: number) {
  const source = createSource("simulator", { speed: Number.POSITIVE_INFINITY, rateHz, seed: 1 });
  source.simulator?.steer({ movement: 0.2 });
  const { streams, events } = await source.open({ stop: new AbortController().signal, nowSec: () => 0, report() {} });
  const blocks: SampleBlock[] = [];
  for await (const event of events) {
    if (event.kind === "samples") blocks.push(event);
    if (event.timeSec > WARM_UP_SEC + MEASURED_SEC + 1) break;
  }
  return { streams, blocks: shuffled(blocks, 1, 1, 0) };
}

async function measure(rateHz: number): Promise<Row[]> {
  const { streams, blocks } = await simulated(rateHz);
  const pushed: { endIndex: number; atSec: number }[] = [];
  const latenciesMs: number[] = [];
  const changes: string[] = [];
  const thread = new SignalThread({
    streams,
    model: readFileSync(GARG_MODEL_PATH, "utf8"),
    onProblem: ({ problem }) => console.error(problem),
    onOutput(output) {
      if (output.kind === "reconfigure") changes.push(output.change);
      if (output.kind !== "estimate" || output.withheld || output.timeSec < WARM_UP_SEC) return;
      const last = pushed.find(({ endIndex }) => endIndex >= output.endIndex);
      if (last) latenciesMs.push(1000 * (nowSec() - last.atSec));
    },
  });
  await thread.finish();
  const startSec = nowSec();
  let before: NodeJS.CpuUsage | undefined;
  for (const block of blocks) {
    const waitSec = startSec + (blockEndSec(block) - block.periodSec) / SPEED - nowSec();
    if (waitSec > 0) await sleep(1000 * waitSec);
    if (block.timeSec >= WARM_UP_SEC) before ??= process.cpuUsage();
    if (block.streamId === "eeg") pushed.push({ endIndex: block.firstIndex + block.sampleCount, atSec: nowSec() });
    thread.push(block);
  }
  await thread.finish();
  const { user, system } = process.cpuUsage(before);
  await thread.close();
  const corePercent = (100 * (user + system)) / 1e6 / MEASURED_SEC;
  const count = (change: string) => changes.filter((one) => one === change).length;
  const processor = `Signal and ICA threads at ${rateHz} Hz, with their feeding`;
  return [
    rateHz === 128
      ? atMost(processor, corePercent, 5, "% of a core")
      : { work: processor, result: `${figure(corePercent)} % of a core` },
    atMost(
      `Window end to prediction at ${rateHz} Hz, p99 of ${latenciesMs.length}`,
      quantile(latenciesMs, 0.99),
      25,
      "ms",
    ),
    {
      work: `ICA refits on time at ${rateHz} Hz, with a tenth of the time`,
      result: `${count("refit")} of ${count("refit") + count("refit-missed")}`,
    },
  ];
}

export default async function signalThread(): Promise<Row[]> {
  return [...(await measure(128)), ...(await measure(256))];
}
