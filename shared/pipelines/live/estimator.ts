import type { Estimate, Withheld } from "../../core/estimate.ts";
import { channelNames, type StreamInfo } from "../../core/stream.ts";
import type { CleanWindow } from "../cleaning/clean-window.ts";
import { History, MOST_FAULTY_SHARE, shareWhere } from "../features/history.ts";
import type { Prediction, Predictor } from "../predictor.ts";
import type { GradedWindow } from "../windows/condition.ts";
import { faultOf, type UsedChannels } from "./withholding.ts";

type Outcome = Prediction & { readonly withheld: Withheld | null };

export const withheld = (why: Withheld): Outcome => ({ targets: {}, unfamiliar: false, withheld: why });

export function estimateOf(
  window: GradedWindow,
  source: StreamInfo,
  modelId: string | null,
  outcome: Outcome,
): Estimate {
  const quality = Object.fromEntries(
    channelNames(source).map((name, channel) => [name, window.condition.quality[channel]]),
  );
  return { kind: "estimate", timeSec: window.endSec, endIndex: window.endIndex, modelId, ...outcome, quality };
}

/** A run must be this long before its first estimate, for the band filters to fill. */
const SETTLED_SEC = 3;
const STARTING: Withheld = { code: "settling", reason: "The filters are settling." };
const AFTER_GAP: Withheld = { code: "gap", reason: "Waiting for unbroken signal after a gap." };

/** Gives the model the latest window after every window, unless that window is unfit. */
export class Estimator {
  private readonly history: History;
  private readonly faults = new WeakMap<CleanWindow, Withheld | null>();
  private runCount = 0;

  constructor(
    private readonly predictor: Predictor,
    private readonly used: UsedChannels,
  ) {
    this.history = new History(predictor.recipe);
    predictor.reset();
  }

  push(window: CleanWindow, moving: boolean, elapsedSec: number): Outcome {
    const { history } = this;
    if (window.raw.startsRun) this.runCount++;
    history.push(window);
    const fault = faultOf(window, this.used, moving);
    this.faults.set(window, fault);
    // A long window can bear one bad second, but not the end of the signal or a headset that has come off.
    if (fault && (fault.code === "not-worn" || !window.raw.whole)) return withheld(fault);
    if (history.end < Math.max(history.windowCount, SETTLED_SEC * this.predictor.recipe.rateHz)) {
      return withheld(fault ?? (this.runCount > 1 ? AFTER_GAP : STARTING));
    }
    const start = history.end - history.windowCount;
    const parts = history.parts(start, history.end);
    const latestFault = parts.map((part) => this.faults.get(part.second)).findLast(Boolean);
    if (latestFault && shareWhere(parts, (part) => Boolean(this.faults.get(part))) > MOST_FAULTY_SHARE + 1e-9) {
      return withheld(latestFault);
    }
    const features = history.measure(start, history.end);
    if (!features.every(Number.isFinite))
      return withheld({ code: "artefact", reason: "The signal cannot be measured." });
    return { ...this.predictor.predict(features, elapsedSec), withheld: null };
  }
}
