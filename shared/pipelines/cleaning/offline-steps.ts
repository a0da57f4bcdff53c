import { indices } from "../../core/numbers.ts";
import type { TimeRange } from "../../core/recording.ts";
import type { ArtefactComponents } from "../../signal/artefacts.ts";
import { epochSizeUv, fitGlobalThreshold, fitRejection } from "../../signal/autoreject.ts";
import { removeComponents } from "../../signal/component-removal.ts";
import { zeroPhaseSignals } from "../../signal/filter-bank.ts";
import { type Signals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import { interpolatorFor } from "../../signal/spline.ts";
import type { Recipe, Step } from "../recipe.ts";
import { causalStage } from "./causal.ts";
import { type CleanWindow, joinSignals } from "./clean-window.ts";
import { isFilter, sectionsOf } from "./filters.ts";
import { fitComponents, fitJobFor, type IcaTarget } from "./ica-fit.ts";
import { laggedMotionOffline } from "./lagged-motion.ts";
import { averageReference } from "./reference.ts";
import { repairOrReject } from "./repair.ts";
import { fitInPlace } from "./trailing-ica.ts";

export type OfflineContext = {
  readonly recipe: Recipe;
  /** ICA is fitted on each span separately. Signal outside them is left without ICA. */
  readonly spans: readonly TimeRange[];
  /** Only the chunks that overlap this are cleaned and given. */
  readonly range?: TimeRange;
  readonly onComponents?: (block: TimeRange, target: IcaTarget | "lagged", found: ArtefactComponents) => void;
};

/** A longer trial is fitted in equal parts of at most this, as artefacts change their pattern. */
const LONGEST_ICA_WINDOW_COUNT = 60;

export function offlineStep(
  step: Step,
  windows: readonly CleanWindow[],
  context: OfflineContext,
): readonly CleanWindow[] {
  const { recipe } = context;
  if (windows.length === 0) return windows;
  if (isFilter(step)) {
    const sections = sectionsOf(step, recipe.rateHz);
    return stretchesOf(windows).flatMap((stretch) =>
      withSignals(stretch, zeroPhaseSignals(sections, joinSignals(stretch.map(({ eeg }) => eeg)))),
    );
  }
  if (step.kind === "reference" && !step.channels && !recipe.steps.some(({ kind }) => kind === "bandpass"))
    return steadyReference(windows);
  if (step.kind === "blinks") return removeByIca("blinks", windows, context);
  if (step.kind === "motion") {
    if (step.rule === "lagged") {
      const block = { startSec: windows[0].raw.startSec, endSec: windows[windows.length - 1].raw.endSec };
      return laggedMotionOffline(windows, recipe, (found) => context.onComponents?.(block, "lagged", found));
    }
    if (step.rule !== "regression") return removeByIca(step.rule, windows, context);
  }
  if (step.kind === "reject" && step.limitUv) return rejectAbove(step.limitUv, windows);
  if (step.kind === "reject" && step.rule !== "adaptive") return autoreject(step.rule, windows, recipe);
  // The other steps are the same offline as live.
  return stretchesOf(windows).flatMap((stretch) => stretch.map(causalStage(step, recipe, fitInPlace)));
}

function splitWhere(windows: readonly CleanWindow[], startsGroup: (index: number) => boolean): CleanWindow[][] {
  const starts = indices(windows.length).filter((index) => index === 0 || startsGroup(index));
  return starts.map((start, group) => windows.slice(start, starts[group + 1]));
}

/** The stretches between long gaps. */
export const stretchesOf = (windows: readonly CleanWindow[]): CleanWindow[][] =>
  splitWhere(windows, (index) => windows[index].raw.startsStretch);

/** Cuts continuous signals back into the windows that they were joined from. */
function withSignals(windows: readonly CleanWindow[], signals: Signals): CleanWindow[] {
  let end = 0;
  return windows.map((window) => {
    const start = end;
    end += sampleCountOf(window.eeg);
    return { ...window, eeg: sliceSignals(signals, start, end) };
  });
}

/** Averages the same channels in every window. Unfiltered channels differ in offset, so a change would make a step. */
function steadyReference(windows: readonly CleanWindow[]): CleanWindow[] {
  const leftOut = indices(windows[0].eeg.length).filter(
    (channel) => windows.filter(({ dead }) => dead.includes(channel)).length > windows.length / 4,
  );
  return windows.map((window) => ({ ...window, eeg: averageReference(window.eeg, leftOut) }));
}

function removeByIca(target: IcaTarget, windows: readonly CleanWindow[], context: OfflineContext): CleanWindow[] {
  const spanIndices = windows.map(({ raw }) => {
    const middleSec = (raw.startSec + raw.endSec) / 2;
    return context.spans.findIndex(({ startSec, endSec }) => startSec <= middleSec && middleSec < endSec);
  });
  const outside = new Set(windows.filter((_, index) => spanIndices[index] < 0));
  return splitWhere(
    windows,
    (index) => windows[index].raw.startsStretch || spanIndices[index] !== spanIndices[index - 1],
  )
    .flatMap((trial) => {
      const size = Math.ceil(trial.length / Math.ceil(trial.length / LONGEST_ICA_WINDOW_COUNT));
      return splitWhere(trial, (index) => index % size === 0);
    })
    .flatMap((block) => (outside.has(block[0]) ? block : cleanBlock(target, block, context)));
}

function cleanBlock(target: IcaTarget, block: CleanWindow[], { recipe, onComponents }: OfflineContext): CleanWindow[] {
  const job = fitJobFor(target, block, recipe);
  if (!job) return block;
  const found = fitComponents(job);
  onComponents?.({ startSec: block[0].raw.startSec, endSec: block[block.length - 1].raw.endSec }, target, found);
  if (found.flagged.length === 0) return block;
  return withSignals(block, removeComponents(joinSignals(block.map(({ eeg }) => eeg)), found.removal, recipe.rateHz));
}

const rejectAbove = (limitUv: number, windows: readonly CleanWindow[]): CleanWindow[] =>
  windows.map((window) => ({ ...window, rejected: epochSizeUv(window.eeg) > limitUv }));

function autoreject(rule: "global" | "local", windows: readonly CleanWindow[], recipe: Recipe): readonly CleanWindow[] {
  // The search averages windows, so it takes only those of the usual length. Its thresholds apply to all.
  const equal = windows.map(({ eeg }) => eeg).filter((eeg) => sampleCountOf(eeg) === recipe.rateHz);
  const interpolator = interpolatorFor(recipe.channels);
  if (rule === "global" || !interpolator || equal.length === 0) return rejectAbove(fitGlobalThreshold(equal), windows);
  const rejection = fitRejection(equal, interpolator);
  return windows.map((window) => repairOrReject(window, rejection, interpolator));
}
