import type { Estimate, Withheld } from "../../core/estimate.ts";
import type { Measured } from "../../core/indices.ts";
import { channelNames, type StreamInfo } from "../../core/stream.ts";
import { faultOf, type UsedChannels } from "../../quality/estimate.ts";
import { MovementArtefacts } from "../../quality/movement.ts";
import type { CleanWindow } from "../cleaning/clean-window.ts";
import { History, MOST_FAULTY_SHARE, shareWhere } from "../features/history.ts";
import { featureSetNamed } from "../features/index.ts";
import type { Prediction, Predictor } from "../predictor.ts";
import type { GradedWindow } from "../windows/raw-window.ts";

type EstimateParts = Prediction & { readonly withheld: Withheld | null };

export const withheld = (why: Withheld): EstimateParts => ({ targets: {}, unfamiliar: false, withheld: why });

export function estimateOf(
  window: GradedWindow,
  source: StreamInfo,
  modelId: string | null,
  parts: EstimateParts & Partial<Measured>,
): Estimate {
  const quality = Object.fromEntries(
    channelNames(source).map((name, channel) => [name, window.quality.channels[channel]]),
  );
  const hums = channelNames(source).map((name, channel) => [name, Math.round(window.quality.humUv[channel])]);
  const humUv = Object.fromEntries(hums.filter(([, amplitudeUv]) => amplitudeUv !== 0));
  return { kind: "estimate", timeSec: window.endSec, endIndex: window.endIndex, modelId, ...parts, quality, humUv };
}

/** A stretch must be this long before its first estimate, so that the band filters have settled. */
const SETTLED_SEC = 3;
const STARTING: Withheld = { code: "settling", reason: "The filters are settling." };
const UNCORRECTED: Withheld = {
  code: "movement",
  reason: "Head movement left an artefact that could not be corrected.",
};
const AFTER_GAP: Withheld = { code: "gap", reason: "Waiting for unbroken signal after a gap." };

/** Each second, gives the model the features of the latest signal, unless that signal is too poor. */
export class Estimator {
  private readonly history: History;
  private readonly faults = new WeakMap<CleanWindow, Withheld | null>();
  private readonly movement = new MovementArtefacts();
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
    const uncorrected = this.movement.remainIn(window.eeg, window.motion);
    const fault = faultOf(window, this.used) ?? (uncorrected ? UNCORRECTED : null);
    this.faults.set(window, fault);
    // A long feature window may contain a bad second, but a gap, movement or a removed headset stops the estimates at once.
    if (fault && (fault.code === "not-worn" || fault.code === "movement" || uncorrected || !window.raw.whole))
      return withheld(fault);
    const { featureSet, windowSec, rateHz } = this.predictor.recipe;
    const { firstLiveWindowSec = windowSec } = featureSetNamed(featureSet);
    if (history.end < Math.round(Math.max(firstLiveWindowSec, SETTLED_SEC) * rateHz)) {
      return withheld(fault ?? (this.stretchCount > 1 ? AFTER_GAP : STARTING));
    }
    const start = Math.max(0, history.end - history.windowCount);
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
