import { deriveSeed, Random } from "../../../shared/core/random.ts";
import type { Scale } from "../../../shared/core/ratings.ts";
import { blockEndSec, type Marker } from "../../../shared/core/stream.ts";
import { fitInPlace } from "../../../shared/pipelines/cleaning/trailing-ica.ts";
import { LivePipeline } from "../../../shared/pipelines/live/pipeline.ts";
import { planProtocol } from "../../../shared/protocols/plan.ts";
import { pretendedAffect, pretendedAnswer } from "../../../shared/protocols/pretend.ts";
import { freshProgress, Run, type Showing } from "../../../shared/protocols/run.ts";
import type { Protocol } from "../../../shared/protocols/schema.ts";
import type { RatedRun } from "../../../shared/protocols/summary.ts";
import { SignalLog } from "../../../shared/quality/trial.ts";
import { nowSec } from "../../platform/clock.ts";
import { createSource } from "../../sources/index.ts";
import { Recorder } from "../../storage/recorder/recorder.ts";
import { actOut } from "./acting.ts";
import { Conductor } from "./conductor.ts";

/** Before the first screen, for filters to settle, and after the last, for its final window. */
const LEAD_IN_SEC = 10;
const LEAD_OUT_SEC = 2;
/** Without a window there is no decoder to say how long a clip is. */
const PRETENDED_CLIP_SEC = 12;

/** Steps often end just where a block does, and rounding, which differs with the clock's start, must not decide. */
const reaches = (atSec: number, dueSec: number): boolean => atSec >= dueSec - 1e-6;

export type RehearsalOptions = {
  readonly path: string;
  readonly homeFolder: string;
  readonly seed: number;
  readonly speed: number;
  readonly stop: AbortSignal;
  onProgress(doneShare: number): void;
};

/** Stands in for the window and the person: shows each screen at once, and answers after a second or two. */
class PretendParticipant {
  private due: { readonly id: number; readonly timeSec: number } | null = null;

  constructor(
    private readonly random: Random,
    private readonly normScale?: Scale,
  ) {}

  /** What they do at this moment, if anything. */
  next(showing: Showing, run: Run, atSec: number): (() => Marker[]) | null {
    const { id, step, part } = showing;
    if (run.awaitsOnset) {
      const waitSec = step.type === "stimulus" ? PRETENDED_CLIP_SEC : 1 + this.random.uniform();
      this.due = { id, timeSec: atSec + waitSec };
      return () => run.onset(id, { timeSec: atSec, uncertaintySec: 0 });
    }
    const { dueSec } = run;
    if (dueSec !== null) return reaches(atSec, dueSec) ? () => run.tick(Math.max(atSec, dueSec)) : null;
    if (this.due?.id !== id || !reaches(atSec, this.due.timeSec)) return null;
    const affect = part.stimulus ? pretendedAffect(part.stimulus, this.normScale) : { valence: 0, arousal: 0 };
    return () => run.answer(id, { value: pretendedAnswer(showing, affect, this.random), timeSec: atSec }, atSec);
  }
}

/** Runs a protocol on the simulator's own clock, so the samples and answers depend on the seed and not on the speed. */
export async function rehearse(
  protocol: Protocol,
  options: RehearsalOptions,
): Promise<RatedRun & { durationSec: number }> {
  const { path, homeFolder, seed, speed, stop } = options;
  const source = createSource("simulator", { speed, seed });
  const { origin, streams, events } = await source.open({ stop, nowSec, report: () => {} });
  let atSec = source.clockSec?.() ?? nowSec();
  let startSec = Number.POSITIVE_INFINITY;
  const recorder = await Recorder.start({ path, origin, streams, homeFolder, nowSec: () => atSec });

  const signal = new SignalLog();
  const pipeline = new LivePipeline({ streams, fitter: fitInPlace, display: false }, null, (output) => {
    if (output.kind === "estimate") signal.push(output);
  });
  const plan = planProtocol(protocol, { seed });
  const run = new Run(plan, freshProgress(plan), (range, judgedSec) => signal.faultsIn(range, judgedSec));
  const conductor = new Conductor(run, { nowSec: () => atSec, mark: (marker) => recorder.saveMarker(marker) });
  const participant = new PretendParticipant(new Random(deriveSeed(seed, "answers")), protocol.normScale);

  async function play(): Promise<void> {
    if (run.pauseReason && reaches(atSec, startSec + LEAD_IN_SEC)) await conductor.act(() => run.resume(atSec));
    for (let { showing } = run; showing; showing = run.showing) {
      if (run.awaitsOnset && source.simulator) actOut(source.simulator, showing, protocol.normScale);
      const act = participant.next(showing, run, atSec);
      if (!act) return;
      await conductor.act(act);
      options.onProgress(1 - run.progress.pending.length / plan.length);
    }
  }

  try {
    let endSec = Number.POSITIVE_INFINITY;
    for await (const event of events) {
      recorder.push(event);
      signal.push(event);
      if (event.kind === "samples") pipeline.push(event);
      if (event.kind !== "samples" || event.streamId !== "eeg") continue;
      const isNewSecond = Math.floor(blockEndSec(event)) > Math.floor(atSec);
      startSec = Math.min(startSec, event.timeSec);
      atSec = blockEndSec(event);
      if (isNewSecond) await recorder.tick();
      await play();
      if (run.isFinished) endSec = Math.min(endSec, atSec + LEAD_OUT_SEC);
      if (reaches(atSec, endSec)) break;
    }
    await recorder.stop();
  } catch (error) {
    await recorder.abandon();
    throw error;
  }
  return { plan, outcomes: run.progress.outcomes, normScale: protocol.normScale, durationSec: atSec - startSec };
}
