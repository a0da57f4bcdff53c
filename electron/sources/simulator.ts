import * as z from "zod";
import { joinedInPairs } from "../../shared/core/block-pairs.ts";
import { cancelled } from "../../shared/core/progress.ts";
import type { OpenSource, SourceContext } from "../../shared/core/source.ts";
import type { StreamEvent } from "../../shared/core/stream.ts";
import { EPOC } from "../../shared/devices/profiles.ts";
import { SimulatedHeadset } from "../../shared/devices/simulator/headset.ts";
import { Wearer } from "../../shared/devices/simulator/wearer.ts";
import { nodeCrypto } from "./crypto.ts";
import { onChange } from "./feed.ts";
import { Pace } from "./pace.ts";
import type { LiveSource, SourceType } from "./source-type.ts";

const RECEIVER_STEP_SEC = 1 / 128;

const options = z.object({
  // On the command line, --rate belongs to replayed files.
  rateHz: z.literal(EPOC.ratesHz).default(EPOC.ratesHz[0]).meta({ label: "Simulated rate", unit: "Hz", flag: false }),
});

export const simulator: SourceType<typeof options> = {
  name: "simulator",
  label: "Simulator",
  description:
    "Try everything without a headset. You steer the simulated wearer, and all that it produces is labelled as simulated.",
  isMain: true,
  options,
  create: (_, { speed = 1, seed = 1, rateHz }) => simulatorSource(speed, seed, rateHz),
  list: async () => [{ source: "simulator", name: "Simulator", description: "A simulated EPOC X and wearer" }],
};

function simulatorSource(speed: number, seed: number, rateHz: number): LiveSource {
  const wearer = new Wearer(seed, rateHz);
  // In real time, reports come one by one as from a receiver. Bursts would delay each block by up to one more block.
  const stepSampleCount = Math.round((speed === 1 ? 1 : 2) * RECEIVER_STEP_SEC * rateHz);
  let pace: Pace | undefined;

  async function open(context: SourceContext): Promise<OpenSource> {
    const clock = new Pace(speed, context);
    pace = clock;
    const queue: StreamEvent[] = [];
    let shape: Pick<OpenSource, "origin" | "streams"> | undefined;
    const headset = new SimulatedHeadset(wearer, { seed, rateHz, startSec: clock.startSec }, nodeCrypto, {
      announce(origin, streams) {
        shape = { origin, streams };
      },
      emit: (event) => queue.push(event),
      report: onChange((status) => context.report(status)),
    });
    const step = async (): Promise<void> => {
      await clock.until(headset.dueSec(stepSampleCount));
      headset.advance(stepSampleCount);
    };
    async function* events(): AsyncGenerator<StreamEvent> {
      while (!context.stop.aborted) {
        yield* speed === 1 ? queue.splice(0) : joinedInPairs(queue.splice(0));
        await step();
      }
      headset.decoder.flush();
      yield* queue;
    }
    while (!shape && !context.stop.aborted) await step();
    if (!shape) throw cancelled();
    return { ...shape, events: events(), slept: (durationSec) => headset.decoder.slept(durationSec) };
  }

  return { finite: false, open, simulator: wearer, clockSec: () => pace?.nowSec() };
}
