import type { Problem } from "../../../shared/core/errors.ts";
import { deriveSeed, Random } from "../../../shared/core/random.ts";
import { blockEndSec } from "../../../shared/core/stream.ts";
import { Neurofeedback, runStepsOf } from "../../../shared/protocols/neurofeedback.ts";
import type { IndexBaselines, StoredRun } from "../../../shared/protocols/neurofeedback-runs.ts";
import { needsRatingStream, type Part, type Plan, planProtocol } from "../../../shared/protocols/plan.ts";
import { baselinePlan } from "../../../shared/protocols/routines.ts";
import { ProtocolRunner } from "../../../shared/protocols/runner.ts";
import type { Protocol } from "../../../shared/protocols/schema.ts";
import { simulatedAffect } from "../../../shared/protocols/simulated-affect.ts";
import { RATING_STREAM } from "../../../shared/protocols/steps/continuous-rating.ts";
import { type Step, stepTypeOf } from "../../../shared/protocols/steps/index.ts";
import type { SimulatedResponse } from "../../../shared/protocols/steps/step-type.ts";
import type { RatedTrials } from "../../../shared/protocols/summary.ts";
import { SignalLog } from "../../../shared/quality/trial.ts";
import { nowSec } from "../../platform/clock.ts";
import { createSource } from "../../sources/index.ts";
import { Acquisition } from "../acquisition.ts";
import { RecordingSession } from "../recording/session.ts";
import { steerSimulator } from "./steer-simulator.ts";

/** The signal starts early so that the filters settle, and ends late so that the last window is complete. */
const LEAD_IN_SEC = 10;
const LEAD_OUT_SEC = 2;
/** Without a window there is no decoder to say how long a clip is. */
const SIMULATED_CLIP_SEC = 12;
/** A protocol with neurofeedback is rehearsed after an eyes-open baseline, as in a visit. */
const BASELINE_SEC = 60;

/** A step often ends exactly where a block of samples does. The margin keeps rounding errors from deciding that. */
const reaches = (atSec: number, dueSec: number): boolean => atSec >= dueSec - 1e-6;

type SimulatedScreen = {
  readonly id: number;
  readonly step: Step;
  readonly part: Part;
  /** Set at the onset. Responses leave the list as they are given. */
  shown?: { readonly onsetSec: number; readonly responses: SimulatedResponse[] };
};

export type RehearsalOptions = {
  readonly path: string;
  readonly homeFolder: string;
  readonly seed: number;
  /** The plan of a visit, in place of one that is made from the seed. */
  readonly plan?: Plan;
  readonly speed: number;
  readonly stop: AbortSignal;
  onProgress(doneShare: number): void;
  /** Called when, for example, the disk has failed and the recording has moved to another folder. */
  onNotice(notice: Problem): void;
};

