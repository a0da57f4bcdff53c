import { indices } from "../../core/numbers.ts";
import type { TimeRange } from "../../core/recording.ts";
import type { ArtefactSources } from "../../signal/artefacts.ts";
import { epochSizeUv, fitGlobalThreshold, fitRejection } from "../../signal/autoreject.ts";
import { zeroPhase } from "../../signal/filter.ts";
import { type Signals, sampleCountOf, sliceSignals } from "../../signal/signals.ts";
import { removeSources } from "../../signal/source-removal.ts";
import { interpolatorFor } from "../../signal/spline.ts";
import type { Recipe, Step } from "../recipe.ts";
import { causalStage } from "./causal.ts";
import { type CleanEpoch, joinSamples, joinSignals } from "./clean-epoch.ts";
import { isFilter, sectionsOf } from "./filters.ts";
import { averageReference } from "./reference.ts";
import { repairOrReject } from "./repair.ts";
import { fitJobFor, fitSources, type IcaTarget } from "./source-fit.ts";
import { fitInPlace } from "./trailing-ica.ts";

export type OfflineContext = {
  readonly recipe: Recipe;
  /** ICA is fitted on each by itself. Signal outside them is left without ICA. */
  readonly spans: readonly TimeRange[];
  readonly onSources?: (block: TimeRange, target: IcaTarget, sources: ArtefactSources) => void;
};

/** A longer trial is fitted in equal parts of at most this, as artefacts change their pattern. */
const LONGEST_ICA_EPOCH_COUNT = 60;

export function offlineStep(step: Step, epochs: readonly CleanEpoch[], context: OfflineContext): readonly CleanEpoch[] {
  const { recipe } = context;
  if (isFilter(step)) {
    const sections = sectionsOf(step, recipe.rateHz);
    return runsOf(epochs).flatMap((run) =>
      withSignals(
        run,
        run[0].eeg.map((_, channel) => zeroPhase(sections, joinSamples(run.map(({ eeg }) => eeg[channel])))),
      ),
    );
  }
  if (step.kind === "reference" && !recipe.steps.some(({ kind }) => kind === "bandpass"))
    return steadyReference(epochs);
  if (step.kind === "blinks") return removeByIca("blinks", epochs, context);
  if (step.kind === "motion" && step.rule !== "regression") return removeByIca(step.rule, epochs, context);
  if (step.kind === "reject" && step.rule !== "adaptive") return autoreject(step.rule, epochs, recipe);
  // The other steps gain nothing from hindsight.
  return runsOf(epochs).flatMap((run) => run.map(causalStage(step, recipe, fitInPlace)));
}

function splitWhere(epochs: readonly CleanEpoch[], startsGroup: (index: number) => boolean): CleanEpoch[][] {
  const starts = indices(epochs.length).filter((index) => index === 0 || startsGroup(index));
  return starts.map((start, group) => epochs.slice(start, starts[group + 1]));
}

/** The stretches between long gaps. */
export const runsOf = (epochs: readonly CleanEpoch[]): CleanEpoch[][] =>
  splitWhere(epochs, (index) => epochs[index].raw.startsRun);

/** Deals continuous signals back out to the epochs that they were joined from. */
function withSignals(epochs: readonly CleanEpoch[], signals: Signals): CleanEpoch[] {
  let end = 0;
  return epochs.map((epoch) => {
    const start = end;
    end += sampleCountOf(epoch.eeg);
    return { ...epoch, eeg: sliceSignals(signals, start, end) };
  });
}

/** Unfiltered channels differ in offset, so a change of the average's members would make a step. One set serves all. */
function steadyReference(epochs: readonly CleanEpoch[]): CleanEpoch[] {
  const leftOut = indices(epochs[0].eeg.length).filter(
    (channel) => epochs.filter(({ dead }) => dead.includes(channel)).length > epochs.length / 4,
  );
  return epochs.map((epoch) => ({ ...epoch, eeg: averageReference(epoch.eeg, leftOut) }));
}

function removeByIca(target: IcaTarget, epochs: readonly CleanEpoch[], context: OfflineContext): CleanEpoch[] {
  const spanIndices = epochs.map(({ raw }) => {
    const middleSec = (raw.startSec + raw.endSec) / 2;
    return context.spans.findIndex(({ startSec, endSec }) => startSec <= middleSec && middleSec < endSec);
  });
  const outside = new Set(epochs.filter((_, index) => spanIndices[index] < 0));
  return splitWhere(epochs, (index) => epochs[index].raw.startsRun || spanIndices[index] !== spanIndices[index - 1])
    .flatMap((trial) => {
      const size = Math.ceil(trial.length / Math.ceil(trial.length / LONGEST_ICA_EPOCH_COUNT));
      return splitWhere(trial, (index) => index % size === 0);
    })
    .flatMap((block) => (outside.has(block[0]) ? block : cleanBlock(target, block, context)));
}

function cleanBlock(target: IcaTarget, block: CleanEpoch[], { recipe, onSources }: OfflineContext): CleanEpoch[] {
  const job = fitJobFor(target, block, recipe);
  if (!job) return block;
  const sources = fitSources(job);
  onSources?.({ startSec: block[0].raw.startSec, endSec: block[block.length - 1].raw.endSec }, target, sources);
  if (sources.flagged.length === 0) return block;
  return withSignals(block, removeSources(joinSignals(block.map(({ eeg }) => eeg)), sources.removal, recipe.rateHz));
}

function autoreject(rule: "global" | "local", epochs: readonly CleanEpoch[], recipe: Recipe): readonly CleanEpoch[] {
  // The search averages epochs, so it takes those of the usual length. Its thresholds then judge all.
  const equal = epochs.map(({ eeg }) => eeg).filter((eeg) => sampleCountOf(eeg) === recipe.rateHz);
  const interpolator = interpolatorFor(recipe.channels);
  if (rule === "global" || !interpolator || equal.length === 0) {
    const thresholdUv = fitGlobalThreshold(equal);
    return epochs.map((epoch) => ({ ...epoch, rejected: epochSizeUv(epoch.eeg) > thresholdUv }));
  }
  const rejection = fitRejection(equal, interpolator);
  return epochs.map((epoch) => repairOrReject(epoch, rejection, interpolator));
}
