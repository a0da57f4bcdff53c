import type { Estimate, Withheld } from "../../core/estimate.ts";
import { channelNames, type StreamInfo } from "../../core/stream.ts";
import { faultOf, type UsedChannels } from "../../quality/estimate.ts";
import type { CleanWindow } from "../cleaning/clean-window.ts";
import { History, MOST_FAULTY_SHARE, shareWhere } from "../features/history.ts";
import type { Prediction, Predictor } from "../predictor.ts";
import type { GradedWindow } from "../windows/raw-window.ts";

type EstimateParts = Prediction & { readonly withheld: Withheld | null };

export const withheld = (why: Withheld): EstimateParts => ({ targets: {}, unfamiliar: false, withheld: why });

export function estimateOf(
  window: GradedWindow,
  source: StreamInfo,
  modelId: string | null,
  parts: EstimateParts,
): Estimate {
  const quality = Object.fromEntries(
    channelNames(source).map((name, channel) => [name, window.quality.channels[channel]]),
  );
  return { kind: "estimate", timeSec: window.endSec, endIndex: window.endIndex, modelId, ...parts, quality };
}

/** A stretch must be this long before its first estimate, so that the band filters have settled. */
const SETTLED_SEC = 3;
const STARTING: Withheld = { code: "settling", reason: "The filters are settling." };
const AFTER_GAP: Withheld = { code: "gap", reason: "Waiting for unbroken signal after a gap." };

/** Each second, gives the model the features of the latest signal, unless that signal is too poor. */
export class Estimator {
  private readonly history: History;
  private readonly faults = new WeakMap<CleanWindow, Withheld | null>();
  private stretchCount = 0;

  constructor(
    private readonly predictor: Predictor,
    private readonly used: UsedChannels,
  ) {
    this.history = new History(predictor.recipe);
    predictor.reset();
  }

  push(window: CleanWindow, elapsedSec: number): EstimateParts {
    const { history } = this;
    if (window.raw.startsStretch) this.stretchCount++;
    history.push(window);
    const fault = faultOf(window, this.used);
    this.faults.set(window, fault);
    // A long feature window may contain a bad second, but a gap or a removed headset stops the estimates at once.
    if (fault && (fault.code === "not-worn" || !window.raw.whole)) return withheld(fault);
    if (history.end < Math.max(history.windowCount, SETTLED_SEC * this.predictor.recipe.rateHz)) {
      return withheld(fault ?? (this.stretchCount > 1 ? AFTER_GAP : STARTING));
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