/** Runs a protocol on the simulator's own clock, so the samples and answers depend on the seed and not on the speed. */
export async function rehearse(
  protocol: Protocol,
  options: RehearsalOptions,
): Promise<RatedTrials & { path: string; durationSec: number; neurofeedback: readonly StoredRun[] }> {
  const { path, homeFolder, seed, speed, stop } = options;
  const source = createSource("simulator", { speed, seed });
  const acquisition = new Acquisition({ lockstep: true });
  const signal = new SignalLog();
  let session: RecordingSession | undefined;
  let atSec = 0;
  let [startSec, endSec] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];

  const planned = options.plan ?? planProtocol(protocol, { seed });
  const plan = runStepsOf(planned).length > 0 ? [baselinePlan(BASELINE_SEC)[0], ...planned] : planned;
  const runs: StoredRun[] = [];
  let baselines: IndexBaselines | undefined;
  const neurofeedback = new Neurofeedback({
    state: () => ({ seed, baselines, runs, replays: null }),
    onBaseline(measured) {
      baselines = measured;
    },
    onRun: (run) => void runs.push(run),
    addMarker: (marker) => acquisition.addMarker(marker),
  });
  let screen: SimulatedScreen | undefined;
  const random = new Random(deriveSeed(seed, "answers"));
  const runner = new ProtocolRunner({
    plan,
    hasManualClock: true,
    nowSec: () => atSec,
    saveMarker: async (marker) => session?.saveMarker(marker),
    saveRatingSample: (timeSec, values) => session?.saveSample(timeSec, values),
    faultsIn: (range, judgedSec) => signal.faultsIn(range, judgedSec),
    showStep(step, part) {
      screen = { id: (screen?.id ?? 0) + 1, step, part };
      neurofeedback.show(step);
      return screen.id;
    },
    onChange: () => options.onProgress(1 - runner.progress.pending.length / plan.length),
  });

  /** What the participant will do on a screen. Most steps are answered after 1 to 2 s. */
  function simulatedResponses(step: Step, part: Part): SimulatedResponse[] {
    const stepType = stepTypeOf(step);
    const affect = part.stimulus ? simulatedAffect(part.stimulus, protocol.normScale) : { valence: 0, arousal: 0 };
    const simulation = { ...part, affect, random, clipSec: SIMULATED_CLIP_SEC };
    if (stepType.simulateResponses) return stepType.simulateResponses(step, simulation);
    const afterSec = stepType.showsStimulus && !stepType.simulateResponse ? SIMULATED_CLIP_SEC : 1 + random.uniform();
    if (stepType.simulateResponse) return [{ afterSec, response: stepType.simulateResponse(step, simulation) }];
    return stepType.durationSec?.(step) ? [] : [{ afterSec, response: null }];
  }

  /** Stands in for the window and the participant. Each screen appears at once. */
  async function participate(): Promise<void> {
    if (runner.pauseReason && reaches(atSec, startSec + LEAD_IN_SEC)) await runner.resume();
    while (screen && runner.isRunning) {
      const { id, step, part, shown } = screen;
      if (!shown) {
        steerSimulator(source.simulator, step, part, protocol.normScale);
        screen.shown = { onsetSec: atSec, responses: simulatedResponses(step, part) };
        await runner.onset(id, { timeSec: atSec, uncertaintySec: 0 });
        continue;
      }
      const dueSec = runner.dueSec ?? Number.POSITIVE_INFINITY;
      const responseSec = shown.onsetSec + (shown.responses.at(0)?.afterSec ?? Number.POSITIVE_INFINITY);
      if (!reaches(atSec, Math.min(dueSec, responseSec))) return;
      if (responseSec < dueSec) await runner.answer(id, shown.responses.shift()?.response ?? null, responseSec);
      else await runner.tick(Math.max(atSec, dueSec));
    }
  }

  acquisition.events.add((event) => signal.push(event));
  acquisition.events.add((event) => neurofeedback.push(event));
  acquisition.waitFor(async (event) => {
    if (event.kind !== "samples" || event.streamId !== "eeg") return;
    startSec = Math.min(startSec, event.timeSec);
    atSec = blockEndSec(event);
    await participate();
    if (runner.isFinished) endSec = Math.min(endSec, atSec + LEAD_OUT_SEC);
    if (reaches(atSec, endSec)) acquisition.stop();
  });
  stop.addEventListener("abort", () => acquisition.stop());
  try {
    await acquisition.run(source, "Simulator", async () => {
      atSec = source.clockSec?.() ?? nowSec();
      session = await RecordingSession.start({
        acquisition,
        homeFolder,
        nextPath: async () => path,
        nowSec: () => atSec,
        withEstimates: false,
        addedStream: needsRatingStream(plan) ? RATING_STREAM : undefined,
        unattended: {},
        notify: options.onNotice,
      });
    });
  } finally {
    await session?.stop();
  }
  const { outcomes } = runner.progress;
  const lastPath = session?.paths.at(-1) ?? path;
  return {
    plan,
    outcomes,
    normScale: protocol.normScale,
    path: lastPath,
    durationSec: atSec - startSec,
    neurofeedback: runs,
  };
}
